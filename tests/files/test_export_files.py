"""Zip files, several exports, saved settings, the reconciliation, and what only a workbook can hold."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest

import unbuild
from tests.support.exports import SHOP, WEEKLY, reader, write
from unbuild.problem import limits

OPTIONS = unbuild.TableOptions(**WEEKLY)
FLAGS = "--start", "2027-03-01", "--period", "week"
FILES = {f"{name}.csv": text for name, text in SHOP.items()}
CODED = "part,date,quantity,Status\nshaft,2027-03-01,6,Z1\ngear,2027-03-22,1000,Z9\ngear,2027-03-22,36,Z1\n"


@pytest.fixture
def shop(tmp_path):
    return reader(tmp_path)()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def book_of(tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([int(cell) if cell.isdecimal() else cell for cell in row])
    return book


def saved(book, path):
    book.save(path)
    return path


def ods(path, **bodies):
    def row(cells):
        each = (f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>' for c in cells)
        return f"<table:table-row>{''.join(each)}</table:table-row>"

    tables = {name: "".join(row(line.split(",")) for line in text.split()) for name, text in SHOP.items()}
    tables |= {name: tables.get(name, "") + body for name, body in bodies.items()}
    xml = "".join(f'<table:table table:name="{name}">{body}</table:table>' for name, body in tables.items())
    content = f"<office:document-content><office:body><office:spreadsheet>{xml}</office:spreadsheet></office:body>"
    files = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    return zipped(path, files | {"content.xml": content + "</office:document-content>"})


def test_several_exports_make_one_problem(tmp_path, cli, shop):
    master = saved(book_of({name: SHOP[name] for name in SHOP if name != "demand"}), tmp_path / "master.xlsx")
    (tmp_path / "SO_4711.csv").write_text(SHOP["demand"])
    options = unbuild.TableOptions(**WEEKLY, tables={"demand": "SO_*"})
    assert unbuild.read([master, tmp_path / "SO_4711.csv"], options) == shop
    assert cli("convert", "master.xlsx", "SO_4711.csv", "p.json", *FLAGS, "--table", "demand=SO_*").status == 0
    assert unbuild.read(tmp_path / "p.json") == shop
    assert "will not be written over" in cli("solve", "p.json", "-o", "p.json").err
    both = "master.xlsx", "--with", "SO_4711.csv", *FLAGS, "--table", "demand=SO_*"
    assert "will not be written over" in cli("solve", *both, "-o", "SO_4711.csv").err


def test_a_file_that_is_named_is_not_passed_over(tmp_path):
    (tmp_path / "extra.csv").write_text("a,b\n1,2\n")
    with pytest.raises(unbuild.InputError, match=r"extra\.csv: is not named for a table"):
        unbuild.read([write(tmp_path / "p"), tmp_path / "extra.csv"], OPTIONS)


def test_a_zip_file_may_hold_a_workbook_beside_tables(tmp_path, shop):
    master = saved(book_of({name: SHOP[name] for name in SHOP if name != "demand"}), tmp_path / "m.xlsx")
    files = {"a/m.xlsx": master.read_bytes(), "a/b/Demand.CSV": SHOP["demand"], "a/readme.pdf": "x"}
    assert unbuild.read(zipped(tmp_path / "p.zip", files), OPTIONS) == shop


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"more.zip": ""}, "holds another zip file"),
        ({"a/" * 30 + "x.csv": ""}, "nested past the limit"),
        ({"x.bin": bytes(2_000_000)}, "unpacks to more"),
        ({"demand.csv": SHOP["demand"] + "gear,1,x"}, r"p\.zip/demand\.csv: cell C6"),
    ],
)
def test_a_zip_file_is_refused_with_the_cause(tmp_path, monkeypatch, files, words):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with pytest.raises(unbuild.InputError, match=words):
        unbuild.read(zipped(tmp_path / "p.zip", FILES | files), OPTIONS)


@pytest.mark.parametrize(("name", "words"), [("p.xlsb", "binary workbook"), ("p.zip", "cannot be read as a zip")])
def test_files_that_cannot_be_read_are_named_for_what_they_are(tmp_path, name, words):
    (tmp_path / name).write_bytes(b"PK\x03\x04")
    with pytest.raises(unbuild.InputError, match=words):
        unbuild.read(tmp_path / name)


def test_saved_settings_serve_the_next_export(tmp_path, cli):
    folder = write(tmp_path / "p", demand=CODED)
    assert cli("check", "p", *FLAGS).status == 2
    assert cli("check", "p", *FLAGS, "--status", "Z1=open", "--status", "Z9=draft", "--save-settings").status == 0
    (folder / "demand.csv").write_text(CODED.replace("36", "40"))
    assert unbuild.read(folder).parts[1].demand == (0, 0, 0, 40)
    assert "--start 2027-03-01" in " ".join(unbuild.read(folder).warnings)
    assert unbuild.read(folder, unbuild.TableOptions(start="2027-03-15")).parts[1].demand == (0, 40)
    assert "will not be written over" in cli("solve", "p", "-o", "p/unbuild-settings.csv").err
    assert "is there already" in cli("check", "p", "--save-settings", "p/demand.csv").err


def test_settings_may_be_a_sheet_or_lie_beside_a_workbook(tmp_path, shop):
    settings = "setting,name,value\nstart,,2027-03-01\nperiod,,week\n"
    assert unbuild.read(saved(book_of(SHOP | {"unbuild settings": settings}), tmp_path / "a.xlsx")) == shop
    (tmp_path / "unbuild-settings.csv").write_text(settings)
    assert unbuild.read(saved(book_of(SHOP), tmp_path / "b.xlsx")) == shop
    (tmp_path / "unbuild-settings.csv").write_text(settings + "colum,a,b\n")
    with pytest.raises(unbuild.InputError, match=r'settings\.csv: row 4: .*did you mean "column"'):
        unbuild.read(tmp_path / "b.xlsx")


def test_the_reconciliation_is_in_check_and_the_reports(tmp_path, cli):
    write(tmp_path / "p", demand=CODED.replace("Z1", "Open").replace("Z9", "Cancelled") + "Total,,1042,\n")
    assert re.search(r"demand +1 \(a total\), 1.* 4 +2 +1,042 +42", cli("check", "p", *FLAGS).out)
    assert cli("solve", "p", *FLAGS, "-o", "r.html", "-o", "r.xlsx").status == 0
    assert "<td>1,042</td><td>42</td>" in (tmp_path / "r.html").read_text()
    rows = openpyxl.load_workbook(tmp_path / "r.xlsx")["reconciliation"].values
    assert ("demand", "demand.csv", "1 (a total), 1 (cancelled)", 4, 2, 1042, 42) in rows


def test_an_error_is_no_zero_where_cells_do_not_give_their_place(tmp_path):
    path = saved(book_of(SHOP | {"demand": SHOP["demand"].replace("24", "#N/A")}), tmp_path / "a.xlsx")
    with zipfile.ZipFile(path) as archive:
        files = {name: re.sub(rb'(<c|<row) r="\w+"', rb"\1", archive.read(name)) for name in archive.namelist()}
    with pytest.raises(unbuild.InputError, match=r"cell C4.*#N/A"):
        unbuild.read(zipped(tmp_path / "b.xlsx", files), OPTIONS)


def test_an_error_is_no_zero_in_plain_odf(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    error = (
        '<table:table-cell table:formula="of:=NA()" office:value-type="float" office:value="0"><text:p>#N/A</text:p>'
    )
    row = f"<table:table-row>{cell.format('gear')}{cell.format(1)}{error}</table:table-cell></table:table-row>"
    with pytest.raises(unbuild.InputError, match=r"cell C6.*#N/A"):
        unbuild.read(ods(tmp_path / "p.ods", demand=row), OPTIONS)


def test_a_stray_cell_on_an_unused_ods_sheet_does_no_harm(tmp_path, shop):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    far = f'<table:table-row><table:table-cell table:number-columns-repeated="900"/>{cell}</table:table-row>'
    body = f'<table:table-row table:number-rows-repeated="999998"><table:table-cell/></table:table-row>{far}'
    assert unbuild.read(ods(tmp_path / "p.ods", scribbles=body), OPTIONS) == shop


def test_a_merged_quantity_is_not_counted_twice(tmp_path):
    book = book_of(SHOP)
    book["demand"].merge_cells("C2:C3")
    with pytest.raises(unbuild.InputError, match=r"cell C2.*is merged"):
        unbuild.read(saved(book, tmp_path / "p.xlsx"), OPTIONS)


def test_levels_may_be_the_indents_of_cells(tmp_path, shop):
    book = book_of(SHOP | {"yields": "Item,Qty\ngearbox,1\nshaft,1\ngear,4\n"})
    for cell in ("A3", "A4"):
        book["yields"][cell].alignment = openpyxl.styles.Alignment(indent=1)
    assert unbuild.read(saved(book, tmp_path / "p.xlsx"), OPTIONS) == shop


def test_a_fault_in_a_second_sheet_names_that_sheet(tmp_path):
    book = book_of(SHOP | {"Demand April": "Qty,Item,Due\nmany,gear,2027-04-05\n"})
    with pytest.raises(unbuild.InputError, match='sheet "Demand April", cell A2'):
        unbuild.read(saved(book, tmp_path / "p.xlsx"), OPTIONS)
