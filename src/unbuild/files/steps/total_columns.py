"""Columns that sum the periods beside them: a total, a year after its months, or a month after its weeks."""

import math
import re
from collections import Counter
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import MONTHS, moment_of, without_week_words
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import day_and_month, is_period, numbered, unit_named, year_and_number
from unbuild.files.cells.text import key_of, name_of, text_of
from unbuild.files.mapping.model import WRONG_TOTALS
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.totals import agree, says_total
from unbuild.files.tables.layouts import WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some

_FINE, _MONTH, _QUARTER, _YEAR, _TOTAL = range(5)
_QUARTERS = re.compile(rf"(\d+_?)?({'|'.join(words.known('quarter'))})_?\d{{0,4}}(_\d+)?")


def _length(cell: Any) -> int | None:
    """How long a time a header stands for, or None if it is no time."""
    if says_total(cell):
        return _TOTAL
    if re.fullmatch(r"(19|20)\d\d", text_of(cell)):
        return _YEAR
    if named := numbered(cell):
        return _MONTH if unit_named(named[0]) == "month" else _FINE
    if _QUARTERS.fullmatch(key_of(cell)) and any(map(str.isdecimal, key_of(cell))):
        return _QUARTER
    if key_of(cell) in MONTHS:
        return _MONTH
    try:
        moment = None if year_and_number(cell) else moment_of(cell, None)
    except Unreadable:
        return _FINE
    if moment and moment.unit == "month" and not (day_and_month(cell) and _names_a_day(text_of(cell))):
        return _MONTH
    return _FINE if is_period(cell) else None


def _names_a_day(text: str) -> bool:
    return text[0].isdecimal() or without_week_words(text) != text


def drop(table: Table, frame: Frame) -> None:
    if table.layout.name not in WIDE or table.layout.when in table:
        return
    free = (c for c in range(len(table.header)) if c not in table.used and c not in table.ignored_columns)
    lengths = {c: _FINE if name_of(table.header[c]) in frame.labels else _length(table.header[c]) for c in free}
    # Beside "Nov 8", "Nov 15" is a day too, and not a month of 2015.
    dated = [c for c in lengths if day_and_month(table.header[c]) and not _names_a_day(table.title(c))]
    lengths |= dict.fromkeys(dated, _FINE) if any(lengths[c] == _FINE for c in dated) else {}
    counts = Counter(length for length in lengths.values() if length is not None and length != _TOTAL)
    if not counts:
        return
    periods = [c for c, length in lengths.items() if length == min(counts)]
    owed = [*table.overdue_columns(), *periods]
    coarse = [c for c, length in lengths.items() if length is not None and length > min(counts)]
    wrong = []
    for c in coarse:
        if _is_a_sum(table, c, periods, coarse) or (owed != periods and _is_a_sum(table, c, owed, coarse)):
            table.set_aside(c, "total")
        elif lengths[c] == _TOTAL:
            table.set_aside(c, "total")
            wrong.append(quoted(table.title(c)))
        else:
            cause = "is longer than the periods beside it, and is not their sum; split it into periods, or give "
            table.header_fault(c, cause + table.ignore_option(c))
            table.set_aside(c, "total")
    if wrong:
        table.ask_to_allow(WRONG_TOTALS, f"has totals that did not match the periods that were read: {some(wrong)}")


def _is_a_sum(table: Table, c: int, periods: list[int], coarse: list[int]) -> bool:
    """Of the periods from an earlier such column up to it, from it up to a later one, or of all."""
    edges, stated = [-1, *coarse, len(table.header)], table.amounts(c)
    spans = sorted((sorted((edge, c)) for edge in edges if edge != c), key=lambda span: span[1] - span[0])
    for low, high in [*spans[:40], (edges[0], edges[-1])]:
        columns = [table.amounts(k) for k in periods if low < k < high]
        if columns and all(
            value is None or agree(value, math.fsum(column[i] or 0 for column in columns))
            for i, value in enumerate(stated)
        ):
            return True
    return False
