"""Columns that were not understood, but whose header or words show that they could change a number."""

from typing import Any, TypeAlias

from unbuild.files import words
from unbuild.files.cells.periods import is_period
from unbuild.files.cells.text import key_of, without_units
from unbuild.files.cells.units import PIECE, is_package, is_unit_word, stated_in, unit_of
from unbuild.files.steps.outstanding import is_what_is_left
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.layouts import ADDING, OUTSTANDING, WIDE
from unbuild.files.tables.table import Table

Doubt: TypeAlias = tuple[str, str] | None
"""What the column seems to be, and the role that it might have."""
_WHERE = {
    "a quantity that is done or still open": OUTSTANDING,
    "a conversion factor": (*ADDING, "yields"),
    "a share that is lost or usable": ("yields",),
    "a limit on lots": ("products",),
}
_FIELDS = {"a conversion factor": "factor", "a share that is lost or usable": "scrap", "a limit on lots": "max_lot"}
_PAYMENT = words.shared("other_status")
_PEOPLE = set(words.listed(words.section("headers", "harmless")["people"]))
MOST_WORDS = 30


def by_its_words(table: Table, c: int, values: set[Any]) -> Doubt:
    name, pieces = table.layout.like, set(key_of(without_units(table.title(c))).split("_"))
    if pieces & words.shared("value") or stated_in(table.title(c)).money:
        return None
    if table.has_amounts(c):
        return _doubt_of_numbers(table, pieces) or _doubt_of_date(table, c, pieces)
    if name in (*ADDING, "yields", "history") and len(values) <= MOST_WORDS:
        keys = set(map(key_of, values))
        meanings = {words.meanings("statuses", "words").get(key) for key in keys - {"old"}}
        if meanings & {"cancelled", "draft"} or ("done" in meanings and name in OUTSTANDING and not pieces & _PAYMENT):
            return "a status", "status"
        if name in OUTSTANDING and keys & words.shared("still_open") and None in meanings and not pieces & _PAYMENT:
            return "a status", "status"
        if keys & words.known("returned") and name in OUTSTANDING and not _has_negatives(table):
            return "a mark of returns, whose quantities must be negative", "filter"
        units = {unit_of(cell) for cell in values}
        if (
            name != "history"
            and "unit" not in table
            and not pieces & _PEOPLE - {"by", "par", "por"}
            and all(map(is_unit_word, keys))
            and units != {PIECE}
        ):
            is_unit = any(unit and (is_package(unit) or unit.measures in ("count", "mass")) for unit in units)
            return ("a unit", "unit") if is_unit and any(len(key) > 1 for key in keys) else None
    return _doubt_of_date(table, c, pieces)


def _has_negatives(table: Table) -> bool:
    return any((value or 0) < 0 for c in table.quantity_columns() for value in table.amounts(c))


def _doubt_of_numbers(table: Table, pieces: set[str]) -> Doubt:
    name = table.layout.like
    has_outstanding = "quantity" in table and is_what_is_left(table)
    for what, text in words.section("headers", "doubtful").items():
        field = _FIELDS.get(what, "done")
        settled = has_outstanding if field == "done" else field == "factor" and field in table
        settled |= field == "max_lot" and not pieces & words.shared("lot_words")
        if (
            name in _WHERE[what]
            and pieces & set(text.split())
            and not settled
            and not pieces & {"date", "days", "no", "year"}
        ):
            return what, field
    if name in (*WIDE, "orders") and "year" not in table and pieces & words.shared("year") - {"an"}:
        is_counted = table.period_unit is not None and table.layout.when in table
        return ("a year", "year") if is_counted else None
    return None


def _is_actual(title: str) -> bool:
    return not words.shared("actual_words").isdisjoint(key_of(title).split("_"))


def _doubt_of_date(table: Table, c: int, pieces: set[str]) -> Doubt:
    """A bare "Date" may be the day of the order, if another looks like the day that it is due.

    In a history, a bare "End" may be the planned one.
    """
    if table.layout.like == "history" and pieces & words.shared("actual_words") and not any(table.amounts(c)):
        planned = [f for f in ("end", "start") if f not in table.chosen and not _is_actual(table.title(f))]
        return ("an actual date", planned[0]) if planned and any(map(is_period, set(table.cells(c)))) else None
    if table.layout.like not in ("demand", "orders", "receipts") or "period" not in table or "period" in table.chosen:
        return None
    is_bare = bare_key(table.title("period")) in ("date", "datum", "fecha")
    if is_bare and pieces & words.shared("due_words") and any(map(is_period, set(table.cells(c)))):
        return "the date on which a row is due", "period"
    return None
