"""The page as a planner's desk: edits to the problem, what-ifs, the weekly round, and work that must not be lost."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

import unbuild
from tests.support import tables
from tests.support.cases import PAPER_OPTIMUM
from tests.support.page import downloaded, paste, settled, shows_cost, solved, solved_again, solving
from tests.support.small_yard import small_yard

BEST = [30, 50, 16, 4, 0, 0, 0]


def with_inputs(page):
    page.click("#inputs summary")
    expect(page.locator("#part-0-0")).to_be_visible()
    return page


def answer_to(page, button):
    page.click(button)
    return expect(page.locator("#answer"))


@pytest.fixture
def yard(tab, tmp_path):
    unbuild.write(small_yard(), tmp_path / "yard.json")
    return solved(tab(), tmp_path / "yard.json")


def test_demand_stock_and_capacity_are_edited_solved_and_downloaded(tab, paper, tmp_path):
    page = with_inputs(solved(tab()))
    page.fill("#part-0-0", "12")
    page.fill("#part-0-6", "33")
    page.fill("#centre-0-2", "100")
    demand = [33 if t == 4 else value for t, value in enumerate(paper.parts[0].demand)]
    parts = [replace(paper.parts[0], initial_stock=12, demand=demand), *paper.parts[1:]]
    changed = replace(paper, parts=parts, capacity=[80, 100, 80, 80, 80, 80, 80])
    shows_cost(page, unbuild.evaluate(changed, BEST))
    expect(page.locator("#verdict")).not_to_contain_text("Proven")
    shows_cost(solved_again(page), unbuild.solve(changed))
    for name in ("problem.json", "problem.xlsx"):
        saved = unbuild.read(downloaded(page, name, tmp_path / name))
        assert (saved.parts, saved.capacity) == (changed.parts, changed.capacity)
    page.click("#revert")
    expect(solved_again(page).locator("#cost")).to_have_text(f"{PAPER_OPTIMUM:,.2f}")


def test_a_target_is_set_and_met(tab, tmp_path):
    page = with_inputs(solved(tab()))
    page.fill("#shop-0-0", "101")
    expect(page.locator("#reason")).to_contain_text("from 0 to 100 %")
    page.fill("#shop-0-0", "90")
    solved_again(page)
    saved = unbuild.read_result(downloaded(page, "json", tmp_path / "plan.json"))
    assert saved.problem.service_target == 0.9
    assert min(part.on_time for part in saved.parts.values()) >= 0.9
    expect(page.locator("#service")).to_contain_text("Service targets")


def test_escape_undo_redo_and_a_pasted_block(tab, paper):
    page = solved(tab())
    page.focus("#lot-0-0")
    page.keyboard.type("77")
    page.keyboard.press("Escape")
    expect(page.locator("#lot-0-0")).to_have_value("30")
    expect(page.locator("#verdict")).to_contain_text("Proven")
    paste(page, "#lot-0-1", "1\t\t3\r\n")
    pasted = unbuild.evaluate(paper, [30, 1, 0, 3, 0, 0, 0])
    shows_cost(page, pasted)
    page.keyboard.press("Control+z")
    expect(page.locator("#verdict")).to_contain_text("Proven")
    expect(page.locator("#solve")).to_have_text("Solve again")
    page.keyboard.press("Control+y")
    shows_cost(page, pasted)
    paste(page, "#lot-0-6", "1\t2")
    expect(page.locator("#errors")).to_contain_text("does not fit")
    expect(page.locator("#lot-0-6")).to_have_value("")
    paste(with_inputs(page), "#part-0-2", "5\t6\n7\t8\n")
    expect(page.locator("#part-1-3")).to_have_value("8")


def test_what_ifs_stand_side_by_side_and_are_compared(tab, paper):
    page = solved(tab())
    page.fill("#keep-name", "<b>base</b>")
    page.click("#keeping button")
    page.fill("#lot-0-1", "41")
    cost = unbuild.evaluate(paper, [30, 41, *BEST[2:]]).expected_cost
    expect(page.locator("#kept tr", has_text="Expected cost")).to_have_text(f"Expected cost{cost:,.2f}4,752.44")
    expect(page.locator("#kept thead")).to_contain_text("<b>base</b>")
    answer_to(page, "#kept >> text=Diff").to_contain_text("41")
    answer_to(page, "#compare").to_contain_text("Your plan")
    expect(page.locator("#answer tr", has_text="Your plan")).to_contain_text(f"{cost:,.2f}")
    page.click("#kept >> text=Show")
    expect(page.locator("#verdict")).to_contain_text("Proven")
    expect(page.locator("#kept tr", has_text="Expected cost")).to_contain_text(f"{cost:,.2f}")


def test_a_sweep_and_a_simulation(tab, paper):
    page = solved(tab())
    page.fill("#factors", "1 lots")
    page.click("#sweeping button")
    expect(page.locator("#errors")).to_contain_text("Factors")
    page.fill("#factors", "1 1,5")
    cost = unbuild.sweep(paper, "demand", [1, 1.5]).steps[1].result.expected_cost
    answer_to(page, "#sweeping button").to_contain_text(f"{cost:,.2f}")
    page.fill("#years", "2")
    answer_to(page, "#simulating button").to_contain_text("MRP")


def test_what_ifs_keep_the_frozen_periods_and_show_their_warnings(tab, paper, tmp_path):
    problem = replace(paper, open_orders=[unbuild.OpenOrder(paper.products[0].name, quantity=1, started=-9)])
    unbuild.write(problem, tmp_path / "overdue.json")
    page = solved(tab(), tmp_path / "overdue.json")
    plan = [10, *unbuild.solve(problem).plan[paper.products[0].name][1:]]
    page.fill("#lot-0-0", "10")
    shows_cost(page, unbuild.evaluate(problem, plan))
    page.fill("#freeze", "1")
    page.fill("#factors", "1,5")
    step = unbuild.sweep(problem, "demand", [1.5], start=plan, freeze=1).steps[0].result
    best = unbuild.compare(problem, plan, freeze=1).best
    assert best.expected_cost > unbuild.solve(problem).expected_cost + 1
    for button, result in (("#sweeping button", step), ("#compare", best)):
        answer_to(page, button).to_contain_text(f"{result.expected_cost:,.2f}")
        expect(page.locator("#answer")).to_contain_text("Open orders are overdue")


def test_an_enquiry_is_priced(yard):
    yard.fill("#quantity", "2")
    yard.fill("#part", "housing")
    yard.select_option("#due", "2027-01-18")
    found = unbuild.promise(small_yard(), "housing", 2, "2027-01-18")
    answer_to(yard, "#promise").to_contain_text(f"{found.extra_cost:,.2f}")


def test_rolling_on_keeps_last_weeks_plan_for_a_diff(yard, tmp_path):
    rolled = unbuild.roll(unbuild.solve(small_yard()))
    yard.click("#rolling button")
    expect(yard.locator("#name")).to_have_text("From 2027-01-11")
    assert unbuild.read(downloaded(yard, "problem.json", tmp_path / "next.json")).parts == rolled.parts
    shows_cost(solved_again(yard), unbuild.solve(rolled))
    answer_to(yard, "#kept >> text=Diff").to_contain_text("2027-01-11")
    yard.fill("#freeze", "1")
    expect(solved_again(yard).locator("#verdict")).to_contain_text("keeps the first period")


def test_a_reload_keeps_a_running_solve(tab):
    page = solving(tab())
    page.reload()
    expect(page.locator("#progress")).to_contain_text("best cost")
    page.click("#stop")
    expect(page.locator("#verdict")).to_contain_text("The search was stopped")


def test_opening_the_file_again_keeps_the_pins(tab, paper, tmp_path):
    unbuild.write(paper, tmp_path / "shop.xlsx")
    page = solved(tab(), tmp_path / "shop.xlsx")
    page.fill("#lot-0-1", "41")
    unbuild.write(changed := replace(paper, capacity=200), tmp_path / "shop.xlsx")
    page.set_input_files("#file", tmp_path / "shop.xlsx")
    shows_cost(page, unbuild.evaluate(changed, [30, 41, *BEST[2:]]))
    expect(page.locator("#lot-0-1")).to_have_class("pinned")


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_a_pinned_plan_says_so_and_opens_again_with_its_pins(tab, tmp_path, kind):
    page = solved(tab())
    page.fill("#lot-0-1", "41")
    cost = solved_again(page).inner_text("#cost")
    report = tab(downloaded(page, "html", tmp_path / "report.html").as_uri())
    expect(report.locator("#verdict")).to_contain_text("no plan that keeps the pinned lot")
    expect(report.locator("td.pinned")).to_have_text("41")
    other = tab()
    other.set_input_files("#file", downloaded(page, kind, tmp_path / f"plan.{kind}"))
    expect(other.locator("#cost")).to_have_text(cost)
    expect(other.locator("#lot-0-1")).to_have_class("pinned")


def test_an_edited_plan_workbook_loses_its_proof(tab, paper, tmp_path):
    book = openpyxl.load_workbook(downloaded(solved(tab()), "xlsx", tmp_path / "plan.xlsx"))
    book["plan"]["B5"] = 29
    book.save(tmp_path / "plan.xlsx")
    page = tab()
    page.set_input_files("#file", tmp_path / "plan.xlsx")
    shows_cost(page, unbuild.evaluate(paper, [29, *BEST[1:]]))
    expect(page.locator("#verdict")).not_to_contain_text("Proven")


def test_a_bare_plan_needs_its_problem(tab, paper, tmp_path):
    (tmp_path / "own.json").write_text(json.dumps({"plan": {"product": [100, 0, 0, 0, 0, 0, 0]}}))
    page = tab()
    page.set_input_files("#file", tmp_path / "own.json")
    expect(page.locator("#errors")).to_contain_text("Open its problem first")
    solved(page).set_input_files("#file", tmp_path / "own.json")
    shows_cost(page, unbuild.evaluate(paper, [100, 0, 0, 0, 0, 0, 0]))


def test_several_exports_open_together(tab, tmp_path):
    folder = tables.folder(tmp_path / "exports")
    page = solved(tab(), sorted(folder.iterdir()))
    shows_cost(page, unbuild.solve(unbuild.read(folder)))
    expect(page.locator("#accounts")).to_contain_text("demand")


def test_a_large_grid_scrolls_within_a_narrow_screen(tab, tmp_path):
    products = [unbuild.Product(f"core {n}", yields={f"part {n}": 1}, lead_time={1: 1}) for n in range(50)]
    parts = [unbuild.Part(f"part {n}", demand=3, holding_cost=1, backlog_cost=9) for n in range(50)]
    problem = unbuild.Problem(periods=52, products=products, parts=parts)
    unbuild.write(unbuild.evaluate(problem, {item.name: [3] * 52 for item in products}), tmp_path / "wide.json")
    page = tab()
    page.set_viewport_size({"width": 400, "height": 700})
    page.set_input_files("#file", tmp_path / "wide.json")
    page.click("#lot-49-50")
    for seen in ("#lot-49-50", "#plan th:text-is('core 49')", "#plan thead th:text-is('51')"):
        expect(page.locator(seen)).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_saved_proof_is_not_taken_on_trust(tab, paper, tmp_path):
    data = unbuild.solve(paper).to_dict()
    data["problem"]["products"][0]["max_lot"] = 20
    (tmp_path / "result.json").write_text(json.dumps(data))
    page = tab()
    page.set_input_files("#file", tmp_path / "result.json")
    expect(page.locator("#rules")).to_contain_text("max_lot")
    expect(page.locator("#verdict")).not_to_contain_text("Proven")


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_pins_that_were_never_solved_are_downloaded_too(tab, tmp_path, kind):
    page = solved(tab())
    page.fill("#lot-0-1", "41")
    page.fill("#lot-0-2", "9")
    other = tab()
    other.set_input_files("#file", downloaded(page, kind, tmp_path / f"plan.{kind}"))
    expect(other.locator("#solve")).to_have_text("Solve the rest around 2 pinned lots")


def test_the_beginning_of_a_refused_entry_does_not_stay(tab):
    page = with_inputs(solved(tab()))
    page.focus("#part-0-6")
    page.keyboard.type("1,250")
    expect(page.locator("#reason")).to_contain_text("could be 1.25 or 1250")
    page.reload()
    expect(page.locator("#cost")).to_have_text(f"{PAPER_OPTIMUM:,.2f}")


def test_escape_takes_back_a_paste_and_an_unpinned_edit(tab):
    page = solved(tab())
    paste(page, "#lot-0-0", "1\t2")
    page.keyboard.press("Escape")
    expect(page.locator("#lot-0-1")).to_have_value("50")
    for key in ("7", "p", "Escape"):
        page.keyboard.press(key)
    expect(page.locator("#lot-0-0")).to_have_value("30")


def test_opening_a_file_keeps_what_a_running_solve_has_found(tab):
    page = solving(tab())
    page.click("[data-example=paper]")
    expect(page.locator("#remark")).to_contain_text("kept as a what-if")
    expect(page.locator("#kept")).to_contain_text("Expected cost")


def test_an_answer_says_when_it_is_out_of_date_and_offers_no_file(tab):
    page = solved(tab())
    answer_to(page, "#releasing button").to_contain_text("Download work_orders.csv")
    page.fill("#lot-0-0", "3")
    expect(page.locator("#answer")).to_contain_text("from before the desk last changed")
    expect(page.locator("#answer a")).to_have_count(0)
    answer_to(page, "[data-example=yard]").to_be_empty()


def test_two_tabs_keep_each_others_settings_and_fit_a_phone(tab):
    first = tab()
    first.click("[data-example=rebuilder]")
    first.fill("#gap", "5")
    second = tab(solved_again(first).url)
    second.focus("#freeze")
    first.fill("#freeze", "3")
    settled(first)
    second.fill("#seconds", "9")
    expect(second.locator("#freeze")).to_have_value("3")
    second.set_viewport_size({"width": 380, "height": 700})
    assert second.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_refusal_does_not_move_to_another_cell(tab):
    page = with_inputs(solved(tab()))
    page.fill("#part-0-0", "50")
    page.keyboard.press("Enter")
    page.fill("#part-0-0", "abc")
    expect(page.locator("#reason")).to_be_visible()
    page.fill("#find", "part 1")
    expect(page.locator("#part-0-0")).to_have_value("50")
    expect(page.locator("#reason")).to_be_hidden()


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_a_pin_that_is_taken_off_stays_off_and_takes_its_proof_along(tab, tmp_path, kind):
    page = solved(tab())
    page.fill("#lot-0-1", "41")
    solved_again(page).press("#lot-0-1", "p")
    expect(page.locator("#verdict")).to_contain_text("rested on a pin that is now off")
    other = tab()
    other.set_input_files("#file", downloaded(page, kind, tmp_path / f"plan.{kind}"))
    expect(solved_again(other).locator("#cost")).to_have_text(f"{PAPER_OPTIMUM:,.2f}")


def test_no_undo_takes_the_plan_away_and_undo_after_show_is_the_desk_before(tab):
    page = with_inputs(solved(tab()))
    page.click("#keeping button")
    page.fill("#part-0-0", "12")
    cost = settled(page).inner_text("#cost")
    page.click("#kept >> text=Show")
    expect(page.locator("#part-0-0")).to_have_value("")
    page.click("#back")
    expect(page.locator("#part-0-0")).to_have_value("12")
    expect(page.locator("#cost")).to_have_text(cost)
    page.reload()
    expect(page.locator("#cost")).to_have_text(cost)
    for _ in range(9):
        page.keyboard.press("Control+z")
    expect(settled(page).locator("#verdict")).to_contain_text("Proven")
    expect(page.locator("#forward")).to_be_enabled()


def test_a_double_click_rolls_on_once(yard):
    yard.dblclick("#rolling button")
    expect(settled(yard).locator("#name")).to_have_text("From 2027-01-11")
    expect(yard.locator("#kept thead th")).to_have_text(["On the desk", "Plan of 2027-01-04"])


def test_enter_in_the_last_row_ends_the_entry_and_a_long_number_shows_whole(tab):
    page = solved(tab())
    page.focus("#lot-0-0")
    page.keyboard.type("40\n45")
    expect(settled(page).locator("#lot-0-0")).to_have_value("45")
    page.keyboard.type("678901")
    assert settled(page).locator("#lot-0-0").evaluate("cell => cell.scrollWidth <= cell.clientWidth")


def test_the_reason_for_a_refusal_stands_at_its_cell(tab):
    page = with_inputs(solved(tab()))
    page.fill("#shop-0-0", "0.95")
    expect(page.locator("#reason")).to_contain_text("write 95 for 95 %")
    cell, reason = (page.locator(one).bounding_box() for one in ("#shop-0-0", "#reason"))
    assert (
        abs(reason["x"] - cell["x"]) < 5
        and min(abs(reason["y"] + n * reason["height"] - cell["y"]) for n in (0, 1)) < 40
    )
    page.fill("#shop-0-0", "99.9")
    expect(page.locator("#verdict.broken")).to_contain_text("This plan misses")
    expect(page.locator("#reason")).to_be_hidden()


def test_fixed_and_frozen_lots_are_marked(tab, paper, tmp_path):
    product = replace(paper.products[0], fixed_lots=[None, None, 16, None, None, None, None])
    unbuild.write(replace(paper, products=[product]), tmp_path / "fixed.json")
    page = solved(tab(), tmp_path / "fixed.json")
    page.fill("#freeze", "1")
    expect(page.locator("#plan input")).to_have_class(["frozen", "", "fixed", "", "", "", ""])


def test_what_ifs_have_names_of_their_own_and_list_their_inputs(tab):
    page = with_inputs(solved(tab()))
    for cost in ("4", "5"):
        page.fill("#cost-1-0", cost)
        page.fill("#keep-name", "dear")
        page.click("#keeping button")
        settled(page)
    expect(page.locator("#kept thead th")).to_contain_text(["On the desk", "dear (2)", "dear"])
    expect(page.locator("#kept tr", has_text="Inputs edited")).to_contain_text("part 2, holding cost: 3 → 4")
    page.click("[data-do=diff][data-name=dear]")
    expect(page.locator("#answer table").first).to_have_text(re.compile(r'"dear"On the desk\s*part 2, holding cost45'))


def test_a_slow_download_says_that_it_is_being_made(tab):
    page, held = solved(tab()), []
    page.route("**/download/*", lambda route: held.append(route))
    page.click("[data-download=xlsx]")
    expect(page.locator("#working")).to_have_text("Making paper-plan.xlsx…")
    with page.expect_download():
        held[0].continue_()
    expect(page.locator("#working")).to_be_empty()


def test_an_enquiry_becomes_an_order_that_can_be_edited(yard, tmp_path):
    yard.fill("#quantity", "2")
    yard.fill("#part", "housing")
    yard.click("#add-order")
    last = len(small_yard().orders)
    with_inputs(yard).fill(f"#order-{last}-1", "2027-01-18")
    saved = unbuild.read(downloaded(yard, "problem.json", tmp_path / "p.json"))
    assert saved.orders[last] == unbuild.Order("New 1", part="housing", period=3, quantity=2)
    expect(yard.locator("#orders")).to_contain_text("New 1")
    expect(yard.locator("#flows svg")).to_contain_text("housing")
