"""The stages that only look for plans."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.fields import LOOP
from unbuild.solvers.rules_of_thumb import offer_reverse_mrp
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.task import Task


@dataclass(frozen=True)
class ReverseMrp(Stage):
    """Starts what each period's demand needs, by a few rules of thumb."""

    name, fields = "reverse_mrp", LOOP

    def suits(self, task: Task) -> bool:
        """A large yard starts from such a plan."""
        return not task.cost.is_large

    def run(self, state: State) -> bool:
        offer_reverse_mrp(state.task, state.best)
        return False


@dataclass(frozen=True)
class Sweeping(Stage):
    """Plans each product again in turn, `count` times over. A `heat` under 1 keeps more of the plan."""

    name, fields = "sweeps", LOOP
    count: int
    heat: float = 1.0
    from_nothing: bool = False
    """Reverse MRP starts too much, and once the surplus is scrapped, sweeps are slow to see that."""
    starts_helper: bool = False
    """A long proof follows, so the second thread may as well begin now, unless these sweeps can use it."""

    deterred: bool = True
    """Whether a shortage that the rules forbid gets a high price. That keeps the sweeps within the rules, but it also
    keeps a sub-assembly's lots and its parent's from moving together."""

    def suits(self, task: Task) -> bool:
        return len(task.shop.decisions) > 1

    def run(self, state: State) -> bool:
        task, best = state.task, state.best
        helper = state.helper() if self.starts_helper and not task.cost.is_large else None
        cost = task.cost if self.deterred else task.priced_cost
        sweeps = Sweeps(cost, task.ranges, task.run.raise_if_stopped, task.tuning)
        start = self._start(state, sweeps)

        def plans() -> Iterator[Floats]:
            for state.swept in sweeps.run(start, best.value, self.count, self.heat, task.rng):
                yield task.local.repaired(state.swept)

        best.offer_each(plans())
        state.time_price = sweeps.price
        if helper is not None:
            helper.hand_over(sweeps.work)
        return False

    def _start(self, state: State, sweeps: Sweeps) -> Floats:
        if not self.from_nothing:
            return state.best.lots
        sweeps.trader.trade(start := state.task.ranges.lower.copy())
        return start


@dataclass(frozen=True)
class MixedStart(Sweeping):
    """Sweeps from the mix that `Mixing` has found.

    One product at a time, they are slow to trade one for another, or to build more, where purchases must change too.
    """

    name = "mixed_start"

    def is_due(self, state: State) -> bool:
        return not state.is_proven and state.prices is not None

    def _start(self, state: State, sweeps: Sweeps) -> Floats:
        assert state.prices is not None
        mix = state.prices.mix[:, : state.task.shop.periods]
        lots, made, ranges = state.best.lots.copy(), len(mix), state.task.ranges
        lots[:made] = np.clip(np.diff(np.rint(mix.cumsum(axis=1)), prepend=0), ranges.lower[:made], ranges.upper[:made])
        sweeps.trader.trade(lots)
        sweeps.price = state.time_price
        return lots


@dataclass(frozen=True)
class Descent(Stage):
    """Moves, splits, merges and resizes lots for as long as that pays."""

    name, fields = "local_search", LOOP
    after_tree: bool = False
    """A plan from the tree is proven within the gap, but a planner might still see a lot that is worth moving."""

    def is_due(self, state: State) -> bool:
        if not self.after_tree:
            return not state.is_proven
        return state.search is not None and not state.best.is_within(0.0)

    def run(self, state: State) -> bool:
        state.descend()
        return False
