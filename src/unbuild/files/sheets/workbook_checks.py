"""What the workbook reader does not do: refuse absurd sizes, and tell an error cell from an empty one."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from typing import TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from unbuild.files.sheets.sheet import cell_name
from unbuild.problem import limits
from unbuild.problem.faults import refusal

Errors: TypeAlias = dict[tuple[int, int], str]
NO_VALUE = "a formula with no saved value"
# The reader fills the whole rectangle up to the last cell, at about 40 bytes a cell. Past this many cells in
# rows and columns that are wholly empty, a sheet that is mostly such cells is refused.
MOST_IDLE_CELLS = 3_000_000
MOST_COLUMNS = 16_384
_FAR_RIGHT = re.compile(rb'c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_FAR_DOWN = re.compile(rb'c r="[A-Z]+(\d{5,})"[^>]*(?<!/)>')
_ANY_ROW = re.compile(rb'c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_SUSPECT = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters[:8])))


def _refuse_too_wide(rows: int, columns: int, sheet: str, in_use: int) -> None:
    """`in_use` is the number of rows that hold anything, times that of the columns."""
    span = rows * columns
    if span > limits.CELLS:
        why = f"past the limit of {limits.CELLS:,} cells"
    elif span - in_use > max(MOST_IDLE_CELLS, 3 * in_use):
        why = "nearly all of them empty"
    else:
        return
    cause = f"spans {rows:,} rows and {columns:,} columns, up to {cell_name(rows - 1, columns - 1)}, {why}"
    raise refusal(f'sheet "{sheet}"', f"{cause}; delete any stray cell far from the table")


def _check_span(xml: bytes, sheet: str) -> None:
    """Of a sheet in an xlsx file."""
    columns = set(map(_column, set(_FAR_RIGHT.findall(xml))))
    # A sheet with no column past Z is small unless a row's number has five digits.
    rows = max(map(int, (_ANY_ROW if columns else _FAR_DOWN).findall(xml)), default=0)
    if rows * max(columns, default=26) <= min(MOST_IDLE_CELLS, limits.CELLS):
        return
    for letter in b"ABCDEFGHIJKLMNOPQRSTUVWXYZ":
        if re.search(rb'c r="%c\d+"[^>]*(?<!/)>' % letter, xml):
            columns.add(letter - 64)
    _refuse_too_wide(rows, max(columns, default=26), sheet, min(xml.count(b"row>"), rows) * (len(columns) or 26))


class Package:
    """The files inside an xlsx or ods workbook."""

    def __init__(self, data: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(item.file_size for item in self.zip.infolist()) > limits.UNPACKED_BYTES:
            raise refusal("", f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB")
        # Python checks each size that the archive states as it unpacks; the reader would not.
        if self.zip.testzip():
            raise zipfile.BadZipFile("a checksum is wrong")
        self.names = {name.lower().replace("\\", "/"): name for name in self.zip.namelist()}
        self._ods = _OdsScan(self._read("content.xml")).errors if "content.xml" in self.names else None

    def _read(self, name: str) -> bytes:
        data = self.zip.read(self.names[name.lower()])
        if b"<!DOCTYPE" in data[:10_000]:
            raise zipfile.BadZipFile("it declares a document type")
        return data

    def errors(self, sheet: str) -> Errors:
        """The sheet's error cells, by row and column. Raises if the sheet is too large to load."""
        if self._ods is not None:
            return self._ods[sheet]
        targets = {
            r.get("Id"): r.get("Target", "") for r in ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        }
        entry = next(
            e
            for e in ElementTree.fromstring(self._read("xl/workbook.xml")).iterfind(".//{*}sheet")
            if e.get("name") == sheet
        )
        target = targets[next(value for key, value in entry.attrib.items() if key.endswith("}id"))]
        xml = self._read(posixpath.normpath(posixpath.join("/xl", target))[1:])
        _check_span(xml, sheet)
        found: Errors = {}
        for attributes, content in _CELL.findall(xml) if _SUSPECT.search(xml) else ():
            failed = re.search(rb"""t=["']e["']""", attributes)
            if failed or (_SUSPECT.search(content) and b'"str"' not in attributes and b'"inlineStr"' not in attributes):
                value, at = re.search(rb"v>([^<]+)<", content), re.search(rb"""r=["']([A-Z]+)(\d+)""", attributes)
                if at and (failed or not value):
                    found[int(at[2]) - 1, _column(at[1]) - 1] = value[1].decode() if value else NO_VALUE
        return found


class _OdsScan:
    def __init__(self, xml: bytes) -> None:
        self.errors: dict[str, Errors] = defaultdict(dict)
        self.sheet, self.row, self.next_row, self.column, self.width = "", 0, 0, 0, 0
        self.rows_in_use, self.last_in_use = 0, -1
        self.columns_in_use: set[int] = set()
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(xml, True)

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet, self.next_row, self.width = attributes.get("table:name", ""), 0, 0
            self.rows_in_use, self.last_in_use, self.columns_in_use = 0, -1, set()
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag.endswith("table-cell"):
            if attributes.get("calcext:value-type") == "error":
                self.errors[self.sheet][self.row, self.column] = "#ERROR"
            first = self.column
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._use(first)

    def _use(self, first: int) -> None:
        """Notes that the current row holds values from this column up to the current one."""
        self.width = max(self.width, self.column)
        if self.last_in_use != self.row:
            self.rows_in_use, self.last_in_use = self.rows_in_use + self.next_row - self.row, self.row
        self.columns_in_use.update(range(first, min(self.column, MOST_COLUMNS)))
        _refuse_too_wide(self.next_row, self.width, self.sheet, self.rows_in_use * len(self.columns_in_use))


def xls_errors(data: bytes, sheet: str) -> Errors:
    import xlrd

    cells = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True).sheet_by_name(sheet)
    return {
        (r, c): xlrd.error_text_from_code.get(cells.cell_value(r, c), "#ERROR")
        for r in range(cells.nrows)
        for c, kind in enumerate(cells.row_types(r))
        if kind == xlrd.XL_CELL_ERROR
    }
