"""A part's arrivals, held as a + b, against a threshold that uncertain demand adds to."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.law_kernels import normal_tail
from unbuild.costing.outlook_kernels import LEVELS, SPECK, around, quantile
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NORMAL_REACH

CHANCE, SHORT, EXCESS = range(3)


class Demand(NamedTuple):
    """What is added to the threshold: a normal law about 0 with this `sd`, or else so many steps.

    Column j of the `table` is for arrivals of j − 1 steps: the CHANCE that the demand is more, and the mean SHORT and
    EXCESS in steps. With two columns and no `sd`, nothing is added.
    """

    step: float
    sd: float
    table: Floats


@inner
def _one(demand: Demand, arrived: float, at: float) -> tuple[float, float, float]:
    left, table = arrived - at, demand.table
    if demand.sd > 0:
        beyond, loss = normal_tail(left / demand.sd)
        return beyond if left > 0 else 1 - beyond, loss * demand.sd + max(-left, 0.0), loss * demand.sd + max(left, 0.0)
    steps = left / demand.step
    j = int(min(max(np.floor(steps + SPECK * (abs(arrived) + abs(at)) / demand.step) + 1, 0.0), table.shape[1] - 1))
    short = table[SHORT, j + 1] + table[CHANCE, j] * (j - steps) if j + 1 < table.shape[1] else 0.0
    excess = max(table[EXCESS, j] + (1 - table[CHANCE, j]) * (steps - j + 1), 0.0)
    return table[CHANCE, j], short * demand.step, excess * demand.step


@inner
def _against(a: Records, b: Records, demand: Demand, at: float) -> tuple[float, float, float]:
    if demand.sd == 0 and demand.table.shape[1] == 2:
        _, short, excess, _, _ = around(a, b, at)
        return around(a, b, at - SPECK * abs(at))[0], short, excess
    chance = short = excess = 0.0
    for first in a[: len(a) - 1]:
        for second in b[: len(b) - 1]:
            if second.odds > 0:
                odds, found = first.odds * second.odds, _one(demand, first.x + second.x, at)
                chance, short, excess = chance + odds * found[0], short + odds * found[1], excess + odds * found[2]
    return min(chance, 1.0), short, excess


@kernel
def against(a: Records, b: Records, demand: Demand, thresholds: Floats, found: Floats) -> None:
    """Fills in a row for each threshold: the CHANCE of a shortage, and the mean SHORT and EXCESS."""
    for j in range(len(thresholds)):
        found[j, CHANCE], found[j, SHORT], found[j, EXCESS] = _against(a, b, demand, thresholds[j])


@kernel
def quantiles_less_demand(a: Records, b: Records, demand: Demand, unit: float, found: Floats) -> None:
    """Of the arrivals less the demand, at the LEVELS. If `unit` is not 0, their values differ by multiples of it."""
    reach = NORMAL_REACH * demand.sd
    least = a[0].x + b[0].x - (demand.table.shape[1] - 2) * demand.step - reach
    most = a[len(a) - 2].x + b[len(b) - 2].x + reach
    grain = unit if unit else (most - least) / 2**20
    for q in range(len(found)):
        if demand.sd == 0 and demand.table.shape[1] == 2:
            found[q] = quantile(a, b, LEVELS[q])
            continue
        low, high = 0.0, np.rint((most - least) / grain)
        while low < high:
            middle = np.floor((low + high) / 2)
            if _against(a, b, demand, least + (middle + 0.5) * grain)[0] >= LEVELS[q] - 1e-12:
                high = middle
            else:
                low = middle + 1
        found[q] = least + low * grain
