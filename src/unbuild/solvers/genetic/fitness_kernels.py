"""The holding and backlog cost of each plan in a population."""

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.jit import int64, kernel
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms, exact_costs, sampled_costs
from unbuild.problem.arrays import Floats


@kernel
def sampled_fitness(terms: Terms, sample: NDArray[np.float32], points: Floats, scratch: Scratch, costs: Floats) -> None:
    for p in range(len(points)):
        sampled_costs(terms, sample, points[p], scratch, costs[p], scratch.room[:0])


@kernel
def exact_fitness(terms: Terms, points: Floats, scratch: Scratch, costs: Floats) -> None:
    for p in range(len(points)):
        exact_costs(terms, int64(0), costs.shape[1], points[p], scratch, costs[p], scratch.room[:0])
