"""Orders use up a forecast of all demand, so that only the rest of it comes on top of them."""

from typing import Any

import numpy as np

from unbuild.files.tables.forecast import GivenForecast
from unbuild.problem.arrays import Floats
from unbuild.problem.lead_times import distributions
from unbuild.problem.moments import Moments

LEAST_LATER = 52
"""Later means repeat, and so would the dent that an order makes in them. So they are first spelt out this far."""


def use_up(record: dict[str, Any], known: dict[int, float], periods: int, given: GivenForecast | None) -> None:
    """`known` is the part's demand and orders by period from 0, without arrears."""
    name, law = record["name"], record["uncertain_demand"]
    if given and name in given.names and given.is_net:
        return
    used = given.used.get(name, {}) if given else {}
    wanted = np.array([max(known.get(t, 0) - used.get(t, 0), 0) for t in range(max(periods, max(known) + 1))])
    # After the last period the forecast goes on whole, so no usual order may come on top of it.
    record |= {"usual_demand": 0, "usual_orders": 0}
    if law["law"] == "table":
        tables = distributions(law["chances"] or {0: 1})
        law["chances"] = [_less(tables[t % len(tables)], round(wanted[t])) for t in range(periods)]
        return
    whole = _spelt_out(Moments.of(law, periods), periods, len(wanted), used)
    wanted = np.pad(wanted, (0, len(whole.mean) - len(wanted)))
    left, over = np.maximum(whole.mean - wanted, 0), np.maximum(wanted - whole.mean, 0)
    for sharing in given.spans.get(name, ()) if given else ():
        span = [t for t in sharing if 0 <= t < len(left)]
        if taken := min(over[span].sum(), left[span].sum()):
            over[span] *= 1 - taken / over[span].sum()
            left[span] *= 1 - taken / left[span].sum()
    shares = np.divide(left, whole.mean, out=np.ones(len(left)), where=whole.mean > 0)
    record["uncertain_demand"] = whole.thinned(shares)._replace(mean=left.round(10)).law(periods)


def _spelt_out(moments: Moments, periods: int, reach: int, used: dict[int, float]) -> Moments:
    """With later periods that are as the forecast was before any order, up to the `reach` at least."""

    def longer(values: Floats) -> Floats:
        later = values[periods:] if len(values) > periods else [values.mean() * gross]
        times = -(-max(reach - periods, LEAST_LATER) // len(later)) if reach > periods else 1
        return np.append(values[:periods], np.tile(later, times))

    gross = 1 + sum(used.values()) / max(float(moments.mean.sum()), 1e-12)
    return moments._replace(mean=longer(moments.mean), variance=longer(moments.variance))


def _less(table: Any, ordered: int) -> dict[int, float]:
    found: dict[int, float] = {}
    for quantity, chance in table.items():
        left = max(quantity - ordered, 0)
        found[left] = min(found.get(left, 0) + chance, 1)
    return found
