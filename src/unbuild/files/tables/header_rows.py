"""Finds a table's header, which may take two rows or lack its corner."""

from collections.abc import Callable
from typing import Any, NamedTuple

from unbuild.files import words
from unbuild.files.cells.dates import MONTHS
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.periods import is_period, numbered, unit_named
from unbuild.files.cells.text import is_total, key_of, text_of
from unbuild.files.cells.units import is_unit_word, unit_words
from unbuild.files.sheets.sheet import Judge, Row
from unbuild.files.tables.layouts import NAMES, PROBLEM, WIDE, Layout

Match = Callable[[Row], dict[str, list[int]]]


class Header(NamedTuple):
    row: int
    """The last of its rows."""
    cells: list[Any]


def _at(row: Row, c: int) -> Any:
    return row[c] if c < len(row) else ""


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) or text_of(cell).replace(".", "").replace(",", "").isdecimal()


def _periods(row: Row, numbers: bool = True) -> list[int]:
    return [c for c, cell in enumerate(row[:500]) if (numbers or not _is_number(cell)) and is_period(cell)]


def _is_unit(cell: Any) -> bool:
    found = unit_words(text_of(cell))
    return any(map(is_unit_word, found)) and all(is_unit_word(word) or word in ("100", "1000") for word in found)


def find_header(rows: list[Row], filled: list[int], layout: Layout, judge: Judge, match: Match) -> Header:
    """`filled` holds the first rows that are not empty."""
    n = max(range(len(filled)), key=lambda n: judge(rows[filled[n]]))
    if layout not in PROBLEM:
        return Header(filled[n], list(rows[filled[n]]))
    if layout.name in WIDE and layout.when not in match(rows[filled[n]]):
        n = _row_of_periods([rows[r] for r in filled], n, layout, match)
    r, cells = filled[n], list(rows[filled[n]])
    below = rows[filled[n + 1]] if n + 1 < len(filled) else ()
    above = rows[r - 1] if n and filled[n - 1] == r - 1 else ()
    found = match(cells)
    is_wide = layout.name in WIDE and layout.when not in found
    keys = [found[field][0] for field in NAMES if field in found]
    if below and all(key_of(_at(below, c)) in ("", "unit", "units", "einheit") for c in keys):
        # A row without a name is no record, so it may be the rest of the header.
        joined = _with_units(cells, below, keys) or (_with_periods(cells, below) if is_wide else None)
        joined = joined or _with_words(cells, below, judge, judge(cells))
        if joined:
            r, cells, above = filled[n + 1], joined, ()
    if sum(map(bool, above)) > 1 or (is_wide and _periods(above)):
        joined = _with_periods(above, cells) if is_wide else _with_words(above, cells, judge, judge(cells))
        cells = joined or cells
    if is_wide and layout.key not in match(cells) and filled[-1] > r:
        _name_corner(cells, rows[next(k for k in filled if k > r)], layout.key)
    return Header(r, cells)


def _row_of_periods(rows: list[Row], best: int, layout: Layout, match: Match) -> int:
    """Cells of data may read like headers, so a row of periods comes first."""
    has_key = layout.key in match(rows[best])
    if has_key and len(_periods(rows[best], numbers=False)) > 1:
        return best
    for n, row in enumerate(rows[:best] if has_key else rows):
        periods, found = _periods(row, numbers=False), match(row)
        counted = _counts_up(row)
        if (len(periods) > 1 or counted) and (layout.key in found or not has_key):
            return n
    return best


def _counts_up(row: Row) -> bool:
    numbers = [found[1] for cell in row[:500] if (found := numbered(cell))]
    return len(numbers) > 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _name_corner(cells: list[Any], below: Row, key: str) -> None:
    first = min(_periods(cells), default=0)
    corner = next((c for c in range(first) if text_of(_at(below, c))), None)
    if corner is not None and not text_of(cells[corner]):
        cells[corner] = key


def _with_units(upper: list[Any], lower: Row, keys: list[int]) -> list[Any] | None:
    units = {c: text_of(cell) for c, cell in enumerate(lower) if text_of(cell) not in EMPTY and c not in keys}
    if not units:
        # Dashes say that there is no unit.
        return upper if keys and not any(text_of(_at(lower, c)) for c in keys) else None
    if any(map(_is_number, units.values())) or 2 * sum(map(_is_unit, units.values())) <= len(units):
        return None
    if len(_periods(lower)) > 1:
        return None
    return [
        f"{text_of(cell)} ({units[c].strip('()[]')})" if c in units and text_of(cell) and not is_period(cell) else cell
        for c, cell in enumerate(upper)
    ]


def _with_periods(upper: Row, lower: Row) -> list[Any] | None:
    """The finer row names the periods, and a year above it says which year they are in."""
    coarse, fine = _periods(upper), _periods(lower, numbers=False)
    years = [c for c in coarse if _year(upper[c])]
    if years == coarse and years and not fine:
        fine = _periods(lower)
    if not fine and not (coarse and any(key_of(_at(lower, c)) in words.shared("quantity") for c in coarse)):
        return None
    if len(_periods(upper, numbers=False)) >= max(len(fine), 2) and not fine:
        return [_at(upper, c) if c in coarse else _at(lower, c) for c in range(max(len(upper), len(lower)))]
    found, year = [], None
    for c in range(max(len(upper), len(lower))):
        top, cell = _at(upper, c), _at(lower, c)
        year = _year(top) or (None if text_of(top) else year)
        if is_total(text_of(top)) or not text_of(cell):
            cell = top
        elif year and key_of(cell) in MONTHS:
            cell = f"{text_of(cell)} {year}"
        elif year and (named := numbered(cell)) and (unit := unit_named(named[0])):
            cell = f"{year}-{unit[0].upper()}{named[1]:02}".replace("-M", "-")
        elif c in coarse and len(coarse) >= len(fine) and numbered(cell) and not numbered(top) and not year:
            # A date above each week's number says more than the number does.
            cell = cell if key_of(top) in MONTHS else top
        found.append(cell)
    return found


def _year(cell: Any) -> int | None:
    text = text_of(cell)
    return int(text) if len(text) == 4 and text.isdecimal() and text[:2] in ("19", "20") else None


def _with_words(upper: Row, lower: Row, judge: Judge, best: int) -> list[Any] | None:
    """ "Holding" over "cost", or "Cost" merged over "Holding" and "Backlog"."""
    if any(map(_is_number, lower)):
        return None
    found, top = [], ""
    for c in range(max(len(upper), len(lower))):
        own, cell = text_of(_at(upper, c)), text_of(_at(lower, c))
        top = own or top
        forms = [f"{top} {cell}", f"{cell} {top}", cell] if cell else [own]
        known = [form for form in forms if judge([form])]
        found.append(known[0] if known else cell or own)
    return found if judge(found) > best else None
