"""The quick way to bound a box, for one product with widely spread lead times.

So many lots are then under way at once that the cost is nearly smooth. Cuts close in on such a cost slowly, and
Newton's method in a few steps.
"""

from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.relaxation.newton_kernels import LOT_COST, Model, newton_bound

LATTICE_CELLS = float(1 << 19)
"""One term is smoothed on so many cells at most."""


def suits(cost: CostModel, master: Master) -> bool:
    """What the bound needs: one decision at one work centre, no setup that pays, and the exact cost.

    It would ignore a limit on supply, `no_backlog` and most of the cost of lost sales, which is valid but weak.
    """
    shop, table, tuning = cost.shop, cost.shop.decisions, master.tuning.newton
    if len(table) > 1 or len(shop.centres) > 1 or (table.setup_cost < 0).any() or cost.scenarios:
        return False
    if shop.periods > tuning.most_lots or np.isfinite(table.supplied).any() or shop.no_backlog or cost.groups.lost:
        return False
    spreads = [(stream.arrival.latest - stream.arrival.earliest).max() for stream in shop.streams]
    return bool(master.has_setup.any() and max(spreads, default=0) >= tuning.least_spread)


class Newton:
    """It leaves its solution and reduced costs in the master program, as if that had been solved."""

    def __init__(self, cost: CostModel, master: Master, raise_if_stopped: Callable[[], None]) -> None:
        self.cost, self.master, self.raise_if_stopped = cost.coarsened(LATTICE_CELLS), master, raise_if_stopped
        shop, count, self.tuning = cost.shop, master.count, master.tuning.newton
        lots, centres = np.zeros(count, LOT_COST), shop.centres
        vectors = np.zeros((6, shop.layout.point_size))
        matrices = np.eye(count), np.zeros((count, count))
        self.model = Model._make([lots, *vectors, np.zeros(cost.term_count), *matrices, np.zeros(count, np.int64)])
        per_unit, spare = centres.time_per_unit[0, 0], centres.capacity[0] - centres.setup_time[0, 0]
        lots["setup"] = shop.decisions.setup_cost[0] + centres.overtime_cost[0] * np.maximum(-spare, 0)
        lots["unit"], lots["overtime"] = shop.decisions.unit_cost[0], centres.overtime_cost[0] * per_unit
        lots["full"] = np.clip(spare, 0, per_unit * master.box[1, :count]) / (per_unit or 1)
        lots["smallest"] = master.smallest
        lots["ridge"] = 1e-7 * master.cost_scale / count / master.program.scale[:count] ** 2
        self.lattices: list[tuple[float, float]] = []
        """From coarse to fine, each step and about what a bound loses to it."""
        self.steps = self.failures = self.boxes = 0
        self.estimate, self.floor = np.inf, -np.inf

    @property
    def work(self) -> float:
        return self.steps * (10_000.0 + 100 * self.cost.entry_count)

    @property
    def is_failing(self) -> bool:
        return self.failures > 2 + 0.25 * self.boxes

    def start(self, lots: Floats, value: float) -> bool:
        """Chooses the lattices, from a plan that costs `value`. False if the root does not settle."""
        master = self.master
        step = float(master.program.scale[0]) / 2
        self._run(np.tile(lots.ravel(), (2, 1)), step, np.inf, 0.0, 1)
        tries = (
            self._run(master.box, step, value, 0.01, self.tuning.most_steps) for _ in range(self.tuning.root_tries)
        )
        if not any(self._settled(bound, value, 0.01) for bound in tries):
            return False
        # Smoothing loses most where many lots are small, as they are in the relaxation.
        near = np.rint(self.model.point[None, : master.count])
        cost = self.cost.total(near)
        for _ in range(self.tuning.most_lattices):
            self._run(np.tile(near, (2, 1)), step, np.inf, 0.0, 1)
            self.lattices.append((step, cost - self.estimate))
            if cost - self.estimate <= self.tuning.least_loss * min(abs(cost), master.cost_scale):
                break
            step /= 2
        return True

    def _run(self, box: Floats, step: float, cutoff: float, patience: float, most: int) -> float:
        self.raise_if_stopped()
        cost, reduced = self.cost, self.master.program.reduced
        found = newton_bound(cost.terms, self.model, cost.scratch, box, step, cutoff, patience, most, reduced)
        bound, self.estimate, steps = found
        self.steps += steps
        return bound

    def _settled(self, bound: float, cutoff: float, patience: float) -> bool:
        return bound >= cutoff or self.estimate - bound < patience * (cutoff - bound)

    def bound(self, box: Floats, cutoff: float, patience: float) -> float | None:
        """None where it does not settle. A finer lattice is tried while that may reach the cutoff."""
        master, lots, reduced = self.master, self.model.lots, self.master.program.reduced
        self.boxes += 1
        found, kept = None, reduced
        fine = [
            (step, loss) for step, loss in self.lattices[:-1] if loss <= self.tuning.most_loss * (cutoff - self.floor)
        ]
        for step, loss in fine + self.lattices[-1:]:
            bound = self._run(box, step, cutoff, self.tuning.patience * patience, self.tuning.most_steps)
            if not self._settled(bound, cutoff, self.tuning.patience * patience):
                reduced[:] = kept
                self.failures += 1
                break
            found, kept, master.point[:] = bound, reduced.copy(), self.model.point
            if box is master.box:
                self.floor = max(self.floor, bound)
            # The loss was measured at one plan only, hence the margin.
            if bound >= cutoff or (
                self.estimate + 2 * loss < cutoff and loss <= self.tuning.most_loss * (cutoff - self.floor)
            ):
                break
        if found is None:
            return None
        paid = np.minimum(master.lots / np.maximum(lots["bend"], 1), 1)
        master.setups[:], master.program.solved = np.where(lots["lower"] > 0, 1, paid), True
        return found
