"""The sheets of a workbook. python-calamine reads the values; what it drops is read from the file itself."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any
from xml.etree import ElementTree

from unbuild.files.cells.text import Broken
from unbuild.files.disk import naming
from unbuild.files.sheets import xlsx_looks
from unbuild.files.sheets.archives import opened
from unbuild.files.sheets.ods_looks import OdsScan
from unbuild.files.sheets.sheet import Grid, Judge, Looks, Sheet
from unbuild.files.sheets.spans import check_span
from unbuild.problem.faults import InputError, refusal

BINARY = "is a binary workbook (.xlsb), whose error cells cannot be told from empty ones; save it as .xlsx"


@contextmanager
def _opening(file: str) -> Iterator[None]:
    with naming(file):
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic of the Rust reader is not an Exception.
            cause = f"cannot be read as a workbook ({str(error)[:100] or type(error).__name__})"
            raise refusal("", f"{cause}; open it and save it as .xlsx, without a password") from None


def workbook_sheets(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def load(name: str, _judge: Judge) -> Grid:
        with _opening(file):
            looks = package.looks(name) if package else _xls_looks(data, name)
            rows: list[Any] = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
        for (r, c), text in looks.errors.items():
            rows += [[] for _ in range(r + 1 - len(rows))]
            rows[r] += [""] * (c + 1 - len(rows[r]))
            rows[r][c] = Broken(text)
        return Grid(rows, looks=looks)

    with _opening(file):
        package = None if data.startswith(b"\xd0\xcf\x11\xe0") else _Package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(package.loadable() if package else data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if not sheets:
            raise refusal("", "has no sheets")
    return [Sheet(file, s.name, partial(load, s.name), True, s.visible != SheetVisibleEnum.Visible) for s in sheets]


class _Package:
    """The files inside an xlsx or ods workbook."""

    def __init__(self, data: bytes) -> None:
        self.data, self.zip = data, opened(data)
        # Python checks each size that the archive states as it unpacks; the reader would not.
        if self.zip.testzip():
            raise zipfile.BadZipFile("a checksum is wrong")
        self.names = {name.lower().replace("\\", "/"): name for name in self.zip.namelist()}
        if "xl/workbook.bin" in self.names:
            raise refusal("", BINARY)
        self._ods = (
            OdsScan(self._read("content.xml"), self._part("styles.xml")) if "content.xml" in self.names else None
        )

    def loadable(self) -> bytes:
        if self._ods is None or not self._ods.too_large:
            return self.data
        if self._ods.too_large.keys() == self._ods.looks.keys():
            raise next(iter(self._ods.too_large.values()))
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as copy:
            for key, name in self.names.items():
                copy.writestr(name, self._ods.without_large_sheets() if key == "content.xml" else self.zip.read(name))
        return out.getvalue()

    def _read(self, name: str) -> bytes:
        data = self.zip.read(self.names[name.lower()])
        if b"<!DOCTYPE" in data[:10_000]:
            raise zipfile.BadZipFile("it declares a document type")
        return data

    @cached_property
    def _styles(self) -> dict[bytes, xlsx_looks.Style]:
        return xlsx_looks.telling_styles(self._read("xl/styles.xml")) if "xl/styles.xml" in self.names else {}

    def _part(self, name: str) -> bytes:
        return self._read(name) if name in self.names else b""

    @cached_property
    def _struck_strings(self) -> set[bytes]:
        return xlsx_looks.struck_strings(self._part("xl/sharedstrings.xml"))

    def looks(self, sheet: str) -> Looks:
        """Raises if the sheet is too large to load."""
        if self._ods is not None:
            if sheet in self._ods.too_large:
                raise self._ods.too_large[sheet]
            return self._ods.looks[sheet]
        links, book = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels")), self._read("xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        entry = next(e for e in ElementTree.fromstring(book).iterfind(".//{*}sheet") if e.get("name") == sheet)
        target = targets[next(value for key, value in entry.attrib.items() if key.endswith("}id"))]
        xml = self._read(posixpath.normpath(posixpath.join("/xl", target))[1:])
        check_span(xml, sheet)
        flags = re.findall(rb"""(date1904|fullCalcOnLoad)=["'](?:1|true)""", book)
        looks = xlsx_looks.looks_of(xml, self._styles, b"fullCalcOnLoad" in flags)
        looks.from_1904 = b"date1904" in flags
        looks.strikes_by_rule = xlsx_looks.strikes_by_rule(self._part("xl/styles.xml"), xml)
        xlsx_looks.note_struck_text(xml, self._struck_strings, looks)
        return looks


def _xls_looks(data: bytes, name: str) -> Looks:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, formatting_info=True)
    sheet, looks = book.sheet_by_name(name), Looks(from_1904=book.datemode == 1)
    looks.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
    looks.hidden_rows = [range(r, r + 1) for r, row in sheet.rowinfo_map.items() if row.hidden]
    looks.hidden_columns = [range(c, c + 1) for c, column in sheet.colinfo_map.items() if column.hidden]
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    styles = [
        xlsx_looks.style_of(
            codes.get(xf.format_key, ""), xf.alignment.indent_level, bool(book.font_list[xf.font_index].struck_out)
        )
        for xf in book.xf_list
    ]
    for r in range(sheet.nrows):
        for c, kind in enumerate(sheet.row_types(r)):
            if kind == xlrd.XL_CELL_ERROR:
                looks.errors[r, c] = xlrd.error_text_from_code.get(sheet.cell_value(r, c), "#ERROR")
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_TEXT):
                xlsx_looks.note_style(looks, r, c, styles[sheet.cell_xf_index(r, c)])
    return looks
