"""The same for the sheets of an ods file, which all stand in one document."""

import re
from collections import defaultdict
from xml.parsers import expat

from unbuild.files.cells.text import is_broken
from unbuild.files.sheets.sheet import Looks
from unbuild.files.sheets.spans import MOST_COLUMNS, span_fault
from unbuild.files.sheets.xlsx_looks import NO_VALUE
from unbuild.problem.faults import InputError

_MOST_REPEATS = 10_000


class OdsScan:
    def __init__(self, xml: bytes, named_styles: bytes) -> None:
        self.looks: dict[str, Looks] = defaultdict(Looks)
        self.too_large: dict[str, InputError] = {}
        self._xml, self._cuts, self._from_1904 = xml, list[tuple[int, int]](), False
        self._cell: dict[str, str] | None = None
        self._text = self._style = ""
        self._struck_styles: set[str] = set()
        self._start_sheet("")
        for document in filter(None, (named_styles, xml)):
            self._parser = parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
            parser.CharacterDataHandler = self._characters
            parser.Parse(document, True)

    def without_large_sheets(self) -> bytes:
        """The reader loads every sheet at once, so one that is too large is emptied first."""
        edges = [0, *(edge for cut in self._cuts for edge in cut), len(self._xml)]
        return b"".join(self._xml[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))

    def _start_sheet(self, name: str) -> None:
        self._sheet, self._body = name, 0
        self._struck_columns: list[range] = []
        self._row = self._next_row = self._first = self._column = self._width = self._declared = 0
        self._rows_in_use, self._last_in_use, self._columns_in_use = 0, -1, set[int]()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("table-cell"):
            self._first, self._cell, self._text = self._column, attributes, ""
            self._column += int(attributes.get("table:number-columns-repeated", 1))
        elif tag == "table:table":
            self._start_sheet(attributes.get("table:name", ""))
            self.looks[self._sheet].from_1904 = self._from_1904
            self._body = -1
            return
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                self.looks[self._sheet].hidden_rows.append(range(self._row, self._next_row))
        elif tag == "table:table-column":
            first = self._declared
            self._declared += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("table:default-cell-style-name") in self._struck_styles:
                self._struck_columns.append(range(first, self._declared))
            if attributes.get("table:visibility", "visible") != "visible":
                self.looks[self._sheet].hidden_columns.append(range(first, self._declared))
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
            if attributes.get("style:parent-style-name") in self._struck_styles:
                self._struck_styles.add(self._style)
        elif tag == "text:span" and self._cell is not None and attributes.get("text:style-name") in self._struck_styles:
            self.looks[self._sheet].struck.add((self._row, self._first))
        elif tag == "calcext:condition" and self._sheet:
            name = attributes.get("calcext:apply-style-name", "").replace(" ", "_20_")
            self.looks[self._sheet].strikes_by_rule |= name in self._struck_styles
        elif tag == "style:text-properties" and attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif tag == "table:null-date":
            self._from_1904 = attributes.get("table:date-value", "").startswith("1904")
        if self._body < 0:
            self._body = self._parser.CurrentByteIndex

    def _characters(self, text: str) -> None:
        if self._cell is not None and len(self._text) < 100:
            self._text += text

    def _end(self, tag: str) -> None:
        if tag.endswith("table-cell") and self._cell is not None:
            self._end_cell(self._cell, self._text.strip())
            self._cell = None
        elif tag == "table:table" and self._sheet in self.too_large:
            self._cuts.append((self._body, self._parser.CurrentByteIndex))

    def _end_cell(self, cell: dict[str, str], text: str) -> None:
        looks, kind = self.looks[self._sheet], cell.get("office:value-type")
        failed = cell.get("calcext:value-type") == "error" or (text[:1] in ("#", "E") and is_broken(text))
        if self._sheet in self.too_large or not (kind or failed or "table:formula" in cell):
            return
        self._use()
        rows, columns = (int(cell.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if rows * columns > 1:
            looks.merged.append((self._row, self._first, self._row + rows - 1, self._first + columns - 1))
        if kind in ("percentage", "currency"):
            marked = looks.percent_columns if kind == "percentage" else looks.money_columns
            marked.update(range(self._first, min(self._column, MOST_COLUMNS)))
        if (style := cell.get("table:style-name")) in self._struck_styles:
            looks.struck.update(self._places())
        elif style is None and self._struck_columns:
            looks.struck.update(at for at in self._places() if any(at[1] in span for span in self._struck_columns))
        if failed or (not kind and not text and not cell["table:formula"].count('""')):
            looks.errors |= dict.fromkeys(self._places(), text or ("#ERROR" if failed else NO_VALUE))
        elif kind == "float" and re.fullmatch(r"0\d+", text):
            looks.digits |= dict.fromkeys(self._places(), len(text))

    def _places(self) -> list[tuple[int, int]]:
        """Those of a cell that is repeated."""
        if self._sheet in self.too_large:
            return []
        rows = range(self._row, self._next_row)[:_MOST_REPEATS]
        return [(r, c) for r in rows for c in range(self._first, self._column)[:_MOST_REPEATS]]

    def _use(self) -> None:
        self._width = max(self._width, self._column)
        if self._last_in_use != self._row:
            self._rows_in_use, self._last_in_use = self._rows_in_use + self._next_row - self._row, self._row
        self._columns_in_use.update(range(self._first, min(self._column, MOST_COLUMNS)))
        in_use = self._rows_in_use * len(self._columns_in_use)
        if fault := span_fault(self._next_row, self._width, self._sheet, in_use):
            self.too_large[self._sheet] = fault
