"""Each kind of export in other words and layouts. Rows of a table are set apart by | here."""

import shutil

import pytest

import unbuild
from tests.support.cases import ROOT
from tests.support.exports import SHOP, reader

WIDE = "|shaft,6,0,12,0|gear,0,24,0,36"
NO_DATES = {"start": None, "period": None}
HISTORY = "product,start,end,quantity|gearbox,2027-01-04,2027-01-12,5|gearbox,2027-01-04,2027-01-20,5"
CENTRES = "work_centre,capacity|bench,10"


@pytest.fixture
def read(tmp_path):
    read = reader(tmp_path)
    return lambda tables: read(**{k: v.replace("|", "\n") if isinstance(v, str) else v for k, v in tables.items()})


def long(header, *cells, more=""):
    """The shop's demand, with these cells after each row's part."""
    rows = [f"{part},{text}" for part, text in zip(("shaft", "shaft", "gear", "gear"), cells, strict=True)]
    return {"demand": "|".join([header, *rows]) + more}


def beside(header, cell, more=""):
    """The shop's demand, with one more column."""
    top, *rows = SHOP["demand"].split()
    return {"demand": "|".join([f"{top},{header}", *(f"{row},{cell}" for row in rows)]) + more}


AS_THE_SHOP = {
    "German": {
        "demand": None,
        "Bedarf": "Artikel;Liefertermin;Bestellmenge;Geliefert;Status|shaft;01.03.2027;10;4;Teilgeliefert|"
        "shaft;15.03.2027;12;;Offen|shaft;15.03.2027;9;;Storniert|gear;08.03.2027;24;0;Offen|gear;22.03.2027;36;;Offen|"
        "gear;22.03.2027;5;;Angebot|Gesamtsumme;;96;4;",
    },
    "French": beside("État", "En cours", "|gear,2027-03-08,7,Annulée|gear,2027-03-08,7,Devis"),
    "Spanish": beside("Estado", "Abierto", "|gear,2027-03-08,7,Entregado"),
    "a flag": beside("Cancelled", "No", "|gear,2027-03-08,7,Yes"),
    "a flag with decimals": beside("Active", "1.0", "|gear,2027-03-08,7,0.0"),
    "a tick": beside("Gelöscht", "", "|gear,2027-03-08,7,X"),
    "only the dead rows have a status": beside("Status", "", "|gear,2027-03-08,7,Cancelled|gear,2027-03-08,0,"),
    "two statuses": beside("Order Status,Line Status", "Open,Open", "|gear,2027-03-08,7,Open,Closed"),
    "a status of the invoice": beside("Invoice Status", "Invoiced"),
    "a state in an address": beside("City,State", "Austin,TX"),
    "a remark": beside("Remarks", "cancelled"),
    "a status that is explained": beside("Status", "Z1", "|gear,2027-03-08,7,Z9")
    | {"options": {"statuses": {"z1": "open", "demand.Z9": "done"}}},
    "a column that is ignored": beside("Qty not yet shipped", "3")
    | {"options": {"ignore": ["demand.Qty not yet shipped"]}},
    "a return": {"demand": SHOP["demand"].replace("24", "30") + "gear,2027-03-10,6-"},
    "needed by": long(
        "Part,Date,Need by,Qty", *(f"2027-01-01,2027-03-{d}" for d in ("01,6", "15,12", "08,24", "22,36"))
    ),
    "a line number": {
        "demand": "Item,Material,Date,Qty|10,shaft,2027-03-01,6|20,shaft,2027-03-15,12|10,gear,2027-03-08,24|"
        "20,gear,2027-03-22,36"
    },
    "calendar weeks": {"demand": "Teil,KW 09,KW 10,KW 11,KW 12" + WIDE},
    "French weeks": {"demand": "Article,S9,S10,S11,S12" + WIDE},
    "bare calendar weeks": {"demand": "Part,9,10,11,12" + WIDE},
    "weeks from the start": {"demand": "Part,Week 1,Week 2,Week 3,Week 4" + WIDE},
    "weeks with years": {"demand": "Part,202709,202710,202711,202712" + WIDE},
    "weeks with short years": {"demand": "Part,KW 9/27,KW 10/27,KW 11/27,KW 12/27" + WIDE},
    "a year column": long("Teil,Jahr,KW,Menge", "2027,9,6", "2027,11,12", "2027,10,24", "2027,12,36"),
    "days without a year": {"demand": "Part,01.03.,08.03.,15.03.,22.03." + WIDE},
    "days and month names": long("Part,Date,Qty", "1-Mar,6", "Mar 15,12", "8-Mar,24", "22-Mar,36"),
    "a year above the weeks": {"demand": ",2027,,,|Part,W9,W10,W11,W12" + WIDE, "options": NO_DATES},
    "dates above the weeks": {"demand": ",2027-03-01,2027-03-08,2027-03-15,2027-03-22|Part,W9,W10,W11,W12" + WIDE},
    "dates above a word": {"demand": ",2027-03-01,2027-03-08,2027-03-15,2027-03-22|Part,Qty,Qty,Qty,Qty" + WIDE},
    "an empty corner over weeks": {"demand": "Call-offs|,W9,W10,W11,W12" + WIDE},
    "a quarter first": {"demand": "Part,Q1 2027,W9,W10,W11,W12|shaft,18,6,0,12,0|gear,60,0,24,0,36"},
    "totals above their rows": {
        "demand": "Part,Plant,W9,W10,W11,W12|Total,,6,24,12,36|shaft,Summe,6,0,12,0|shaft,A,2,0,5,0|shaft,B,4,0,7,0|"
        "Total gear,,0,24,0,36|gear,A,0,24,0,36"
    },
    "subtotals without the word": {
        "demand": "Part,Plant,1,2,3,4|shaft,A,2,0,5,0|shaft,B,4,0,7,0|shaft,,6,0,12,0|"
        "gear,All,0,24,0,36|gear,A,0,24,0,36"
    },
    "a row of dashes for units": {"parts": SHOP["parts"].replace("cost\n", "cost\n,-,-\n")},
    "a total without a name": {"demand": SHOP["demand"] + ",,78"},
    "a customer called Total": beside("Customer", "Total"),
    "a planning grid": {
        "demand": "Material,Kennzahl,W9,W10,W11,W12|shaft,Bedarf,6,0,12,0|,Bestand,1,1,-3,2|gear,Bedarf,0,24,0,36|"
        ",Zugänge,9,9,9,9"
    },
    "a second file": {"demand": "part,W9,W10|shaft,6,0|gear,0,24", "demand 2": "Item,W11,W12|gear,0,36|shaft,12,0"},
    "an old copy": {"demand (old)": SHOP["demand"]},
    "a dated name": {"demand": None, "2027-02-26_demand_export": SHOP["demand"]},
    "dozens and pairs": long(
        "part,date,qty,UoM", "2027-03-01,3,Paar", "2027-03-15,1,doz", "2027-03-08,24,Stk", "2027-03-22,3,Box of 12"
    ),
    "a box that is explained": long(
        "part,date,qty,unit", *(f"2027-03-{d},box" for d in ("01,1", "15,2", "08,2", "22,3"))
    )
    | {"options": {"units": {"box": 6, "gear.Boxes": 12}}},
    "a pack size in parts": long(
        "part,date,qty,unit", *(f"2027-03-{d},Karton" for d in ("01,1", "15,2", "08,2", "22,3"))
    )
    | {"parts": "part,holding_cost,backlog_cost,Pack size|shaft,2,30,6|gear,1,20,12"},
    "boxes, part delivered": long(
        "part,date,Ordered,Shipped,UoM,Stock Qty",
        *(f"2027-03-{d}" for d in ("01,3,2,Box,18", "15,2,0,Box,12", "08,24,,pcs,24", "22,4,1,Box,48")),
    ),
    "a cost a year": {"parts": "Teil,Lagerkosten pro Jahr,Fehlmengenkosten|shaft,104,30|gear,52,20"},
    "a cost a hundred": {"parts": "part,Holding cost (EUR/100 pcs),backlog_cost|shaft,200,30|gear,100,20"},
    "a percentage a year": {"parts": "part,Price,Annual holding cost,backlog_cost|shaft,520,20%,30|gear,520,10%,20"},
    "a header in two rows": {"parts": "Part,Cost,|,Holding,Backlog|shaft,2,30|gear,1,20"},
    "days, which merge": {
        "lead_times": "product,Lead time in days,probability|gearbox,7,0.5|gearbox,10,0.1|gearbox,14,0.4"
    },
    "no maximum": {"products": "product,setup_cost,Maximum lot size,Rounding value|gearbox,40,0,0"},
    "an obsolete bill": {
        "yields": "Product,Status,Component,Qty|gearbox,Obsolete,shaft,3|,,gear,9|gearbox,Active,shaft,1|,,gear,4"
    },
    "a default bill": {
        "yields": "Item,Is Default,Quantity,Item Code (Items),Qty (Items)|gearbox,1,2,shaft,2|,,,gear,8|"
        "gearbox,0,1,shaft,5"
    },
    "an expired line": {
        "yields": "product,part,quantity,Valid to|gearbox,shaft,1,31.12.9999|gearbox,gear,4,|gearbox,gear,6,30.06.2026"
    },
    "an indented bill": {"yields": "Material,Menge|gearbox,2|  shaft,2|  gear,8"},
    "dotted levels": {"yields": "Stufe,Material,Menge|0,gearbox,|.1,shaft,1|.1,gear,4"},
    "a yield in per cent": {"yields": "Produkt,Teil,Menge,Ausbeute (%)|gearbox,shaft,2,50|gearbox,gear,5,80"},
    "a loss": {"yields": "product,part,quantity,Taux de rebut|gearbox,shaft,2,50%|gearbox,gear,4,"},
}


