"""Columns of percentages."""

from unbuild.files.cells.text import text_of
from unbuild.files.cells.units import stated_in
from unbuild.files.tables.table import Table
from unbuild.problem.fields import Field

_ANY = Field("share", "")


def read_shares(table: Table, column: str | int, small_is_fraction: bool = False) -> list[float | None]:
    """As fractions. A spreadsheet stores 15% as 0.15, so under a header with % a bare 0.15 could be either."""
    if isinstance(column, str) and column not in table:
        return [None] * len(table)
    found = table.numbers(column, _ANY, percent=True)
    bare = [i for i, cell in enumerate(table.cells(column)) if found[i] and "%" not in text_of(cell)]
    if bare and table.index(column) not in table.looks.percent_columns:
        if any(found[i] > 1 for i in bare):
            for i in bare:
                found[i] /= 100
        elif stated_in(table.title(column)).percent and not small_is_fraction:
            table.fault(bare[0], column, "could be a fraction or in per cent; write it with a % sign")
    for i in (i for i, share in enumerate(found) if share is not None and share > 1):
        table.fault(i, column, "must be a share from 0 to 100%")
        found[i] = None
    return found
