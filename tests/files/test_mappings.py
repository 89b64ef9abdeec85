"""Propose, confirm, apply: what is asked, what the answers do, and that a mapping keeps working. | sets rows apart."""

import io
import shutil
import zipfile
from dataclasses import replace
from datetime import date
from functools import partial

import pytest

import unbuild
from tests.files import test_export_signs, test_exports
from tests.support.exports import SHOP, WEEKLY, write
from unbuild.files.books import book_of, loader_of
from unbuild.files.mapping import ready
from unbuild.files.mapping.model import Mapping
from unbuild.files.mapping.proposal import ignore_rest, propose
from unbuild.files.mapping.start import date_in, start_by
from unbuild.files.mapping.text import mapping_text, read_mapping

FLAGS = "--start", "2027-03-01", "--period", "week"
MAPPING = "unbuild-mapping.toml"


def shop(path, **tables):
    return write(path, **{name: text and text.replace("|", "\n") for name, text in tables.items()})


def mapped(path, answers=(), **options):
    """Saves the mapping that those answers give, with every other column that raises no suspicion ignored."""
    given, draft = unbuild.TableOptions(**options), Mapping(is_draft=True)

    book_by = partial(book_of, loader_of([path]), str(path), given)
    found = propose(book_by, draft)
    for key, value in dict(answers).items():
        found.mapping.answer(tuple(key.split(":")), value)
        found = propose(book_by, found.mapping)
    found = ignore_rest(book_by, found)[0]
    ((path if path.is_dir() else path.parent) / MAPPING).write_text(mapping_text(found.mapping), "utf-8")
    return found


def read(path, **options):
    return unbuild.read(path, unbuild.TableOptions(**options))


