"""The proof for one product over a long horizon, where a tree would multiply the choices of setups."""

import numpy as np

from unbuild.solvers.chain.planner import Planner, suits
from unbuild.solvers.chain.time_ramps import TimeRamps
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.task import Task

LEAST_PERIODS = 40


def is_long_chain(task: Task) -> bool:
    return len(task.shop.decisions) == 1 and task.shop.periods >= LEAST_PERIODS and suits(task.shop, 0)


class ChainProof:
    """The lots' ranges hold the limit on overtime, and its cost is charged from the end of the free time."""

    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best, shop, centres = task, best, task.shop, task.shop.centres
        self.planner = planner = Planner(task.cost, task.ranges, 0)
        times = centres.time_per_unit[:, 0] * planner.multiple, centres.setup_time[:, 0]
        planner.ramps, for_time = TimeRamps.true(centres).seen(np.zeros(centres.capacity.shape), *times)
        planner.price(shop.decisions.unit_cost[0], shop.decisions.setup_cost[0] + for_time)
        self._idle = shop.layout.point(np.zeros(shop.shape))
        self._unmoved = float(
            np.delete(task.cost.least_by_term().reshape(-1, shop.periods), planner.feeds["group"], 0).sum()
        )

    def search(self) -> None:
        while (lots := self.planner.search(self._idle, self.best.lots[0])) is not None and self.best.offer(lots[None]):
            self.task.run.raise_if_stopped()

    def bound(self, effort: int) -> bool:
        """True if that ends the proof."""
        self.task.run.raise_if_stopped()
        best, cutoff = self.best, self.best.cutoff(self.task.gap)
        found = self.planner.bound(self._idle, best.lots[0], cutoff - self._unmoved, effort)
        if found.lots is not None:
            best.offer(found.lots[None])
        best.prove(found.cost + self._unmoved)
        return best.is_within(self.task.gap)
