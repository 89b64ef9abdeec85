"""Bounds the cost within a box, by adding cuts to the master program until more would not help."""

from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.solvers.relaxation.arrival_kernels import add_arrival_cuts
from unbuild.solvers.relaxation.arrivals import arrival_groups
from unbuild.solvers.relaxation.cut_kernels import add_tangents
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.relaxation.newton import Newton
from unbuild.solvers.relaxation.part_cuts import PartCuts

ROUND_WORK = 30_000
"""A round of cuts takes this work in Python, beside that of its kernels."""


class Relaxation:
    def __init__(self, cost: CostModel, master: Master, raise_if_stopped: Callable[[], None]) -> None:
        self.exact, self.cost = cost, cost.coarsened(master.tuning.root.first_cells)
        self.master, self.program, self.raise_if_stopped = master, master.program, raise_if_stopped
        self.slopes = np.empty(cost.entry_count)
        self.rounds = 0
        self.newton: Newton | None = None
        self.smoothed = False
        """Whether the last bound was Newton's."""
        self._refined = False
        self.estimate = np.inf
        """The cost at the last solution, with its setups as they are in the program."""
        self._arrivals = arrival_groups(cost, master) if master.tuning.uses("arrival_cuts") else []
        has_part_cuts = cost.part_costs and master.chunk == 1 and master.tuning.uses("part_cuts")
        self.part_cuts = PartCuts(cost.coarsened(np.inf), master) if has_part_cuts else None
        self._work_before = self.cost.work + (self.part_cuts.cost.work if self.part_cuts else 0)

    @property
    def work(self) -> float:
        quick = self.newton.work if self.newton else 0
        quick += self.part_cuts.cost.work if self.part_cuts else 0
        return quick + self.cost.work - self._work_before + self.program.solver.work + ROUND_WORK * self.rounds

    def drop_newton(self) -> None:
        self._work_before -= self.newton.work if self.newton else 0
        self.newton = None

    def refine(self) -> bool:
        """Bounds by cuts next time, or else on a finer lattice from now on. False if it is as fine as can be."""
        if self.smoothed:
            self._refined = True
            return True
        if self.cost.scenarios or self.cost.terms.max_lattice_cells >= self.exact.terms.max_lattice_cells:
            return False
        work, self.cost = self.cost.work, self.exact.coarsened(4 * self.cost.terms.max_lattice_cells)
        self.cost.work = work
        return True

    def cut_at(self, point: Floats, least: float = -np.inf) -> float:
        """Adds the tangents at a point that lift a cost column by over `least`; returns the sum of lifts."""
        cost, master = self.cost, self.master
        self.program.reserve(cost.term_count // master.chunk + 1, len(self.slopes) + cost.term_count)
        costs = cost.cut(point, self.slopes)
        table, steepest = self.program.table, master.steepest
        return add_tangents(table, cost.terms, master.chunk, point, costs, self.slopes, least, steepest)

    def bound(self, box: Floats, cutoff: float, patience: float, most: int = 200, wider: Floats | None = None) -> float:
        """A lower bound in the box. Cutting ends once it could close under `patience` of the way to the cutoff.

        The reduced costs hold in a `wider` box too, if one is given.
        """
        program, master = self.program, self.master
        if self.newton is not None and self.newton.is_failing:
            self.drop_newton()
        if self.newton is not None and not self._refined:
            quick = self.newton.bound(box, cutoff, patience)
            if quick is not None:
                self.estimate, self.smoothed = self.newton.estimate, True
                return quick
        self.smoothed = self._refined = False
        master.enter(box)
        if self.part_cuts is not None:
            self.part_cuts.enter(box if wider is None else wider)
        while True:
            self.raise_if_stopped()
            self.rounds += 1
            most -= 1
            bound = program.solve(cutoff)
            if bound >= cutoff or not program.solved:
                return bound
            np.maximum(master.point, 0, out=master.point)
            enough = max(patience * (cutoff - bound), 1e-11 * master.cost_scale)
            least = 0.5 * enough * master.chunk / max(self.cost.term_count, 1)
            lifts = self.cut_at(master.point, least)
            if self.part_cuts is not None and lifts <= enough:
                lifts = max(lifts, self.part_cuts.cut(least))
            self.estimate = bound + lifts
            if lifts <= enough or most <= 0:
                return bound

    def cut_arrivals(self, least: float) -> int:
        """Adds the arrival inequalities that the last solution breaks, and returns how many."""
        cost, program, periods = self.cost, self.program, self.cost.shop.periods
        added = 0
        for group in self._arrivals:
            self.raise_if_stopped()
            program.reserve(periods, 50 * periods + 2 * len(program.cost))
            before = program.rows
            add_arrival_cuts(program.table, cost.terms, cost.chances, group, least)
            added += program.rows - before
        return added
