"""A part's uncertain demand made larger, steadier or wilder, in a law that can hold the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.laws import LATER, Law
from unbuild.problem.lead_times import Distribution, distributions, rescaled
from unbuild.problem.model import ByPeriod, Part
from unbuild.problem.moments import BARELY_ABOVE, Moments

CLOSE = 1e-10


def plus(given: ByPeriod | None, more: Floats) -> ByPeriod:
    """One number where all periods agree, so that a varied problem reads as plainly as the one it came from."""
    return _one_or_each(np.add(0 if given is None else given, more))


def _one_or_each(values: Floats) -> ByPeriod:
    return float(values[0]) if (values == values[0]).all() else values


def larger(law: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """The same kind of law, with `factor` times the mean.

    A law of counts gets more customers of the same kind, so its variance grows as its mean does. In a normal law or
    a table, every quantity grows.
    """
    if law["law"] == "table":
        tables = [_arrays(table) for table in distributions(law["chances"])]
        return _table_law([_as_table(*_whole(values * factor, odds)) for values, odds in tables])
    sd_factor = factor if law["law"] == "normal" else factor**0.5
    return _scaled(law, {"mean": factor, "sd": sd_factor})


def _scaled(law: Mapping[str, Any], factors: Mapping[str, float]) -> dict[str, Any]:
    found = {**law, **{key: np.multiply(law[key], factor) for key, factor in factors.items() if key in law}}
    return found | ({LATER: _scaled(law[LATER], factors)} if LATER in law else {})


def with_spread(part: Part, factor: float, periods: int) -> Part:
    """The part with `factor` times the sd of demand in every period, and the same mean.

    No law of counts varies less than a Poisson law does, so some of the mean may become sure demand.
    """
    given = part.uncertain_demand
    if given is None or factor == 1:
        return part
    law = Law(given, periods)
    if factor == 0 or not law.variance.any():
        return replace(part, demand=plus(part.demand, law.mean), uncertain_demand=None)
    if law.is_normal:
        return replace(part, uncertain_demand=_scaled(given, {"sd": factor}))
    if law.name == "table":
        sure, tables = zip(*(_stretched(table, factor) for table in distributions(given["chances"])), strict=True)
        return replace(part, demand=plus(part.demand, np.array(sure)), uncertain_demand=_table_law(list(tables)))
    whole = Moments.of(given, periods)
    variance = whole.variance * factor**2
    mean = np.minimum(whole.mean, variance / (1 if (variance <= whole.mean * BARELY_ABOVE).all() else BARELY_ABOVE))
    sure = law.mean - mean[:periods]
    if (variance <= whole.mean * BARELY_ABOVE).all():
        variance = mean
    return replace(part, demand=plus(part.demand, sure), uncertain_demand=Moments(mean, variance, True).law(periods))


def _stretched(table: Distribution, factor: float) -> tuple[float, Distribution]:
    """Sure demand and a table. Together they have this table's mean, and `factor` times its sd.

    Quantities move away from the mean until the least is 0. Past that, the others grow larger and rarer.
    """
    values, odds = _arrays(table)
    mean, above, wanted = float(values @ odds), values - values[0], _variance(values, odds) * factor**2

    def by(stretch: float) -> tuple[float, Floats, Floats]:
        moved = stretch * float(above @ odds)
        kept = mean / moved if moved > mean else 1.0
        return max(mean - moved, 0), *_whole(np.append(stretch * above, 0), np.append(kept * odds, 1 - kept))

    # Rounding to whole numbers adds variance, and making quantities rarer takes some away, so the stretch is sought.
    low, high, stretch = 0.0, np.inf, factor
    for _ in range(200):
        sure, *found = by(stretch)
        variance = _variance(*found)
        if abs(variance - wanted) <= CLOSE * wanted:
            break
        low, high = (stretch, high) if variance < wanted else (low, stretch)
        stretch = min((low + high) / 2, 2 * stretch)
    return sure, _as_table(*found)


def _arrays(table: Distribution) -> tuple[Floats, Floats]:
    values, odds = np.array(rescaled(table), dtype=float).T
    return values, odds


def _variance(values: Floats, odds: Floats) -> float:
    return float((values - values @ odds) ** 2 @ odds)


def _whole(values: Floats, odds: Floats) -> tuple[Floats, Floats]:
    """Each value shared between the whole numbers beside it, which keeps the mean."""
    below, over = np.divmod(values.round(12), 1)
    return np.append(below, below + 1), np.append(odds * (1 - over), odds * over)


def _as_table(values: Floats, odds: Floats) -> Distribution:
    table: dict[int, float] = {}
    for value, chance in zip(values.tolist(), odds.tolist(), strict=True):
        if chance > 0:
            table[int(value)] = table.get(int(value), 0) + chance
    return table


def _table_law(tables: list[Distribution]) -> dict[str, Any]:
    return {"law": "table", "chances": tables if len(tables) > 1 else tables[0]}
