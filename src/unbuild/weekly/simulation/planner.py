"""unbuild as a way of planning each period."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from unbuild.api import Limits
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.holding import Held
from unbuild.solvers.methods import Exact
from unbuild.solvers.steadiness import broken_by
from unbuild.solvers.worth import with_deterrents


@dataclass(frozen=True)
class Planner:
    limits: Limits
    proves: bool
    min_saving: float | None

    def __call__(self, shop: Shop, last: Floats | None) -> Floats:
        try:
            best, cost = self._planned(shop, last, None)
        except InputError:
            if not shop.no_backlog:
                raise
            # Lots that were cut can leave no plan that is sure never to be short. The shop then does what it can.
            return self(with_deterrents(shop).varied(no_backlog=[]), last)
        if last is not None and self.min_saving is not None:
            kept = np.where(np.arange(shop.periods) < min(shop.horizon, shop.periods - 1), last, np.nan)
            with suppress(InputError):
                if not broken_by(shop, kept) and (same := self._planned(shop, last, kept))[1] <= cost + self.min_saving:
                    return same[0]
        return best

    def _planned(self, shop: Shop, start: Floats | None, fixed: Floats | None) -> tuple[Floats, float]:
        from unbuild.costing.jit import watching
        from unbuild.solvers.attempt import Solver
        from unbuild.solvers.feasible import first_plan
        from unbuild.solvers.portfolio import quick_plan
        from unbuild.solvers.task import Task

        if self.proves:
            run = Run(self.limits.time_limit)
            with watching(run.pause, run.resume):
                found = Solver(Exact(), run, self.limits.gap, self.limits.seed).attempt(shop, start, fixed)
            return found.lots, found.found.expected_cost
        held = Held(shop, fixed)
        task = Task(held.shop, Run(), 0.0, self.limits.seed)
        lots = quick_plan(task, first_plan(task, None if start is None else held.inner(start))[0], is_near=False)
        return held.outer(lots), task.cost.total(lots) + held.paid
