import datetime
import zipfile

import openpyxl
import pytest

import unbuild
from tests.support.tables import CLEAN, folder, workbook
from unbuild import TableOptions
from unbuild.problem import limits


@pytest.fixture
def clean(tmp_path):
    return unbuild.read(folder(tmp_path / "clean"))


def dated(*dates):
    text = CLEAN["demand"]
    for old, new in zip(("2027-02-08", "2027-02-15", "2027-02-22"), dates, strict=True):
        text = text.replace(old, new)
    return {"demand": text}


def edited(table, old, new):
    assert old in CLEAN[table]
    return {table: CLEAN[table].replace(old, new)}


SAME = {
    "names with case and units": edited("parts", "part,holding_cost", " PART ,Holding Cost (€/week)"),
    "file names": {"lead_times": None, "Lead Times.CSV": CLEAN["lead_times"]},
    "semicolons and decimal commas": {"products": "product;time_per_unit;setup_cost\r\ncore;5;1.250,5\r\n"},
    "tabs and CR": {"yields": CLEAN["yields"].replace(",", "\t").replace("\n", "\r")},
    "a code fence": {"products": f"```csv\n{CLEAN['products']}```\n"},
    "a sep line": {"yields": "sep=;\n" + CLEAN["yields"].replace(",", ";")},
    "titles and empty rows": {"products": "Cores, 2027\n\n,product,,time_per_unit,setup_cost\n,,\n,core,,5,1250.5\n"},
    "a totals row": {"demand": CLEAN["demand"] + "Total,,1260\n", "parts": CLEAN["parts"] + "TOTAL:,3.5,200,5\n"},
    "currency and groups": edited("products", "1250.5", '"€1,250.50"') | edited("demand", "1200", "1\xa0200"),
    "percentages": {"lead_times": "product,lead_time,probability\ncore,0,24.5%\ncore,1,75.5 %\n"},
    "chances out of 100": {"lead_times": "product,lead_time,Probability (%)\ncore,0,24.5\ncore,1,75.5\n"},
    "rows add up": edited("demand", "1200\n", "1000\n00123,2027-02-19,200\nÉcrou,2027-02-08,-\n"),
    "times and zones": dated("2027-02-08T00:30:00+02:00", "2027-02-21 23:59", "2/22/2027 9:00 AM"),
    "serials": dated("46426", "46433.5", "46440"),
    "day first": dated("08.02.2027", "15.02.2027", "22.02.2027"),
    "month first for the whole column": dated("2/8/27", "2/15/27", "2/22/27"),
    "month names": dated("8-Feb-27", "15 Februar 2027", '"Feb 22, 2027"'),
    "weeks": dated("2027-W06", "27W07", "2027W08"),
    "period numbers": dated("1", "2", "3"),
    "wide, newest first": {
        "demand": "part,Note,2027-02-22,2027-02-15,2027-02-08,Total\n00123,x,-,1200,10,1210\nÉcrou,,50,,,50\n"
    },
    "Odoo": {
        "yields": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\n"
        "[C1] core,2,[00123] Bolt,2\n,,,\n,,Écrou,5\n",
        "demand": "Product,Quantity,Qty To Deliver,Delivery Date\n00123,99,10,2027-02-08\n00123,1200,1200,2027-02-15\n"
        "Écrou,60,50,2027-02-22\n",
    },
    "Odoo's field names": {
        "yields": "product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty,x\n"
        "core,2,00123,2,\n,,,,cut\n,,Écrou,5,\n"
    },
    "ERPNext": {"yields": "Item,Quantity,Item Code (Items),Qty (Items)\ncore,4,00123,4\n,,Écrou,10\n"},
    "frePPLe": edited("demand", "part,period,quantity", "Item,Due,Quantity"),
}


