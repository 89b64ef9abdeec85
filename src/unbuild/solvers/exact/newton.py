"""The quick way to bound a box, for one product with widely spread lead times.

So many lots are then under way at once that the cost is nearly smooth. Cuts close in on such a cost slowly, and
Newton's method in a few steps.
"""

from collections.abc import Callable

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.shop import Floats
from unbuild.solvers.exact.master import Master
from unbuild.solvers.exact.newton_kernels import LOT_COST, POINT, Model, newton_bound

LEAST_SPREAD = 3
MOST_LOTS = 400
MOST_STEPS = 25
ROOT_TRIES = 5
MOST_LATTICES = 12
EFFORT = float(1 << 19)
LEAST_LOSS = 2e-5
"""Smoothing lowers a bound. No lattice is refined once it loses under this share of the cost."""
MOST_LOSS = 0.05
"""And none is used that loses over this share of what is unproven at the root."""
# A step costs far less than a round of cuts, so it pays to go on for longer.
PATIENCE = 0.3


def suits(cost: Cost, master: Master) -> bool:
    shop = cost.shop
    if len(shop.products) > 1 or shop.periods > MOST_LOTS or cost.scenarios or np.isfinite(shop.supplied).any():
        return False
    spreads = [(stream.arrival.latest - stream.arrival.earliest).max() for stream in shop.streams]
    return bool(master.has_setup.any() and max(spreads, default=0) >= LEAST_SPREAD)


class Newton:
    """It leaves its solution and reduced costs in the master program, as if that had been solved."""

    def __init__(self, cost: Cost, master: Master, check: Callable[[], None]) -> None:
        self.cost, self.master, self.check = cost.copy(EFFORT), master, check
        shop, count = cost.shop, master.count
        lots, vectors, free = np.zeros(count, LOT_COST), np.zeros((6, 2 * count + 1)), np.zeros(count, np.int64)
        self.model = Model(lots, vectors, np.zeros(cost.count), np.eye(count), np.zeros((count, count)), free)
        per_unit, spare = shop.time_per_unit[0], shop.capacity - shop.setup_time[0]
        lots["setup"] = shop.setup_cost[0] + shop.overtime_cost * np.maximum(-spare, 0)
        lots["unit"], lots["overtime"] = shop.unit_cost[0], shop.overtime_cost * per_unit
        lots["full"] = np.clip(spare, 0, per_unit * master.box[1, :count]) / (per_unit or 1)
        lots["smallest"] = master.smallest
        lots["ridge"] = 1e-7 * master.unit / count / master.program.scale[:count] ** 2
        self.lattices: list[tuple[float, float]] = []
        """From coarse to fine, each step and about what a bound loses to it."""
        self.steps = self.failures = self.boxes = 0
        self.estimate, self.floor = np.inf, -np.inf

    @property
    def work(self) -> float:
        return self.steps * (10_000.0 + 100 * len(self.cost.columns))

    @property
    def is_failing(self) -> bool:
        return self.failures > 2 + 0.25 * self.boxes

    def start(self, lots: Floats, value: float) -> bool:
        """Chooses the lattices, from a plan that costs `value`. False if the root does not settle."""
        master = self.master
        step = float(master.program.scale[0]) / 2
        self._run(np.tile(lots.ravel(), (2, 1)), step, np.inf, 0.0, 1)
        tries = (self._run(master.box, step, value, 0.01, MOST_STEPS) for _ in range(ROOT_TRIES))
        if not any(self._settled(bound, value, 0.01) for bound in tries):
            return False
        # Smoothing loses most where many lots are small, as they are in the relaxation.
        near = np.rint(self.model.vectors[POINT, None, : master.count])
        cost = self.cost.total(near)
        for _ in range(MOST_LATTICES):
            self._run(np.tile(near, (2, 1)), step, np.inf, 0.0, 1)
            self.lattices.append((step, cost - self.estimate))
            if cost - self.estimate <= LEAST_LOSS * min(cost, master.unit):
                break
            step /= 2
        return True

    def _run(self, box: Floats, step: float, cutoff: float, patience: float, most: int) -> float:
        self.check()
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
        fine = [(step, loss) for step, loss in self.lattices[:-1] if loss <= MOST_LOSS * (cutoff - self.floor)]
        for step, loss in fine + self.lattices[-1:]:
            bound = self._run(box, step, cutoff, PATIENCE * patience, MOST_STEPS)
            if not self._settled(bound, cutoff, PATIENCE * patience):
                reduced[:] = kept
                self.failures += 1
                break
            found, kept, master.point[:] = bound, reduced.copy(), self.model.vectors[POINT]
            if box is master.box:
                self.floor = max(self.floor, bound)
            # The loss was measured at one plan only, hence the margin.
            if bound >= cutoff or (self.estimate + 2 * loss < cutoff and loss <= MOST_LOSS * (cutoff - self.floor)):
                break
        if found is None:
            return None
        paid = np.minimum(master.point[: master.count] / np.maximum(lots["bend"], 1), 1)
        master.setups[:], master.program.solved = np.where(lots["lower"] > 0, 1, paid), True
        return found
