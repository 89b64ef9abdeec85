"""The holding and backlog cost of each plan in a population."""

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.jit import int64, kernel
from unbuild.costing.term_kernels import Scratch, Terms, exact_costs, sampled_costs
from unbuild.problem.shop import Floats


@kernel
def sampled_fitness(terms: Terms, sample: NDArray[np.float32], points: Floats, w: Scratch, costs: Floats) -> None:
    for p in range(len(points)):
        sampled_costs(terms, sample, int64(0), costs.shape[1], points[p], w, costs[p], w.room[:0])


@kernel
def exact_fitness(terms: Terms, points: Floats, w: Scratch, costs: Floats) -> None:
    for p in range(len(points)):
        exact_costs(terms, int64(0), costs.shape[1], points[p], w, costs[p], w.room[:0])
