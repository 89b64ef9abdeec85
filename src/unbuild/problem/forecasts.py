"""What was learnt from sales and returns, as data."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.fields import FORMAT
from unbuild.problem.laws import Law

SURE = 0.95
"""The upper end of a band. The lower is as far on the other side."""
_COUNTED_UP_TO = 150


def quantiles(mean: Floats, variance: Floats, is_counted: Flags | bool, chance: float) -> Floats:
    """Of negative binomial laws where sales are counted, and else of normal ones. None is below 0.

    Large counts take Wilson and Hilferty's approximation of the gamma law with the same mean and variance.
    """
    z, safe = NormalDist().inv_cdf(chance), np.maximum(mean, 1e-12)
    normal, ratio = np.maximum(mean + z * np.sqrt(variance), 0), np.maximum(variance / safe, 1 + 1e-9)
    ninth = ratio / safe / 9
    counts = np.rint(safe * np.maximum(1 - ninth + z * np.sqrt(ninth), 0) ** 3).ravel()
    left = np.flatnonzero((counts < _COUNTED_UP_TO) & (mean < 3 * _COUNTED_UP_TO).ravel())
    failure = 1 - 1 / ratio.ravel()[left]
    size = safe.ravel()[left] * (1 - failure) / failure
    odds = np.exp(size * np.log1p(-failure))
    below = odds.copy()
    for count in range(10 * _COUNTED_UP_TO):
        counts[left], on = count, below < chance
        if not on.any():
            break
        left, failure, size = left[on], failure[on], size[on]
        odds = odds[on] * failure * (size + count) / (count + 1)
        below = below[on] + odds
    return np.where(is_counted, counts.reshape(mean.shape), normal)


@dataclass(frozen=True)
class Backtest:
    """How forecasts did that were learnt without the last periods. Each try is one part's total over those periods.

    Attributes:
        periods: How many periods a total covers.
        tries: How many totals were forecast.
        covered: The share of them that stayed within their 95 % limit.
        error: The sum of the absolute errors, as a share of what was sold. None if nothing was.
        flat_error: The same for the mean of all earlier periods.
    """

    periods: int
    tries: int
    covered: float
    error: float | None
    flat_error: float | None


@dataclass(frozen=True, eq=False)
class PartForecast:
    """One part's past and forecast. Bands run from the 5th to the 95th percentile.

    Attributes:
        past: The first day of each past period.
        history: The quantity in each.
        is_used: For each, whether it was learnt from. Those before a launch or without stock are not, nor is a one-off.
        method: What the forecast is made of, in words.
        law: The law for the planned periods, before any order uses it up.
        mean: By planned period.
        low: The lower end of each period's band.
        high: Its upper end.
        total_low: The lower end of the band of the sum over the planned periods.
        total_high: Its upper end.
        backtest: None where the history is too short for one.
    """

    past: tuple[str, ...]
    history: Floats
    is_used: Flags
    method: str
    law: Mapping[str, Any]
    mean: Floats
    low: Floats
    high: Floats
    total_low: float
    total_high: float
    backtest: Backtest | None

    def to_dict(self) -> dict[str, Any]:
        """As JSON data. `sd` is that of the law, whose later periods are wider so that each sum is wide enough."""
        found = {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in vars(self).items()}
        found |= {"past": list(self.past), "sd": np.sqrt(Law(self.law, len(self.mean)).variance).tolist()}
        return found | {"backtest": self.backtest and asdict(self.backtest)}


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What the sales and returns say of the periods that are planned.

    Attributes:
        periods: The first day of each.
        parts: By part, its demand.
        returns: By part, the pieces that come back.
        backtest: Of all the parts' demand together.
        warnings: What was assumed, and what makes the forecast doubtful.
    """

    periods: tuple[str, ...]
    parts: Mapping[str, PartForecast] = field(default_factory=dict)
    returns: Mapping[str, PartForecast] = field(default_factory=dict)
    backtest: Backtest | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """As JSON data."""
        return {
            "format": FORMAT,
            "periods": list(self.periods),
            "parts": {name: part.to_dict() for name, part in self.parts.items()},
            "returns": {name: part.to_dict() for name, part in self.returns.items()},
            "backtest": self.backtest and asdict(self.backtest),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<Forecast: {len(self.parts)} parts, {len(self.returns)} with returns, {len(self.periods)} periods>"


def forecast_from(data: Mapping[str, Any]) -> Forecast:
    """The inverse of `Forecast.to_dict`."""

    def tested(given: Mapping[str, Any]) -> Backtest | None:
        return Backtest(**given["backtest"]) if given["backtest"] else None

    def part(given: Mapping[str, Any]) -> PartForecast:
        own = {name: np.array(x) if isinstance(x, list) else x for name, x in given.items() if name != "sd"}
        found: dict[str, Any] = own | {"past": tuple(given["past"]), "backtest": tested(given)}
        return PartForecast(**found)

    parts, returns = ({name: part(one) for name, one in data[key].items()} for key in ("parts", "returns"))
    return Forecast(tuple(data["periods"]), parts, returns, tested(data), tuple(data["warnings"]))
