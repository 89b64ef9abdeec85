"""Costs a population on all cores. Each plan's cost is the same however the work is shared."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from unbuild import team
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.solvers.genetic.fitness_kernels import exact_fitness, sampled_fitness

SECONDS_AT_ONCE = 0.2
MOST_TERMS_AT_ONCE = 10_000_000


class Fitness:
    """`raise_if_stopped` is called between batches, and raises to stop."""

    def __init__(self, cost: CostModel, threads: ThreadPoolExecutor, raise_if_stopped: Callable[[], None]) -> None:
        self.shop, self.threads, self.raise_if_stopped = cost.shop, threads, raise_if_stopped
        self.cost, self.cores = cost, team.threads()
        self.batch = 1

    def __call__(self, points: Floats) -> Floats:
        values, done = np.empty(len(points)), 0
        while done < len(points):
            self.raise_if_stopped()
            began, some = time.monotonic(), points[done : done + self.batch]
            shares = np.array_split(some, min(self.cores, len(some)))
            others = self.threads.map(partial(stock_costs, self.cost), shares[1:])
            values[done : done + len(some)] = np.concatenate([stock_costs(self.cost, shares[0]), *others])
            done += len(some)
            fits = min(SECONDS_AT_ONCE * len(some) / (time.monotonic() - began + 1e-6), 1e6)
            self.batch = max(min(int(fits), MOST_TERMS_AT_ONCE // self.cost.term_count), self.cores)
        values += self.shop.sure_costs(self.shop.layout.lots_in(points)).sum(axis=0)
        return values


def stock_costs(cost: CostModel, points: Floats) -> Floats:
    by_term = np.empty((len(points), cost.term_count))
    if cost.sample is None:
        exact_fitness(cost.terms, points, cost.scratch, by_term)
    else:
        sampled_fitness(cost.terms, cost.sample, points, cost.scratch, by_term)
    totals: Floats = by_term.sum(axis=1)
    return totals
