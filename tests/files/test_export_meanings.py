"""Exports whose figures mean something else than they seem: each is asked about, and then read by the answer."""

import openpyxl
import pytest

import unbuild
from tests.files.test_mappings import MAPPING, mapped, read, shop
from tests.support.exports import SHOP, WEEKLY

OPTIONS = WEEKLY | {"periods": 4}
GEARS = {"demand": "part,date,quantity|gear,2027-03-08,24|gear,2027-03-15,10"}
EVEN = {"demand": "part,date,quantity|" + "|".join(f"gear,2027-03-{day:02},7" for day in (1, 8, 15, 22))}
BOUGHT = {"suppliers": "part,supplier,price,lead_time|shaft,Acme,9,1"}
RUNNING = {"demand:allow:running totals": "yes"}


def bought(header, cells):
    return {"suppliers": f"part,supplier,lead_time,{header}|shaft,Acme,1,{cells}"}


def only(table, header, value):
    path = f"{table}:values:{header}"
    return {f"{table}:columns:{header}": "filter", f"{path}:{value}": "count", f"{path}:*": "skip"}


ANSWERED = {
    "a cumulative schedule": (
        {"demand": "part,date,Cum,Sent|gear,2027-03-15,534,500|gear,2027-03-08,524,500|gear,2027-03-01,490,500"},
        "quantity",
        RUNNING | {"demand:columns:Cum": "quantity", "demand:columns:Sent": "done"},
        GEARS,
    ),
    "cumulative columns": ({"demand": "Cumulative||part,2027-03-08,2027-03-15|gear,24,34"}, "running", RUNNING, GEARS),
    "a title with a unit": (
        {"demand": "In dozens||part,date,Qty|gear,2027-03-08,2"},
        "In dozens",
        {"demand:columns:Qty": "quantity (dozen)", "demand:allow:title": "yes"},
        {"demand": "part,date,quantity|gear,2027-03-08,24"},
    ),
    "releases": (
        {"demand": "part,date,Qty,Call|gear,2027-03-22,20,9|gear,2027-03-08,24,10|gear,2027-03-15,10,10"},
        "Call",
        {"demand:columns:Call": "release"},
        GEARS,
    ),
    "revisions": (
        {"demand": None, "orders": "id,Rev,part,date,Qty|A,1,gear,2027-03-15,20|A,2,gear,2027-03-08,24"},
        "Rev",
        {"orders:columns:Rev": "latest"},
        {"demand": None, "orders": "id,part,date,Qty|A,gear,2027-03-08,24"},
    ),
    "a line for each contact": (
        {"receipts": "PO,part,date,Qty,Contact|P1,gear,2027-03-08,24,Ann|P1,gear,2027-03-08,24,Bob"},
        "repeats",
        {"receipts:columns:PO": "once"},
        {"receipts": "part,date,Qty|gear,2027-03-08,24"},
    ),
    "codes in words": (
        {"stock": "part,Qty,Location Name|gear,9,Main|gear,20,MRB cage"},
        "Location Name",
        only("stock", "Location Name", "Main"),
        {"stock": "part,Qty|gear,9"},
    ),
    "stock in transit": (
        {"stock": "part,Qty,Status|gear,9,Available|gear,5,In transit"},
        "In transit",
        {"stock:values:Status:In transit": "blocked"},
        {"stock": "part,Qty|gear,9"},
    ),
    "a month": ({"demand": "part,Month,Qty|gear,2027-03-01,31"}, "month", {"demand:allow:spread months": "yes"}, EVEN),
    "a span": (
        {"demand": "part,Start Date,End Date,Qty|gear,2027-03-01,2027-03-28,28"},
        "End Date",
        {"demand:columns:End Date": "until"},
        EVEN,
    ),
    "a price unit": (bought("Price,Per", "900,100"), "Per", {"suppliers:columns:Per": "per unit_cost"}, BOUGHT),
}


@pytest.mark.parametrize(("tables", "word", "answers", "clean"), ANSWERED.values(), ids=ANSWERED)
def test_it_is_asked_about_and_read_by_the_answer(tmp_path, tables, word, answers, clean):
    path = shop(tmp_path / "export", **tables)
    with pytest.raises(unbuild.InputError, match=word):
        read(path, **OPTIONS, strict=True)
    assert not mapped(path, answers, **OPTIONS).faults
    assert read(path, **WEEKLY) == read(shop(tmp_path / "clean", **clean), **OPTIONS)


