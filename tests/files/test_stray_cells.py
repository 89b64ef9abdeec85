import zipfile

import openpyxl
import pytest
import python_calamine

import unbuild
from unbuild.files.sheets import spans
from unbuild.files.sheets.workbooks import workbook_sheets


@pytest.mark.parametrize("cell", ["AC1000000", "Z1000000", "XFD900"])
def test_a_stray_cell_is_named_before_the_sheet_is_loaded(tmp_path, paper, monkeypatch, cell):
    unbuild.write(paper, tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    book["demand"][cell] = 1
    book.save(tmp_path / "p.xlsx")
    loaded, usual = [], python_calamine.CalamineWorkbook.get_sheet_by_name
    monkeypatch.setattr(
        python_calamine.CalamineWorkbook,
        "get_sheet_by_name",
        lambda book, name, **more: loaded.append(name) or usual(book, name, **more),
    )
    with pytest.raises(unbuild.InputError, match=f"up to {cell}, nearly all of them empty; delete any stray cell"):
        unbuild.read(tmp_path / "p.xlsx")
    assert "products" in loaded and "demand" not in loaded


def test_a_stray_cell_in_an_ods_file(tmp_path):
    cell = '<table:table-cell office:value-type="float"/>'
    with zipfile.ZipFile(tmp_path / "p.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<table:table table:name="demand"><table:table-row>{cell}</table:table-row>'
            '<table:table-row table:number-rows-repeated="999998"/><table:table-row>'
            f'<table:table-cell table:number-columns-repeated="28"/>{cell}</table:table-row></table:table>',
        )
    with pytest.raises(unbuild.InputError, match="up to AC1000000"):
        unbuild.read(tmp_path / "p.ods")


def test_a_sparse_table_is_no_stray_cell(tmp_path, monkeypatch):
    monkeypatch.setattr(spans, "MOST_IDLE_CELLS", 10)
    book = openpyxl.Workbook()
    book.active.append([f"column {c}" for c in range(100)])
    for r in range(100):
        book.active.append([f"row {r}"])
    book.save(tmp_path / "p.xlsx")
    (sheet,) = workbook_sheets((tmp_path / "p.xlsx").read_bytes(), "p.xlsx")
    assert len(sheet.load(len).rows) == 101
