"""The moves of the local search. Each writes its changes, and returns how many there are."""

import numpy as np

from unbuild.costing.jit import Records, inner, int64
from unbuild.problem.arrays import Floats
from unbuild.solvers.local.packed_rules import PackedRules
from unbuild.solvers.local.plan_kernels import Plan, lot_of

PASS_ON, TAKE_BACK, GROW, SHRINK, EXCHANGE, TO_NEXT, TO_LAST, LATER, EARLIER, DROP, KINDS = range(11)
FIRST_UNSIZED = TO_NEXT
"""The kinds before this one take a size, which doubles for as long as they pay."""
MOST_CHANGES = 4


@inner
def neighbour(rules: PackedRules, point: Floats, d: int, t: int, way: int) -> int:
    """The nearest period before (−1) or after (1) t with a lot of d, or −1."""
    t += way
    while 0 <= t < rules.layout.periods and lot_of(rules, point, d, t) == 0:
        t += way
    return t if t < rules.layout.periods else -1


@inner
def resize(move: Records, d: int, t: int, by: float) -> int:
    move[0].decision, move[0].period, move[0].by = d, t, by
    return 1


@inner
def transfer(move: Records, d: int, source: int, target: int, amount: float) -> int:
    """A period of −1 is none, and then so is the move."""
    if source < 0 or target < 0:
        return 0
    return resize(move, d, source, -amount) + resize(move[1:], d, target, amount)


@inner
def _make_room(rules: PackedRules, plan: Plan, move: Records, partner: int) -> int:
    """Where a transfer fills a work centre, the `partner` passes enough of its lot on to its next one."""
    d, t, amount = move[1].decision, move[1].period, move[1].by
    multiple, room = rules.decisions[partner].multiple, 0.0
    for c in range(len(rules.centres)):
        time, per_unit = amount * rules.uses[d, c].per_unit, rules.uses[partner, c].per_unit
        beyond = min(plan.load[c, t] + time - rules.centres[c, t].capacity, time)
        if per_unit > 0 and beyond > 0:
            room = max(room, np.ceil(beyond / per_unit / multiple) * multiple)
    if partner == d or room == 0:
        return 0
    return transfer(move[2:], partner, t, neighbour(rules, plan.point, partner, t, int64(1)), room)


@inner
def propose(rules: PackedRules, plan: Plan, move: Records, d: int, t: int, kind: int, size: float, partner: int) -> int:
    """A move of this kind on the lot of d in t."""
    point, multiple = plan.point, rules.decisions[d].multiple
    lot = lot_of(rules, point, d, t)
    other = neighbour(rules, point, d, t, -1 if kind == TO_LAST else 1)
    if lot == 0:
        size = max(size, rules.lots[d, t].smallest)
    if kind == GROW:
        return resize(move, d, t, size)
    if kind == TAKE_BACK:
        return transfer(move, d, other, t, size)
    if lot == 0:
        # An empty period takes half of the lot before or after it.
        if other < 0 or (kind != TO_NEXT and kind != TO_LAST):
            return 0
        return transfer(
            move, d, other, t, max(np.floor(lot_of(rules, point, d, other) / 2 / multiple) * multiple, size)
        )
    if kind == PASS_ON:
        return transfer(move, d, t, other, min(size, lot))
    if kind == SHRINK:
        return resize(move, d, t, -min(size, lot))
    if kind == EXCHANGE:
        return 4 if transfer(move, d, other, t, size) and _make_room(rules, plan, move, partner) else 0
    if kind == DROP:
        return resize(move, d, t, -lot)
    if kind == LATER or kind == EARLIER:
        near = t + 1 if kind == LATER else t - 1
        other = near if 0 <= near < rules.layout.periods and lot_of(rules, point, d, near) == 0 else -1
    return transfer(move, d, t, other, lot)
