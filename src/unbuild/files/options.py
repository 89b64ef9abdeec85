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
NUMBERINGS = ("calendar", "periods", "excel")
FORECASTS, LEARNING = ("total", "extra"), ("smooth", "flat")
NEEDS = {
    "forecast": "a part that has both a forecast, or sales, and demand or orders",
    "learn": "a table of sales or returns",
    "spread": "a forecast that has neither a law nor an sd",
    "since": "a history, or teardowns with dates",
}
"""The options that only some problems have a use for."""
MOST_SPREAD = 5
STATUSES = tuple(words.section("statuses", "words"))


def _size(name: str, given: float | str) -> float:
    try:
        size = float(given)
    except (TypeError, ValueError):
        size = 0
    if not 0 < size <= limits.QUANTITY:
        raise refusal("unit", f"must be a number above 0, such as box=12, but {quoted(name)} is {quoted(given)}")
    return size


def _share(given: float | str) -> float:
    text = str(given).strip().replace(",", ".")
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = -1
    if not 0 <= share <= MOST_SPREAD:
        raise refusal("spread", f"must be a share from 0 to {MOST_SPREAD}, such as 0.3 or 30%, but is {quoted(given)}")
    return share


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
        ignore: Columns that change nothing, each as "table.header"; or what a table is allowed, such as
            "stock.other items".
        numbering: Whether numbers of weeks and months are those of the "calendar", or count the "periods".
            With "excel", week 1 is the one that holds 1 January, as in WEEKNUM.
        settings: A file of saved options, for whatever is not given here.
        forecast: "total" if a forecast, given or learnt, is of all demand, so that demand and orders use it up; or
            "extra" if it comes on top of them. Left out, it is extra, with a warning.
        learn: "smooth" learns level, trend and season from sales and returns, and is the default. "flat" learns one
            law for all periods.
        spread: For a forecast without a law: the sd in a period as a share of its quantity, such as 0.3 or "30%".
        since: Recovery and lead times are learnt from the records of this day and later, where an item has any.
        mapping: A file that `unbuild map` has made, in place of one that lies among the tables; or "" for none.
        strict: Whether an open question about the files is refused, and not only a warning.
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
    numbering: Literal["calendar", "periods", "excel"] | None = None
    settings: str | os.PathLike[str] | None = None
    forecast: Literal["total", "extra"] | None = None
    learn: Literal["smooth", "flat"] | None = None
    spread: float | str | None = None
    since: date | str | None = None
    mapping: str | os.PathLike[str] | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        choices = {"period": tuple(DAYS), "decimal": (".", ","), "date_order": DATE_ORDERS, "numbering": NUMBERINGS}
        choices |= {"forecast": FORECASTS, "learn": LEARNING}
        vars(self)["spread"] = None if self.spread is None else _share(self.spread)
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
        self.day("since")
        try:
            b"x".decode(codecs.lookup(self.encoding or "ascii").name, "ignore")
        except (LookupError, ValueError):
            raise refusal(
                "encoding", f"must name an encoding, such as cp1250, but is {quoted(self.encoding)}"
            ) from None

    def day(self, name: Literal["start", "as_of", "since"]) -> date | None:
        """The option called `name` as a date, or None if it was not given."""
        value = getattr(self, name)
        try:
            found = None if value is None else date.fromisoformat(str(value).split()[0])
        except (ValueError, IndexError):
            found = date.min
        if found is not None and not 1900 <= found.year <= 2999:
            raise refusal(name, f"must be a date such as 2027-01-04, but is {quoted(value)}")
        return found
