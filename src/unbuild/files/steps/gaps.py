"""A pivot table has no column for a period in which nothing is wanted, but the period is there all the same."""

import itertools
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from unbuild.files.cells.dates import MONTHS, Moment
from unbuild.files.cells.periods import period_number
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.steps.numbering import IN_A_YEAR
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.calendar import step
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice


def with_skipped(table: Table, cells: list[Any], moments: Sequence[Moment | None]) -> list[Any]:
    """The headers of a wide table, with those that it skips."""
    found = _dates(cells, [m for m in moments if m]) if all(moments) else _numbers(cells, table.period_unit)
    if len(cells) < len(found) <= limits.PERIODS:
        added = [quoted(text_of(cell)) for cell in found if cell not in cells]
        table.log.notes.append(
            Notice("assumed", f"The {table.layout.name} table skips {some(added)}: periods in which nothing is wanted.")
        )
        return found
    return cells


def _dates(cells: list[Any], moments: list[Moment]) -> list[Any]:
    own = {int(moment.day): cell for moment, cell in zip(moments, cells, strict=True)}
    days = sorted(own)
    first = date.fromordinal(days[0])
    for unit in ("month", "week"):
        # Only where some follow one another: columns that are all two weeks apart are periods of two weeks.
        each = list(itertools.takewhile(days[-1].__ge__, (step(first, unit, k) for k in range(limits.PERIODS + 1))))
        follow = any(a in own and b in own for a, b in itertools.pairwise(each)) or moments[0].unit == unit
        if follow and set(days) <= set(each):
            return [own.get(day) or date.fromordinal(day) for day in each]
    return cells


def _numbers(cells: list[Any], unit: str | None) -> list[Any]:
    numbers = [period_number(cell) or MONTHS.get(key_of(cell), 0) for cell in cells]
    if not all(numbers) or len(set(numbers)) < len(numbers):
        return cells
    if numbers == sorted(numbers, reverse=True):
        cells, numbers = cells[::-1], numbers[::-1]
    steps = [b - a for a, b in itertools.pairwise(numbers)]
    if (unit is None and (1 not in steps or min(steps) < 0)) or sum(size < 0 for size in steps) > 1:
        return cells
    found = cells[:1]
    for cell, (a, b) in zip(cells[1:], itertools.pairwise(numbers), strict=True):
        last = min(IN_A_YEAR[unit or "week"], 52)
        if b < a and a - b < last / 2:
            return cells
        between = range(a + 1, b) if b > a else [*range(a + 1, last + 1), *range(1, b)]
        form = "Month 1" if key_of(cell) in MONTHS else text_of(cell)
        found += [*(re.sub(r"\d+", str(number), form, count=1) for number in between), cell]
    return found
