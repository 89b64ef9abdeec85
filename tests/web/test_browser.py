import json

import openpyxl
import pytest
from playwright.sync_api import expect

import unbuild
from tests.support import names, tables
from tests.support.page import downloaded, solved, solved_again, solving
from tests.support.small_yard import ORDER, small_yard


def test_upload_solve_edit_and_download(tab, paper, tmp_path, cli):
    unbuild.write(paper, tmp_path / "shop.xlsx")
    page = solved(tab(), tmp_path / "shop.xlsx")
    expect(page.locator("#cost")).to_have_text("4,752.44")
    page.fill("#lot-0-1", "41")
    (tmp_path / "own.json").write_text(json.dumps({"plan": {"product": [30, 41, 16, 4, 0, 0, 0]}}))
    cost = cli("evaluate", "shop.xlsx", "own.json", "--json").json()["expected_cost"]
    expect(page.locator("#cost")).to_have_text(f"{cost:,.2f}")
    expect(page.locator("#verdict")).not_to_contain_text("Proven")
    book = downloaded(page, "xlsx", tmp_path / "plan.xlsx")
    assert cli("evaluate", "shop.xlsx", book, "--json").json()["expected_cost"] == cost
    report = downloaded(page, "html", tmp_path / "report.html")
    expect(tab(report.as_uri()).locator("#cost")).to_have_text(f"{cost:,.2f}")


def test_purchases_and_scrap_are_edited_solved_from_and_downloaded(tab, tmp_path):
    unbuild.write(small_yard(), tmp_path / "yard.json")
    best = unbuild.solve(small_yard(), gap=0)
    page = solved(tab(), tmp_path / "yard.json")
    expect(page.locator("#cost")).to_have_text(f"{best.expected_cost:.2f}")
    expect(page.locator("#orders")).to_contain_text(ORDER)
    page.get_by_label("Buy housing, period 2027-01-18").fill("9")
    bought = {"housing": [*best.purchases["housing"][:2], 9]}
    edited = unbuild.evaluate(small_yard(), {"plan": best.plan, "purchases": bought, "scrapped": best.scrapped})
    expect(page.locator("#cost")).to_have_text(f"{edited.expected_cost:.2f}")
    expect(page.locator("#lot-1-2")).to_have_class("pinned broken")
    expect(page.locator("#rules")).to_contain_text("max_buy")
    book = openpyxl.load_workbook(downloaded(page, "xlsx", tmp_path / "plan.xlsx"))
    assert [row[1] for row in book["purchases"].values][4:7] == bought["housing"]
    assert [row[1] for row in book["scrapped"].values][4:7] == best.scrapped["seal"]
    page.click("#unpin")
    expect(page.locator("#solve")).to_have_text("Solve again")
    expect(solved_again(page).locator("#cost")).to_have_text(f"{best.expected_cost:.2f}")


def test_a_bad_workbook_shows_its_fault_by_cell(tab, tmp_path):
    page = tab()
    page.set_input_files("#file", tables.workbook(tmp_path / "bad.xlsx", demand="part,period,quantity\n00123,1,many\n"))
    for words in ("bad.xlsx", "demand", "C2", '"many"'):
        expect(page.locator("#errors")).to_contain_text(words)


def test_an_ambiguous_workbook_is_settled_on_the_page(tab, tmp_path):
    page = tab()
    demand = tables.CLEAN["demand"].replace("quantity", "Zahl")
    page.set_input_files("#file", tables.workbook(tmp_path / "odd.xlsx", demand=demand))
    expect(page.locator("#errors")).to_contain_text("--column")
    page.click("#reading summary")
    page.fill("[name=flags]", "--column demand.quantity=Zahl")
    page.click("#options button")
    expect(page.locator("#size")).to_contain_text("2 parts")


def test_pinned_lots_stay_when_the_rest_is_solved_by_keyboard(tab):
    page = solved(tab())
    page.focus("#lot-0-0")
    for key in ("ArrowRight", "4", "1", "ArrowRight", "p", "p"):
        page.keyboard.press(key)
    expect(page.locator("#solve")).to_have_text("Solve the rest around 1 pinned lot")
    page.press("#solve", "Enter")
    expect(page.locator("#verdict")).to_contain_text("no plan that keeps the pinned lot")
    data = unbuild.example().to_dict()
    data["products"][0]["fixed_lots"] = [None, 41] + [None] * 5
    cost = f"{unbuild.solve(unbuild.Problem.from_dict(data)).expected_cost:,.2f}"
    expect(page.locator("#cost")).to_have_text(cost)
    page.reload()
    expect(page.locator("#cost")).to_have_text(cost)
    expect(page.locator("#lot-0-1")).to_have_value("41")
    expect(page.locator("#lot-0-1")).to_have_class("pinned")


def test_a_new_tab_shows_the_latest_desk_and_the_two_stay_alike(tab, address):
    first = solved(tab())
    expect(first.locator("#desks")).to_contain_text("lost when the server stops")
    second = tab(address)
    second.fill("#lot-0-0", "1")
    expect(first.locator("#lot-0-0")).to_have_value("1")


def test_two_desks_keep_their_own_plans(tab):
    first, second = solved(tab()), solved(tab())
    first.fill("#lot-0-0", "1")
    expect(first.locator("#verdict")).to_contain_text("more than the solved plan")
    second.reload()
    expect(second.locator("#cost")).to_have_text("4,752.44")
    first.click("#undo")
    expect(first.locator("#verdict")).to_contain_text("Proven")


def test_stop_keeps_the_best_plan(tab):
    page = solving(tab())
    page.click("#stop")
    expect(page.locator("#verdict")).to_contain_text("The search was stopped")


@pytest.mark.parametrize("text", ["-1", "1.5", "x"])
def test_a_lot_that_is_not_whole_is_not_solved(tab, text):
    page = solved(tab())
    page.fill("#lot-0-0", text)
    page.click("#solve")
    expect(page.locator("#errors")).to_contain_text("period 1: a lot is a whole number")
    page.keyboard.press("Control+z")
    expect(page.locator("#lot-0-0")).to_have_value("30")


def test_names_stay_text_and_broken_rules_show(tab, tmp_path):
    unbuild.write(names.awkward(), tmp_path / "<b>.json")
    page = solved(tab(), tmp_path / "<b>.json")
    page.fill("#lot-0-0", "10")
    expect(page.locator("#rules")).to_contain_text("above the max_lot of 9")
    expect(page.locator("#rules")).to_contain_text(names.PRODUCT)
    expect(page.locator("#lot-0-0")).to_have_class("pinned broken")
    expect(page.locator("#outlook")).to_contain_text("$5^$")
    for shown in (page, tab(downloaded(page, "html", tmp_path / "report.html").as_uri())):
        assert shown.locator("main b, main i, main img, main script").count() == 0
        expect(shown.locator("svg text", has_text="<b>bold</b>").first).to_be_visible()
