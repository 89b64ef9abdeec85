"""The stage for many products. Turns of better Lagrangian prices alternate with bounds at those prices."""

import math
from dataclasses import dataclass, replace

from unbuild.solvers.fields import LOOP
from unbuild.solvers.lagrangian.decomposition import has_ranks
from unbuild.solvers.lp.dense import Dense
from unbuild.solvers.stages.helper import Helper
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.tuning import Tuning


def _rough_turns(state: State) -> "_Turns":
    tuning = state.task.tuning
    return _Turns(state, replace(tuning, off=tuning.off | {"ranks"}), None)


@dataclass(frozen=True)
class Mixing(Stage):
    """A few rounds, whose mix of plans shows how much each product should do."""

    name, fields = "mixing", LOOP
    is_rough: bool = True
    """A rough mix does without ranks. One with them is better where routes to the same parts compete."""

    def run(self, state: State) -> bool:
        turns = _rough_turns(state) if self.is_rough else _Turns(state, state.task.tuning, None)
        turns.improve(turns.tuning.mix_rounds if self.is_rough else turns.tuning.later_rounds)
        state.prices, state.time_price = turns.prices, turns.prices.time_price.copy()
        return False


@dataclass(frozen=True)
class RoughBound(Stage):
    """A few rounds more, which give a first bound soon."""

    name, fields = "rough_bound", LOOP

    def run(self, state: State) -> bool:
        turns, state.swept = _rough_turns(state), state.best.lots
        turns.prices.learn(state.best.lots)
        state.prices = None if has_ranks(state.task.shop, state.task.tuning) else turns.prices
        return turns.improve(turns.tuning.rough_rounds) or turns.bound()


@dataclass(frozen=True)
class LagrangianBound(Stage):
    """It ends once its bound levels off, and leaves the rest to the tree."""

    name, fields = "lagrangian_bound", LOOP
    after_root: bool = False
    """It then runs only where the root's program is large and leaves a wide gap, as purchases and scrap can make it."""
    after_rough: bool = False
    """Early prices could not beat the bound in hand."""

    def is_due(self, state: State) -> bool:
        if state.is_proven or not self.after_root or state.search is None:
            return not state.is_proven
        is_large = not isinstance(state.search.master.program.solver, Dense)
        return is_large and not state.best.is_within(max(state.task.tuning.lagrangian.loose_root, 2 * state.task.gap))

    def run(self, state: State) -> bool:
        helper, tuning = state.helper(), state.task.tuning
        if state.task.cost.is_large:
            helper.pace, helper.is_held_back = tuning.helper.slow_pace, True
        try:
            return _Turns(state, tuning, helper).run(tuning.lagrangian.later_rounds if self.after_rough else 1)
        finally:
            state.prices, helper.is_held_back = None, False


class _Turns:
    def __init__(self, state: State, tuning: Tuning, helper: Helper | None) -> None:
        self.task, self.best, self.helper = state.task, state.best, helper
        task, start = state.task, state.best.lots if state.swept is None else state.swept
        self.tuning, self.has_trades = tuning.lagrangian, bool(task.shop.trades)
        self.prices = state.prices or decomposition(
            task.priced_cost, task.ranges, start, task.run.raise_if_stopped, tuning
        )
        if state.prices is None:
            self.prices.time_price[:] = state.time_price
        self._work = self.prices.work

    def run(self, rounds: int) -> bool:
        best, tuning = self.best, self.tuning
        while True:
            bound = best.bound
            if self.improve(rounds := max(rounds, self.prices.rounds + 1)) or self.bound():
                return True
            rounds = self.prices.rounds
            is_stalled = best.bound - bound <= tuning.stalled * (best.value - best.bound)
            if rounds >= tuning.settled_rounds and self.helper is not None:
                self.helper.pace, self.helper.is_held_back = self.task.tuning.helper.pace, False
            # A large yard's tree would take much memory for nothing, while its plans can still get better.
            if rounds >= tuning.settled_rounds * (
                1 if is_stalled and not self.task.cost.is_large else tuning.longest_turn
            ):
                return False
            rounds = max(2 * rounds, tuning.trading_rounds) if self.has_trades else rounds * tuning.turn_growth

    def improve(self, rounds: int) -> bool:
        """Up to so many rounds in all, or fewer once the prices may end the proof. Returns whether a new plan did."""
        prices, best, soonest = self.prices, self.best, max(2 * self.prices.rounds, self.tuning.mix_rounds)
        while prices.rounds < rounds:
            if prices.rounds >= soonest and prices.estimate >= best.cutoff(self.tuning.hopeful * self.task.gap):
                break
            prices.improve_prices()
            if self._is_proven():
                return True
        return False

    def _is_proven(self) -> bool:
        before, self._work = self._work, self.prices.work
        if self.helper and self.helper.hand_over(self._work - before):
            self.prices.learn(self.best.lots)
        return self.best.is_within(self.task.gap)

    def bound(self) -> bool:
        """Bounds at the present prices, for longer where they may end the proof. Returns whether they did."""
        prices, best, tuning, before = self.prices, self.best, self.tuning, self.prices.work
        prices.make_safe()
        while not self._is_proven():
            room = prices.estimate - best.cutoff(self.task.gap)
            share = max(1 / prices.rounds, tuning.least_spare)
            spare = 0.9 * room if room > 0 else share * max(best.value - prices.estimate, 0)
            times = 8 if prices.rounds >= tuning.early_rounds else 3 if room > 0 else 2
            if (prices.bound > -math.inf and prices.work > times * before) or not prices.tighten(spare):
                return False
            best.prove(prices.bound)
        return True
