"""Finds a table's header, and which column holds which field."""

import re
from collections.abc import Mapping
from functools import lru_cache

from unbuild.files.cells.text import key_of, text_of, without_units
from unbuild.files.sheets.sheet import Row
from unbuild.files.tables.layouts import Layout

_TIME_UNIT = re.compile(r"[(\[][^)\]]*?\b(hour|day|week|wk|month|mo|year|yr)s?\b", re.IGNORECASE)
_CURRENCY = re.compile(r"_(in_)?(eur|usd|gbp|chf|pcs|periods|per_period)$")


@lru_cache(maxsize=20_000)
def _keys(header: str) -> tuple[str, str]:
    """A header as it stands, and without its units; both without breaks between words."""
    return key_of(header).replace("_", ""), _CURRENCY.sub("", key_of(without_units(header))).replace("_", "")


def match_columns(header: Row, layout: Layout, given: Mapping[str, str]) -> dict[str, list[int]]:
    """For each field found, its column; several, where the header does not decide between them."""
    known = {name.replace("_", "") for names in layout.columns.values() for name in names}
    texts = {c: text_of(cell) for c, cell in enumerate(header) if isinstance(cell, str) and cell and cell[0] != '"'}
    free: dict[str, list[int]] = {}
    found = {}
    for field, wanted in given.items():
        columns = [c for c, text in texts.items() if text == wanted]
        if columns := columns or [c for c, text in texts.items() if _keys(text)[0] == _keys(wanted)[0]]:
            found[field] = columns
    taken = {c for columns in found.values() for c in columns}
    for c, text in texts.items():
        whole, bare = _keys(text)
        if c not in taken:
            free.setdefault(whole if whole in known else bare, []).append(c)
    for field, names in layout.columns.items():
        key = next((key for name in names if (key := name.replace("_", "")) in free), None)
        if key is not None and field not in given:
            found[field] = free.pop(key)
    if "period" not in found:
        # In a wide table, such a header may be a period's label.
        found = {field: columns for field, columns in found.items() if field not in layout.only_long or field in given}
    return found


def time_unit(header: str) -> str | None:
    """The unit of time in a header such as "Holding cost (€/week)"."""
    found = _TIME_UNIT.search(header)
    return found and {"wk": "week", "mo": "month", "yr": "year"}.get(found[1].lower(), found[1].lower())