ASKED = {
    "blocked": {"parts": "part,holding_cost,backlog_cost,Stock (blocked)|shaft,2,30,4|gear,1,20,9"},
    "2710": {"demand": "part,Week,Qty|gear,2710,24"},
    "CS": {"receipts": "part,date,Qty,UoM|gear,2027-03-15,3,CS"},
    "per box": bought("Price per box", "108"),
    "currencies": bought("Price (JPY)", "1600") | {"products": "product,Setup cost (€)|gearbox,40"},
    "is for a day": {"forecast": "part,From,To,Qty (per day),law|gear,2027-03-01,2027-03-28,2,poisson"},
    "no quantity in row 3": {"sales": "part,date,quantity|gear,2027-02-08,4|gear,2027-02-15,|gear,2027-02-22,5"},
}


@pytest.mark.parametrize("word", ASKED)
def test_it_is_not_read_in_silence(tmp_path, word):
    with pytest.raises(unbuild.InputError, match=word):
        read(shop(tmp_path / "export", **ASKED[word]), **OPTIONS, strict=True, forecast="extra", learn="flat")


@pytest.mark.parametrize(
    ("tables", "clean"),
    [
        ({"demand": "part,date,Qty (1000 pcs)|gear,2027-03-08,0.024|gear,2027-03-15,0.01"}, GEARS),
        (
            {"forecast": "part,date,Qty (per day),law|gear,2027-03-01,2,poisson|gear,2027-03-02,3,poisson"},
            {"forecast": "part,date,Qty,law|gear,2027-03-01,5,poisson"},
        ),
        (bought("Price (per dozen)", "108"), BOUGHT),
        (bought("Price (per 1 000)", "9000"), BOUGHT),
        (
            {"forecast": "part,From,To,Qty (per week),law|gear,2027-03-01,2027-03-28,10,poisson"},
            {"forecast": "part,From,To,Qty,law|gear,2027-03-01,2027-03-28,40,poisson"},
        ),
    ],
)
def test_a_size_in_the_header_is_converted(tmp_path, tables, clean):
    options = OPTIONS | {"strict": True, "forecast": "extra"}
    assert read(shop(tmp_path / "export", **tables), **options) == read(shop(tmp_path / "clean", **clean), **options)


def test_a_suspect_column_is_not_ignored_with_the_rest(tmp_path):
    path = shop(tmp_path / "export", demand="part,Due Date,Revised Due Date,Qty|gear,2027-03-01,2027-03-08,5")
    assert [question.likely for question in mapped(path, **OPTIONS).questions] == ["period"]


def test_a_mapping_follows_what_changes_from_week_to_week(tmp_path):
    first = {"demand_9": "part;date;Qty;Notes|gear;2027-03-01;5.5;", "stock": "part,Qty (2027-03-01)|gear,3"}
    later = {
        "demand_10": "part;date;Qty;Notes|gear;2027-03-08;5,5;call first|gear;2027-03-15;1.100;",
        "stock": "part,Qty (2027-03-08)|gear,4",
    }
    mapped(shop(tmp_path / "first", demand=None, **first), **OPTIONS)
    gear = read(shop(tmp_path / "later", demand=None, **later), mapping=tmp_path / "first" / MAPPING).to_dict()
    assert (gear["parts"][1]["demand"], gear["parts"][1]["initial_stock"]) == ([5.5, 1100, 0, 0], 4)
    with pytest.raises(unbuild.InputError, match="no sheet or file named"):
        read(shop(tmp_path / "gone", demand=None, stock=later["stock"]), mapping=tmp_path / "first" / MAPPING)


def test_a_mapped_sheet_that_has_lost_its_rows_is_asked_about(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "shop.xlsx"
    for name, text in (SHOP | {"stock": "part,quantity\ngear,9", "receipts": "part,date,quantity"}).items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    mapped(path, **OPTIONS)
    read(path)
    book["stock"].delete_rows(2)
    book.save(path)
    with pytest.raises(unbuild.InputError, match="has no rows"):
        read(path)
