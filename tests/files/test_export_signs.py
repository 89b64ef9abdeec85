"""Columns, marks and headers that change a number without having a known name. | sets rows apart."""

from dataclasses import replace

import pytest

import unbuild
from tests.support.exports import SHOP, reader

WEEKS = "2027-03-01,2027-03-08,2027-03-15,2027-03-22"
HOURS = {"line": "Capacity (h)|40"}
TIMED = {"products": "product,setup_cost,time_per_unit|gearbox,40,0.25"} | HOURS


@pytest.fixture
def read(tmp_path):
    read = reader(tmp_path)
    return lambda tables: read(**{k: v.replace("|", "\n") if isinstance(v, str) else v for k, v in tables.items()})


def beside(header, *cells, more="", table="demand"):
    """A table of the shop with more columns. One cell stands for all rows."""
    top, *rows = SHOP[table].split()
    each = zip(rows, cells * len(rows), strict=False)
    return {table: "|".join([f"{top},{header}", *(f"{row},{cell}" for row, cell in each)]) + more}


def option(**columns):
    return {"options": {"columns": {f"demand.{field}": header for field, header in columns.items()}}}


BY_WEEK = "part,Liefer-KW,qty|shaft,9,6|shaft,11,12|gear,10,24|gear,12,36"
SHIPPED = beside("Shipped on", "", more="|gear,2027-03-08,7,2027-02-20")
AS_THE_SHOP = {
    "NetSuite": beside(
        "Quantity Fulfilled/Received,Status", "0,Pending Fulfillment", more="|gear,2027-03-08,7,7,Billed"
    ),
    "Dynamics": beside("Line status", "Open order", more="|gear,2027-03-08,7,Invoiced"),
    "a status in one word": beside("Lieferstatus", "Offen", more="|gear,2027-03-08,7,Erledigt"),
    "a status of shipping": beside("Ship Status", "Open", more="|gear,2027-03-08,7,Shipped"),
    "a status of payment": beside("Zahlungsstatus", "bezahlt"),
    "a flag for open": beside("Open?", "Y", more="|gear,2027-03-08,7,N"),
    "states without an address": beside("State", "TX", "OK", "CA", "NY"),
    "a longer flag": beside("Line Cancelled", "FALSE", more="|gear,2027-03-08,7,TRUE"),
    "a tick for deliveries": beside("Delivery Completed", "", more="|gear,2027-03-08,7,X"),
    "kinds of row without a header": {
        "demand": f"Part,,{WEEKS}|shaft,Demand,6,0,12,0|shaft,Stock,1,1,1,1|gear,Demand,0,24,0,36"
    },
    "a status without a header": beside("", "", more="|gear,2027-03-08,7,cancelled") | option(status="column D"),
    "a column without a header that is ignored": beside("", "", "lost") | {"options": {"ignore": ["demand.column D"]}},
    "a cost a quarter": {"parts": "part,Holding cost (€/quarter),backlog_cost|shaft,26,30|gear,13,20"},
    "working days": {"lead_times": "product,Lead time (AT),probability|gearbox,5,0.6|gearbox,10,0.4"},
    "a day of shipping": SHIPPED | option(status="Shipped on"),
    "a date column by that name": {"demand": SHOP["demand"].replace("date", "EDATU")} | option(date="EDATU"),
    "a balance that is named": {
        "demand": "Part,Date,Qty,Shipped,Bal|shaft,2027-03-01,8,2,6|shaft,2027-03-15,12,,12|gear,2027-03-08,30,6,24|"
        "gear,2027-03-22,36,0,36"
    }
    | option(quantity="Bal"),
    "harmless numbers": beside("Priority,Discount,Line,Rating,Stat. Group,Prior year", "0,0,1,0,A,9", "3,5,2,3,B,9"),
    "harmless words": beside("Sales rep,Lagerort,Transporteur,Almacén", "AB,Nord,x,1", "CD,Süd,y,2"),
    "numbers that count the rows": beside("Rad", "1", "2", "3", "4"),
    "numbers above the quantity": beside("Vikt", "70", "90"),
    "names under a header that is not known": beside("Hamn", "Rotterdam", "Hamburg"),
    "a total for all places": {
        "demand": SHOP["demand"].replace("part,", "Dépôt,part,").replace("\ng", "\nLyon,g").replace("\ns", "\nLyon,s")
        + "Tous dépôts,gear,2027-03-08,24"
    },
    "initials that read like a unit": beside("Buyer", "LB"),
    "weeks under a header that is named": {"demand": BY_WEEK} | option(period="Liefer-KW"),
    "weeks that are said to be the calendar's": {
        "demand": BY_WEEK.replace("Liefer-KW", "Period"),
        "options": {"numbering": "calendar"},
    },
    "one word on all rows": beside("Slag", "A"),
    "codes beside a status": beside("Slag,Status", "A,Open", "B,Open"),
    "all the rest ignored": beside("Slag,Klart", "A,1", "B,0") | {"options": {"ignore": ["demand.*"]}},
    "a remark that is said to cancel": beside("Notes", "rush", more="|gear,2027-03-08,7,Cancelled")
    | {"options": {"statuses": {"cancelled": "cancelled"}}},
    "weeks commencing": {"demand": "Part,w/c 1 Mar,W/C 8th Mar,w/c Mar 15,w/c 22 Mar|shaft,6,0,12,0|gear,0,24,0,36"},
    "weeks ending": {"demand": "Part,w/e 5 Mar,w/e 12 Mar,w/e 19 Mar,w/e 26 Mar|shaft,6,0,12,0|gear,0,24,0,36"},
    "weeks of a date": {"demand": SHOP["demand"].replace(",2027", ",Semaine du 2027")},
    "a title that is said to mean nothing": {
        "demand": f"Plan in EUR||Part,{WEEKS}|shaft,6,0,12,0|gear,0,24,0,36",
        "options": {"ignore": ["demand.money"]},
    },
    "harmless dates": beside("Entered,Last updated,Run", "2027-01-05,2027-04-01,2027-04-02"),
    "stars": {"demand": SHOP["demand"] + "* gear,,60|**,,78"},
    "a star for a footnote": beside("Urgent", "", "*"),
    "groups": {"demand": SHOP["demand"].replace("gear,", "gear (2),,60|gear,", 1)},
    "page numbers": {"demand": SHOP["demand"] + "Seite 1 von 1"},
    "past due": {"demand": f"Part,Rückstand,{WEEKS},Total|shaft,4,2,0,12,0,18|gear,,0,24,0,36,60"},
    "per 100": {"yields": "product,part,Qty per 100|gearbox,shaft,100|gearbox,gear,400"},
    "per dozen": {"yields": "product,part,Quantity (per dozen)|gearbox,shaft,12|gearbox,gear,48"},
    "per unit": {"yields": "product,part,Quantity (per unit)|gearbox,shaft,1|gearbox,gear,4"},
    "per series": {"yields": "Assembly,part,Qty,Per series|gearbox,shaft,10,10|gearbox,gear,40,10"},
    "a line that has ended": beside("Ending Date", "", more="|gearbox,gear,3,2025-12-31", table="yields"),
    "lead times with units": {"lead_times": "product,lead_time,probability|gearbox,1W,0.6|gearbox,15 days,0.4"},
    "a column of their units": {
        "lead_times": "product,lead_time,Lead time unit,probability|gearbox,7,days,0.6|gearbox,2,weeks,0.4"
    },
    "thousands and cents": {
        "products": "product,Setup cost (k€)|gearbox,0.04",
        "parts": "part,Holding cost (cents/week),Backlog cost (€)|shaft,200,30|gear,100,20",
    },
    "all in thousands": {
        "products": "product,Setup cost (k€)|gearbox,40",
        "parts": "part,Holding cost (k€),Backlog cost (TEUR)|shaft,2,30|gear,1,20",
    },
}