@pytest.mark.parametrize("tables", AS_THE_SHOP.values(), ids=AS_THE_SHOP)
def test_forms_that_mean_the_shop(read, tables):
    assert read(tables) == read({})


PAIRS = {
    "orders": (
        {
            "orders": "Order,Status,Due,Part,Qty,Delivered|,,,,pcs,pcs|A,Open,2027-03-08,shaft,5,2|,,,gear,4,|"
            "B,Closed,2027-03-08,shaft,9,|,,,gear,9,|Total,,,,27,2"
        },
        {"orders": "id,part,period,quantity|A,shaft,2,3|A,gear,2,4"},
    ),
    "receipts": (
        {
            "receipts": "Part,ETA,Ordered,Received,Status|gear,2027-03-08,10,4,Partially Received|"
            "gear,2027-03-08,8,,Received|"
            "gear,2027-03-08,8,,RFQ"
        },
        {"receipts": "part,period,quantity|gear,2,6"},
    ),
    "a return into stock": (
        {"demand": SHOP["demand"] + "gear,2027-03-15,-5"},
        {"receipts": "part,period,quantity|gear,3,5"},
    ),
    "stock": (
        {
            "stock": "Part,Bin,Status,Qty,Unit,Stock (EUR)|gear,A,Available,1,dozen,9|gear,B,Blocked,7,pcs,9|"
            "gear Total,,,8,,18"
        },
        {"stock": "part,quantity|gear,12"},
    ),
    "a forecast": (
        {"forecast": "Part,Law,Unit,KW9,KW10,KW11,KW12,March|gear,poisson,pairs,1,2,3,4,10"},
        {"forecast": "part,law,1,2,3,4|gear,poisson,2,4,6,8"},
    ),
    "sales": (
        {"sales": "Part,Year,Week,Qty,Status|gear,2027,6,4,Delivered|gear,2027,7,9,Quotation|gear,2027,8,6,Invoiced"},
        {"sales": "part,date,quantity|gear,2027-W06,4|gear,2027-W08,6"},
    ),
    "teardowns": (
        {
            "teardowns": "Product,Part,Pieces,Usable,Status|gearbox,gear,40,30,Done|,shaft,10,9,|"
            "gearbox,gear,40,0,Cancelled|Total,,90,39,"
        },
        {"teardowns": "product,part,pieces,usable|gearbox,gear,40,30|gearbox,shaft,10,9"},
    ),
    "uses": (
        {
            "work_centres": "Work centre,Capacity,Overtime cost|,h/week,EUR/min|bench,10,1|wash,10,1",
            "uses": "Product,Work centre,Run time (min),Setup time|gearbox,bench,30,90 min|,wash,6,0:15",
        },
        {
            "work_centres": "work_centre,capacity,overtime_cost|bench,10,60|wash,10,60",
            "uses": "product,work_centre,time_per_unit,setup_time|gearbox,bench,0.5,1.5|gearbox,wash,0.1,0.25",
        },
    ),
    "open orders": (
        {
            "open_orders": "Material,Sollmenge,Gutmenge,Start,Systemstatus|gearbox,9,4,2027-02-24,FREI TRUE|"
            "gearbox,9,0,2027-02-24,FREI TABG"
        },
        {"open_orders": "product,quantity,started|gearbox,5,0"},
    ),
    "a log of operations": (
        {
            "lead_times": None,
            "history": "Job,Product,Start,End,Qty,Produced|1,gearbox,2027-01-08,2027-01-12,5,5|"
            "1,gearbox,2027-01-04,2027-01-05,5,5|"
            "2,gearbox,2027-01-04,2027-01-20,5,5|3,gearbox,2027-02-22,2027-02-23,8,8|"
            "3,gearbox,2027-02-24,00.00.0000,8,3",
        },
        {"lead_times": None, "history": HISTORY + "|gearbox,2027-02-22,,5"},
    ),
    "a sub-assembly that is spelt out twice": (
        {
            "products": "product,lead_time|gearbox,1|axle,1|shaft,0",
            "lead_times": None,
            "yields": "Level,Item,Qty|0,gearbox,1|1,shaft,1|2,gear,4|0,axle,1|1,shaft,2|2,gear,4",
        },
        {
            "products": "product,lead_time|gearbox,1|axle,1|shaft,0",
            "lead_times": None,
            "yields": "product,part,quantity|gearbox,shaft,1|shaft,gear,4|axle,shaft,2",
        },
    ),
    "months over New Year": (
        {
            "demand": "part,Month,qty|gear,11,1|gear,12,2|gear,2,3",
            "options": {"start": "2026-11-01", "period": "month"},
        },
        {"demand": "part,2026-11,2026-12,2027-01,2027-02|gear,1,2,0,3", "options": NO_DATES},
    ),
    "a row for each year": (
        {"demand": "part,Year,Jan,Feb,Nov,Dec|gear,2026,,,1,2|gear,2027,0,3,,", "options": NO_DATES},
        {"demand": "part,Nov-26,Dec-26,Jan-27,Feb-27|gear,1,2,0,3", "options": NO_DATES},
    ),
    "a skipped date": (
        {"demand": "part,2027-03-01,2027-03-08,2027-03-22|gear,1,2,3", "options": NO_DATES},
        {"demand": "part,1,2,3,4|gear,1,2,0,3"},
    ),
    "a week skipped at New Year": (
        {"demand": "part,W51,W52,W2|gear,1,2,3", "options": NO_DATES},
        {"demand": "part,W51,W52,W1,W2|gear,1,2,0,3", "options": NO_DATES},
    ),
    "a sixth": (
        {"yields": SHOP["yields"].replace(",1", ",0.1667")},
        {"yields": "product,part,quantity,per|gearbox,shaft,1,6|gearbox,gear,24,6"},
    ),
}


