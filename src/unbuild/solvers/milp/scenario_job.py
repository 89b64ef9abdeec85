"""What the worker builds for the `milp` method. It stands apart so that the worker need not import the search."""

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.model import Problem
from unbuild.problem.shop import Shop
from unbuild.solvers.milp.model import scenario_model
from unbuild.solvers.milp.process import Built


def build_scenarios(problem: Problem, sample: NDArray[np.float32] | None) -> Built:
    shop = Shop(problem)
    model = scenario_model(shop, lot_ranges(shop), sample)
    return model.matrix, model.lots_in
