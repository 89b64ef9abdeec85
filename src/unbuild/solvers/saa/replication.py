"""One replication: draws a sample, and solves the problem over it by branch-and-cut."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import watching
from unbuild.problem.arrays import Floats
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.rules_of_thumb import rules_of_thumb
from unbuild.solvers.task import Task


class Replication(NamedTuple):
    """`cost` and `bound` hold for the sample only."""

    lots: Floats
    cost: float
    bound: float
    solved: bool
    seconds: float
    out_of_memory: bool


def replicate(task: Task, first: Floats, samples: int, number: int) -> Replication:
    """The sample depends on the seed, its size and the replication's number alone."""
    began = task.run.seconds
    cost = task.cost.sampled(samples, np.random.default_rng([task.seed, samples, number]))
    best, solved = rules_of_thumb(task, cost, first), False
    with task.run.until_stopped():
        search = BranchAndCut(best, task.local, task.run.raise_if_stopped, task.gap)
        if not search.start():
            search.finish()
        solved = True
    return Replication(best.lots, best.value, best.bound, solved, task.run.seconds - began, task.run.out_of_memory)


def replicate_elsewhere(
    shop: Shop, gap: float, seed: int, time_limit: float, first: Floats, samples: int, number: int
) -> Replication:
    """The same, for another process."""
    run = Run(time_limit)
    with watching(run.pause, run.resume):
        return replicate(Task(shop, run, gap, seed), first, samples, number)