@pytest.mark.parametrize(("tables", "plain"), PAIRS.values(), ids=PAIRS)
def test_forms_that_mean_their_plain_tables(read, tables, plain):
    assert read(tables) == read(plain) != read({})


REFUSED = {
    "an unknown status": (
        beside("Status", "Z4"),
        r'D2 \(Status\): "Z4" is a status that is not known \(4 rows\).*--status',
    ),
    "a flag that is no yes or no": (beside("Is Active", "2"), "not known"),
    "not a known word after all": (beside("Status", "not closed"), "not known"),
    "a gap under a cancelled row": (beside("Status", "Open", "|gear,1,7,Cancelled|gear,1,7,"), "may be cancelled"),
    "a status under another header": (beside("Stage", "Won", "|gear,1,7,Quote"), "--column .demand.status=Stage"),
    "a quantity that is done": (beside("Qty not yet shipped", "3"), '--ignore "demand.Qty not yet shipped"'),
    "a rejected line": (beside("Absagegrund", "", "|gear,1,7,Zu teuer"), "not known"),
    "an actual date under another header": (
        {"history": "product,start,end,Actual wrap-up|gearbox,2027-01-04,2027-01-05,2027-01-19"},
        "history.end=Actual wrap-up",
    ),
    "a share that is done": (beside("% Delivered", "50"), "looks like a quantity that is done"),
    "a column of what is overdue": ({"demand": "part,1,2,Past due|gear,3,1,2"}, "ahead of the periods"),
    "a unit under another header": (beside("Sold by", "dozen"), "looks like a unit"),
    "returns without a sign": (beside("Type", "Order", "|gear,1,7,Return"), "must be negative"),
    "another due date": (beside("Customer wanted on,Delivery wish", "x,2027-03-22"), "date on which a row is due"),
    "no date": ({"demand": SHOP["demand"] + "gear,9999-12-31,5"}, "stands for no date"),
    "a box of unknown size": (beside("Unit", "box"), '--unit "shaft.box=N"'),
    "a total that is none": (beside("Region", "North", "|gear,2027-03-22,5,Total"), "not the sum"),
    "a month among weeks": ({"demand": "part,W9,W10,April|gear,1,2,9"}, "is not their sum"),
    "weeks that could be either": ({"demand": "part,week,qty|gear,11,1|gear,14,2"}, "--numbering calendar"),
    "New Year without a start": ({"demand": "part,week,qty|gear,51,1|gear,2,2", "options": NO_DATES}, "over New Year"),
    "a copy": ({"demand (2)": SHOP["demand"]}, "could both be the demand table.*--table"),
    "the same columns elsewhere": ({"export north": SHOP["demand"]}, "could both be the demand table"),
    "an unknown kind of row": ({"demand": "part,Row type,1,2|gear,Demand,1,2|gear,Pegged,1,2"}, "kind of row"),
    "two versions": ({"yields": "product,Revision,part,qty|gearbox,A,shaft,1|gearbox,B,gear,4"}, "second version"),
    "a yield or a share": (
        {"yields": "product,part,quantity,yield|gearbox,shaft,2,0.5|gearbox,gear,2,1"},
        "could be a share",
    ),
    "half a per cent or a half": (
        {"yields": "product,part,qty,Scrap %|gearbox,shaft,1,0.5|gearbox,gear,4,0"},
        "% sign",
    ),
    "a percentage of nothing": ({"parts": SHOP["parts"].replace("holding_cost", "Holding cost % p.a.")}, "unit_value"),
    "a year of unknown periods": (
        {
            "parts": SHOP["parts"].replace("holding_cost", "Holding cost/year"),
            "demand": "part,1,2|gear,1,2",
            "options": NO_DATES,
        },
        "give --period",
    ),
    "a capacity a day": ({"work_centres": CENTRES.replace("capacity", "Capacity (h/day)")}, "is for a day"),
    "a time without a unit": (
        {"work_centres": CENTRES, "uses": "product,work_centre,Run time (s),Setup time (min)|gearbox,bench,30,5"},
        "has no unit",
    ),
    "a product that is not in use": ({"products": "product,Active|gearbox,no"}, "not in use"),
}


