"""A plane under the cost of shared parts, in the means by rank of the products that feed them."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.term_kernels import Terms, curve_of
from unbuild.problem.arrays import Floats
from unbuild.solvers.trading.trade_kernels import MIDDLE
from unbuild.solvers.windows.outcome_kernels import other_arrivals

MOST_SOURCES = 3
SHARED_GROUP = np.dtype(
    [
        ("group", "i8"),
        ("per_part", "f8"),
        ("merged", "i8"),
        *((name, kind, MOST_SOURCES) for name, kind in (("decision", "i8"), ("lag", "i8"), ("weight", "f8"))),
    ],
    align=True,
)
"""Sources that a group lacks come first, with a weight of 0.

So many bands in a row are `merged` into one, to save work.
"""


class Ranked(NamedTuple):
    groups: Records
    means: Floats
    """By product, stage and band."""
    bands: Floats
    """Row n has the chances of bands that are merged by n + 1."""
    sure: Floats
    """By group and period, what the flows with a certain lead time add."""
    idle: Floats
    """The point of no lots."""
    room: Floats
    """By band: the three sources' amounts, the slopes in them, and one more row."""
    orders: Records


@inner
def _short_of(at: float, amounts: Floats, bands: Floats, sources: int, jump: float, slopes: Floats) -> float:
    """Adds the slopes of `jump × (at − the sum)`, where that is above 0. Returns the chance that it is."""
    count, chance = len(bands), 0.0
    if sources == 1:
        stop = 0
        while stop < count and amounts[2, stop] < at:
            chance, stop = chance + bands[stop], stop + 1
        slopes[3, max(stop - 1, 0)] -= jump if stop else 0.0
        return chance
    for a in range(1 if sources == 2 else count):
        odds, stop, below, on_a = 1.0 if sources == 2 else bands[a], 0, 0.0, 0.0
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
def _term_plane(
    curve: Records, orders: Records, shift: float, amounts: Floats, bands: Floats, sources: int, slopes: Floats
) -> tuple[float, int]:
    """Fills in the slopes in the three sources' amounts. Returns the plane's height at 0, and the kinks passed."""
    last, height, slope, kinks = len(bands) - 1, 0.0, 0.0, 0
    least, most = amounts[0, 0] + amounts[1, 0] + amounts[2, 0], amounts[0, last] + amounts[1, last] + amounts[2, last]
    for source in range(MOST_SOURCES + 1):
        for m in range(len(bands)):
            slopes[source, m] = 0.0
    for order in orders:
        sure = order.amount + shift
        s = segment_at(curve, sure + most)
        height += order.odds * (curve[s].value + curve[s].slope * (sure - curve[s].anchor))
        slope += order.odds * curve[s].slope
        while s > 0 and curve[s - 1].end > sure + least:
            at, jump = curve[s - 1].end - sure, order.odds * (curve[s].slope - curve[s - 1].slope)
            height += jump * at * _short_of(at, amounts, bands, sources, jump, slopes)
            s, kinks = s - 1, kinks + 1
    beyond = 0.0
    for m in range(last, -1, -1):
        beyond += slopes[3, m]
        slopes[0, m] += slope * bands[m]
        slopes[1, m] += slope * bands[m]
        slopes[2, m] = (slope + beyond) * bands[m]
    return height, kinks


@inner
def lay_out(terms: Terms, ranked: Ranked, group: Records, t: int) -> int:
    """Fills in the sources' amounts, and lists the open orders. Too many to list count at their mean: Jensen."""
    orders = ranked.orders
    count, exact = other_arrivals(terms, group.group * terms.layout.periods + t, int64(-1), t, ranked.idle, orders)
    if not exact:
        orders[0].amount, orders[0].odds, count = orders[count // 2].amount, 1.0, 1
    for j in range(MOST_SOURCES):
        d, s, weight = group.decision[j], t - group.lag[j], group.weight[j]
        for m in range(ranked.bands.shape[1] // group.merged):
            total = 0.0
            for band in range(m * group.merged, (m + 1) * group.merged if s >= 0 else 0):
                total += ranked.bands[0, band] * ranked.means[d, s, band]
            ranked.room[j, m] = weight * total / ranked.bands[group.merged - 1, m]
    return count


@inner
def _plane_at(
    terms: Terms, ranked: Ranked, n: int, t: int, orders: int, net: float
) -> tuple[float, float, float, float]:
    """Leaves the slopes in the room.

    Returns the height where all is 0, the cost, its slope in the net, and the work.
    """
    group = ranked.groups[n]
    curve, shift = curve_of(terms, group.group * terms.layout.periods + t), net * group.per_part + ranked.sure[n, t]
    sources = 1 + (group.weight[0] != 0) + (group.weight[1] != 0)
    bands = ranked.bands[group.merged - 1, : ranked.bands.shape[1] // group.merged]
    amounts, slopes, slope = ranked.room[:MOST_SOURCES], ranked.room[MOST_SOURCES:], 0.0
    height, kinks = _term_plane(curve, ranked.orders[:orders], shift, amounts, bands, sources, slopes)
    cost = height
    for m in range(len(bands)):
        slope += slopes[2, m]
        cost += amounts[0, m] * slopes[0, m] + amounts[1, m] * slopes[1, m] + amounts[2, m] * slopes[2, m]
    work = 200.0 + kinks * len(bands) * (1 if sources == 1 else 4 if sources == 2 else 2 * len(bands))
    return height - slope * shift, cost, slope * group.per_part, work


@kernel
def probe_ranks(terms: Terms, ranked: Ranked, probes: Records, searches: Records) -> float:
    """Fills in the probes of the open searches. Returns the work."""
    work = 0.0
    for n in range(len(searches)):
        search = searches[n]
        for t in range(terms.layout.periods if search.is_open else 0):
            probe, orders = probes[n, t], lay_out(terms, ranked, ranked.groups[n], t)
            for way in range(0, 3, 2 if search.has_middle else 1):
                net = probe.net + (way - MIDDLE) * search.step
                _, probe.cost[way], probe.slope[way], effort = _plane_at(terms, ranked, n, t, orders, net)
                work += effort
    return work


@kernel
def rank_plane(
    terms: Terms, ranked: Ranked, probes: Records, searches: Records, prices: Floats, slopes: Floats
) -> tuple[float, float]:
    """Adds the probes' shares of planes to the `prices` on the means. Returns the height at 0, and the work.

    `slopes` gets the same for each group's last source alone, by period and band, in the group's units.
    """
    height = work = 0.0
    for n in range(len(ranked.groups)):
        group = ranked.groups[n]
        for t in range(terms.layout.periods):
            probe, orders = probes[n, t], lay_out(terms, ranked, group, t)
            for way in range(3):
                if probe.share[way] == 0:
                    continue
                net = probe.net + (way - MIDDLE) * searches[n].grain
                at_zero, _, _, effort = _plane_at(terms, ranked, n, t, orders, net)
                height, work = height + probe.share[way] * at_zero, work + effort
                for m in range(ranked.bands.shape[1] // group.merged):
                    per_chance = probe.share[way] / ranked.bands[group.merged - 1, m]
                    for band in range(m * group.merged, (m + 1) * group.merged):
                        share = per_chance * ranked.bands[0, band]
                        slopes[n, t, band] += share * ranked.room[2 * MOST_SOURCES - 1, m]
                        for j in range(MOST_SOURCES):
                            if t >= group.lag[j]:
                                on_means = share * group.weight[j] * ranked.room[MOST_SOURCES + j, m]
                                prices[group.decision[j], t - group.lag[j], band] += on_means
    return height, work
