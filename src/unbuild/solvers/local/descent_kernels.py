"""Local search on the exact cost. A move changes up to four lots, and only the terms it reaches are costed."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.term_kernels import Scratch, Terms, exact_costs
from unbuild.problem.shop import Flags, Floats
from unbuild.solvers.local.line import Line
from unbuild.solvers.local.repair_kernels import sure_arrivals

CHANGE = np.dtype([("product", "i8"), ("period", "i8"), ("by", "f8")], align=True)
PASS_ON, TAKE_BACK, GROW, SHRINK, EXCHANGE, TO_NEXT, TO_LAST, LATER, EARLIER, DROP, KINDS = range(11)
KEPT, TRIED = range(2)


class Walk(NamedTuple):
    """A plan being improved. `costs` is by term, as kept and as tried. Only `awake` lots are looked at."""

    point: Floats
    costs: Floats
    load: Floats
    awake: Flags
    grain: Floats
    """For each product, the smallest change that is tried."""
    move: Records


@inner
def _neighbour(point: Floats, periods: int, p: int, t: int, way: int) -> int:
    """The nearest period before or after t with a lot of p, or −1."""
    t += way
    while 0 <= t < periods and point[p * periods + t] == 0:
        t += way
    return t if t < periods else -1


@inner
def _propose(line: Line, walk: Walk, p: int, t: int, kind: int, boost: float, partner: int) -> int:
    """Writes a move on the lot of p in t, and returns how many lots it changes."""
    periods, move = len(line.periods), walk.move
    lot, by, multiple = walk.point[p * periods + t], walk.grain[p] * boost, line.products[p].multiple
    other = _neighbour(walk.point, periods, p, t, 1 - 2 * (kind == TO_LAST))
    if lot == 0:
        # An empty period can take half of the lot before or after it, or a new lot.
        by = max(by, line.lots[p, t].smallest)
        if kind == TO_NEXT or kind == TO_LAST:
            by = max(np.floor(walk.point[p * periods + max(other, 0)] / 2 / multiple) * multiple, by)
        elif kind != GROW and kind != TAKE_BACK:
            return 0
    elif kind >= TO_NEXT:
        by = -lot
        if kind == LATER or kind == EARLIER:
            near = t + 1 if kind == LATER else t - 1
            other = near if 0 <= near < periods and walk.point[p * periods + near] == 0 else -1
    elif kind == PASS_ON or kind == SHRINK:
        by = -min(by, lot)
    move[0].product, move[0].period, move[0].by = p, t, by
    if kind == GROW or kind == SHRINK or kind == DROP:
        return 1
    move[1].product, move[1].period, move[1].by = p, other, -by
    if kind != EXCHANGE or other < 0:
        return 2 * (other >= 0)
    # In a full period, another product makes room.
    mine, theirs = line.products[p], line.products[partner]
    beyond = walk.load[t] + by * mine.per_unit - line.periods[t].capacity
    later = _neighbour(walk.point, periods, partner, t, int64(1))
    if partner == p or later < 0 or theirs.per_unit == 0 or beyond <= 0:
        return 0
    room = np.ceil(min(beyond, by * mine.per_unit) / theirs.per_unit / theirs.multiple) * theirs.multiple
    move[2].product, move[2].period, move[2].by = partner, t, -room
    move[3].product, move[3].period, move[3].by = partner, later, room
    return 4


@inner
def _apply(line: Line, walk: Walk, changes: int, sign: float) -> float:
    """Makes or undoes the move. Returns the change in setup, unit and overtime cost; infinity if not allowed."""
    periods, count, point = len(line.periods), line.lots.size, walk.point
    change = 0.0
    for c in range(changes):
        p, t, by = walk.move[c].product, walk.move[c].period, sign * walk.move[c].by
        rule, product, period, at = line.lots[p, t], line.products[p], line.periods[t], p * periods + t
        setups = (point[at] + by > 0) - 1.0 * (point[at] > 0)
        point[at] += by
        for later in range(at, (p + 1) * periods):
            point[count + later] += by
        change -= period.overtime_cost * max(walk.load[t] - period.capacity, 0.0)
        walk.load[t] += product.per_unit * by + product.setup_time * setups
        change += period.overtime_cost * max(walk.load[t] - period.capacity, 0.0)
        change += rule.unit * by + rule.setup * setups
    for c in range(changes * (sign > 0)):
        p, t = walk.move[c].product, walk.move[c].period
        rule, lot = line.lots[p, t], point[p * periods + t]
        if lot < rule.lower or lot > rule.upper or 0 < lot < rule.smallest or walk.load[t] > line.periods[t].available:
            return np.inf
        for later in range(t, periods * (rule.supply < np.inf)):
            if point[count + p * periods + later] > line.lots[p, later].supply:
                return np.inf
    return change


@kernel
def descend(terms: Terms, line: Line, walk: Walk, w: Scratch, forced: int, budget: float) -> tuple[float, float]:
    """Makes the `forced` changes in `walk.move`, then improving moves until none or no budget is left.

    Returns the change in cost, which is infinite if the forced move is not allowed, and the work done.
    """
    products, periods = line.lots.shape
    count, move, no_slopes = products * periods, walk.move, walk.load[:0]
    total = work = 0.0
    at, kind, boost, asleep, partner = count - 1, int64(KINDS), 1.0, 0, int64(0)
    while forced or (asleep < count and work < budget):
        changes = forced
        if not forced:
            if kind == KINDS:
                at, asleep = (at + 1) % count, asleep + 1
                if walk.awake[at]:
                    walk.awake[at], kind, asleep = False, 0, 0
                work += 5
                continue
            partner = (partner + (kind == EXCHANGE and boost == 1)) % products
            changes = _propose(line, walk, at // periods, at % periods, kind, boost, partner)
        change = _apply(line, walk, changes, 1.0) if changes else np.inf
        work += 100 + changes * periods
        # The first turn costs the terms; the second keeps them if the move is an improvement.
        keep, size = False, abs(change)
        for turn in range(2 * (change < np.inf)):
            for c in range(changes):
                p = move[c].product
                if c and p == move[c - 1].product:
                    continue
                first, last, net = periods, 0, 0.0
                for d in range(c, changes):
                    if move[d].product == p:
                        first, last, net = (
                            min(first, move[d].period),
                            max(last, move[d].period),
                            net + move[d].by,
                        )
                for f in range(line.products[p].first, line.products[p].stop):
                    feed = line.feeds[f]
                    base = feed.group * periods
                    start = base + min(first + feed.soonest, periods)
                    stop = base + (periods if net else min(last + feed.latest, periods))
                    if turn == 0:
                        for k in range(start, stop):
                            change -= walk.costs[TRIED, k]
                            s = feed.taken_by
                            if s >= 0 and walk.point[s * periods + k - base] > 0:
                                short = sure_arrivals(terms, k, walk.point) < line.lots[s, k - base].need
                                change += np.inf if short else 0.0
                        work += exact_costs(terms, start, stop, walk.point, w, walk.costs[TRIED], no_slopes)
                    for k in range(start, stop):
                        if turn == 0:
                            change += walk.costs[TRIED, k]
                            size += walk.costs[TRIED, k]
                        else:
                            walk.costs[KEPT if keep else TRIED, k] = walk.costs[TRIED if keep else KEPT, k]
            keep = change < -1e-12 * size or (forced > 0 and change < np.inf)
        if keep:
            total += change
            for c in range(changes):
                p, t = move[c].product, move[c].period
                for way in range(-1, 2, 2):
                    near = _neighbour(walk.point, periods, p, t, way)
                    walk.awake[p * periods + (t if near < 0 else near)] = True
                    walk.awake[p * periods + min(max(t + way, 0), periods - 1)] = True
                walk.awake[p * periods + t] = True
        else:
            _apply(line, walk, changes, -1.0)
            if forced:
                return np.inf, work
        if forced:
            forced = 0
        elif keep and kind < TO_NEXT:
            boost *= 2
        else:
            kind, boost = kind + (boost == 1), 1.0
    return total, work