@pytest.mark.parametrize("changes", SAME.values(), ids=SAME)
def test_forms_that_read_as_the_clean_files(tmp_path, clean, changes):
    assert unbuild.read(folder(tmp_path / "p", **changes)) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, clean, encoding):
    problem = unbuild.read(folder(tmp_path / "p", encoding))
    assert problem == clean
    assert bool(problem.warnings) == (encoding == "cp1252")


FAULTY = {
    "a number that could be two": (
        {"products": "product;setup_cost\ncore;1.250\n"},
        r"B2.*could be 1.250 or 1250.*--decimal",
    ),
    "a date that could be two": (dated("2/8/27", "2/9/27", "2/10/27"), r'B2 \(period\): "2/8/27".*--date-order'),
    "mixed date orders": (dated("2/8/27", "2/15/27", "22/2/27"), "is not a date in the order"),
    "an empty cost": (edited("parts", "00123,3", "00123,"), r"parts.csv: cell B2 \(holding_cost\): an empty cell must"),
    "an error value": (edited("demand", "1200", "#N/A"), 'C3.*"#N/A" must be a number'),
    "a negative": (edited("demand", "1200", "(12)"), "must not be negative"),
    "a cost in per cent": (edited("parts", "00123,3", "00123,3%"), "not a percentage"),
    "an unknown part": (edited("demand", "Écrou", "Ecrou"), 'not in the parts table; did you mean "Écrou"'),
    "lost zeros": (edited("yields", "00123", "123"), 'did you mean "00123"'),
    "a part twice": ({"parts": CLEAN["parts"] + "00123,1,1,1\n"}, "is in row 2 too"),
    "a missing column": (edited("parts", "holding_cost", "holdng"), "--column parts.holding_cost=HEADER"),
    "a missing table": ({"yields": None}, "--table yields=NAME"),
    "two columns for one field": (edited("products", "time_per_unit", "Setup cost"), "could both be the setup_cost"),
    "an unquoted decimal comma": (edited("yields", "2.5", "2,5"), "past the last column"),
    "units that disagree": (
        {
            "yields": "product,part,quantity,UoM\ncore,00123,1,kg\n",
            "demand": "part,period,quantity,unit\n00123,1,4,pcs\n",
        },
        'disagrees with "kg" in yields',
    ),
    "another unit of time": (
        edited("lead_times", "lead_time", "Lead time (hours)"),
        "counts in hours, but a period is a week",
    ),
    "dates without periods": ({"periods": None}, "--start DATE --period"),
    "chances that do not sum": (edited("lead_times", "0.755", "0.5"), "sum to 0.745"),
    "a gap in capacity": (edited("periods", "15,80", "15,"), "B3.*must hold a number, as other periods do"),
    "a misspelt period": ({"demand": "part,2027-02-08,2027-02-1x,2027-02-22\n00123,1,2,3\n"}, "lies between periods"),
}


@pytest.mark.parametrize(("changes", "words"), FAULTY.values(), ids=FAULTY)
def test_faults_name_the_cell_and_what_would_be_right(tmp_path, changes, words):
    with pytest.raises(unbuild.InputError, match=words):
        unbuild.read(folder(tmp_path / "p", **changes))


def test_faults_in_several_tables_are_listed_together(tmp_path):
    with pytest.raises(unbuild.InputError) as caught:
        unbuild.read(
            folder(
                tmp_path / "p",
                **edited("demand", "50", "x"),
                **edited("parts", "0.5", "y"),
                **edited("yields", "2.5", "z"),
            )
        )
    assert len({fault.file for fault in caught.value.faults}) == len(caught.value.faults) == 3


def test_options_settle_each_ambiguity(tmp_path, clean):
    changes = {
        "Bedarf.txt": "Teil;Termin;Menge\n00123;8/2/27;10\n00123;15/2/27;1.200\nÉcrou;22/2/27;50\n",
        "demand": None,
    }
    columns = {"demand.part": "Teil", "demand.period": "termin", "demand.quantity": "Menge"}
    options = TableOptions(
        decimal=",", date_order="dmy", encoding="cp850", columns=columns, tables={"demand": "Bedarf"}
    )
    assert unbuild.read(folder(tmp_path / "p", "cp850", **changes), options).parts == clean.parts


