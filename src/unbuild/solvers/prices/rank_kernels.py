"""A plane under the cost of shared parts, in the means by rank of the products that feed them."""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.term_kernels import Terms, curve_of
from unbuild.problem.arrays import Floats
from unbuild.solvers.chain.view_kernels import other_arrivals

MOST_SOURCES = 3
SHARED_GROUP = np.dtype(
    [
        ("group", "i8"),
        *((name, kind, MOST_SOURCES) for name, kind in (("decision", "i8"), ("lag", "i8"), ("weight", "f8"))),
    ],
    align=True,
)
"""Sources that a group lacks come first, with a weight of 0."""


@inner
def _short_of(at: float, amounts: Floats, bands: Floats, first_is_sure: bool, jump: float, slopes: Floats) -> float:
    """Adds the slopes of `jump × (at − the sum)`, where that is above 0. Returns the chance that it is."""
    count, chance = len(bands), 0.0
    for a in range(1 if first_is_sure else count):
        odds, stop, below, on_a = 1.0 if first_is_sure else bands[a], 0, 0.0, 0.0
        for b in range(count - 1, -1, -1):
            left = at - amounts[0, a] - amounts[1, b]
            while stop < count and amounts[2, stop] < left:
                below += bands[stop]
                stop += 1
            if stop:
                on_a += odds * bands[b] * below
                slopes[1, b] -= jump * odds * bands[b] * below
                slopes[3, stop - 1] -= jump * odds * bands[b]
        if stop == 0:
            break
        slopes[0, a] -= jump * on_a
        chance += on_a
    return chance


@inner
def _term_plane(curve: Records, orders: Records, amounts: Floats, bands: Floats, two: bool, slopes: Floats) -> float:
    """Fills in the slopes in the three sources' amounts, and returns the plane's height at 0."""
    last, height, slope = len(bands) - 1, 0.0, 0.0
    least, most = amounts[0, 0] + amounts[1, 0] + amounts[2, 0], amounts[0, last] + amounts[1, last] + amounts[2, last]
    for source in range(MOST_SOURCES + 1):
        for m in range(len(bands)):
            slopes[source, m] = 0.0
    for order in orders:
        s = segment_at(curve, order.amount + most)
        height += order.odds * (curve[s].value + curve[s].slope * (order.amount - curve[s].anchor))
        slope += order.odds * curve[s].slope
        while s > 0 and curve[s - 1].end > order.amount + least:
            at, jump = curve[s - 1].end - order.amount, order.odds * (curve[s].slope - curve[s - 1].slope)
            height += jump * at * _short_of(at, amounts, bands, two, jump, slopes)
            s -= 1
    beyond = 0.0
    for m in range(last, -1, -1):
        beyond += slopes[3, m]
        slopes[0, m] += slope * bands[m]
        slopes[1, m] += slope * bands[m]
        slopes[2, m] = (slope + beyond) * bands[m]
    return height


@kernel
def rank_plane(
    terms: Terms,
    groups: Records,
    means: Floats,
    bands: Floats,
    idle: Floats,
    room: Floats,
    orders: Records,
    prices: Floats,
) -> float:
    """Adds to the `prices` on the `means`, both by decision, stage and band. Returns the plane's height at 0.

    `idle` is the point of no lots. Open orders that are too many to list count at their mean, which is valid too.
    """
    periods, height, amounts, slopes = terms.layout.periods, 0.0, room[:MOST_SOURCES], room[MOST_SOURCES:]
    for group in groups:
        for t in range(periods):
            k = group.group * periods + t
            count, exact = other_arrivals(terms, k, int64(-1), t, idle, orders)
            if not exact:
                orders[0].amount, orders[0].odds, count = orders[count // 2].amount, 1.0, 1
            for j in range(MOST_SOURCES):
                d, s, weight = group.decision[j], t - group.lag[j], group.weight[j]
                for m in range(len(bands)):
                    amounts[j, m] = weight * means[d, s, m] if s >= 0 else 0.0
            height += _term_plane(curve_of(terms, k), orders[:count], amounts, bands, group.weight[0] == 0, slopes)
            for j in range(MOST_SOURCES):
                d, s, weight = group.decision[j], t - group.lag[j], group.weight[j]
                if s >= 0:
                    for m in range(len(bands)):
                        prices[d, s, m] += weight * slopes[j, m]
    return height
