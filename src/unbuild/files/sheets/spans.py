"""Refuses a sheet of absurd size before it is loaded."""

import re

from unbuild.files.sheets.sheet import cell_name
from unbuild.files.sheets.xlsx_looks import column_number
from unbuild.problem import limits
from unbuild.problem.faults import InputError, refusal

# The reader fills the whole rectangle up to the last cell, at about 40 bytes a cell. Past this many cells in
# rows and columns that are wholly empty, a sheet that is mostly such cells is refused.
MOST_IDLE_CELLS = 3_000_000
MOST_COLUMNS = 16_384
_FAR_RIGHT = re.compile(rb'c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_FAR_DOWN = re.compile(rb'c r="[A-Z]+(\d{5,})"[^>]*(?<!/)>')
_ANY_ROW = re.compile(rb'c r="[A-Z]+(\d+)"[^>]*(?<!/)>')


def span_fault(rows: int, columns: int, sheet: str, in_use: int) -> InputError | None:
    """`in_use` is the number of rows that hold anything, times that of the columns."""
    span = rows * columns
    if span > limits.CELLS:
        why = f"past the limit of {limits.CELLS:,} cells"
    elif span - in_use > max(MOST_IDLE_CELLS, 3 * in_use):
        why = "nearly all of them empty"
    else:
        return None
    cause = f"spans {rows:,} rows and {columns:,} columns, up to {cell_name(rows - 1, columns - 1)}, {why}"
    return refusal(f'sheet "{sheet}"', f"{cause}; delete any stray cell far from the table")


def check_span(xml: bytes, sheet: str) -> None:
    """Of a sheet in an xlsx file."""
    columns = set(map(column_number, set(_FAR_RIGHT.findall(xml))))
    # A sheet with no column past Z is small unless a row's number has five digits.
    rows = max(map(int, (_ANY_ROW if columns else _FAR_DOWN).findall(xml)), default=0)
    if rows * max(columns, default=26) <= min(MOST_IDLE_CELLS, limits.CELLS):
        return
    for letter in b"ABCDEFGHIJKLMNOPQRSTUVWXYZ":
        if re.search(rb'c r="%c\d+"[^>]*(?<!/)>' % letter, xml):
            columns.add(letter - 64)
    in_use = min(xml.count(b"row>"), rows) * (len(columns) or 26)
    if fault := span_fault(rows, max(columns, default=26), sheet, in_use):
        raise fault
