"""What a column can be to its table, in the words that a mapping has for it."""

import re
from functools import cache
from typing import NamedTuple

from unbuild.files.cells.units import is_unit_word, unit_words
from unbuild.files.options import STATUSES
from unbuild.files.tables import layouts
from unbuild.files.tables.layouts import MEASURES, Layout
from unbuild.problem.faults import one_of, quoted, refusal

OPEN, NONE, IS = "?", "none", "is"
ARITHMETIC = ("plus", "minus", "times", "per")
COUNT, SKIP, NEGATIVE, OTHERS = "count", "skip", "negative", "*"
MEANINGS = {"status": (*STATUSES, NONE), "filter": (COUNT, SKIP, NEGATIVE)}
"""By role, what a value in such a column may mean."""
EXPLAINED = {
    NONE: "it changes nothing",
    "filter": "its values say which rows count",
    "status": "its values say how far a row has come",
    "expires": "a row counts only if this date is not before the start",
    "latest": "of an item's rows, only the one with the last date or number counts",
    "release": "of an item's rows, all those with the last date or number count, as in a delivery schedule",
    "apart": "the latest row is taken for each of its values, such as each warehouse",
    "once": "it names the order, and an order's rows for one item count once",
    "day": "the day of the month, beside a month and a year",
}
_WITH_STATUS = (*layouts.ADDING, "history", "yields", "uses", "lead_times", "products", "work_centres")
_ROLE = re.compile(r"(?:(else|plus|minus|times|per) )?(\w+)(?: \((.+)\))?")


class Role(NamedTuple):
    """A verb of `EXPLAINED` stands alone. The others say what the column does to a field."""

    verb: str
    field: str = ""
    unit: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.verb * (self.verb != IS), self.field, self.unit and f"({self.unit})")))


def fields_of(layout: Layout) -> list[str]:
    return [field for field in layout.columns if field not in ("status", "row_kind")]


def verbs_of(layout: Layout) -> list[str]:
    allowed = {
        "status": layout.like in _WITH_STATUS,
        "once": "document" in layout.columns,
        "day": "year" in layout.columns,
    }
    return [verb for verb in EXPLAINED if allowed.get(verb, True)]


@cache
def choices_of(table: str) -> tuple[str, ...]:
    """Every role that a column of that table can have, without units."""
    layout = layouts.ALL[table]
    fields = fields_of(layout)
    sums = [f"{verb} {field}" for field in fields if field in MEASURES for verb in ARITHMETIC]
    return (*verbs_of(layout), *fields, *(f"else {field}" for field in fields), *sums)


def parsed(text: str) -> Role:
    found = _ROLE.fullmatch(" ".join(text.split()))
    if found is None or (found[2] in EXPLAINED and not found[1]):
        return Role(text.strip())
    return Role(found[1] or IS, found[2], found[3] or "")


def checked_role(text: str, layout: Layout, place: str) -> str:
    role = parsed(text)
    if role.field == "date" and "date" not in layout.columns:
        role = role._replace(field="period")
    if role.verb in ARITHMETIC and role.field in layout.columns and role.field not in MEASURES:
        raise refusal(place, f"has {role.verb} before {role.field}, which is not a number")
    if role.verb != OPEN and str(role._replace(unit="")) not in choices_of(layout.name):
        one_of(
            role.field or role.verb, [*verbs_of(layout)] * (role.verb in (IS, text.strip())) + fields_of(layout), place
        )
        raise refusal(place, f"must be a role, such as quantity or none, but is {quoted(text)}")
    if role.unit and (role.field not in MEASURES or not any(map(is_unit_word, unit_words(role.unit)))):
        raise refusal(place, f"has the unit {quoted(role.unit)}, which is not one that {role.field} can be in")
    return str(role)