STOCK = {"stock": "part,quantity|gear,9|shaft,4"}
RECEIPT = {"receipts": "part,date,quantity|gear,2027-03-15,30"}
BUYING = "part,holding_cost,backlog_cost,buy_cost,{}|shaft,2,30,9,{}|gear,1,20"
UNDER_WAY = {"open_orders": "product,quantity,started|gearbox,12,2027-02-23"}
ASKED = {
    "blanket orders": (
        {"demand": "part,date,quantity,Kind|gear,2027-03-08,5,Call-off|gear,2027-03-22,50,Blanket"},
        "Kind",
        {"demand:columns:Kind": "filter", "demand:values:Kind:Call-off": "count", "demand:values:Kind:Blanket": "skip"},
        {"demand": "part,date,quantity|gear,2027-03-08,5"},
    ),
    "returns with a mark": (
        {"demand": "part,date,quantity,Art|gear,2027-03-08,5,Sale|gear,2027-03-08,2,Return"},
        "Art",
        {"demand:columns:Art": "filter", "demand:values:Art:Sale": "count", "demand:values:Art:Return": "negative"},
        {"demand": "part,date,quantity|gear,2027-03-08,3"},
    ),
    "goods that go straight to the customer": (
        {"demand": "part,date,quantity,Drop ship|gear,2027-03-08,5,|gear,2027-03-08,7,X"},
        "Drop ship",
        {
            "demand:columns:Drop ship": "filter",
            "demand:values:Drop ship:": "count",
            "demand:values:Drop ship:X": "skip",
        },
        {"demand": "part,date,quantity|gear,2027-03-08,5"},
    ),
    "a total on each row": (
        {"stock": "part,Bin,Here,In Stock|gear,A,4,9|gear,B,5,9|shaft,C,4,4"},
        "Here",
        {"stock:columns:Here": "quantity"},
        STOCK,
    ),
    "a running balance in each store": (
        {
            "stock": "Day,Store,part,Out,Balance|2027-02-01,A,gear,0,8|2027-02-09,A,gear,2,6|2027-02-02,B,gear,0,3|"
            "2027-02-03,A,shaft,0,4"
        },
        "Out",
        {"stock:columns:Day": "latest", "stock:columns:Store": "apart", "stock:columns:Out": "none"},
        STOCK,
    ),
    "a ledger that runs newest first": (
        {"stock": "Date,part,Balance|2027-02-09,gear,9|2027-02-09,gear,11|2027-02-01,gear,20|2027-02-03,shaft,4"},
        "Date",
        {"stock:columns:Date": "latest"},
        STOCK,
    ),
    "expired lots": (
        {"stock": "part,Expiry,quantity|gear,2028-01-01,9|gear,2027-02-28,7|shaft,,4"},
        "Expiry",
        {"stock:columns:Expiry": "expires"},
        STOCK,
    ),
    "a date from the supplier on some rows": (
        {"receipts": "part,Requested Date,Confirmed Date,quantity|gear,2027-03-01,2027-03-15,20|gear,2027-03-15,,10"},
        "Confirmed Date",
        {"receipts:columns:Confirmed Date": "period"},
        RECEIPT,
    ),
    "pieces that were scrapped": (
        {"open_orders": "product,Order Qty,Completed,Scrapped,started|gearbox,30,12,6,2027-02-23"},
        "Scrapped",
        {"open_orders:columns:Scrapped": "minus quantity"},
        UNDER_WAY,
    ),
    "a share of a receipt": (
        {"receipts": "part,date,quantity,Expected %|gear,2027-03-15,40,75"},
        "Expected %",
        {"receipts:columns:Expected %": "times quantity"},
        RECEIPT,
    ),
    "two times that add up": (
        {"parts": BUYING.format("Supplier lead time (weeks),Inspection", "1,10")},
        "Inspection",
        {"parts:columns:Inspection": "plus buy_lead_time (workdays)"},
        {"parts": BUYING.format("buy_lead_time", "3")},
    ),
    "a lead time beside a price": (
        {"parts": BUYING.format("Lead Time (days)", "21")},
        "Lead Time",
        {"parts:columns:Lead Time (days)": "buy_lead_time"},
        {"parts": BUYING.format("buy_lead_time", "3")},
    ),
    "a second time in another unit": (
        {"parts": "part,holding_cost,backlog_cost,buy_cost,A,B|shaft,2,30,9,,3|gear,1,20,9,14,"},
        "is not read",
        {"parts:columns:A": "buy_lead_time (days)", "parts:columns:B": "else buy_lead_time (weeks)"},
        {"parts": "part,holding_cost,backlog_cost,buy_cost,buy_lead_time|shaft,2,30,9,3|gear,1,20,9,2"},
    ),
    "movements in and out": (
        {"stock": "part,quantity,Out|gear,12,|gear,,3|shaft,4,0"},
        "Out",
        {"stock:columns:Out": "minus quantity"},
        STOCK,
    ),
    "revisions of an order": (
        {
            "orders": "id,part,date,quantity,Changed|A,gear,2027-03-08,5,2027-02-01|A,gear,2027-03-15,7,2027-02-10|"
            "B,gear,2027-03-15,3,2027-02-02"
        },
        "Changed",
        {"orders:columns:Changed": "latest"},
        {"orders": "id,part,date,quantity|A,gear,2027-03-15,7|B,gear,2027-03-15,3"},
    ),
    "two like headers": (
        {"stock": "part,Qty,Qty|gear,1,9|shaft,1,4"},
        "rename one",
        {"stock:columns:Qty #2": "quantity"},
        STOCK,
    ),
    "figures without a header": ({"stock": "part,Qty,|gear,9,5|shaft,4,1"}, "column C", {}, STOCK),
    "words in brackets": (
        {"stock": "part,Stock (free)|gear,9|shaft,4"},
        "plain quantity",
        {"stock:columns:Stock (free)": "quantity"},
        STOCK,
    ),
    "a mark among names": (
        {"stock": "part,Qty,Location Name|gear,9,Main|shaft,4,Main|shaft,30,Quarantine"},
        "Location Name",
        {
            "stock:columns:Location Name": "filter",
            "stock:values:Location Name:Quarantine": "skip",
            "stock:values:Location Name:*": "count",
        },
        STOCK,
    ),
    "a list of days": ({"Holidays": "Date|2027-03-08|2027-03-09"}, "Holidays", {"files:Holidays.csv": "skip"}, {}),
    "done, but not delivered": (
        {"demand": "part,date,Ordered,Delivered,State|gear,2027-03-08,5,0,done"},
        "not delivered",
        {"demand:values:State:done": "open"},
        {"demand": "part,date,quantity|gear,2027-03-08,5"},
    ),
    "items that are not planned": (
        {"stock": STOCK["stock"] + "|gloves,80"},
        "stock.other items",
        {"stock:allow:other items": "yes"},
        STOCK,
    ),
    "a file of another name": (
        {"purchase_orders": RECEIPT["receipts"]},
        "purchase_orders",
        {"files:purchase_orders.csv": "receipts"},
        RECEIPT,
    ),
    "one item master": (
        {
            "products": None,
            "parts": None,
            "items": "Item,Type,Setup cost,Holding cost,Backlog cost,Vendor,Purchase price,Lead time|"
            "gearbox,Core,40,,,,,|shaft,Bought,,2,30,Acme,9,1|gear,Own,,1,20,,,",
        },
        "products",
        {"files:items.csv": "products, parts, suppliers", "parts:columns:Purchase price": "none"}
        | {"products:columns:Lead time": "none", "parts:columns:Lead time": "none"}
        | {
            key: value
            for table, kinds in (("products", "Core"), ("parts", "Bought Own"), ("suppliers", "Bought"))
            for key, value in {
                f"{table}:columns:Type": "filter",
                **{f"{table}:values:Type:{x}": "count" if x in kinds else "skip" for x in ("Core", "Bought", "Own")},
            }.items()
        },
        {"suppliers": "part,supplier,price,lead_time|shaft,Acme,9,1"},
    ),
}


