"""What the workbook reader does not do: refuse absurd sizes, and tell an error cell from an empty one."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from typing import TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from unbuild.problem import limits
from unbuild.problem.faults import refusal

Errors: TypeAlias = dict[tuple[int, int], str]
NO_VALUE = "a formula with no saved value"
_FAR_RIGHT = re.compile(rb'c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_FAR_DOWN = re.compile(rb'c r="[A-Z]+(\d{5,})"[^>]*(?<!/)>')
_SUSPECT = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters[:8])))


def _refuse_too_wide(rows: int, columns: int, sheet: str) -> None:
    if rows * columns > limits.CELLS:
        cause = f"spans {rows:,} rows and {columns:,} columns, past the limit of {limits.CELLS:,} cells"
        raise refusal(f'sheet "{sheet}"', f"{cause}; delete any stray cell far from the table")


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
        rows = max(map(int, _FAR_DOWN.findall(xml)), default=min(xml.count(b"row "), 9_999))
        _refuse_too_wide(rows, max(map(_column, set(_FAR_RIGHT.findall(xml))), default=26), sheet)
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
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(xml, True)

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet, self.next_row, self.width = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag.endswith("table-cell"):
            if attributes.get("calcext:value-type") == "error":
                self.errors[self.sheet][self.row, self.column] = "#ERROR"
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                _refuse_too_wide(self.next_row, self.width, self.sheet)


def xls_errors(data: bytes, sheet: str) -> Errors:
    import xlrd

    cells = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True).sheet_by_name(sheet)
    return {
        (r, c): xlrd.error_text_from_code.get(cells.cell_value(r, c), "#ERROR")
        for r in range(cells.nrows)
        for c, kind in enumerate(cells.row_types(r))
        if kind == xlrd.XL_CELL_ERROR
    }
