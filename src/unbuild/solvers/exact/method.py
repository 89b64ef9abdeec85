"""The `exact` method: a good plan early, then the proof."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property

from unbuild.problem.arrays import Floats
from unbuild.problem.results import NO_GAP
from unbuild.solvers.classic import solve_classic, suits
from unbuild.solvers.exact.decomposition import Decomposition
from unbuild.solvers.exact.search import BranchAndCut
from unbuild.solvers.first_plan import rules_of_thumb
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.task import Outcome, Task

LARGE_LINE = 60
"""With more free lots than this, over several products, the tree alone is too slow."""
PRICE_ROUNDS = 20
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
        self._improve(self.best.lots, FIRST_WORK)
        if suits(self.task) and solve_classic(self.task, self.best):
            return
        large = self._is_large_line()
        if large and self._decompose():
            return
        if self.search.start():
            return
        self._improve(self.best.lots, LATER_WORK, 3 * self.size)
        self.polish()
        if large:
            with self._improving_meanwhile(5 * MOST_WORK):
                done = self.search.prepare()
        else:
            done = self.search.prepare()
        nodes = 300
        while not done:
            with self._improving_meanwhile(nodes * 1e5):
                done = self.search.grow(nodes)
            nodes = min(2 * nodes, 2_000)

    def _is_large_line(self) -> bool:
        shop, ranges, lots = self.task.shop, self.task.ranges, self.best.lots
        setup_overtime = shop.centres.setup_time.T @ shop.centres.overtime_cost
        setups = ((shop.decisions.setup_cost + setup_overtime) * (lots > 0)).sum()
        large = len(shop.decisions) > 1 and (ranges.lower < ranges.upper).sum() > LARGE_LINE
        return bool(large and (setups > self.task.gap * abs(self.best.value) or not self._can_polish()))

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

    @cached_property
    def _other(self) -> LocalSearch:
        return LocalSearch(self.task.cost, self.task.ranges, self.task.run.raise_if_stopped)

    @contextmanager
    def _improving_meanwhile(self, work: float) -> Iterator[None]:
        """A fixed amount of local search, taken in at a fixed point, keeps the outcome the same on any machine."""
        other, before = self._other, self.best.value
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(other.improve, self.best.lots, work, self.task.rng, 20 * self.size)
            try:
                yield
            finally:
                error = future.exception()
                self.best.offer(other.lots)
        if error is not None:
            raise error
        if self.best.value < before:
            self.polish()

    def _decompose(self) -> bool:
        """Plans and bounds product by product. True if that ends the proof."""
        task, best = self.task, self.best
        prices = Decomposition(task.cost, task.ranges, best.lots, task.seed, task.run.raise_if_stopped)
        for _ in range(PRICE_ROUNDS):
            prices.improve_prices()
        self._improve(task.local.repaired(prices.lots), LATER_WORK)
        self.polish()
        prices.learn(best.lots)
        with self._improving_meanwhile(min(2 * LATER_WORK * self.size, MOST_WORK)):
            for _ in range(PRICE_ROUNDS):
                prices.improve_prices()
        prices.fix_prices()
        best.prove(prices.bound)
        while not best.is_within(task.gap):
            # Where these prices cannot prove the gap, a tenth more than they must leave is near enough.
            unavoidable = best.value - prices.estimate
            spare = max(task.gap * abs(best.value) - unavoidable, 0.1 * unavoidable, 1e-5 * abs(best.value))
            if prices.estimate - best.bound <= spare:
                return False
            with self._improving_meanwhile(3e8):
                prices.tighten(spare)
                best.prove(prices.bound)
        return True


def solve_exactly(task: Task, first: Floats) -> Outcome:
    solver = ExactSolver(task, first)
    with task.run.until_stopped():
        solver.run()
        if solver.best.value - solver.best.bound > NO_GAP * abs(solver.best.value):
            solver.polish()
    return Outcome(solver.best.lots, solver.best.bound - task.cost.pooling_error)
