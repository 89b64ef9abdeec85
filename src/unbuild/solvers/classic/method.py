"""Branch-and-price on two threads, in rounds of fixed work so that the outcome is the same on any machine."""

import heapq
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from unbuild.problem.results import NO_GAP
from unbuild.solvers.classic.items import highest_totals, items_of
from unbuild.solvers.classic.lanes import Explorer, Node, new_lane
from unbuild.solvers.classic.neighbourhoods import Neighbourhoods
from unbuild.solvers.classic.root import Root
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.task import Task

FIRST_ROUND, LONGEST_ROUND = 1e6, 2e7
BATCH = 200
RELIABLE = 4
REACH = 0.3
NEAR = 0.15
EACH = 3e3
GAP_SHARE = 1.0


class Search:
    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best = task, best
        shop, ranges = task.shop, task.ranges
        items, highest = items_of(shop, ranges), highest_totals(shop, ranges)
        self.explorers = [Explorer(new_lane(items, ranges.lower < ranges.upper, highest)) for _ in range(2)]
        self.near = [Neighbourhoods(e, np.random.default_rng([task.seed, n])) for n, e in enumerate(self.explorers)]
        self.open: list[Node] = [(-math.inf, b"")]
        self.value = self.tightened = math.inf
        self.gap = min(max(0.999 * task.gap * GAP_SHARE, NO_GAP / 2), 1)
        self.near_work = self.tree_work = self.improved_at = 0.0
        self._share_plans()
        self.root = Root(self.explorers[0].lane, self._take_stock)

    def _share_plans(self) -> None:
        shop, lower = self.task.shop, self.task.ranges.lower
        for explorer in self.explorers:
            if 0 < explorer.tally["best"] < self.value < math.inf:
                self.best.offer(lower + np.diff(explorer.lane.best, prepend=0) * shop.decisions.multiple[:, None])
                self.value = float(explorer.tally["best"])
        self.value = min(self.value, self.best.value)
        for explorer in self.explorers:
            tally = explorer.tally
            tally["best"], tally["gap"], tally["cutoff"] = self.value, self.gap, self.value * (1 - self.gap)

    def _take_stock(self) -> None:
        self._share_plans()
        closed = min(float(explorer.tally["closed"]) for explorer in self.explorers)
        self.best.prove(min(max(self.root.bound, self.open[0][0] if self.open else math.inf), closed, self.value))
        self.task.run.raise_if_stopped()

    def _tighten(self) -> None:
        self.tightened = self.value
        self.root.tighten()
        first, second = (explorer.lane.nodes for explorer in self.explorers)
        for source, target in zip(first, second, strict=True):
            target[0] = source[0]

    def run(self) -> None:
        work = FIRST_ROUND
        with ThreadPoolExecutor(1) as thread:
            while self.open and not self.best.is_within(self.task.gap):
                if self.value < self.tightened:
                    self._tighten()
                    continue
                before, gains = self.value, self.explorers[0].lane.gains.copy()
                first, second = self._jobs(work)
                other = thread.submit(second)
                for node in (first() or []) + (other.result() or []):
                    heapq.heappush(self.open, node)
                a, b = (explorer.lane.gains for explorer in self.explorers)
                a[:] = b[:] = a + b - gains
                self._take_stock()
                if self.value < before:
                    self.improved_at = self.near_work
                work = min(1.2 * work, LONGEST_ROUND)

    def _jobs(self, work: float) -> list[Callable[[], list[Node] | None]]:
        near = [False, False]
        if self.tree_work:
            near[1] = self.near_work < NEAR * self.tree_work + min(2 * self.improved_at, self.tree_work)
        near[1] |= len(self.open) < 2
        cutoff = self.best.cutoff(self.task.gap)
        least = max(self.open[0][0], self.root.bound)
        threshold = least + REACH * (cutoff - least)
        nodes = [heapq.heappop(self.open) for _ in range(min(len(self.open), 2 * BATCH))]
        threshold = max(threshold, self.open[0][0]) if self.open else math.inf
        totals = np.cumsum(self.best.lots - self.task.ranges.lower, axis=1)
        jobs: list[Callable[[], list[Node] | None]] = []
        for n, explorer in enumerate(self.explorers):
            if near[n]:
                self.near_work += work
                jobs.append(partial(self.near[n].search, totals, self.root.setups, work, EACH * 5 * totals.size))
            else:
                self.tree_work += work
                jobs.append(partial(explorer.explore, nodes[n :: 2 - near[1]], work, threshold, RELIABLE))
        return jobs


def solve_classic(task: Task, best: Incumbent) -> bool:
    """For a task that `suits`. True if the best plan is then proven to the task's gap."""
    if not best.is_within(task.gap):
        global LAST
        LAST = Search(task, best)
        LAST.run()
    return best.is_within(task.gap)
