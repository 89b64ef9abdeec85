"""What a planner can say about tables where they do not say it themselves."""

import codecs
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from unbuild.files import words
from unbuild.problem import limits
from unbuild.problem.calendar import DAYS, Unit
from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.solvers.methods import checked, whole

DATE_ORDERS = ("dmy", "mdy", "ymd")
NUMBERINGS = ("calendar", "periods")
STATUSES = tuple(words.section("statuses", "words"))


def _size(name: str, given: float | str) -> float:
    try:
        size = float(given)
    except (TypeError, ValueError):
        size = 0
    if not 0 < size <= limits.QUANTITY:
        raise refusal("unit", f"must be a number above 0, such as box=12, but {quoted(name)} is {quoted(given)}")
    return size


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Settles what is ambiguous in a workbook or CSV files.

    Attributes:
        start: The first day of period 1, as a date or in ISO form.
        period: The length of a period: "day", "week" or "month".
        periods: How many periods there are.
        decimal: The decimal mark.
        date_order: The order of day, month and year in dates that are text.
        encoding: That of CSV files, such as "cp1250".
        columns: From "table.field" to the header of its column.
        tables: From a table's name to its sheet or file; or to "", to leave the table out.
        as_of: The day on which a history or a table of sales was exported.
        statuses: From a status, or "table.status", to its meaning: "open", "firm", "planned", "done", "draft",
            "cancelled" or "blocked".
        units: From a unit, or "item.unit", to how many of the item's own unit it holds.
        ignore: Columns that change nothing, each as "table.header".
        numbering: Whether numbers of weeks and months are those of the "calendar", or count the "periods".
        settings: A file of saved options, for whatever is not given here.
    """

    start: date | str | None = None
    period: Unit | None = None
    periods: int | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    as_of: date | str | None = None
    statuses: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, float] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    numbering: Literal["calendar", "periods"] | None = None
    settings: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        choices = {"period": tuple(DAYS), "decimal": (".", ","), "date_order": DATE_ORDERS, "numbering": NUMBERINGS}
        for meaning in self.statuses.values():
            one_of(meaning, STATUSES, "status")
        vars(self)["units"] = {name: _size(name, size) for name, size in self.units.items()}
        vars(self)["ignore"] = (self.ignore,) if isinstance(self.ignore, str) else tuple(self.ignore)
        for name, known in choices.items():
            if getattr(self, name) is not None:
                one_of(getattr(self, name), known, name)
        if self.periods is not None:
            vars(self).update(checked(vars(self), whole("periods", 1, limits.PERIODS)))
        self.day("start")
        self.day("as_of")
        try:
            b"x".decode(codecs.lookup(self.encoding or "ascii").name, "ignore")
        except (LookupError, ValueError):
            raise refusal(
                "encoding", f"must name an encoding, such as cp1250, but is {quoted(self.encoding)}"
            ) from None

    def day(self, name: Literal["start", "as_of"]) -> date | None:
        """The option called `name` as a date, or None if it was not given."""
        value = getattr(self, name)
        try:
            found = None if value is None else date.fromisoformat(str(value).split()[0])
        except (ValueError, IndexError):
            found = date.min
        if found is not None and not 1900 <= found.year <= 2999:
            raise refusal(name, f"must be a date such as 2027-01-04, but is {quoted(value)}")
        return found
