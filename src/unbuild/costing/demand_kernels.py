"""The law of a part's demand so far as tables, and what they say of a threshold that this demand adds to."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.law_kernels import normal_tail
from unbuild.costing.outlook_kernels import SPECK
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NEGLIGIBLE

SUM = np.dtype([("start", "i8"), ("count", "i8"), ("first", "f8"), ("sd", "f8")], align=True)
"""The sum up to a period is `first`, plus a normal law about 0 with this `sd`, or else plus under `count` steps."""


class Tables(NamedTuple):
    """Row t + 1 of the `sums` is for period t, and row 0 for no period. Each has `count` + 1 cells from its `start`.

    Cell j is for arrivals of j − 1 steps: the `chance` that the sum is more, and the mean `short` and `excess` in
    steps.
    """

    step: float
    sums: Records
    chance: Floats
    short: Floats
    excess: Floats


@inner
def _counted_odds(mean: float, variance: float, odds: Floats) -> tuple[int, int]:
    """Of a Poisson or negative binomial law, from the start. Returns the first number, and how many there are."""
    failure = max(variance - mean, 0.0) / max(variance, NEGLIGIBLE)
    base = mean * (1 - failure)
    first, weight = int(max(base - failure, 0.0) / (1 - failure)), 1.0
    while first > 0 and weight > NEGLIGIBLE:
        weight *= first / ((first - 1) * failure + base)
        first -= 1
    count, total = 0, 0.0
    while count < len(odds) and (first + count <= mean or weight > NEGLIGIBLE * (1 - failure)):
        odds[count], total = weight, total + weight
        weight *= ((first + count) * failure + base) / (first + count + 1)
        count += 1
    for j in range(count):
        odds[j] *= 1 / total
    return first, count


@inner
def _add_period(old: Records, new: Records, mean: float, variance: float, tables: Tables) -> None:
    """Convolves, with the other tables as room."""
    first, count = _counted_odds(mean, variance, tables.short)
    before, total, length = tables.chance[old.start : old.start + old.count], tables.excess, old.count + count - 1
    for z in range(length):
        total[z] = 0.0
    for j in range(count):
        shifted, odds = total[j:], tables.short[j]
        for z in range(np.uint64(len(before))):
            shifted[z] += odds * before[z]
    low = 0
    while total[low] < NEGLIGIBLE / length:
        low += 1
    while total[length - 1] < NEGLIGIBLE / length:
        length -= 1
    new.first, new.count = old.first + first + low, min(length - low, len(tables.chance) - new.start - 1)
    for z in range(new.count):
        tables.chance[new.start + z] = total[low + z]


@kernel
def sum_counted(mean: Floats, variance: Floats, are_alike: bool, tables: Tables) -> None:
    """Fills in the `sums` after the first, with each one's odds in the place of its `chance`."""
    total_mean = total_variance = 0.0
    for t in range(len(mean)):
        old, new = tables.sums[t], tables.sums[t + 1]
        new.start, total_mean, total_variance = (
            old.start + old.count + 1,
            total_mean + mean[t],
            total_variance + variance[t],
        )
        if are_alike:
            new.first, new.count = _counted_odds(total_mean, total_variance, tables.chance[new.start : -1])
        else:
            _add_period(old, new, mean[t], variance[t], tables)


@kernel
def tabulate_sums(tables: Tables) -> None:
    """From each sum's odds, which stand in the place of its `chance`."""
    for one in tables.sums:
        chance, short, excess = tables.chance[one.start :], tables.short[one.start :], tables.excess[one.start :]
        below = held = above = lacking = excess[0] = chance[one.count] = short[one.count] = 0.0
        for j in range(one.count):
            excess[j + 1], below = held, below + chance[j]
            held += below
        for j in range(one.count - 1, -1, -1):
            above += chance[j]
            lacking += above
            chance[j], short[j] = above, lacking
        chance[0] = 1.0


@inner
def _against_normal(sd: float, odds: Floats, left: float) -> tuple[float, float, float]:
    chance = short = excess = 0.0
    for z in range(len(odds)):
        if odds[z] > NEGLIGIBLE:
            beyond, loss = normal_tail((left + z) / sd)
            chance += odds[z] * (beyond if left + z > 0 else 1 - beyond)
            short += odds[z] * (loss * sd + max(-left - z, 0.0))
            excess += odds[z] * (loss * sd + max(left + z, 0.0))
    return chance, short, excess


@inner
def against_sum(tables: Tables, row: int, odds: Floats, arrived: float, at: float) -> tuple[float, float, float]:
    """The chance of a shortage, and the mean shortage and excess, where the threshold is `at` plus that sum.

    0, 1, 2… pieces come on top of those that have `arrived`, with these `odds`. Several need a step of 1.
    """
    one = tables.sums[row]
    if one.sd > 0:
        return _against_normal(one.sd, odds, arrived - at - one.first)
    steps = (arrived - at - one.first) / tables.step
    cell = np.floor(steps + SPECK * (abs(arrived) + abs(at + one.first)) / tables.step) + 1
    low, high = int(min(max(1 - cell, 0.0), len(odds))), int(min(max(one.count - cell, 0.0), len(odds)))
    chance = short = excess = 0.0
    mean, full = tables.short[one.start + 1], tables.excess[one.start + one.count] + (steps - one.count + 1)
    for z in range(np.uint64(low)):
        chance, short = chance + odds[z], short + odds[z] * (mean - steps - np.int32(z))
    within, first, rest = odds[low:], one.start + int(cell + low) if low < high else 0, cell - steps
    chances, shorts, excesses = tables.chance[first:], tables.short[first + 1 :], tables.excess[first:]
    for z in range(np.uint64(max(high - low, 0))):
        chance += within[z] * chances[z]
        short += within[z] * (shorts[z] + chances[z] * rest)
        excess += within[z] * (excesses[z] + (1 - chances[z]) * (1 - rest))
    above = odds[max(low, high) :]
    for z in range(np.uint64(len(above))):
        excess += above[z] * (full + max(low, high) + np.int32(z))
    return chance, short * tables.step, max(excess, 0.0) * tables.step
