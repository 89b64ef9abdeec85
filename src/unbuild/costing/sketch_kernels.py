"""A *sketch* of a part's curve: a dozen of its tangents, which lie under it.

The threshold's values between two neighbouring tangents count as one kink, at their mean. By Jensen's inequality
that is never too high, and it is exact where the tangents touch.
"""

import math

import numpy as np

from unbuild.costing.demand_kernels import Tables, against_sum
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.piece_kernels import binomial_odds
from unbuild.problem.arrays import Floats

THRESHOLD = np.dtype([(name, "f8") for name in ("at", "mean", "variance", "holding", "backlog", "rare")], align=True)
"""The sure part `at`, the moments of the whole, its costs, and a chance of shortage too `rare` to follow further."""
LOWEST, BELOW, WIDER = -2.2, -0.6, 1.6
"""The first tangent is so many standard deviations from the mean. Up to the second figure they are `WIDER` apart."""
EVEN_REACH, GROWTH = 3.0, 1.15
"""Past so many standard deviations, each step is this much longer than the last."""


@inner
def _tangent(tables: Tables, row: int, at: float, chance: float, arrived: float, room: Floats) -> tuple[float, float]:
    """How steeply the mean shortage falls, and that shortage, in pieces that arrive. Those are whole with recovery."""
    first, count, room[0] = arrived, 1, 1.0
    if chance == 1:
        steepness, short, _ = against_sum(tables, row, room[:count], first, at)
        return steepness, short
    least, count = binomial_odds(int(arrived), chance, room)
    short = against_sum(tables, row, room[:count], float(least), at)[1]
    return min(short - against_sum(tables, row, room[:count], least + 1.0, at)[1], 1.0), short / chance


@inner
def _sketch(tables: Tables, row: int, one: Records, chance: float, spacing: float, kinks: Records, room: Floats) -> int:
    """Each kink gets its odds as its `backlog`. Returns their count."""
    mean, sd = one.mean / chance, math.sqrt(one.variance + (1 - chance) * max(one.mean, 0.0)) / chance
    count, steepness, step = 0, 1.0, spacing * sd
    last, short, arrived = -np.inf, 0.0, mean + LOWEST * sd
    while sd > 0 and steepness > one.rare and count < len(kinks) - 1:
        if chance < 1:
            arrived = max(np.rint(arrived), last + 1, 0.0)
        less_steep, less_short = _tangent(tables, row, one.at, chance, arrived, room)
        odds = steepness - less_steep
        if odds > 1e-12 * steepness:
            before = short + steepness * last if count else mean
            at = (before - less_short - less_steep * arrived) / odds
            kinks[count].at, kinks[count].backlog, count = min(max(at, last), arrived), odds, count + 1
            steepness, short, last = less_steep, less_short, arrived
        step *= GROWTH if arrived > mean + EVEN_REACH * sd else 1.0
        arrived += max(step * (WIDER if arrived < mean + BELOW * sd else 1.0), 1.0 if chance < 1 else 1e-9 * abs(mean))
    if steepness > 0:
        kinks[count].at, kinks[count].backlog = last + short / steepness if count else mean, steepness
        count += 1
    return count


@kernel
def sketch_part(
    tables: Tables, thresholds: Records, chance: float, worth: float, spacing: float, kinks: Records, room: Floats
) -> int:
    """Fills in a row of kinks for each period, in units of `worth` usable pieces. Returns the most that any has.

    Tangents are `spacing` standard deviations apart. Spare kinks weigh nothing, and stand on the last.
    """
    most = 0
    for t in range(len(thresholds)):
        one, row = thresholds[t], kinks[t]
        count = _sketch(tables, t + 1, one, chance, spacing, row, room)
        most = max(most, count)
        for j in range(len(row) - 1, -1, -1):
            odds, at = row[j].backlog * worth if j < count else 0.0, row[min(j, count - 1)].at * chance / worth
            row[j].at, row[j].holding, row[j].backlog = at, odds * one.holding, odds * one.backlog
    return most
