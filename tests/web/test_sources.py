"""The files in use, their options, and the mapping step."""

from playwright.sync_api import expect

import unbuild
from tests.support.exports import SHOP, write
from tests.support.page import shows_cost, solved

PERIODS = "period\n2027-03-01\n2027-03-08\n2027-03-15\n2027-03-22\n"


def files(tmp_path, name="shop", **tables):
    return sorted(write(tmp_path / name, periods=PERIODS, **tables).iterdir())


def test_a_mended_file_takes_its_own_place_and_keeps_the_lots(tab, tmp_path):
    page = solved(tab(), files(tmp_path))
    page.fill("#lot-0-0", "17")
    (mended := tmp_path / "demand (1).csv").write_text(SHOP["demand"].replace("24", "many"))
    page.set_input_files("#file", mended)
    expect(page.locator("#errors")).to_contain_text("must be a number")
    page.reload()
    expect(page.locator("#refused")).to_be_visible()
    expect(page.locator("#solve")).to_be_hidden()
    mended.write_text(SHOP["demand"].replace("24", "50"))
    page.set_input_files("#file", mended)
    expect(page.locator("#solve")).to_have_text("Solve the rest around 1 pinned lot")
    expect(page.locator("#lot-0-0")).to_have_value("17")
    expect(page.locator("#files li")).to_have_count(6)
    problem = unbuild.read(files(tmp_path, "same", demand=mended.read_text()))
    lots = [int(page.input_value(f"#lot-0-{t}") or 0) for t in range(4)]
    shows_cost(page, unbuild.evaluate(problem, {"gearbox": lots}))


def test_lots_that_find_no_place_are_kept_as_a_what_if(tab, tmp_path):
    page = solved(tab(), files(tmp_path))
    (tmp_path / "periods.csv").write_text("period\n2027-03-15\n2027-03-22\n")
    page.set_input_files("#file", tmp_path / "periods.csv")
    expect(page.locator("#remark")).to_contain_text("Some lots have no row or period here. The last desk is kept")


def test_options_are_shown_outlast_a_reload_and_end_with_their_files(tab, tmp_path):
    page = tab()
    page.set_input_files("#file", files(tmp_path, demand='part,date,Soll\ngear,2027-03-08,"1,200"\n'))
    expect(page.locator("#errors")).to_contain_text("--column demand.quantity=HEADER")
    page.click("#reading summary")
    page.fill("[name=flags]", '--column "demand.quantity=Soll" --decimal ,')
    page.click("#options button")
    expect(page.locator("#solve")).to_be_visible()
    page.reload()
    expect(page.locator("#in-force")).to_contain_text("--decimal ,")
    page.set_input_files("#file", files(tmp_path, "next", demand='part,date,quantity\ngear,2027-03-08,"1,200"\n'))
    expect(page.locator("#errors")).to_contain_text("could be 1.200 or 1200")
    expect(page.locator("#in-force")).to_be_hidden()


def test_the_mapping_that_is_made_here_is_the_command_lines(tab, tmp_path):
    page, export = tab(), "Item,Due,Qty,<b>Kind\ngear,2027-03-08,5,Call-off\ngear,2027-03-08,50,Blanket\n"
    page.set_input_files("#file", chosen := files(tmp_path, SO_4711=export))
    expect(page.locator("#errors")).to_contain_text("is not named for a table")
    expect(page.locator("#use-mapping")).to_be_disabled()
    picks = {"SO_*.csv": "receipts", "<b>Kind": "filter", "<b>Kind: Call-off": "count", "<b>Kind: Blanket": "skip"}
    for label, answer in picks.items():
        page.get_by_label(label, exact=True).select_option(answer)
    expect(page.locator("#use-mapping")).to_be_enabled()
    with page.expect_download() as waiting:
        page.click("#save-mapping")
    waiting.value.save_as(chosen[0].parent / waiting.value.suggested_filename)
    page.click("#use-mapping")
    page.click("#solve")
    problem = unbuild.read(chosen[0].parent)
    assert problem.parts[1].receipts == (0, 5, 0, 0)
    shows_cost(page, unbuild.solve(problem))


def test_the_answers_beside_the_plan(tab, tmp_path):
    page = solved(tab(), chosen := files(tmp_path))
    result = unbuild.solve(unbuild.read(chosen))
    expect(page.locator("#now .why")).to_have_text(unbuild.explain(result).decisions[0].why)
    page.fill("#seconds", "1")
    for kind, title in (
        ("explain", "What a change would cost"),
        ("outlook", "Planning again"),
        ("worth", "less lead time"),
    ):
        page.click(f"#ask-{kind}")
        expect(page.locator("#answer")).to_contain_text(title)
    page.select_option("#for", "odoo")
    page.click("#releasing button")
    with page.expect_download() as waiting:
        page.click("text=Download work_orders.csv")
    assert unbuild.release(result).work_orders[0].reference in waiting.value.path().read_text()