@pytest.mark.parametrize(("tables", "word", "answers", "clean"), ASKED.values(), ids=ASKED)
def test_what_is_asked_about_is_read_rightly_once_answered(tmp_path, tables, word, answers, clean):
    path, options = shop(tmp_path / "export", **tables), WEEKLY | {"periods": 4}
    with pytest.raises(unbuild.InputError, match=word):
        read(path, **options, strict=True)
    found = mapped(path, answers, **options)
    assert not found.faults
    assert read(path, start=WEEKLY["start"], strict=True) == read(shop(tmp_path / "clean", **clean), **options)


CENTRE = {"work_centres": "work_centre,capacity|wash,40", "uses": "product,work_centre,time_per_unit|gearbox,wash,1"}
WEEKS = ["2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22"]
UNASKED = {
    "top items with no parent": (
        {"yields": "Parent,part,Level,Qty|,gearbox,0,1|gearbox,shaft,1,1|gearbox,gear,1,4"},
        {},
    ),
    "a quantity for each parent": (
        {"yields": "product,part,Qty Required,Qty/Parent|gearbox,shaft,2,1|gearbox,gear,8,4"},
        {},
    ),
    "a quantity and a yield": ({"yields": "product,part,Qty,Yield (%)|gearbox,shaft,2,50|gearbox,gear,5,80"}, {}),
    "a total for each unit": (
        {"stock": "part,quantity,unit|gear,5,pcs|gear,4,pcs|shaft,4,kg|,9,pcs|,4,kg"},
        STOCK,
    ),
    "a place in one word": ({"stock": "part,LocationID,quantity|gear,1,4|gear,3,5|shaft,1,4"}, STOCK),
    "a quantity in the base unit": (
        {"receipts": "part,date,Quantity (Base),Unit,Qty. per Unit of Measure|gear,2027-03-15,30,BOX,2"},
        RECEIPT,
    ),
    "a value in brackets": ({"receipts": "part,date,Ordered,Outstanding (value)|gear,2027-03-15,30,120"}, RECEIPT),
    "schedule lines": (
        {"receipts": "part,date,Order Qty,Scheduled Qty|gear,2027-03-15,30,10|gear,2027-03-15,30,20"},
        RECEIPT,
    ),
    "a row for each step": (
        {
            "open_orders": "Work order,Op,product,quantity,started|W1,10,gearbox,12,2027-02-23|"
            "W1,20,gearbox,12,2027-02-25"
        },
        UNDER_WAY,
    ),
    "a firm order for a later week": (
        {"open_orders": UNDER_WAY["open_orders"] + "|gearbox,5,2027-03-17|gearbox,2,2027-03-18|gearbox,9,2028-01-01"},
        UNDER_WAY | {"product_periods": "product,period,fixed_lots|gearbox,3,7"},
    ),
    "a span": (
        CENTRE | {"work_centre_periods": "work_centre,Start Date,End Date,capacity|wash,2027-03-08,2027-03-19,0"},
        CENTRE | {"work_centre_periods": "work_centre,period,capacity|wash,2,0|wash,3,0"},
    ),
    "valid until the next": (
        {"part_periods": "part,Valid From,safety_stock|gear,2026-01-01,3|gear,2027-03-15,8|gear,2028-01-03,1"},
        {"part_periods": "part,period,safety_stock|gear,1,3|gear,2,3|gear,3,8|gear,4,8"},
    ),
    "a last buy": (
        {"parts": BUYING.format("Last Buy Date", "2027-03-10")},
        {"parts": BUYING.format("max_buy", "1e12"), "part_periods": "part,period,max_buy|shaft,3,0|shaft,4,0"},
    ),
    "days of cover": (
        {"parts": "part,holding_cost,backlog_cost,Safety Stock (days)|shaft,2,30,|gear,1,20,14"},
        {"parts": "part,holding_cost,backlog_cost,safety_stock|shaft,2,30,|gear,1,20,30"},
    ),
    "days off": (
        {"periods": "Date,Working Day|" + "|".join(f"{day},{x}" for day, x in zip(WEEKS, "YYNY", strict=True))},
        {"periods": "period,closed|" + "|".join(f"{day},{x}" for day, x in zip(WEEKS, "NNYN", strict=True))},
    ),
    "crowns": (
        {"line": "Capacity (h),Overtime cost (SEK/h)|20,2", "products": "product,time_per_unit (h)|gearbox,1"},
        {"line": "capacity,overtime_cost|20,2", "products": "product,time_per_unit|gearbox,1"},
    ),
    "weeks as codes": (
        {"demand": "part,period,quantity|shaft,202709,6|shaft,202711,12|gear,202710,24|gear,202712,36"},
        {},
    ),
    "days with the month first": ({"demand": "part,Mar 1,Mar 8,Mar 15,Mar 22|shaft,6,0,12,0|gear,0,24,0,36"}, {}),
    "a day of confirming": ({"receipts": "part,Due,quantity,Confirmed on|gear,2027-03-15,30,2027-02-01"}, RECEIPT),
    "a warranty that has run out": ({"stock": "part,quantity,Warranty Expiry|gear,9,2026-01-01|shaft,4,"}, STOCK),
    "Odoo's purchase in another unit": (
        {"receipts": "product_id,date_planned,product_qty,product_uom_qty,qty_received|gear,2027-03-15,5,30,0"},
        RECEIPT,
    ),
    "Odoo's locked order": (
        {"demand": "product_id,commitment_date,product_uom_qty,qty_delivered,state|gear,2027-03-08,5,0,done"},
        {"demand": "part,date,quantity|gear,2027-03-08,5"},
    ),
    "Business Central's purchases": (
        {
            "receipts": "Document Type,No.,Expected Receipt Date,Quantity,Qty. to Receive,Quantity Received|"
            "Order,gear,2027-03-15,35,0,5|Blanket Order,gear,2027-03-15,99,0,0"
        },
        RECEIPT,
    ),
    "SAP's confirmed order": (
        {
            "open_orders": "Order,Material,Order quantity (GMEIN),Actual start date,System Status|"
            "1,gearbox,12,2027-02-23,REL PRT|2,gearbox,50,2027-02-16,REL CNF|3,gearbox,50,2027-02-16,Confirmed"
        },
        UNDER_WAY,
    ),
    "ERPNext's ledger": (
        {
            "stock": "Date,Item,Warehouse,In Qty,Out Qty,Balance Qty,Voucher Type|2027-02-01,gear,A,8,0,8,Stock Entry|"
            "2027-02-09,gear,A,0,-2,6,Delivery Note|2027-02-02,gear,B,3,0,3,Stock Entry|"
            "2027-02-03,shaft,A,4,0,4,Stock Entry"
        },
        STOCK,
    ),
    "frePPLe's purchases": (
        {
            "receipts": "reference,item,supplier,ordering date,receipt date,quantity,status|"
            "1,gear,X,2027-02-01,2027-03-15,30,completed|2,gear,X,2027-02-01,2027-03-15,70,proposed"
        },
        RECEIPT,
    ),
}


