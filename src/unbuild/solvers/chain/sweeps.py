"""Plans many decisions by planning each again in turn, with noise and with soft work centres at first.

A period that is just full would stop any one decision from moving a lot into it. So its time has a price instead,
which rises gently with the load: one decision moves in, and the others then move out. The price gets steeper from
sweep to sweep, towards the true cost of overtime.
"""

from collections.abc import Callable, Iterator

import numpy as np

from unbuild import team
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.chain.planner import Planner
from unbuild.solvers.chain.time_ramps import TimeRamps
from unbuild.solvers.trading.nets import Trader
from unbuild.solvers.tuning import TUNED, Tuning

WORK_A_TURN = 2.5e5
"""Planning one product takes this work in Python, beside that of its kernels."""
LOOKED_AT = 8
"""A turn is made up from so many times as many products as it may have."""


class Sweeps:
    def __init__(
        self, cost: CostModel, ranges: LotRanges, raise_if_stopped: Callable[[], None], tuning: Tuning = TUNED
    ) -> None:
        self.tuning = tuning.sweeps
        self.shop = shop = cost.shop
        self.raise_if_stopped = raise_if_stopped
        movable = np.flatnonzero((ranges.lower < ranges.upper)[: len(shop.products)].any(axis=1)).tolist()
        self.planners = [
            Planner(cost.steering, ranges, d, raise_if_stopped, tuning.chain)
            for d in movable
            if shop.streams_by_decision[d]
        ]
        self._at_once = max(len(self.planners) // self.tuning.products_a_turn, 1)
        self.trader = Trader(cost, ranges, raise_if_stopped)
        self.price = np.zeros(shop.centres.capacity.shape)
        """Of time, by centre and period."""
        self.work = 0.0

    def run(self, lots: Floats, cost: float, count: int, heat: float, rng: np.random.Generator) -> Iterator[Floats]:
        """The plan after each sweep, from `lots` at that `cost` on. It may break rules.

        A `heat` of 1 starts afresh, and less keeps more of the plan.
        """
        lots, many = lots.copy(), len(self.planners)
        first, last = max(many / 2, 8), max(many / 25, 0.7)
        for share in np.linspace(1 - heat, 1, count):
            noise = max(2.5 / max(many, 2), self.tuning.least_noise) / self.tuning.cooling**share
            self._sweep(lots, self._ramps(lots, cost, first * (last / first) ** share), noise, rng)
            before = self.trader.work
            self.trader.trade(lots)
            self.work += self.trader.work - before
            yield lots

    def _ramps(self, lots: Floats, cost: float, softness: float) -> TimeRamps:
        """Time doubles in price with `softness` more lots."""
        load = np.maximum(self.shop.centres.load(lots).sum(axis=1, keepdims=True), 1e-9)
        setups = float(np.abs(self.shop.decisions.setup_cost[lots > 0]).sum())
        worth, a_lot = (
            max(setups, self.tuning.least_worth * abs(cost), 1e-30) / load,
            load / max(np.count_nonzero(lots[: len(self.shop.products)]), 1),
        )
        return TimeRamps.soft(self.shop.centres, self.price, worth, (worth + self.price) / (softness * a_lot))

    def _turns(self, rng: np.random.Generator) -> Iterator[list[Planner]]:
        """In random order. Of many products, a few that share no part are planned at the same time."""
        left = [self.planners[n] for n in rng.permutation(len(self.planners))]
        while left:
            turn, taken = list[Planner](), set[int]()
            for planner in left[: LOOKED_AT * self._at_once]:
                if len(turn) < self._at_once and taken.isdisjoint(groups := planner.feeds["group"].tolist()):
                    turn.append(planner)
                    taken.update(groups)
            left = [planner for planner in left if planner not in turn]
            yield turn

    def _sweep(self, lots: Floats, ramps: TimeRamps, noise: float, rng: np.random.Generator) -> None:
        shop, centres = self.shop, self.shop.centres
        point, load = shop.layout.point(lots), centres.load(lots)
        # Time has no known worth at a centre that was idle, so its limit is a wall, whose slope is no price.
        dearest = np.where(load.any(axis=1, keepdims=True), np.inf, centres.overtime_cost)
        totals = point[shop.layout.totals].reshape(shop.shape)

        def time_of(d: int) -> Floats:
            time: Floats = centres.time_per_unit[:, d, None] * lots[d] + centres.setup_time[:, d, None] * (lots[d] > 0)
            return time

        def search(planner: Planner) -> Floats | None:
            self.raise_if_stopped()
            return planner.search(point, lots[planner.d])

        for turn in self._turns(rng):
            for planner in turn:
                d, setup = planner.d, shop.decisions.setup_cost[planner.d]
                times = centres.time_per_unit[:, d] * planner.multiple, centres.setup_time[:, d]
                planner.ramps, for_time = ramps.seen(load - time_of(d), *times)
                planner.price(
                    shop.decisions.unit_cost[d], setup * (1 + noise * rng.logistic(size=len(setup))) + for_time
                )
                self.work += WORK_A_TURN - planner.work
            for planner, found in zip(turn, team.each(search, turn), strict=True):
                d, self.work = planner.d, self.work + planner.work
                if found is not None:
                    load -= time_of(d)
                    lots[d] = shop.layout.lots_in(point)[d] = found
                    totals[d] = np.cumsum(found)
                    load += time_of(d)
        self.price += self.tuning.price_step * (np.minimum(ramps.price(load), dearest) - self.price)
