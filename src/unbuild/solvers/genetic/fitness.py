"""Costs a population on all cores. Each plan's cost is the same however the work is shared."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.shop import Floats
from unbuild.solvers.genetic.fitness_kernels import exact_fitness, sampled_fitness
from unbuild.solvers.workers import cores

SECONDS_AT_ONCE = 0.2
MOST_TERMS_AT_ONCE = 10_000_000


class Fitness:
    """`check` is called between batches, and raises to stop."""

    def __init__(self, cost: Cost, threads: ThreadPoolExecutor, check: Callable[[], None]) -> None:
        self.shop, self.threads, self.check = cost.shop, threads, check
        self.costs = [cost.copy() for _ in range(cores())]
        self.batch = 1

    def __call__(self, points: Floats) -> Floats:
        values, done = np.empty(len(points)), 0
        while done < len(points):
            self.check()
            began, some = time.monotonic(), points[done : done + self.batch]
            shares = np.array_split(some, min(len(self.costs), len(some)))
            others = self.threads.map(_stock_costs, self.costs[1:], shares[1:])
            values[done : done + len(some)] = np.concatenate([_stock_costs(self.costs[0], shares[0]), *others])
            done += len(some)
            fits = min(SECONDS_AT_ONCE * len(some) / (time.monotonic() - began + 1e-6), 1e6)
            self.batch = max(min(int(fits), MOST_TERMS_AT_ONCE // self.costs[0].count), len(self.costs))
        return values + self._line_costs(points[:, : points.shape[1] // 2].reshape(-1, *self.shop.shape))

    def _line_costs(self, lots: Floats) -> Floats:
        shop = self.shop
        costs: Floats = (shop.setup_cost * (lots > 0) + shop.unit_cost * lots).sum(axis=(1, 2))
        costs += (shop.overtime(lots) * shop.overtime_cost).sum(axis=1)
        return costs


def _stock_costs(cost: Cost, points: Floats) -> Floats:
    by_term = np.empty((len(points), cost.count))
    if cost.sample is None:
        exact_fitness(cost.terms, points, cost.scratch, by_term)
    else:
        sampled_fitness(cost.terms, cost.sample, points, cost.scratch, by_term)
    totals: Floats = by_term.sum(axis=1)
    return totals