@pytest.mark.parametrize(("tables", "clean"), UNASKED.values(), ids=UNASKED)
def test_what_needs_no_answer_is_read_rightly_with_and_without_a_mapping(tmp_path, tables, clean):
    path, options = shop(tmp_path / "export", **tables), WEEKLY | {"periods": 4}
    expected = read(shop(tmp_path / "clean", **clean), **options)
    assert read(path, **options) == expected
    mapped(path, {"settings:numbering": "calendar"}, **options)
    assert read(path, start=WEEKLY["start"]) == expected


@pytest.mark.parametrize("name", sorted(test_exports.ANSWERS.keys() - test_exports.REFUSED))
def test_a_proposal_reads_each_export_as_it_was_read_without(tmp_path, name):
    answer = test_exports.ANSWERS[name]
    options = {flag[2:]: value for flag, value in zip(answer["options"][::2], answer["options"][1::2], strict=True)}
    path = shutil.copytree(test_exports.FOLDER / name, tmp_path / name) / answer["input"]
    asked = {
        ":".join(one.path): one.likely or "skip" for one in mapped(path, **options).questions if one.path[1] != "start"
    }
    (next(tmp_path.rglob(MAPPING))).unlink()
    mapped(path, asked, **options)
    assert read(path, start=options.get("start")) == test_exports.read(name)


