"""Columns of which neither the header nor the cells are known. Any that has the shape to change a number is a question.

A column passes if its header is known to be harmless, or if its shape rules out each thing that it could be.
"""

import itertools
import re
from functools import cache
from typing import Any

from unbuild.files import words
from unbuild.files.cells.periods import is_date
from unbuild.files.cells.text import code_of, key_of, text_of, without_units
from unbuild.files.cells.units import stated_in
from unbuild.files.steps.header_signs import Doubt
from unbuild.files.steps.signs import knows_what_is_left, repeats, says
from unbuild.files.tables.layouts import ADDING, NAMES, OUTSTANDING, WIDE
from unbuild.files.tables.table import Table

MOST_CODES = 12
"""A column with more words than this holds names or references, not statuses."""
_LONGEST_CODE = 24
_REFERENCE = re.compile(r".*(\d{3}|@|://)")
_OVERSHOOT = 0.2
"""The share of rows on which more may have been delivered than was ordered."""
_STEM = 4
_ENDS = ("done", "draft", "cancelled", "blocked")


@cache
def _harmless() -> frozenset[str]:
    own = (word for text in words.section("headers", "harmless").values() for word in words.listed(text))
    return frozenset(own) | words.shared("remark") | words.shared("value") | words.shared("other_status")


def is_harmless(title: str) -> bool:
    """By one of its words; or by the end of one, as German joins them: "Lagerort", "Kundengruppe"."""
    known, pieces = _harmless(), key_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)).split("_")
    forms = {
        *pieces,
        *(piece.removesuffix("s") for piece in pieces),
        *map("_".join, itertools.pairwise(pieces)),
    }
    ends = (piece[k:] for piece in pieces for k in range(3, len(piece) - _STEM + 1))
    return not known.isdisjoint(forms) or not known.isdisjoint(ends)


def doubt(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.layout.like not in (*ADDING, "history", "yields") or is_harmless(table.title(c)):
        return None
    if is_date(next(filter(text_of, table.cells(c)))):
        return _dates(table, c)
    if table.has_amounts(c) and (found := _numbers(table, c)):
        return found
    return _codes(table, c, values)


def _has_status(table: Table) -> bool:
    return "status" in table.roles.values()


def describes_the_item(table: Table, c: int) -> bool:
    """One value for each item, on enough rows that it is no chance."""
    keys = [table.index(field) for field in NAMES if field in table]
    return len(table) >= len(set(zip(*map(table.cells, keys), strict=True))) + 3 and not repeats(table, c, keys)


def _dates(table: Table, c: int) -> Doubt:
    """A date on some rows only may be a newer one, or the day on which they were closed."""
    if table.layout.like not in OUTSTANDING or all(map(text_of, set(table.cells(c)))):
        return None
    if "period" not in table.chosen and not words.shared("due_words").isdisjoint(key_of(table.title(c)).split("_")):
        return "a newer date for some rows, which belongs in place of the old one", "period"
    is_settled = _has_status(table) or knows_what_is_left(table)
    return None if is_settled else ("the day on which a row was closed", "status")


def _numbers(table: Table, c: int) -> Doubt:
    stated, own = stated_in(table.title(c)), table.amounts(c)
    if stated.money or stated.times or "quantity" not in table or _counts_rows(own):
        return None
    wholes = [abs(whole or 0) for whole in table.amounts("quantity")]
    if table.layout.like == "yields":
        if says(table.title(c), "quantity"):
            return None
        has_unit = without_units(table.title(c)) != table.title(c) and not stated.percent
        is_share = all(x is None or 0 <= x <= 100 for x in own) and set(own) - {None, 0, 1, 100} and own != wholes
        return (
            ("a share that is lost or usable", "scrap") if is_share and not has_unit and not stated.quantity else None
        )
    if table.layout.like not in (*OUTSTANDING, "stock") or knows_what_is_left(table) or own == wholes:
        return None
    if len(set(own)) == 1 and len(own) > 1:
        return None
    if stated.percent or c in table.looks.percent_columns:
        # What is done soon passes a half, which a discount or a tax does not.
        most = max(filter(None, own), default=0)
        return ("a share that is done or still open", "") if most >= 50 or 0.5 <= most <= 1 else None
    over = sum(abs(x or 0) > whole for x, whole in zip(own, wholes, strict=True))
    if over > _OVERSHOOT * len(own) or describes_the_item(table, c):
        return None
    if table.layout.like == "stock":
        return "a part of the stock, which may be all that can be used", "quantity"
    return "a quantity that is done or still open", "done"


def _counts_rows(numbers: list[float | None]) -> bool:
    """1, 2, 3 or 10, 20, 30, which may start again with each document."""
    step = numbers[0]
    if step not in (1, 10) or len(set(numbers)) < 2:
        return False
    return all(b in (step, (a or 0) + step) for a, b in itertools.pairwise(numbers))


def _codes(table: Table, c: int, values: set[Any]) -> Doubt:
    """A few short words or codes that tell rows apart."""
    name, distinct = table.layout.like, len(set(map(text_of, set(table.cells(c)))))
    if not 1 < distinct <= MOST_CODES or distinct == len(table) > 3 or describes_the_item(table, c):
        return None
    if any(len(text) > _LONGEST_CODE or _REFERENCE.match(text) for text in map(text_of, values)):
        return None
    is_quantity = not words.shared("quantity").isdisjoint(key_of(table.title(c)).split("_"))
    if table.has_amounts(c) and (is_quantity or 3 * distinct > len(table) or _counts_rows(table.amounts(c))):
        return None
    keys = [table.index(field) for field in NAMES if field in table]
    if name == "yields":
        return ("several versions of one bill", "version") if repeats(table, c, keys) else None
    if name in WIDE and table.layout.when not in table:
        is_twice = repeats(table, c, keys) and not table.columns_that("filter")
        return ("several kinds of row for one item", "row_kind") if is_twice else None
    return ("a status", "status") if not _has_status(table) and _may_be_statuses(table.title(c), values) else None


def _may_be_statuses(title: str, values: set[Any]) -> bool:
    """Marks and single letters could mean anything. Whole words are names, unless something points to a status."""
    codes, statuses = set(map(code_of, values)), words.meanings("statuses", "words")
    is_mute = all(len(code) < 2 or code.isdecimal() or code in words.known("yes") | words.known("no") for code in codes)
    has_word = any(statuses.get(piece) in _ENDS for code in codes for piece in (code, *code.split("_")))
    return is_mute or has_word or not words.shared("sorting").isdisjoint(key_of(title).split("_"))
