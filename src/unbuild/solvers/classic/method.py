"""Branch-and-price on two threads, in rounds of fixed work so that timing cannot change the outcome."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from unbuild.problem.results import NO_GAP
from unbuild.solvers.classic.items import highest_totals, items_of
from unbuild.solvers.classic.lanes import Explorer, Node, new_lane
from unbuild.solvers.classic.neighbourhoods import Neighbourhoods
from unbuild.solvers.classic.open_nodes import OpenNodes
from unbuild.solvers.classic.root import Root
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.task import Task

FIRST_ROUND, LONGEST_ROUND = 2e5, 2e7
"""The work of one thread between two meetings, unless a few dives take more."""
ROUND_DIVES = 3
REACH = 0.3
"""A dive goes on until it has closed this share of the gap, since a node that is left open starts again cold."""
NEAR_SHARE = 0.15
"""The work on neighbourhoods that no longer give better plans, as a share of that on the tree."""
SPARE_GAP = 1e-4
"""Nodes are kept as if the gap were this much smaller, since the best plan is often among them."""
LEAST_AFTER_PROOF, MOST_AFTER_PROOF = 3e7, 5e8
"""Once the gap is proven, those nodes get half as much work again, within these limits."""
RELIABLE = 2
"""How often a setup is tried both ways before its record is trusted."""


class Search:
    """`value` is the best plan's cost as the kernels see it, which rounding may put a hair under the incumbent's."""

    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best = task, best
        shop, ranges = task.shop, task.ranges
        items, highest = items_of(shop, ranges), highest_totals(shop, ranges)
        self.explorers = [Explorer(new_lane(items, ranges.lower < ranges.upper, highest)) for _ in range(2)]
        self.near = Neighbourhoods(self.explorers[1], np.random.default_rng(task.seed))
        self.open = OpenNodes()
        self.value = self._tightened_at = math.inf
        self._gap = min(max(0.99 * (task.gap - SPARE_GAP), NO_GAP / 4), 1)
        self._near_work = self._tree_work = self._improved_at = 0.0
        self._share_plans()
        self.root = Root(self.explorers[0].lane, self._take_stock)

    @property
    def work(self) -> float:
        return self._near_work + self._tree_work

    def run(self) -> None:
        work, end = FIRST_ROUND, math.inf
        with ThreadPoolExecutor(2) as threads:
            while self.open and self.work < end and self.root.bound < self.value * (1 - self._gap):
                if self.value < self._tightened_at:
                    self._tighten_root()
                else:
                    self._round(max(min(work, end - self.work), FIRST_ROUND), threads)
                    dive = self.explorers[0].dive_work
                    work = min(max(1.2 * work, dive), max(LONGEST_ROUND, ROUND_DIVES * dive))
                if self.best.is_within(self.task.gap):
                    end = min(end, self.work + min(max(self.work / 2, LEAST_AFTER_PROOF), MOST_AFTER_PROOF))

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
            threshold = max(threshold, least + REACH * (cutoff - least))
        due = NEAR_SHARE * self._tree_work + min(2 * self._improved_at, self._tree_work)
        if len(nodes) > 1 and self._near_work >= due:
            self._tree_work += 2 * work
            return [partial(e.explore, nodes[n::2], work, threshold, RELIABLE) for n, e in enumerate(self.explorers)]
        self._tree_work, self._near_work = self._tree_work + work, self._near_work + work
        totals = np.cumsum(self.best.lots - self.task.ranges.lower, axis=1)
        tree = partial(self.explorers[0].explore, nodes, work, threshold, RELIABLE)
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