@pytest.mark.parametrize("tables", test_export_signs.AS_THE_SHOP.values(), ids=test_export_signs.AS_THE_SHOP)
def test_options_go_into_the_mapping(tmp_path, tables):
    options = WEEKLY | tables.get("options", {})
    path = shop(tmp_path / "shop", **{name: text for name, text in tables.items() if name != "options"})
    expected = read(path, **options)
    mapped(path, {"demand:allow:wrong totals": "yes"}, **options)
    assert read(path, start=WEEKLY["start"]) == expected


def test_a_bill_that_changes_is_two_processes(tmp_path):
    bill = "product,part,quantity,Valid From|gearbox,shaft,1,2026-01-01|gearbox,gear,4,2026-01-01|gearbox,gear,3,{}"
    old, new = read(shop(tmp_path / "a", yields=bill.format("2027-03-15")), **WEEKLY).products
    assert (old.yields, new.yields) == ({"shaft": 1, "gear": 4}, {"shaft": 1, "gear": 3})
    assert [most > 0 for most in (*old.max_lot, *new.max_lot)] == [True, True, False, False, False, False, True, True]
    assert read(shop(tmp_path / "b", yields=bill.format("2027-06-01")), **WEEKLY) == read(
        shop(tmp_path / "c"), **WEEKLY
    )


@pytest.mark.parametrize(
    ("start", "numbering", "first"),
    [("2027-01-03", "excel", 0), ("2027-01-03", "calendar", 1), ("2027-01-08", None, 1)],
)
def test_weeks_that_do_not_begin_on_mondays(tmp_path, start, numbering, first):
    path = shop(tmp_path / "shop", demand="part,year,week,quantity|gear,2027,2,30")
    assert read(path, start=start, period="week", periods=3, numbering=numbering).parts[1].demand.index(30) == first
    if numbering:
        with pytest.raises(unbuild.InputError, match="WEEKNUM"):
            read(path, start=start, period="week")