def test_another_code_page_is_not_guessed(tmp_path):
    with pytest.raises(unbuild.InputError, match="--encoding"):
        unbuild.read(
            folder(tmp_path / "p", "cp1251", **{name: text.replace("Écrou", "Гайка") for name, text in CLEAN.items()})
        )


@pytest.mark.parametrize(
    ("options", "labels", "demand"),
    [
        ({"start": "2027-02-15", "period": "week"}, ("2027-02-15", "2027-02-22"), (1210, 0)),
        ({"start": "2027-01-31", "period": "month", "periods": 2}, ("2027-01-31", "2027-02-28"), (1210, 0)),
        ({"start": "2027-02-07", "period": "day", "periods": 2}, ("2027-02-07", "2027-02-08"), (0, 10)),
    ],
)
def test_dated_rows_fall_into_periods(tmp_path, options, labels, demand):
    problem = unbuild.read(folder(tmp_path / "p", periods=None), TableOptions(**options))
    assert (problem.labels, problem.parts[0].demand) == (labels, demand)
    assert ("before the first period" in "".join(problem.warnings)) == (options["period"] == "week")
    assert ("left out: 2 rows, 1,250 in all" in "".join(problem.warnings)) == (options["period"] == "day")


def test_months_as_headers_are_the_periods(tmp_path):
    problem = unbuild.read(folder(tmp_path / "p", periods=None, demand="part,FEB96,JAN96\n00123,2,1\n"))
    assert (problem.labels, problem.parts[0].demand) == (("1996-01-01", "1996-02-01"), (1, 2))


def test_what_is_ignored_reaches_the_results_warnings(tmp_path):
    problem = unbuild.read(folder(tmp_path / "p", notes="a,b\n", **edited("parts", "initial_stock", "intial_stock")))
    warnings = " ".join(unbuild.evaluate(problem, [0, 0, 0]).warnings)
    assert '"intial_stock"' in warnings
    assert '"notes"' in warnings


def test_part_numbers_are_text_in_a_workbook(tmp_path):
    parts = [["part", "holding_cost", "backlog_cost"], *([name, "1.5", 2] for name in (123, "1E5", "NA"))]
    yields = [["product", "part", "quantity"], *(["core", name, 1] for name in ("123", "1E5", "NA"))]
    demand = [["part", datetime.date(2027, 2, 15)], [123, 7]]
    problem = unbuild.read(workbook(tmp_path / "p.xlsx", parts=parts, yields=yields, demand=demand))
    assert [(part.name, part.demand) for part in problem.parts] == [("123", (0, 7, 0)), ("1E5", 0), ("NA", 0)]


@pytest.mark.parametrize(("cell", "words"), [("#N/A", "#N/A"), ("=1+1", "no saved value"), (True, "True")])
def test_a_broken_cell_is_not_read_as_zero(tmp_path, cell, words):
    with pytest.raises(unbuild.InputError, match=f'p.xlsx: sheet "demand", cell C3.*{words}'):
        unbuild.read(
            workbook(tmp_path / "p.xlsx", demand=[["part", "period", "quantity"], ["00123", 1, 1], ["00123", 2, cell]])
        )


def test_absurd_workbooks_are_refused(tmp_path, monkeypatch):
    book = openpyxl.load_workbook(workbook(tmp_path / "p.xlsx"))
    book["demand"]["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(unbuild.InputError, match="stray cell"):
        unbuild.read(tmp_path / "far.xlsx")
    with zipfile.ZipFile(tmp_path / "p.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2_000_000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with pytest.raises(unbuild.InputError, match="unpacks to more"):
        unbuild.read(tmp_path / "p.xlsx")
    (tmp_path / "p.xlsx").write_text("not a workbook")
    with pytest.raises(unbuild.InputError, match="cannot be read as a workbook"):
        unbuild.read(tmp_path / "p.xlsx")
