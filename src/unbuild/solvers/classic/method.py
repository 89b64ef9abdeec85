"""Branch-and-price on two threads, in rounds of fixed work so that timing cannot change the outcome."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from unbuild import team
from unbuild.problem.results import NO_GAP
from unbuild.solvers.classic.items import highest_totals, items_of
from unbuild.solvers.classic.lanes import Explorer, Node, new_lane
from unbuild.solvers.classic.neighbourhoods import Neighbourhoods
from unbuild.solvers.classic.open_nodes import OpenNodes
from unbuild.solvers.classic.root import Root
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.task import Task


class Search:
    """`value` is the best plan's cost as the kernels see it, which rounding may put a hair under the incumbent's."""

    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best, self.tuning = task, best, task.tuning.classic
        shop, ranges = task.shop, task.ranges
        items, highest = items_of(shop, ranges), highest_totals(shop, ranges)
        self.explorers = [Explorer(new_lane(items, ranges.lower < ranges.upper, highest)) for _ in range(2)]
        self.near = Neighbourhoods(self.explorers[1], np.random.default_rng(task.seed), self.tuning)
        self.open = OpenNodes()
        self.value = self._tightened_at = math.inf
        self._gap = min(max(0.99 * (task.gap - self.tuning.spare_gap), NO_GAP / 4), 1)
        self._near_work = self._tree_work = self._improved_at = 0.0
        self._share_plans()
        self.root = Root(self.explorers[0].lane, self._take_stock)

    @property
    def work(self) -> float:
        return self._near_work + self._tree_work

    def run(self) -> None:
        work, end = self.tuning.first_round, math.inf
        with ThreadPoolExecutor(min(team.threads(), 2)) as threads:
            while self.open and self.work < end and self.root.bound < self.value * (1 - self._gap):
                if self.value < self._tightened_at:
                    self._tighten_root()
                else:
                    self._round(max(min(work, end - self.work), self.tuning.first_round), threads)
                    dive = self.explorers[0].dive_work
                    work = min(max(1.2 * work, dive), max(self.tuning.longest_round, self.tuning.round_dives * dive))
                if self.best.is_within(self.task.gap):
                    end = min(end, self.work + float(np.clip(self.work / 2, *self.tuning.work_after_proof)))

    def _tighten_root(self) -> None:
        self._tightened_at = self.value
        self.root.tighten()
        for source, target in zip(*(explorer.lane.nodes for explorer in self.explorers), strict=True):
            target[0] = source[0]
        self.explorers[1].tally["pivot_work"] = self.explorers[0].tally["pivot_work"]

    def _round(self, work: float, threads: Executor) -> None:
        gains = [explorer.lane.gains for explorer in self.explorers]
        value, known = self.value, gains[0].copy()
        if not self.work:
            # The clock waits for compiling only while this thread does.
            self.explorers[0].explore([], 0.0, math.inf, 0)
        jobs = [threads.submit(job) for job in self._jobs(work)]
        try:
            while wait(jobs, 0.05).not_done:
                self.task.run.raise_if_stopped()
        except BaseException:
            for explorer in self.explorers:
                explorer.tally["stop"] = 1
            wait(jobs)
            self._share_plans()
            raise
        self.open.add([node for job in jobs for node in job.result() or []])
        gains[0][:] = gains[1][:] = gains[0] + gains[1] - known
        self._take_stock()
        if self.value < value:
            self._improved_at = self._near_work

    def _jobs(self, work: float) -> list[Callable[[], list[Node] | None]]:
        """The first thread works on the tree. So does the second, unless neighbourhoods are due."""
        least, cutoff = max(self.open.bound, self.root.bound), self.best.cutoff(self.task.gap)
        nodes, threshold = self.open.take()
        if threshold < math.inf:
            threshold = max(threshold, least + self.tuning.reach * (cutoff - least))
        due = self.tuning.near_share * self._tree_work + min(2 * self._improved_at, self._tree_work)
        if (len(nodes) > 1 and self._near_work >= due) or not self.task.tuning.uses("neighbourhoods"):
            self._tree_work += 2 * work
            return [
                partial(e.explore, nodes[n::2], work, threshold, self.tuning.reliable)
                for n, e in enumerate(self.explorers)
            ]
        self._tree_work, self._near_work = self._tree_work + work, self._near_work + work
        totals = np.cumsum(self.best.lots - self.task.ranges.lower, axis=1)
        tree = partial(self.explorers[0].explore, nodes, work, threshold, self.tuning.reliable)
        return [tree, partial(self.near.search, totals, self.root.setups, self.root.bound, work)]

    def _share_plans(self) -> None:
        lower, multiple = self.task.ranges.lower, self.task.shop.decisions.multiple[:, None]
        for explorer in self.explorers:
            if explorer.tally["best"] < self.value < math.inf:
                self.best.offer(lower + np.diff(explorer.lane.best, prepend=0) * multiple)
                self.value = float(explorer.tally["best"])
        self.value = min(self.value, self.best.value)
        for explorer in self.explorers:
            tally = explorer.tally
            tally["best"], tally["gap"], tally["cutoff"] = self.value, self._gap, self.value * (1 - self._gap)

    def _take_stock(self) -> None:
        """Between rounds, when every node is either open or accounted for."""
        self._share_plans()
        closed = min(float(explorer.tally["closed"]) for explorer in self.explorers)
        self.best.prove(min(max(self.root.bound, self.open.bound), closed, self.value))
        self.task.run.raise_if_stopped()


def solve_classic(task: Task, best: Incumbent) -> bool:
    """For a task that `suits`. True if the best plan is then proven to the task's gap."""
    if not best.is_within(task.gap):
        Search(task, best).run()
    return best.is_within(task.gap)