def test_calendar_days_count_weekends_though_the_periods_do_not(tmp_path):
    days = "|".join(f"2027-03-{day:02}" for day in (1, 2, 3, 4, 5, 8, 9, 10, 11, 12))
    parts = BUYING.format("Supplier Lead Time (calendar days)", "7")
    assert read(shop(tmp_path / "shop", parts=parts, periods=f"period|{days}")).parts[0].buy_lead_time == 5


def week(path, day, more="", header="Item;Due;Qty;Status;Weight;Type"):
    """One week's exports, with its day in their names."""
    orders = f"{header}\ngear;{day[8:]}/{day[5:7]}/2027;1.200,5;Z4;7;A\n{more}"
    for file in path.glob("SO_*"):
        file.unlink()
    (path / f"SO_{day}.csv").write_text(orders)
    return path


@pytest.fixture
def weekly(tmp_path, cli, monkeypatch):
    path = week(shop(tmp_path / "shop", demand=None), "2027-03-15", "gear;15/03/2027;5;Z4;7;B\n")
    monkeypatch.setattr("sys.stdin", io.StringIO("dmand\ndemand\nopen\n\nfilter\ncount\nskip\n"))
    done = cli("map", path, "--start", "2027-03-15", "--period", "week", "--periods", "2", "--ask")
    assert done.status == 0 and 'did you mean "demand"' in done.out.lower() and "is complete" in done.out
    return path


def test_a_mapping_reads_the_next_week_with_no_option_and_no_question(weekly, cli):
    assert "2027" not in (weekly / MAPPING).read_text()
    week(weekly, "2027-04-05", "gear;12/04/2027;1.200;Z4;7;A\ngear;05/04/2027;9;Z4;7;B\n")
    problem = unbuild.read(weekly)
    assert (problem.labels, problem.parts[1].demand) == (("2027-04-05", "2027-04-12"), (1200.5, 1200))
    assert {warning.level for warning in problem.warnings} == {"info"}
    assert "No faults" in cli("check", weekly, "--strict").out
    archive = shutil.make_archive(weekly.parent / "week", "zip", weekly)
    assert unbuild.read(archive) == problem


DRIFT = {
    "a value": (lambda path: week(path, "2027-03-22", "gear;22/03/2027;5;Z4;7;C\n"), '"C" is a value that is not in'),
    "a known status": (lambda path: week(path, "2027-03-22", "gear;22/03/2027;5;Open;7;A\n"), '"Open" is a status'),
    "a column": (
        lambda path: week(
            path, "2027-03-22", "gear;22/03/2027;5;Z4;7;A;late\n", "Item;Due;Qty;Status;Weight;Type;Note"
        ),
        '"Note" .* is not in the mapping',
    ),
    "a lost column": (
        lambda path: week(path, "2027-03-22", header="Item;Due;Qty;Status;Weight;Typ"),
        'no column "Type"',
    ),
    "a file": (
        lambda path: (path / "stock.csv").write_text("part,quantity\ngear,1"),
        "stock.csv: is not in the mapping",
    ),
    "a lost file": (lambda path: (path / "yields.csv").unlink(), 'named "yields.csv"'),
    "last week's export": (
        lambda path: shutil.copy(next(path.glob("SO_*")), path / "SO_2027-03-08.csv"),
        "would add up",
    ),
    "no rows": (lambda path: next(path.glob("SO_*")).write_text("Item;Due;Qty;Status;Weight;Type"), "has no rows"),
}


@pytest.mark.parametrize(("change", "cause"), DRIFT.values(), ids=DRIFT)
def test_drift_stops_the_run_with_one_question(weekly, change, cause):
    change(weekly)
    with pytest.raises(unbuild.InputError, match=cause) as raised:
        unbuild.read(weekly)
    assert len(raised.value.faults) == 1


