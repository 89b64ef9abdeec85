"""The stage for one product over a long horizon, where a tree would multiply the choices of setups."""

from dataclasses import dataclass

import numpy as np

from unbuild.solvers.chain.planner import Planner
from unbuild.solvers.chain.time_ramps import TimeRamps
from unbuild.solvers.fields import YARD
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.task import Task
from unbuild.solvers.windows.lags import fits_window


def whole_chain(task: Task) -> Planner:
    """The lots' ranges hold the limit on overtime, and its cost is charged from the end of the free time."""
    shop, centres = task.shop, task.shop.centres
    planner = Planner(task.cost, task.ranges, 0, task.run.raise_if_stopped, task.tuning.chain)
    times = centres.time_per_unit[:, 0] * planner.multiple, centres.setup_time[:, 0]
    planner.ramps, for_time = TimeRamps.true(centres).seen(np.zeros(centres.capacity.shape), *times)
    planner.price(shop.decisions.unit_cost[0], shop.decisions.setup_cost[0] + for_time)
    return planner


@dataclass(frozen=True)
class DynamicProgramming(Stage):
    name, fields = "dynamic_programming", YARD

    def suits(self, task: Task) -> bool:
        """With a certain lead time, the tree has cuts that are tight, and is quicker."""
        shop = task.shop
        if len(shop.decisions) > 1 or shop.periods < task.tuning.chain.least_periods or not fits_window(shop, 0):
            return False
        return bool((shop.streams[0].arrival.earliest < shop.streams[0].arrival.latest).any())

    def run(self, state: State) -> bool:
        task, best = state.task, state.best
        task.cost.sharpen(task.run.raise_if_stopped)
        planner, idle = whole_chain(task), task.shop.layout.point(np.zeros(task.shop.shape))
        by_group = task.cost.least_by_term().reshape(-1, task.shop.periods)
        unmoved = float(np.delete(by_group, planner.feeds["group"], axis=0).sum())
        while (lots := planner.search(idle, best.lots[0])) is not None and best.offer(lots[None]):
            task.run.raise_if_stopped()
        for effort in range(task.tuning.chain.most_effort + 1):
            task.run.raise_if_stopped()
            cutoff = best.cutoff(task.gap)
            found = planner.bound(idle, best.lots[0], cutoff - unmoved, effort)
            if found.lots is not None:
                best.offer(found.lots[None])
            best.prove(cutoff if found.cost >= cutoff - unmoved else found.cost + unmoved)
            if best.is_within(task.gap):
                return True
        return False
