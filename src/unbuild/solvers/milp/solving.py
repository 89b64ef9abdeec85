"""Solves any `Matrix` on HiGHS, in units that suit it, and reports only the bounds that can be trusted."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.results import NO_GAP
from unbuild.solvers.lp.matrix import Arrays, Matrix
from unbuild.solvers.milp.scaling import Objective, rescaled
from unbuild.solvers.milp.trust import MOST_WHOLE, doubt

MOST_PASSES = 4


@dataclass(frozen=True)
class Size:
    """The size of the program, once it is built."""

    rows: int
    columns: int


@dataclass(frozen=True)
class Solution:
    """Values in the program's own units. Round and check them: HiGHS meets the rules only within its tolerances.

    A column that may exceed `trust.MOST_WHOLE` need not be near a whole number.
    """

    values: Floats


@dataclass(frozen=True)
class Bound:
    """No solution costs less than this, in the program's own units, unless a `Doubt` is reported too."""

    value: float


@dataclass(frozen=True)
class Doubt:
    """No bound of this solve is a proof, earlier ones included. `cause` is a clause for a warning."""

    cause: str


@dataclass(frozen=True)
class End:
    """The last message. `trouble` says why the solve ended early, and is None if it reached its gap."""

    trouble: str | None = None


Message = Size | Solution | Bound | Doubt | End


def solve_matrix(matrix: Matrix, known_cost: float, gap: float, seed: int, send: Callable[[Message], None]) -> None:
    """Solves to a relative `gap`, in this process and with no way to stop; `worker.solve_apart` has one.

    The program must have a solution. `known_cost` is the cost of a good one, or infinity, and sets the unit of
    cost. If the best turns out to be of another size, and that leaves the gap open, it is solved again.
    """
    send(Size(matrix.rows, matrix.columns))
    model = matrix.arrays()
    trouble = _Solve(model, gap, seed, send).finish(known_cost)
    huge = model.whole & (model.column_sizes > MOST_WHOLE)
    if huge.any():
        # A whole column cannot be rescaled, so HiGHS's solutions are poor too. Rounding one this large costs little.
        relaxed = replace(model, whole=model.whole & ~huge)
        trouble = _Solve(relaxed, gap, seed, send, proving=False).finish(known_cost) and trouble
    send(End(trouble))


class _Solve:
    """`cost` is that of the latest solution, and `bound` the best so far, both in the program's own units."""

    def __init__(
        self, model: Arrays, gap: float, seed: int, send: Callable[[Message], None], proving: bool = True
    ) -> None:
        self.model, self.units = rescaled(model)
        self.gap, self.send, self.proving = gap, send, proving
        self.options = {"mip_rel_gap": 0.99 * gap, "mip_abs_gap": 0.0, "random_seed": seed % 2**31}
        # A restart can lose a solution that is better by up to 1e-7 of the cost, far more than the bound's margin.
        self.options["mip_allow_restart"] = False
        self.cost, self.bound = math.inf, -math.inf
        if cause := doubt(self.model):
            self._stop_proving(cause)

    def finish(self, known_cost: float) -> str | None:
        """HiGHS's status if it ends short of its gap."""
        size = abs(known_cost)
        for _ in range(MOST_PASSES):
            highs = self._run(size)
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                status: str = highs.modelStatusToString(highs.getModelStatus())
                self._stop_proving(f"it ended with the status '{status}'")
                return status
            found = abs(self.cost)
            closed = self.cost - self.bound <= max(self.gap, NO_GAP / 2) * found
            if closed or found == 0 or size / 2 <= found <= 2 * size:
                break
            size = found
        return None

    def _stop_proving(self, cause: str) -> None:
        if self.proving:
            self.proving = False
            self.send(Doubt(cause))

    def _run(self, size: float) -> Any:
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
            if self.proving:
                self.send(Bound(proven))