def test_only_the_files_that_are_read_give_the_start(weekly):
    (weekly / "Prices 2028-01-01.csv").write_text("a,b\nc,1")
    (weekly / MAPPING).write_text((weekly / MAPPING).read_text() + '[files]\n"Prices*" = "skip"\n')
    assert unbuild.read(weekly).labels[0] == "2027-03-15"


def test_a_result_beside_the_exports_is_no_drift(weekly, cli):
    before = unbuild.read(weekly)
    assert cli("solve", weekly, "-o", weekly / "out.xlsx", "-o", weekly / "out.csv", "--gap", "0.5").status == 0
    assert unbuild.read(weekly) == before
    assert (
        cli("evaluate", weekly, weekly / "out.csv").status
        == cli("solve", weekly / "out.xlsx", "--gap", "0.5").status
        == 0
    )


def test_answers_are_taken_from_the_edited_file(tmp_path, cli):
    path = shop(tmp_path / "shop", stock="part,quantity,Zone|gear,9,A|gear,5,B|shaft,4,A")
    assert "1 open question" in cli("map", path, *FLAGS).out
    assert "is still an open question" in cli("check", path).err
    for answers in (["filter"], ["count", "skip"]):
        text = (path / MAPPING).read_text()
        for answer in answers:
            text = text.replace('= "?"', f'= "{answer}"', 1)
        (path / MAPPING).write_text(text)
        done = cli("map", path)
    assert "is complete" in done.out and (path / MAPPING).read_text() == text
    assert unbuild.read(path) == read(shop(tmp_path / "clean", **STOCK), **WEEKLY)
    assert read(path, **WEEKLY, mapping="").parts[1].initial_stock == 14


def test_saved_settings_go_into_it(tmp_path, cli):
    path = shop(tmp_path / "shop", demand=SHOP["demand"].replace("quantity", "Soll"))
    cli("check", path, *FLAGS, "--column", "demand.quantity=Soll", "--save-settings")
    expected = unbuild.read(path)
    assert cli("map", path).status == 0
    (path / "unbuild-settings.csv").unlink()
    assert unbuild.read(path) == expected


DAMAGE = {
    'Qty = "quantity"': ('Qty = "quantty"', 'did you mean "quantity"'),
    'Due = "period"': ('Due = "period', "not valid TOML"),
    'Weight = "none"': ('Weight = "minus done"', "no column of demand is the done"),
    'Z4 = "open"': ('Z4 = "count"', "must be one of"),
    'start = "file date"': ("start = 2027-03-15", "would go stale"),
    "periods = 2": ("periods = [2]", "must be a number"),
    "format = 1": ("format = 2", "later release"),
    'date_order = "dmy"': ('dates = "dmy"', "date_order"),
    'week_starts = "Monday"': ('week_starts = "?"', "open question"),
    'B = "skip"': ('a = "skip"', "listed twice"),
    'Item = "part"': ('Item = "part (kg)"', "unit"),
}


@pytest.mark.parametrize("line", DAMAGE)
def test_a_damaged_mapping_is_refused_by_line_and_cause(weekly, line):
    lines, (other, cause) = (weekly / MAPPING).read_text().split("\n"), DAMAGE[line]
    lines[n := lines.index(line)] = other
    (weekly / MAPPING).write_text("\n".join(lines))
    with pytest.raises(unbuild.InputError, match=f"(?i){MAPPING}: line {n + 1}\\b.*{cause}"):
        unbuild.read(weekly)


def test_odd_text_survives_the_file():
    mapping, odd = Mapping(), 'a"b\\c\n[d].e\x7f é'
    for path, value in (
        (("stock", "source"), odd),
        (("stock", "columns", odd), "filter"),
        (("stock", "values", odd, odd), "skip"),
    ):
        mapping.put(path, value)
    assert read_mapping(mapping_text(mapping).encode(), MAPPING).entries() == mapping.entries()


