"""Which column of a header holds which field."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

from unbuild.files import words
from unbuild.files.cells.text import key_of, text_of, without_units
from unbuild.files.cells.units import Stated, is_unit_word, stated, stated_in, unit_words
from unbuild.files.sheets.sheet import Row
from unbuild.files.tables import layouts
from unbuild.files.tables.layouts import MEASURES, Layout

_PLANNED = re.compile(r"[(\[]\s*(plan|sched|soll|prevu|prévu|previst)", re.IGNORECASE)


def _joined(text: str) -> str:
    return key_of(text).replace("_", "")


def bare_key(header: str) -> str:
    """Without what stands in brackets, or the "Order Lines/" before it."""
    before, slash, rest = without_units(header).partition("/")
    return key_of(rest if slash and key_of(before) in words.shared("lines") else before + slash + rest)


def is_in_base_unit(header: str) -> bool:
    return bare_key(header) in words.shared("stock_quantity") or header.casefold().endswith("(base)")


def _readings(header: str) -> Iterator[tuple[str, Stated | None]]:
    """A header as it stands; without brackets; and without ever more of the units at its end."""
    if stated_in(header).times and bare_key(header) in layouts.ALL["parts"].columns["safety_stock"]:
        yield "safetytime", None
    yield _joined(header), None
    yield bare_key(header).replace("_", ""), None
    rest, tail = unit_words(without_units(header)), list[str]()
    if len(rest) > 1 and rest[0] in words.known("unit_ahead"):
        tail.append(rest.pop(0))
        yield "".join(rest), stated(tail)
    while len(rest) > 1 and (is_unit_word(rest[-1]) or rest[-1] in ("10", "100", "1000")):
        tail.insert(0, rest.pop())
        yield "".join(rest), stated(tail)


def _suits(field: str, header: str, tail: Stated | None) -> bool:
    """A value in money is no quantity, and nor is a stock in days."""
    measure = MEASURES.get(field)
    if tail and bare_key(header) in words.shared("price_unit"):
        return False
    if measure in ("parts", "products"):
        unit = stated_in(header)
        in_days = bool(unit.times) and field in ("initial_stock", "safety_stock")
        return not (unit.money or in_days or (unit.percent and field == "done") or (tail and tail.times))
    return tail is None or measure is not None


@cache
def _fields_by_name(table: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for field, names in layouts.ALL[table].columns.items():
        for name in names:
            found.setdefault(name.replace("_", ""), []).append(field)
    return found


@lru_cache(maxsize=20_000)
def _name_of(header: str, table: str) -> tuple[str, tuple[int, ...]]:
    """The known name that a header reads as, and its rank among headers of that name."""
    known = _fields_by_name(table)
    for key, tail in _readings(header):
        if any(_suits(field, header, tail) for field in known.get(key, ())):
            # The column of an order's lines beats that of the order, and an actual date a planned one.
            of_lines = key_of(header.partition("/")[0]) in words.shared("lines") or header.endswith("(Items)")
            return key, (bool(_PLANNED.search(header)), not of_lines, is_in_base_unit(header))
    return "", ()


def match_columns(header: Row, layout: Layout, given: Mapping[str, str]) -> dict[str, list[int]]:
    """For each field found, its column; several, where the header does not decide between them."""
    texts = {c: text_of(cell) for c, cell in enumerate(header) if isinstance(cell, str) and cell and cell[0] != '"'}
    free: dict[str, dict[tuple[int, ...], list[int]]] = {}
    found = {}
    for field, wanted in given.items():
        columns = [c for c, text in texts.items() if text == wanted]
        if columns := columns or [c for c, text in texts.items() if _joined(text) == _joined(wanted)]:
            found[field] = columns
    taken = {c for columns in found.values() for c in columns}
    for c, text in texts.items():
        key, rank = _name_of(text, layout.name)
        if key and c not in taken:
            free.setdefault(key, {}).setdefault(rank, []).append(c)
    for field, names in layout.columns.items() if free else ():
        key = next((key for name in names if (key := name.replace("_", "")) in free), "")
        if key and field not in given:
            found[field] = min(free.pop(key).items())[1]
    if "period" not in found:
        # In a wide table, such a header may be a period's label.
        found = {field: columns for field, columns in found.items() if field not in layout.only_long or field in given}
    return found


def score(row: Row, layout: Layout, given: Mapping[str, str]) -> int:
    """How well a row would do as the header."""
    found = match_columns(row[:500], layout, given)
    return (2 * len(found) + sum(field in found for field in layout.required)) * 2 + (
        len(found) == 1 and sum(map(bool, row)) > 1
    )