@pytest.mark.parametrize("tables", AS_THE_SHOP.values(), ids=AS_THE_SHOP)
def test_forms_that_mean_the_shop(read, tables):
    found = read(tables)
    # Arrears are left out of the usual demand, which tests/weekly/test_after_the_end.py looks at.
    assert replace(found, parts=[replace(part, usual_demand=None) for part in found.parts]) == read({})


def test_minutes_and_speeds_are_brought_to_hours(read):
    assert read({"products": "product,setup_cost,Stückzeit,Zeiteinheit|gearbox,40,15,MIN"} | HOURS) == read(TIMED)
    assert read({"products": "product,setup_cost,Run time (pcs/h)|gearbox,40,4"} | HOURS) == read(TIMED)


def test_lots_of_stock_with_their_dates_add_up(read):
    lots = {"stock": "Part,Lot,Date,Qty|gear,A,2027-01-04,5|gear,B,2027-02-01,7"}
    assert read(lots) == read({"stock": "part,quantity|gear,12"})


REFUSED = {
    "a quantity in any language": (beside("Levererat", "0", "5"), "demand.done=Levererat"),
    "a small number in any language": (beside("Klart", "1", "2", "0", "1"), "demand.done=Klart"),
    "codes in any language": (beside("Läge", "Ö", "Ö", "M", "Ö"), "demand.status=Läge"),
    "a mark on some rows": (beside("Flag", "", "", "", "!"), "looks like a status"),
    "a date on some rows": (beside("Skickad", "", "2027-02-01", "", ""), "a row was closed"),
    "a part of the stock": ({"stock": "Part,Qty,Spärrat|gear,5,2|shaft,7,0"}, "a part of the stock"),
    "kinds of row in any language": ({"demand": f"Part,Slag,{WEEKS}|gear,A,1,1,1,1|gear,B,1,2,1,1"}, "kinds of row"),
    "versions in any language": (beside("Utgåva", "A", more="|gearbox,gear,3,B", table="yields"), "several versions"),
    "a share in any language": (beside("Utbyte", "0.9", "0.8", table="yields"), "lost or usable"),
    "a title of money": ({"demand": f"Plan in EUR||Part,{WEEKS}|gear,0,24,0,36"}, "--ignore demand.money"),
    "a second table below": ({"demand": "Part,2027-03-01|gear,1||Part,2027-03-08|gear,2"}, "starts a second table"),
    "weeks ending without a start": (
        {"demand": "Part,w/e 5 Mar,w/e 12 Mar|gear,1,2", "options": {"start": None}},
        "day on which a week ends",
    ),
    "a unit of time in any language": (TIMED | {"line": "capacity,Enhet|2400,min"}, "unit of time"),
    "a revised date": ({"receipts": "Part,Due,Qty,New ETA|gear,2027-03-08,9,|gear,2027-03-08,1,2027-03-22"}, "newer"),
    "words under a header that sorts": (beside("Phase", "Alpha", "Beta"), "demand.status=Phase"),
    "a status among other words": (beside("Läge", "Kund storno", "Kund"), "demand.status=Läge"),
    "a closed version": (
        beside("Status", "Active", more="|gearbox,gear,5,Closed", table="yields"),
        "beside lines in use",
    ),
    "operations of orders in any language": (
        {
            "lead_times": None,
            "history": "Kort,product,start,end|"
            + "|".join(f"K{n},gearbox,2027-01-0{n + k},2027-01-1{n + k}" for n in (1, 2, 3) for k in (0, 4)),
        },
        "history.document=Kort",
    ),
    "periods under a header that is not known": ({"demand": BY_WEEK}, '"Liefer-KW".*--column demand.period'),
    "a balance": (beside("Balance", "3"), "demand.quantity=Balance"),
    "a second quantity": ({"receipts": "Part,Due,Qty,Booked Qty|gear,2027-03-08,9,4"}, "done or still open"),
    "a column ahead of the periods": ({"demand": f"Part,Prior,{WEEKS}|gear,1,0,24,0,36"}, "Past due"),
    "a day of shipping": (SHIPPED, "demand.status=Shipped on"),
    "a later date": (beside("Leverans", "2027-03-15", "2027-03-22"), "demand.period=Leverans"),
    "codes": (beside("LINESTATUS", "O", "C"), "status that is not known"),
    "a deletion code": (beside("Deletion Indicator", "", "L"), "status that is not known"),
    "unconfirmed rows": (beside("Confirmed", "Y", "N"), "looks like a status"),
    "opportunities": (beside("Probability", "100%", "10%"), "belongs in a forecast"),
    "versions": (beside("Version", "V2", more="|gear,2027-03-08,20,V1"), "several versions"),
    "a running total": ({"demand": SHOP["demand"].replace("quantity", "Qty (cumulative)")}, "running total"),
    "money": ({"demand": SHOP["demand"].replace(",24", ",$24")}, "amount of money"),
    "snapshots": ({"stock": "Date,Part,Qty|2027-01-31,gear,5|2027-02-28,gear,7"}, "several counts"),
    "scrapped stock": ({"stock": "Location,Part,Qty|WH/Stock,gear,5|Virtual Locations/Scrap,gear,7"}, "cannot be used"),
    "a batch": (beside("Batch size", "10", table="yields"), "yields.base_quantity=Batch size"),
    "per a weight": ({"yields": "product,part,Qty (per 0.5 kg)|gearbox,gear,2"}, "base_quantity column"),
    "open beside another word": (beside("Stand", "offen", "erl."), "looks like a status"),
    "a tick for quotes": (beside("Quote?", "N", "Y"), "looks like a status"),
    "a tick for returns": (beside("Is Return", "0", "1"), "must be negative"),
    "an invoiced quantity": (beside("Invoiced", "1"), "done or still open"),
    "a status without a header": (beside("", "", "cancelled"), "demand.status=column D"),
    "years": ({"demand": "Part,FY,Week,Qty|gear,2027,9,4|gear,2028,9,5"}, "demand.year=FY"),
    "budget and actual": ({"demand": f"Part,Type,{WEEKS}|gear,Budget,1,1,1,1|gear,Actual,1,2,1,1"}, "kinds of row"),
    "a percentage": (beside("Shrink", "5%", table="yields"), "lost or usable"),
    "named bills": (beside("BOM Name", "A", more="|gearbox,gear,3,B", table="yields"), "several versions"),
    "shifts": (TIMED | {"line": "Capacity (shifts)|5"}, "is for a shift"),
    "a price unit": (beside("Price unit", "100", table="products"), "per 100"),
    "a price unit of parts": (beside("Price Unit", "100", table="parts"), "per 100"),
    "currencies": (beside("Currency", "EUR", "JPY", table="parts"), "several currencies"),
    "a unit of time": (beside("Cost per", "year", table="parts"), "unit of time"),
    "an efficiency": (TIMED | {"line": "capacity,Efficiency %|50,80"}, "share of the capacity"),
    "cents beside no unit": ({"products": "product,Setup cost (cents)|gearbox,4000"}, "is in cents"),
    "a stage in a history": (
        {
            "lead_times": None,
            "history": "product,start,end,Stage|gearbox,2027-01-04,2027-01-12,Done|"
            "gearbox,2027-01-04,2027-01-05,Cancelled",
        },
        "history.status=Stage",
    ),
}


