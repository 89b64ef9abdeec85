"""Changes a plan's lots, and says what that does to its sure costs and its rules."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner
from unbuild.problem.arrays import Floats
from unbuild.solvers.local.packed_rules import PackedRules

CHANGE = np.dtype([("decision", "i8"), ("period", "i8"), ("by", "f8")], align=True)
"""A move is a few of these, with those of one decision side by side."""


class Plan(NamedTuple):
    point: Floats
    load: Floats
    """By work centre and period."""


@inner
def lot_of(rules: PackedRules, point: Floats, d: int, t: int) -> float:
    return float(point[d * rules.layout.periods + t])


@inner
def total_at(rules: PackedRules, d: int, t: int) -> int:
    """Where a point holds the sum of decision d's lots up to t."""
    return rules.layout.first_total + d * rules.layout.periods + t


@inner
def guard_slack(rules: PackedRules, point: Floats, guard: int, t: int) -> float:
    """Below 0, the guard's part can be short in t."""
    rule = rules.guards[guard, t]
    slack: float = -rule.needed
    for cell in rules.guard_cells[rule.first_cell : rule.stop_cell]:
        slack += cell.value * point[cell.column]
    return slack


@inner
def apply(rules: PackedRules, plan: Plan, move: Records, sign: float) -> float:
    """Makes the move, or undoes it with a `sign` of −1. Returns the change in setup, unit and overtime cost."""
    periods, point, cost = rules.layout.periods, plan.point, 0.0
    for change in move:
        d, t, by = change.decision, change.period, sign * change.by
        before = point[d * periods + t]
        setups = (1.0 if before + by > 0 else 0.0) - (1.0 if before > 0 else 0.0)
        point[d * periods + t] += by
        for later in range(total_at(rules, d, t), total_at(rules, d, periods)):
            point[later] += by
        cost += rules.lots[d, t].unit * by + rules.lots[d, t].setup * setups
        for c in range(len(rules.centres)):
            centre, use = rules.centres[c, t], rules.uses[d, c]
            cost -= centre.overtime_cost * max(plan.load[c, t] - centre.capacity, 0.0)
            plan.load[c, t] += use.per_unit * by + use.setup_time * setups
            cost += centre.overtime_cost * max(plan.load[c, t] - centre.capacity, 0.0)
    return cost


@inner
def is_allowed(rules: PackedRules, plan: Plan, move: Records) -> bool:
    """Whether a plan that obeyed the rules still does after this move."""
    periods, point = rules.layout.periods, plan.point
    for change in move:
        d, t = change.decision, change.period
        rule, lot = rules.lots[d, t], lot_of(rules, point, d, t)
        if lot < rule.lower or lot > rule.upper or 0 < lot < rule.smallest:
            return False
        for c in range(len(rules.centres)):
            if plan.load[c, t] > rules.centres[c, t].available:
                return False
        if rule.most_total < np.inf:
            for later in range(t, periods):
                if point[total_at(rules, d, later)] > rules.lots[d, later].most_total:
                    return False
        for guard in rules.guarded[rules.decisions[d].first_guarded : rules.decisions[d].stop_guarded]:
            other = rules.guards[guard, t].decision
            for later in range(t, periods):
                if (other < 0 or lot_of(rules, point, other, later) > 0) and guard_slack(
                    rules, point, guard, later
                ) < 0:
                    return False
    return True
