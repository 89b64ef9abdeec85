"""The figures of a part that has noise, a safety stock or orders, from its own distribution in each period."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.demand_kernels import Tables, against_sum
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.outlook_kernels import LEVELS, SPECK, GroupedParts, around, distribution, quantile
from unbuild.costing.piece_kernels import PieceRoom, convolve_pieces
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms, entries_of
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NORMAL_REACH
from unbuild.problem.results import SURE

GIVEN = ("net", "before", "safety", "in_hand")
FOUND = ("shortage_chance", "backlog", "stock", "under_safety", "late")
PERIOD = np.dtype([*((name, "f8") for name in GIVEN + FOUND), ("positions", "f8", len(LEVELS))], align=True)
"""The `net` sure demand up to a period and up to the one `before`, and the stock and receipts that are `in_hand`."""
ORDER = np.dtype([("due", "i8"), ("need", "f8"), ("chance", "f8"), ("sure_by", "i8")], align=True)
"""Its `need` is the sure demand up to and with it. It is `sure_by` a period that counts from 1, or else 0."""
PART = np.dtype(
    [
        *((name, "f8") for name in ("scale", "chance", "unit", "work")),
        *((name, "i8") for name in ("group", "horizon", "stopped_at")),
        *((name, "?") for name in ("is_recovered", "is_noisy", "in_full", "is_coarse")),
    ],
    align=True,
)
"""Its positions in a period differ by multiples of the `unit`, unless that is 0."""


class Arrivals(NamedTuple):
    """The sum of `scale` × (a + b), of 0, 1, 2… usable `pieces` with those odds, and of the `returns` in a `row`."""

    a: Records
    b: Records
    scale: float
    pieces: Floats
    returns: Tables
    row: int
    is_plain: bool
    """Whether nothing but a and b is random, in the demand too. They can then be long."""


@inner
def _against(arrivals: Arrivals, demand: Tables, row: int, at: float) -> tuple[float, float, float]:
    a, b, scale, returns = arrivals.a, arrivals.b, arrivals.scale, arrivals.returns
    if arrivals.is_plain:
        kink = at / scale
        kink = np.rint(kink) if abs(kink - np.rint(kink)) <= SPECK * abs(kink) else kink
        _, short, excess, _, _ = around(a, b, kink)
        return around(a, b, kink - SPECK * abs(kink))[0], short * scale, excess * scale
    chance = short = excess = 0.0
    returned = returns.sums[arrivals.row]
    for r in range(returned.count):
        more = returned.first + r * returns.step
        share = returns.chance[returned.start + r] - returns.chance[returned.start + r + 1]
        for first in a[: len(a) - 1]:
            for second in b[: len(b) - 1]:
                odds = share * first.odds * second.odds
                if odds > 0:
                    found = against_sum(demand, row, arrivals.pieces, scale * (first.x + second.x) + more, at)
                    chance, short, excess = chance + odds * found[0], short + odds * found[1], excess + odds * found[2]
    return min(chance, 1.0), short, excess


@inner
def _quantile(arrivals: Arrivals, demand: Tables, row: int, unit: float, level: float) -> float:
    """Of the arrivals less the uncertain demand: by bisection, and under a normal law then by false position."""
    a, b, returned, own = arrivals.a, arrivals.b, arrivals.returns.sums[arrivals.row], demand.sums[row]
    if arrivals.is_plain:
        return arrivals.scale * quantile(a, b, level)
    base, reach = returned.first - own.first, NORMAL_REACH * own.sd
    least = arrivals.scale * (a[0].x + b[0].x) + base - (own.count - 1) * demand.step - reach
    most = arrivals.scale * (a[len(a) - 2].x + b[len(b) - 2].x) + base + reach
    most += len(arrivals.pieces) - 1 + (returned.count - 1) * arrivals.returns.step
    grain = unit if unit and not own.sd else max(most - least, 1e-30) / 2**40
    low, high, under, over = 0.0, np.rint((most - least) / grain), -level, 1 - level
    while low < high:
        is_near = own.sd > 0 and (high - low) * grain < own.sd
        middle = min(np.floor(low + (high - low) * (under / (under - over) if is_near else 0.5)), high - 1)
        miss = _against(arrivals, demand, row, least + (middle + 0.5) * grain)[0] - level
        if own.sd > 0 and abs(miss) < 1e-7:
            return float(least + middle * grain)
        if miss >= -1e-12:
            high, over = middle, miss
        else:
            low, under = middle + 1, miss
    return float(least + low * grain)


@inner
def _fill_period(arrivals: Arrivals, demand: Tables, t: int, part: Records, period: Records, orders: Records) -> None:
    period.shortage_chance, period.backlog, period.stock = _against(arrivals, demand, t + 1, period.net)
    if period.safety:
        lacking = _against(arrivals, demand, t + 1, period.net + period.safety)[1]
        period.under_safety = max(lacking - period.backlog, 0.0)
    period.late = period.backlog - _against(arrivals, demand, t, period.before)[1]
    for q in range(len(LEVELS) if part.in_full else 0):
        period.positions[q] = _quantile(arrivals, demand, t + 1, part.unit, LEVELS[q]) - period.net
    for order in orders:
        if order.due <= t and not order.sure_by:
            lacking = order.need - period.in_hand
            lacking = 0.0 if abs(lacking) <= 1e-12 * abs(period.in_hand) else lacking
            chance = 1 - _against(arrivals, demand, order.due, lacking)[0]
            order.chance = chance if order.due == t else order.chance
            order.sure_by = t + 1 if chance >= SURE - 1e-12 and t < part.horizon else 0


class Spaces(NamedTuple):
    scratch: Scratch
    pieces: PieceRoom


@kernel
def fill_part(
    terms: Terms,
    usable: Floats,
    point: Floats,
    grouped: GroupedParts,
    parts: Records,
    laws: tuple[Tables, Tables],
    periods: Records,
    orders: Records,
    spaces: Spaces,
) -> None:
    """For the first of the `parts`, whose `laws` are of demand and of returns.

    It is `stopped_at` a period, counted from 1, in which too many pieces are under way.
    """
    part, space = parts[0], spaces.pieces
    for t in range(len(periods)):
        k, scale = part.group * len(periods) + t, 1.0 if part.is_recovered else part.scale
        if part.is_recovered:
            own = usable[terms.entry_start[k] :]
            last, listed = convolve_pieces(entries_of(terms, k), own, part.scale, part.chance, point, space)
            if last < 0:
                part.stopped_at = t + 1
                return
            a, b = space.outcomes[: (1 << listed) + 1], spaces.scratch.outcomes[:2]
            b[0].x, b[0].odds, layer = 0.0, 1.0, space.layers[last]
            pieces = space.room[layer.sum_at : layer.sum_at + layer.sum_count]
        else:
            a, b, is_coarse = distribution(terms, k, point, grouped, spaces.scratch, not part.is_noisy)
            space.room[0], pieces, part.is_coarse = 1.0, space.room[:1], part.is_coarse | is_coarse
        arrivals = Arrivals(a, b, scale, pieces, laws[1], t + 1, not part.is_noisy)
        _fill_period(arrivals, laws[0], t, part, periods[t], orders)
        part.work += 3000 + 20 * (len(pieces) + len(a) + len(b))
