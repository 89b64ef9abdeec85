"""The stage for many products. Turns of better Lagrangian prices alternate with bounds at those prices."""

import math
from dataclasses import dataclass

from unbuild.solvers.fields import LOOP
from unbuild.solvers.lp.dense import Dense
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.stages.subproblems import decomposition


@dataclass(frozen=True)
class LagrangianBound(Stage):
    """It ends once its bound levels off, and leaves the rest to the tree."""

    name, fields = "lagrangian_bound", LOOP
    after_root: bool = False
    """It then runs only where the root's program is large and leaves a wide gap, as purchases and scrap can make it."""

    def is_due(self, state: State) -> bool:
        if state.is_proven or not self.after_root or state.search is None:
            return not state.is_proven
        is_large = not isinstance(state.search.master.program.solver, Dense)
        return is_large and not state.best.is_within(max(state.task.tuning.lagrangian.loose_root, 2 * state.task.gap))

    def run(self, state: State) -> bool:
        return _Turns(state).run()


class _Turns:
    def __init__(self, state: State) -> None:
        self.task, self.best, self.helper = state.task, state.best, state.helper()
        task, start = state.task, state.best.lots if state.swept is None else state.swept
        self.tuning, self.has_trades = task.tuning.lagrangian, bool(task.shop.trades)
        self.prices = decomposition(task.cost, task.ranges, start, task.run.raise_if_stopped, task.tuning)
        self.prices.time_price[:] = state.time_price
        self._work = 0.0

    def run(self) -> bool:
        prices, best, tuning, rounds = self.prices, self.best, self.tuning, 1
        while True:
            bound, most = best.bound, rounds if self.has_trades else 2 * rounds
            while prices.rounds < rounds or (prices.rounds < most and self._has_dear_rays()):
                prices.improve_prices()
                if self._is_proven():
                    return True
            if self._bound():
                return True
            is_stalled = best.bound - bound <= tuning.stalled * (best.value - best.bound)
            if rounds >= tuning.settled_rounds * (1 if is_stalled else tuning.longest_turn):
                return False
            trading = prices.rounds + max(prices.rounds // 2, tuning.trading_rounds)
            rounds = trading if self.has_trades else rounds * tuning.turn_growth

    def _has_dear_rays(self) -> bool:
        prices = self.prices
        return prices.pool.ray_gain(prices.prices) > 0.2 * abs(self.best.value - prices.estimate)

    def _is_proven(self) -> bool:
        before, self._work = self._work, self.prices.work
        if self.helper.hand_over(self._work - before):
            self.prices.learn(self.best.lots)
        return self.best.is_within(self.task.gap)

    def _bound(self) -> bool:
        """Bounds at the present prices, for longer where they may end the proof. Returns whether they did."""
        prices, best, tuning, before = self.prices, self.best, self.tuning, self.prices.work
        while not self._is_proven():
            room = prices.estimate - best.cutoff(self.task.gap)
            share = max(1 / prices.rounds, tuning.least_spare)
            spare = 0.9 * room if room > 0 else share * max(best.value - prices.estimate, 0)
            d = prices.loosest(spare)
            times: float = 8 if prices.rounds >= tuning.settled_rounds else 3 if room > 0 else 2
            if self.has_trades and room <= 0:
                times = tuning.trading_times
            if d is None or (prices.bound > -math.inf and prices.work > times * before):
                return False
            prices.tighten(d, spare)
            best.prove(prices.bound)
        return True
