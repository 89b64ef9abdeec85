"""Where a problem came from."""

from collections.abc import Mapping
from typing import NamedTuple

from unbuild.problem.forecasts import Forecast


class Account(NamedTuple):
    """What became of one table's rows."""

    table: str
    source: str
    rows: int
    left_out: dict[str, int]
    """Rows, by reason."""
    exported: float | None
    """The sum of the quantities in the file, without its rows of totals."""
    counted: float | None
    """The sum of those that count, each in its item's own unit."""


class Provenance(NamedTuple):
    """Like its warnings, this is no part of a problem's value: a saved copy has none."""

    source: str = ""
    """The names of its files."""
    currency: str | None = None
    time_unit: str | None = None
    units: Mapping[str, str] = {}
    """By part or product."""
    accounts: tuple[Account, ...] = ()
    forecast: Forecast | None = None
    """What was learnt from sales and returns."""
