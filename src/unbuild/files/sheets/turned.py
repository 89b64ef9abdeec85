"""A sheet with a row for each period and a column for each item, turned so that items are rows."""

import itertools
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from unbuild.files.cells.periods import is_date, is_period, unit_named
from unbuild.files.cells.text import is_total, key_of, name_of, text_of
from unbuild.files.sheets.csv_in import HEADER_ROWS
from unbuild.files.sheets.sheet import Grid, Looks, Row, Sheet


def _corner(rows: list[Row], names: Collection[str]) -> tuple[int, int] | None:
    """The cell that has items to its right and periods under it. Where no `names` are known, the periods are dates."""
    keys = set(map(key_of, names))
    for r, row in enumerate(rows[:HEADER_ROWS]):
        below = [other for other in rows[r + 1 : r + 1 + HEADER_ROWS] if any(map(text_of, other))]
        c = next((c for c, cell in enumerate(below[0]) if text_of(cell)), 0) if below else 0
        heads = [cell for cell in row[c + 1 :] if text_of(cell)]
        below = [other for other in below if c < len(other) and not is_total(text_of(other[c]))]
        if not heads or not below or not all((is_period if names else is_date)(other[c]) for other in below):
            continue
        if names and not keys.isdisjoint(key_of(name_of(cell)) for cell in heads):
            return r, c
        if not names and not is_date(row[c]) and not any(text_of(x)[:1].isalpha() for y in below for x in y[c + 1 :]):
            return r, c
    return None


def turned(sheet: Sheet, grid: Grid, key: str, names: Collection[str]) -> Sheet | None:
    """None unless it has that form. `key` becomes the header of the items."""
    if (corner := _corner(grid.rows, names)) is None:
        return None
    (r, c), looks = corner, grid.looks
    rows: list[Any] = list(map(list, itertools.zip_longest(*[()] * r, *grid.rows[r:], fillvalue="")))
    if unit := unit_named(key_of(rows[c][r])):
        rows[c] = [
            f"{unit} {text}" if (text := text_of(cell)).isdecimal() and len(text) < 3 else cell for cell in rows[c]
        ]
    rows[c][r] = key
    other = Looks(
        merged=[(left, top, right, bottom) for top, left, bottom, right in looks.merged if top > r],
        hidden_rows=looks.hidden_columns,
        hidden_columns=looks.hidden_rows,
        digits={(x, y): count for (y, x), count in looks.digits.items()},
        struck={(x, y) for y, x in looks.struck},
        from_1904=looks.from_1904,
    )
    return replace(sheet, load=lambda _: replace(grid, rows=rows, looks=other), is_turned=True)
