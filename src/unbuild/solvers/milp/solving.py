"""Solves any `Matrix` on HiGHS, in units that suit it, and reports only the bounds that can be trusted."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from unbuild.problem.results import NO_GAP
from unbuild.solvers.milp.matrix import Matrix
from unbuild.solvers.milp.messages import Bound, Doubt, End, Message, Size, Solution
from unbuild.solvers.milp.objective import Objective
from unbuild.solvers.milp.scaling import rescaled
from unbuild.solvers.milp.trust import doubt

MOST_PASSES = 4


def solve_matrix(matrix: Matrix, known_cost: float, gap: float, seed: int, send: Callable[[Message], None]) -> None:
    """Solves to a relative `gap`, in this process and with no way to stop; `process.solve_apart` has one.

    The program must have a solution. `known_cost` is the cost of a good one, or infinity, and sets the unit of
    cost. If the best turns out to be of another size, and that leaves the gap open, it is solved again.
    """
    send(Size(matrix.rows, matrix.columns))
    solve = _Solve(matrix, gap, seed, send)
    size = abs(known_cost)
    for _ in range(MOST_PASSES):
        highs = solve.run(size)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            status = highs.modelStatusToString(highs.getModelStatus())
            if solve.trusted:
                send(Doubt(f"it ended with the status '{status}'"))
            send(End(status))
            return
        found = abs(solve.cost)
        if solve.cost - solve.bound <= max(gap, NO_GAP / 2) * found or found == 0 or size / 2 <= found <= 2 * size:
            break
        size = found
    send(End())


class _Solve:
    """`cost` is that of the latest solution, and `bound` the best so far, both in the program's own units."""

    def __init__(self, matrix: Matrix, gap: float, seed: int, send: Callable[[Message], None]) -> None:
        self.model, self.units = rescaled(matrix.arrays())
        self.options = {"mip_rel_gap": 0.99 * gap, "mip_abs_gap": 0.0, "random_seed": seed % 2**31}
        self.send = send
        self.cost, self.bound = math.inf, -math.inf
        cause = doubt(self.model)
        self.trusted = cause is None
        if cause is not None:
            send(Doubt(cause))

    def run(self, size: float) -> Any:
        """HiGHS, after one solve with costs in a unit that suits a solution of this size."""
        objective = Objective(self.model, size)
        highs = replace(self.model, cost=objective.cost).highs()
        for name, value in self.options.items():
            highs.setOptionValue(name, value)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._found(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(lambda event: self._prove(objective, event.data_out.mip_dual_bound))
        highs.run()
        if highs.getSolution().value_valid:
            self._found(highs.getSolution().col_value)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            info = highs.getInfo()
            self._prove(objective, info.mip_dual_bound if self.model.whole.any() else info.objective_function_value)
        return highs

    def _found(self, solution: Any) -> None:
        values = np.array(solution)
        self.cost = float(self.model.cost @ values)
        self.send(Solution(values * self.units))

    def _prove(self, objective: Objective, bound: float) -> None:
        if not math.isfinite(bound):
            return
        proven = objective.proven(bound)
        if proven > self.bound:
            self.bound = proven
            if self.trusted:
                self.send(Bound(proven))
