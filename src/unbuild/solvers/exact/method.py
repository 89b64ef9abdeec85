"""The `exact` method: a good plan early, then the proof."""

import math
from functools import cached_property

from unbuild.problem.arrays import Floats
from unbuild.problem.results import NO_GAP
from unbuild.solvers import classic
from unbuild.solvers.chain.proof import is_long_chain, prove_chain
from unbuild.solvers.exact.search import BranchAndCut
from unbuild.solvers.exact.twins import Twins
from unbuild.solvers.first_plan import rules_of_thumb
from unbuild.solvers.improver import Improver
from unbuild.solvers.lp.dense import Dense
from unbuild.solvers.prices.proof import ProofByPrices, quick_sweeps
from unbuild.solvers.task import Outcome, Task
from unbuild.solvers.trading.ties import without_ties

LARGE_LINE = 60
"""With more free lots than this, over several products, the tree alone is too slow."""
LOOSE_ROOT = 0.025
FEW_LOTS = 12
"""So few are not worth compiling another search for."""
NODES_ALONE = NODES_A_TURN = 50
IMPROVER_WORK = 1.5e7
"""For each lot, before the second thread turns to the tree."""
MOST_POLISHED_ENTRIES = 300_000
FIRST_WORK, LATER_WORK, MOST_WORK = 3e5, 3e6, 3e9
"""For local search: for each lot at first and later, and in all for one round."""


class ExactSolver:
    def __init__(self, task: Task, first: Floats) -> None:
        self.task, self.size = task, first.size
        self.best = rules_of_thumb(task, task.cost, first)
        self.best.prove(task.floor)

    @cached_property
    def search(self) -> BranchAndCut:
        return BranchAndCut(self.best, self.task.local, self.task.run.raise_if_stopped, self.task.gap)

    def run(self) -> None:
        self.task.run.raise_if_stopped()
        if len(self.task.shop.decisions) == 1:
            self._prove_one()
        elif self._free_lots <= FEW_LOTS or not self._as_classic():
            self._prove_several()

    @cached_property
    def _free_lots(self) -> int:
        return int((self.task.ranges.lower < self.task.ranges.upper).sum())

    def _as_classic(self) -> bool:
        return classic.suits(self.task) and classic.solve_classic(self.task, self.best)

    def _prove_one(self) -> None:
        self._improve(self.best.lots, FIRST_WORK)
        if (is_long_chain(self.task) and prove_chain(self.task, self.best)) or self._start() or self.search.prepare():
            return
        if not (self.search.grow(NODES_ALONE) or self._as_classic()):
            improver = Improver(self.task, self.best, by_sweeps=False)
            with improver.running():
                self._grow(improver, 0.0, math.inf)

    def _prove_several(self) -> None:
        """The second thread looks for plans at first, and then helps with the tree."""
        is_large = self._is_large_line()
        if not is_large:
            if self.task.shop.trades and self._free_lots > LARGE_LINE:
                quick_sweeps(self.task, self.best)
            self._improve(self.best.lots, FIRST_WORK)
            if self._start():
                return
            is_large = self._has_loose_root()
            if not is_large and (self.search.prepare() or self.search.grow(NODES_ALONE)):
                return
        improver, work = Improver(self.task, self.best, by_sweeps=True), 0.0
        with improver.running():
            if is_large:
                by_prices = ProofByPrices(self.task, improver)
                if by_prices.run() or self._start() or self.search.prepare():
                    return
                work = by_prices.work
            if self._grow(improver, work, IMPROVER_WORK * self.size):
                return
        twins, value = Twins(self.search), self.best.value
        while not twins.grow():
            if self.best.value < value:
                self._improve(self.best.lots, FIRST_WORK, self.size)
                value = self.best.value

    def _start(self) -> bool:
        if self.search.start():
            return True
        self._improve(self.best.lots, LATER_WORK, 3 * self.size)
        self.polish()
        return False

    def _grow(self, improver: Improver, before: float, most: float) -> bool:
        """For up to `most` work, on top of that done `before` beside the improver. True if that ends the proof."""
        relaxation = self.search.relaxation
        start = relaxation.work
        while not self.search.grow(NODES_A_TURN):
            if improver.hand_over(before + relaxation.work - start):
                self.polish()
            if relaxation.work - start > most:
                return False
        return True

    def _is_large_line(self) -> bool:
        shop, lots = self.task.shop, self.best.lots
        setup_overtime = shop.centres.setup_time.T @ shop.centres.overtime_cost
        setups = ((shop.decisions.setup_cost + setup_overtime) * (lots > 0)).sum()
        free = (self.task.ranges.lower < self.task.ranges.upper)[: len(shop.products)]
        large = len(shop.products) > 1 and free.sum() > LARGE_LINE
        return bool(large and (setups > self.task.gap * abs(self.best.value) or not self._can_polish()))

    def _has_loose_root(self) -> bool:
        """Trades make the program large. Where it also pays little of each setup, prices bound far better."""
        is_slow = bool(self.task.shop.trades) and not isinstance(self.search.master.program.solver, Dense)
        return is_slow and not self.best.is_within(max(LOOSE_ROOT, 2 * self.task.gap))

    def _can_polish(self) -> bool:
        return self.task.cost.entry_count <= MOST_POLISHED_ENTRIES

    def polish(self) -> None:
        if self._can_polish():
            self.search.polish()

    def _improve(self, lots: Floats, work_a_lot: float, kicks: int = 0) -> None:
        local = self.task.local
        try:
            local.improve(lots, min(work_a_lot * self.size, MOST_WORK), self.task.rng, kicks)
        finally:
            self.best.offer(local.lots)


def solve_exactly(task: Task, first: Floats) -> Outcome:
    solver = ExactSolver(task, first)
    with task.run.until_stopped():
        solver.run()
        if "search" in vars(solver) and solver.best.value - solver.best.bound > NO_GAP * abs(solver.best.value):
            solver.polish()
    return Outcome(without_ties(task, solver.best), solver.best.bound - task.cost.curve_error)
