"""Bounds the cost within a box, by adding cuts to the master program until more would not help."""

from collections.abc import Callable

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.shop import Floats
from unbuild.solvers.exact import cut_kernels as cuts
from unbuild.solvers.exact.master import Master
from unbuild.solvers.exact.newton import Newton

FIRST_EFFORT = float(1 << 13)
ROUND_WORK = 30_000


class Relaxation:
    def __init__(self, cost: Cost, master: Master, check: Callable[[], None]) -> None:
        self.exact, self.cost = cost, cost.copy(FIRST_EFFORT)
        self.master, self.program, self.check = master, master.program, check
        self.slopes = np.empty(len(cost.terms.entries))
        self.rounds = 0
        self.newton: Newton | None = None
        self.smoothed = False
        """Whether the last bound was Newton's."""
        self._refined = False
        self.estimate = np.inf
        """The cost at the last solution, with its setups as they are in the program."""
        self._arrivals = self._arrival_groups() if master.chunk == 1 and master.has_setup.any() else []
        self._work_before = self.cost.work

    @property
    def work(self) -> float:
        quick = self.newton.work if self.newton else 0
        return quick + self.cost.work - self._work_before + self.program.solver.work + ROUND_WORK * self.rounds

    def drop_newton(self) -> None:
        self._work_before -= self.newton.work if self.newton else 0
        self.newton = None

    def refine(self) -> bool:
        """Bounds by cuts next time, or else on a finer lattice from now on. False if it is as fine as can be."""
        if self.smoothed:
            self._refined = True
            return True
        if self.cost.scenarios or self.cost.terms.effort >= self.exact.terms.effort:
            return False
        work, self.cost = self.cost.work, self.exact.copy(4 * self.cost.terms.effort)
        self.cost.work = work
        return True

    def cut_at(self, point: Floats, least: float = -np.inf) -> float:
        """Adds the tangents at a point that lift a cost column by over `least`; returns the sum of lifts."""
        cost, master = self.cost, self.master
        self.program.reserve(cost.count // master.chunk + 1, len(self.slopes) + cost.count)
        costs = cost.by_term(point, self.slopes)
        table, steepest = self.program.table, 1e3 * master.unit
        return cuts.add_tangents(table, cost.terms, master.chunk, point, costs, self.slopes, least, steepest)

    def bound(self, box: Floats, cutoff: float, patience: float, most: int = 200) -> float:
        """A lower bound in the box. Cutting ends once it could close under `patience` of the way to the cutoff."""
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
        while True:
            self.check()
            self.rounds += 1
            most -= 1
            bound = program.solve(cutoff)
            if bound >= cutoff or not program.solved:
                return bound
            np.maximum(master.point, 0, out=master.point)
            enough = max(patience * (cutoff - bound), 1e-11 * master.unit)
            lifts = self.cut_at(master.point, 0.5 * enough * master.chunk / self.cost.count)
            self.estimate = bound + lifts
            if lifts <= enough or most <= 0:
                return bound

    def _arrival_groups(self) -> list[tuple[int, Floats]]:
        shop, groups = self.cost.shop, self.cost.groups
        found = []
        for g, feed in enumerate(groups.feeds):
            members = groups.members(g)
            if feed.weights and feed.taken_by is None:
                holding = shop.holding_cost[members] * groups.scale[members, None]
                weight = holding + shop.backlog_cost[members] * groups.scale[members, None]
                share = np.broadcast_to(weight.min(axis=1, keepdims=True), weight.shape)
                found.append((g, np.array([groups.kinks[members], holding, weight, share])))
        return found

    def cut_arrivals(self, least: float) -> int:
        """Adds the arrival inequalities that the last solution breaks, and returns how many."""
        cost, program, periods = self.cost, self.program, self.cost.shop.periods
        added = 0
        for g, parts in self._arrivals:
            self.check()
            program.reserve(periods, 50 * periods + 2 * len(program.cost))
            before, room = program.rows, (np.zeros((4, periods)), np.zeros(parts.shape[1], dtype=np.int64))
            cuts.add_arrival_cuts(
                program.table, cost.terms, cost.chances, self.master.count, g * periods, parts, least, *room
            )
            added += program.rows - before
        return added
