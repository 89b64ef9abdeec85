"""The `exact` method: a good plan early, then the proof."""

from contextlib import suppress

from unbuild.problem.shop import Floats
from unbuild.solvers.exact.master import least_term_costs
from unbuild.solvers.exact.search import Search
from unbuild.solvers.first_plan import rules_of_thumb
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.run import Stopped
from unbuild.solvers.task import Outcome, Task


def solve_exactly(task: Task, first: Floats) -> Outcome:
    best = rules_of_thumb(task, task.cost, first)
    best.prove(float(least_term_costs(task.cost).sum()) + sum(task.shop.line_costs(task.ranges.lower)))
    with suppress(Stopped):
        size = best.lots.size
        _improve(task, best, 3e5 * size, 0)
        search = Search(best, task.local, task.run.check, task.gap)
        if not search.start():
            _improve(task, best, 3e6 * size, 3 * size)
            search.finish()
    return Outcome(best.lots, best.bound)


def _improve(task: Task, best: Incumbent, budget: float, kicks: int) -> None:
    try:
        task.local.improve(best.lots, budget, task.rng, kicks)
    finally:
        best.offer(task.local.lots)
