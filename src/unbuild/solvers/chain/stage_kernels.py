"""One decision's costs as a chain of stages, and their values on a grid.

Amounts count in the decision's `multiple`. Stage s holds the lot of period s, and the cost of the first period in
which that lot can arrive. The two lots before it may still be under way then, and all earlier ones are in.

A plan goes onto a grid of step h by rounding all its totals with one random offset. No setup is added and every
mean is kept, so the mean cost only rises by the curves' bends. Costs that are `lowered` make up for that: some
rounding of any plan then costs no more than the plan itself.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner
from unbuild.problem.arrays import Floats
from unbuild.solvers.windows.outcome_kernels import UNDER_WAY

_RULES = ("lower", "upper", "smallest", "low", "high", "good", "enough", "enough_alone")
_COSTS = ("setup", "unit", "base", "slope", "oldest", "middle", "newest", "rank_error", "last_kink")
STAGE = np.dtype([*((name, "f8") for name in _RULES + _COSTS), ("first_kink", "i8"), ("stop_kink", "i8")], align=True)
"""The lot's range and costs, the range of its total (`low`, `high`), and the chance that each of three lots is in.

`good` is the total of a good plan, which only makes coarse bounds tighter. A lot need not take the total past
`enough`, unless it stays within `enough_alone` together with the lots that are surely in.

The cost at arrivals y is `base + slope × y`, plus `jump × (at − y)` for each of its kinks above y.
"""
KINK = np.dtype([("at", "f8"), ("jump", "f8")], align=True)
RAMP = np.dtype([("start", "f8"), ("width", "f8"), ("slope", "f8")], align=True)
"""A cost for each unit of a lot, which rises from 0 at `start` to `slope` within `width`."""
MARGIN = 2
FEW_KINKS = 200


class Chain(NamedTuple):
    stages: Records
    kinks: Records
    ramps: Records
    """By stage, any number of them."""
    ranks: Floats
    """By stage, ordering and lot under way, or empty. A stage also costs the most of these slopes × those lots."""
    coarse_step: float
    """From this step up, a grid is too coarse to follow the curves' bends."""


@inner
def lot_cost(stage: Records, ramps: Records, cells: int, step: float, lowered: bool) -> float:
    """Of a lot of so many cells. To be `lowered`, ramps must have no width."""
    lot = cells * step
    if cells == 0 and stage.lower == 0:
        return 0.0
    # A bound must allow every rounding of the smallest lot. A search that did would be led to plans it cannot finish.
    if cells > 0 and (lot + step <= stage.smallest if lowered else lot < stage.smallest):
        return np.inf
    cost: float = stage.setup + stage.unit * lot
    for ramp in ramps:
        past = lot - ramp.start
        if past > 0:
            cost += ramp.slope * (past - ramp.width / 2 if past >= ramp.width else past * past / (2 * ramp.width))
        if lowered and abs(past) < step and ramp.start > 0:
            # No lot at all stays at a cost of 0, so a kink in the first cell is made up for by one side alone.
            beyond = step - ramp.start % step
            cost -= ramp.slope * beyond * (1.0 if ramp.start < step else 1 - beyond / step)
    return cost


@inner
def _exact_values(stage: Records, kinks: Records, low: int, step: float, values: Floats, sags: Floats) -> None:
    """The curve at each cell from `low` on, and at most how far it is under its chord to the next."""
    count = len(values)
    for j in range(count):
        values[j] = sags[j] = 0.0
    top = (low + count - 1) * step
    value, rise = stage.base + stage.slope * top, -stage.slope * step
    for kink in kinks:
        place, jump = kink.at / step - low, kink.jump * step
        if place >= count - 1:
            value, rise = value + kink.jump * (kink.at - top), rise + jump
        elif place > 0:
            j = int(place)
            share = place - j
            values[j + 1] += jump * share
            values[j] += jump * (1 - share)
            sags[j] += jump * share * (1 - share)
    for j in range(count - 1, -1, -1):
        rise += values[j]
        values[j] = value
        value += rise


@inner
def _lower_by_bends(near: Floats, far: Floats) -> None:
    """One rounded total is next to the true one, so a cell's sag lowers both its ends. `far` comes with the sags.

    A sum of three rounded totals can be a cell further out, so it is lowered by half its neighbours' bend too.
    """
    for j in range(len(near)):
        near[j] -= max(far[j], far[max(j - 1, 0)])
    for j in range(MARGIN, len(near) - MARGIN):
        bend = max(near[j - 2] - 2 * near[j - 1] + near[j], near[j] - 2 * near[j + 1] + near[j + 2], 0.0)
        far[j] = near[j] - bend / 2


@inner
def _good_slope(stages: Records, s: int, kinks: Records) -> float:
    """The mean slope of stage s's curve at the good plan."""
    stage, slope = stages[s], stages[s].slope
    a, b = stages[s - 3].good if s > 2 else 0.0, stages[s - 2].good if s > 1 else 0.0
    c = stages[s - 1].good if s > 0 else 0.0
    for outcome in range(1 << UNDER_WAY):
        odds, arrived, bit = 1.0, a, 1
        for chance, lot in ((stage.oldest, b - a), (stage.middle, c - b), (stage.newest, stage.good - c)):
            if outcome & bit:
                odds, arrived = odds * chance, arrived + lot
            else:
                odds *= 1 - chance
            bit *= 2
        for kink in kinks:
            if kink.at > arrived:
                slope -= odds * kink.jump
    return float(slope)


@inner
def _add_line(values: Floats, low: int, rise: float) -> None:
    for j in range(len(values)):
        values[j] += rise * (low + j)


@inner
def _lower_to_least(stage: Records, kinks: Records, tilt: float, near: Floats, far: Floats) -> None:
    """Each cell gets the least value within one cell, or two, of the curve less a `tilt`.

    On a coarse grid that loses less than bends do. Rounding keeps a line's mean, so any tilt is valid.
    """
    lowest = 0
    for j in range(len(near)):
        if near[j] < near[lowest]:
            lowest = j
    least = near[lowest]
    for kink in kinks:
        value = stage.base + (stage.slope - tilt) * kink.at
        for other in kinks:
            value += other.jump * max(other.at - kink.at, 0.0)
        least = min(least, value)
    for j in range(len(near)):
        far[j] = least if abs(j - lowest) <= 2 else near[j + 2 if j < lowest else j - 2]
    for j in range(lowest):
        near[j] = near[j + 1] if j + 1 < lowest else least
    for j in range(len(near) - 1, lowest - 1, -1):
        near[j] = near[j - 1] if j - 1 > lowest else least


@inner
def tabulate(chain: Chain, s: int, low: int, step: float, lowered: bool, near: Floats, far: Floats) -> None:
    """Stage s's curve at each cell from `low` on, for arrivals that are one total (`near`) or a sum of three (`far`).

    The MARGIN cells at each end are not to be used.
    """
    stage = chain.stages[s]
    kinks = chain.kinks[stage.first_kink : stage.stop_kink]
    _exact_values(stage, kinks, low, step, near, far)
    if not lowered:
        for j in range(len(near)):
            far[j] = near[j]
    elif step >= chain.coarse_step and len(kinks) <= FEW_KINKS:
        tilt = _good_slope(chain.stages, s, kinks)
        _add_line(near, low, -tilt * step)
        _lower_to_least(stage, kinks, tilt, near, far)
        _add_line(near, low, tilt * step)
        _add_line(far, low, tilt * step)
    else:
        _lower_by_bends(near, far)
