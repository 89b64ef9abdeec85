"""Turns any wish for lots into a plan that obeys the rules."""

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.problem.arrays import Floats
from unbuild.solvers.local.packed_rules import PackedRules
from unbuild.solvers.local.plan_kernels import guard_slack, total_at

TALLY = np.dtype([("owed", "f8"), ("started", "f8")], align=True)
"""For one decision so far: what was wished and not started, and the sum of its free lots."""


@inner
def _most(rules: PackedRules, point: Floats, time: Floats, d: int, t: int) -> float:
    """The largest lot that the `time` left at each centre and the guards allow. It is 0 in the point."""
    rule = rules.lots[d, t]
    most: float = rule.upper
    for c in range(len(time)):
        use = rules.uses[d, c]
        if use.setup_time > time[c]:
            return 0.0
        if use.per_unit > 0:
            most = min(most, (time[c] - use.setup_time) / use.per_unit)
    for guard in rules.guarded[rules.decisions[d].first_guarded : rules.decisions[d].stop_guarded]:
        row = rules.guards[guard, t]
        for cell in rules.guard_cells[row.first_cell : row.stop_cell]:
            if cell.column == total_at(rules, d, t) and cell.value < 0 and (row.decision < 0 or row.decision == d):
                most = min(most, guard_slack(rules, point, guard, t) / -cell.value)
    return most


@inner
def _nearest(wish: float, smallest: float, multiple: float, most: float) -> float:
    lot: float = min(max(np.rint(wish / multiple) * multiple, smallest), np.floor(most / multiple) * multiple)
    return 0.0 if lot < smallest or wish < smallest / 2 else lot


@kernel
def repair(rules: PackedRules, wishes: Floats, carry: bool, points: Floats, tallies: Records, time: Floats) -> None:
    """Fills a point for each plan in `wishes`, period by period and parents first.

    No lot is started where none is wished. With `carry`, what a lot is rounded or cut by goes to the next one. Only
    the rule on sure stock can still be broken. `tallies` (by decision) and `time` (by centre) are room.
    """
    layout = rules.layout
    for w in range(len(wishes)):
        point = points[w]
        point[layout.one] = 1.0
        for tally in tallies:
            tally.owed = tally.started = 0.0
        for t in range(layout.periods):
            for c in range(len(time)):
                time[c] = rules.centres[c, t].available - rules.centres[c, t].fixed_load
            for d in range(layout.decisions):
                total = total_at(rules, d, t)
                point[total] = (point[total - 1] if t else 0.0) + rules.lots[d, t].lower
            for turn in range(layout.decisions):
                d = rules.decisions[turn].turn
                rule, tally, total = rules.lots[d, t], tallies[d], total_at(rules, d, t)
                lot = rule.lower
                if lot == 0 and wishes[w, d, t] > 1e-6:
                    most = min(_most(rules, point, time, d, t), rule.spare - tally.started)
                    wish = wishes[w, d, t] + (tally.owed if carry else 0.0)
                    lot = _nearest(wish, rule.smallest, rules.decisions[d].multiple, most)
                    tally.started += lot
                    if lot > 0:
                        for c in range(len(time)):
                            time[c] -= rules.uses[d, c].setup_time + rules.uses[d, c].per_unit * lot
                tally.owed += wishes[w, d, t] - lot
                point[d * layout.periods + t] = lot
                point[total] += lot - rule.lower
