"""Many open orders as one random amount.

No plan changes an open order, so the distribution of their sum is worked out once, and the term's curve is averaged
over it. A term then costs the same to work out with 100,000 open orders as with none.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from unbuild.costing.groups import Groups
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import binomial, convolved, reach
from unbuild.problem.lead_times import cumulative
from unbuild.problem.shop import Shop

MOST_LOOSE_ORDERS = 16
"""A group with no more open orders than this counts them one by one, like lots."""
MOST_CELLS, LEAST_CELLS, TOTAL_KINKS = 1 << 17, 1 << 7, 1 << 22


class Pool(NamedTuple):
    """Amounts in rising order, and their odds.

    Where the true sum has too many values, each is shared between the two nearest `amounts` so as to keep its mean.
    That only adds spread, of variance `blur` at most, and so never makes a convex cost lower.
    """

    amounts: Floats
    odds: Floats
    blur: float


class _Sum(NamedTuple):
    """Odds on a lattice, from cell `first` on, with the mean and variance in cells and the largest summand."""

    first: int
    odds: Floats
    mean: float
    variance: float
    largest: float


def is_pooled(shop: Shop, groups: Groups, g: int) -> bool:
    """A noisy part has many kinks already, each of which a pool would multiply."""
    many = sum(len(shop.streams[k].orders) for k, _ in groups.feeds[g].weights) > MOST_LOOSE_ORDERS
    return many and not groups.is_noisy[groups.members(g)].any()


def pools_of(shop: Shop, groups: Groups) -> dict[int, Pool]:
    """By term, the open orders that may or may not have arrived, for the groups that are pooled."""
    under_way: dict[int, list[tuple[float, int, float]]] = {}
    alike = [Counter(stream.orders) for stream in shop.streams]
    for g, feed in enumerate(groups.feeds):
        for k, weight in feed.weights if is_pooled(shop, groups, g) else ():
            stream = shop.streams[k]
            chances = {s: cumulative(stream.arrival.remaining(s), shop.periods) for s in stream.ordered}
            unsure = {s: np.flatnonzero((by > 0) & (by < 1)).tolist() for s, by in chances.items()}
            for (quantity, started), count in alike[k].items():
                for t in unsure[started]:
                    summand = weight * quantity, count, float(chances[started][t])
                    under_way.setdefault(g * shop.periods + t, []).append(summand)
    pools = {}
    for term, summands in under_way.items():
        g = term // shop.periods
        cells = TOTAL_KINKS // (len(under_way) * len(groups.members(g)))
        pools[term] = _pool(summands, bool(groups.whole[g]), min(max(cells, LEAST_CELLS), MOST_CELLS))
    return pools


def _pool(summands: list[tuple[float, int, float]], whole: bool, cells: int) -> Pool:
    """Each summand is an amount, how many orders have it, and the chance that one of them has arrived."""
    amount, count, chance = np.array(summands).T
    width = min(amount @ count, 2 * reach((amount**2 * count) @ (chance * (1 - chance)), amount.max()))
    step = float(math.gcd(*map(int, amount))) if whole else 0.0
    exact = width <= step * cells
    if not exact:
        step = width / cells
    sums = [_binomial(size / step, number, odds) for size, number, odds in summands]
    while len(sums) > 1:
        sums = [*map(_added, sums[::2], sums[1::2]), *sums[len(sums) // 2 * 2 :]]
    odds = sums[0].odds
    used = np.flatnonzero(odds)
    return Pool(
        (sums[0].first + used).astype(float) * step,
        odds[used] / odds.sum(),
        0.0 if exact else len(summands) * step**2 / 4,
    )


def _binomial(size: float, count: int, chance: float) -> _Sum:
    mean, variance = count * chance, count * chance * (1 - chance)
    spread = binomial(count, chance)
    arrived, odds = spread.values, spread.odds
    cell, above = np.divmod(arrived * size, 1)
    places = (cell - cell[0]).astype(np.int64)
    shared = np.bincount(np.append(places, places + 1), np.append(odds * (1 - above), odds * above))
    return _Sum(int(cell[0]), shared.astype(float), mean * size, variance * size**2 + 0.25, size + 1)


def _added(a: _Sum, b: _Sum) -> _Sum:
    odds = convolved(a.odds, b.odds)
    first, mean, variance, largest = (
        a.first + b.first,
        a.mean + b.mean,
        a.variance + b.variance,
        max(a.largest, b.largest),
    )
    far = reach(variance, largest)
    low, high = max(math.floor(mean - far) - first, 0), math.ceil(mean + far) - first
    return _Sum(first + low, odds[low : high + 1], mean, variance, largest)