@pytest.mark.parametrize(("tables", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_ambiguous_is_refused_with_the_way_to_settle_it(read, tables, words):
    with pytest.raises(unbuild.InputError, match=words):
        read(tables)


def test_a_warning_for_many_rows_is_given_once(read):
    problem = read(beside("Status", "Open", "|gear,1,7,Closed" * 9))
    assert problem.warnings == ("Left out 9 done demand rows (rows 6, 7, 8 and 6 more).",)


def test_a_yield_in_tables_of_the_first_format_is_exact(tmp_path):
    shutil.copytree(ROOT / "tests" / "data" / "format-1" / "tables", tmp_path / "p")
    header, first, *rest = (tmp_path / "p" / "yields.csv").read_text("utf-8").splitlines()
    rows = [header, first.rpartition(",")[0] + ",0.6666666", *rest]
    (tmp_path / "p" / "yields.csv").write_text("\n".join(rows), "utf-8")
    assert 0.6666666 in unbuild.read(tmp_path / "p").products[0].yields.values()


def test_a_total_is_held_against_its_rows(read):
    assert "has 1 total that did not match" in read({"demand": SHOP["demand"] + "Total,,99"}).warnings[0]


@pytest.mark.parametrize("name", ["p.xlsx", "tables"])
def test_what_unbuild_writes_is_meant_exactly(read, tmp_path, name):
    data = read({}).to_dict() | {"periods": ["Jan", "Status", "Year", "2027"]}
    data["products"][0] |= {"yields": {"shaft": 0.3333333, "gear": 4}, "max_lot": 0}
    unbuild.write(problem := unbuild.Problem.from_dict(data), tmp_path / name)
    assert unbuild.read(tmp_path / name) == problem