@pytest.mark.parametrize(("tables", "cause"), REFUSED.values(), ids=REFUSED)
def test_forms_that_are_asked_about(read, tables, cause):
    with pytest.raises(unbuild.InputError, match=cause):
        read(tables)


def test_a_remark_decides_nothing_but_is_seen(read):
    problem = read(beside("Remarks", "", "CANCELLED", "", "cancelled twice before"))
    assert problem == read({})
    assert "calls cancelled (row 3)" in " ".join(problem.warnings)


def test_a_revision_of_each_part_is_no_version_of_the_bill(read):
    parts = {"parts": SHOP["parts"] + "seal,1,1"}
    with_revisions = beside("Rev", "A", "C", more="|gearbox,seal,2,B", table="yields")
    assert read(parts | with_revisions) == read(parts | {"yields": SHOP["yields"] + "gearbox,seal,2"})


def test_an_export_without_rows_is_pointed_out(read):
    assert '"stock.csv" has no rows' in " ".join(read({"stock": "part,quantity"}).warnings)


def test_a_date_that_all_lines_of_a_bill_share_needs_no_start(read):
    undated = {"demand": "part,1,2|gear,3,4", "options": {"start": None, "period": None}}
    assert read(undated | beside("Effective Date", "2020-01-01", table="yields")) == read(undated)