def test_open_questions_come_first_and_are_counted(tmp_path, cli):
    demand = (
        "part,date,quantity,Weight,Description,Status|gear,2027-03-08,,70,Cog,Open|gear,2027-03-08,5,8,Cog,Cancelled"
    )
    path = shop(tmp_path / "shop", demand=demand, purchase_orders=RECEIPT["receipts"], notes="Call the broker")
    problem = read(path, **WEEKLY)
    assert [warning.level for warning in problem.warnings] == ["question"] * 3 + ["caution", "info", "info"]
    assert '"Weight" of "demand.csv" ("70")' in " ".join(problem.warnings)
    assert "3 open questions" in cli("solve", path, *FLAGS).out
    done = cli("check", path, *FLAGS)
    assert done.status == 0 and "No faults" not in done.out and done.err.startswith("Open question")
    assert cli("solve", path, *FLAGS, "--strict").status == 2


def test_rules_for_the_start():
    wednesday = {"today": date(2027, 3, 3)}.get
    rules = [
        ("today", "week", "Monday"),
        ("after today", "week", "Sunday"),
        ("after today", "month", ""),
        ("today", "day", ""),
    ]
    assert [str(start_by(*rule, wednesday))[5:] for rule in rules] == ["03-01", "03-07", "04-01", "03-03"]
    assert date_in(["a_20270301.csv", "b 08.03.2027.csv", "c_2027-W09.csv", "MB52.csv"]) == date(2027, 3, 8)


def test_every_ready_mapping_is_a_valid_one_that_its_headers_pick():
    for export in ready.exports():
        assert export["checked"]
        for table in export["tables"]:
            found, mapping = ready.ready_for(table, sorted(export["has"][0])), Mapping()
            assert found.system == f"{export['system']}, {export['name']}"
            assert sum(role == "none" for role in found.columns.values()) <= len(export["none"]) + 4
            for path, value in replace(mapping, tables={table: found}).entries():
                mapping.put(path, value)


def test_a_zip_from_macos_has_its_names_in_utf_8(tmp_path):
    path = shop(tmp_path / "shop", demand=None, AuftrXXge="id,part,date,quantity|A,gear,2027-03-08,5")
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for file in path.iterdir():
            archive.write(file, file.name)
    (tmp_path / "a.zip").write_bytes(out.getvalue().replace(b"XXge", "äge".encode()))
    assert read(tmp_path / "a.zip", **WEEKLY).orders[0].quantity == 5


@pytest.mark.parametrize("how", ["rich text", "a rule"])
def test_other_ways_to_strike_through_are_asked_about(tmp_path, how):
    import xlsxwriter

    path = shop(tmp_path / "shop", demand=None)
    with xlsxwriter.Workbook(path / "demand.xlsx") as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for r, row in enumerate([["part", "date", "quantity"], ["gear", "2027-03-08", 5], ["shaft", "2027-03-08", 1]]):
            sheet.write_row(r, 0, row)
        if how == "rich text":
            sheet.write_rich_string(1, 0, struck, "ge", struck, "ar")
        else:
            sheet.conditional_format("A2:C3", {"type": "formula", "criteria": "=$C2>3", "format": struck})
    with pytest.raises(unbuild.InputError, match="struck through"):
        read(path, **WEEKLY)


def test_a_mapping_in_one_folder_reads_and_guards_the_exports_in_another(weekly, cli):
    (other := weekly.parent / "exports").mkdir()
    export = next(weekly.glob("SO_*"))
    export = export.rename(other / export.name)
    assert cli("solve", weekly, other).status == 0
    assert "is an input" in cli("solve", weekly, other, "-o", export).err


def test_an_empty_stock_count_is_asked_about(tmp_path):
    path = write(tmp_path / "counted", stock="part,quantity\ngear,\n")
    assert any(
        "no quantity in row 2" in one and one.level == "question"
        for one in unbuild.read(path, unbuild.TableOptions(**WEEKLY)).warnings
    )
