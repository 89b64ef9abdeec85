"""Plans one decision, and bounds it where its lead time has at most four possible lengths in a row."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.lead_times import Arrival
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.rules.supply import most_totals
from unbuild.solvers.chain.pass_kernels import cheapest
from unbuild.solvers.chain.stage_kernels import RAMP, STAGE, Chain
from unbuild.solvers.chain.useless import cap_lots, far_slopes, without_ranks
from unbuild.solvers.chain.view_kernels import FEED, fill_curves
from unbuild.solvers.chain.workspace import workspace
from unbuild.solvers.tuning.bounds import ChainTuning
from unbuild.solvers.windows.lags import window
from unbuild.solvers.windows.outcome_kernels import UNDER_WAY

BRIEF_ARCS = 3e7
"""A run that may take more than this is watched, so that it can be stopped."""
WORK_AN_ARC, WORK_A_RANKED_ARC, WORK_A_PROGRAM = 3.0, 5.0, 5e6
"""These are measured, in the units of `TermModel.work`."""
NO_RANKS = np.zeros((0, 12, UNDER_WAY))


class Found(NamedTuple):
    cost: float
    lots: Floats | None
    """A plan that obeys the decision's own rules."""


def _power_of_two(least: float) -> float:
    return float(2 ** max(math.ceil(math.log2(max(least, 1))), 0))


class Planner:
    """It counts the cost of the parts that d moves, once its lots can arrive, and the lots' costs as last priced.

    Lots are under way as `arrival` says, which is that of the decision's first stream by default.
    """

    def __init__(
        self,
        cost: CostModel,
        ranges: LotRanges,
        d: int,
        raise_if_stopped: Callable[[], None],
        tuning: ChainTuning,
        arrival: Arrival | None = None,
    ) -> None:
        self.tuning, (self._least_reach, self._reach, self._most_reach) = tuning, tuning.reach
        self.cost, self.d, self.raise_if_stopped, shop = cost, d, raise_if_stopped, cost.shop
        arrival = arrival or shop.streams_by_decision[d][0].arrival
        self.multiple, self.lag = float(shop.decisions.multiple[d]), window(arrival)
        lags = {stream: window(stream.arrival) for stream in shop.streams_by_decision[d]}
        feeds = [(g, lags[shop.streams[k]], weight * self.multiple) for g, k, weight in cost.groups.moved_by[d]]
        self.feeds = np.array(feeds, FEED)
        self.stages = stages = np.zeros(shop.periods, STAGE)
        for name in ("lower", "upper", "smallest"):
            stages[name] = getattr(ranges, name)[d] / self.multiple
        self._upper = stages["upper"].copy()
        self._least = np.cumsum(stages["lower"])
        self._most = np.minimum(np.cumsum(stages["upper"]), np.floor(most_totals(shop)[d] / self.multiple))
        for age, name in enumerate(("newest", "middle", "oldest")):
            lag = min(self.lag + age, arrival.arrived.shape[1] - 1)
            stages[name][age:] = arrival.arrived[: max(shop.periods - age, 0), lag]
        self.ramps, self.ranks = np.zeros((shop.periods, 0), RAMP), NO_RANKS
        self._slack = self.tuning.slack * float(np.abs(shop.decisions.setup_cost[d]).mean())
        self._least_typical = max(cost.groups.period_need(d) / self.multiple, stages["smallest"][0])
        self.work = 0.0

    def price(self, unit: Floats, setup: Floats) -> None:
        self.stages["unit"], self.stages["setup"] = unit * self.multiple, setup

    def _early_cost(self, point: Floats) -> float:
        """The parts' cost in the periods before any lot can arrive, or less."""
        costs = self.cost.cut(point, np.empty(self.cost.entry_count)).reshape(-1, len(self.stages))
        return float(costs[self.feeds["group"], : self.lag].sum())

    def _typical(self, lots: Floats) -> float:
        """The size of a lot. A plan with few or none goes by the parts' demand, so that it can grow."""
        return float(max(lots.sum() / self.multiple / max(np.count_nonzero(lots), 1), self._least_typical))

    def _chain(self, point: Floats, typical: float) -> tuple[Chain | None, bool]:
        _, kinks, outcomes = workspace(len(self.stages))
        chain = Chain(self.stages, kinks, self.ramps, self.ranks, self.tuning.coarse_lots * typical)
        fits, exact = fill_curves(self.cost.terms, self.d, self.feeds, point, chain, outcomes)
        self.work += 60_000 + 30 * int(self.stages["stop_kink"][-1])
        return chain if fits else None, exact

    def _run(self, chain: Chain, step: float, known: float, slack: float, most_arcs: float) -> tuple[Found, float]:
        """Also the step of the last grid, whose plan it is."""
        lots, space = np.full(len(self.stages), np.nan), workspace(len(self.stages))
        run = partial(cheapest, chain, space.room, step, known, slack, most_arcs, lots)
        cost, last_step, arcs = run() if most_arcs <= BRIEF_ARCS else space.watched(run, self.raise_if_stopped)
        self.work += (WORK_A_RANKED_ARC if len(self.ranks) else WORK_AN_ARC) * arcs
        return Found(cost, lots * self.multiple if -math.inf < cost < known else None), last_step

    def search(self, point: Floats, lots: Floats) -> Floats | None:
        """A good plan whose totals are near those of `lots`, while the other decisions are as in the `point`."""
        totals, typical = np.cumsum(lots) / self.multiple, self._typical(lots)
        before, after, reach = np.append(0, totals[:-1]), np.append(totals[1:], totals[-1]), self._reach * typical
        self.stages["low"] = np.maximum(np.floor(before - reach), self._least)
        self.stages["high"] = np.minimum(np.ceil(after + reach), self._most)
        self.stages["upper"] = np.minimum(self._upper, np.ceil(after - before + self.tuning.lot_reach * typical))
        self.stages["enough_alone"] = np.inf
        chain, _ = self._chain(point, typical)
        if chain is None:
            return None
        step = _power_of_two(typical / self.tuning.cells_a_lot / 1.41)
        found, last_step = self._run(chain, step, math.inf, self._slack, self.tuning.search_arcs * len(lots))
        if found.lots is None or last_step > 1:
            self._reach = self._least_reach
            return None
        totals = np.cumsum(found.lots) / self.multiple
        moved = max((before - totals).max(), (totals - after).max()) / typical
        self._reach = min(max(2 * moved, self._least_reach), self._most_reach)
        return found.lots

    def bound(self, point: Floats, lots: Floats, known: float, effort: int, proven: float = -math.inf) -> Found:
        """No plan costs less than this, which is `known` at most. If it is less, a plan near the cheapest comes too.

        The decision must suit, and `lots` is a good plan. Each step of `effort`, from 0 on, allows a finer grid.
        It is of no use to prove less than what is `proven`.
        """
        self.stages["low"], self.stages["high"], self.stages["upper"] = self._least, self._most, self._upper
        self.stages["good"] = np.cumsum(lots) / self.multiple
        chain, exact = self._chain(point, self._typical(lots))
        if chain is None or not exact:
            return Found(-math.inf, None)
        kept, early = self.stages[["unit", "rank_error"]].copy(), self._early_cost(point)
        # Where large lots cost little more, coarse grids with ranks may prove nothing. So the first bound has none.
        if not effort and len(chain.ranks) and (far_slopes(chain)[self._upper > 0] < 0).any():
            self.stages["unit"], self.stages["rank_error"] = self.stages["unit"] + without_ranks(chain), 0
            chain, self.work = chain._replace(ranks=NO_RANKS), self.work + WORK_A_PROGRAM
        slopes = far_slopes(chain)
        # A surcharge lets a large lot be capped. No plan pays more of it than `refund`. Every other time goes without.
        surcharge = np.maximum(-slopes, 0) * (self._upper > self.stages["last_kink"].max())
        refund = float(surcharge @ self._upper)
        if (effort % 2 or known - 2 * refund < proven) and refund > self.tuning.small_refund * abs(known):
            surcharge[:], refund = 0, 0.0
        cap_lots(chain, slopes + surcharge >= 0)
        self.stages["unit"] += surcharge
        step = _power_of_two(max(self.stages["upper"].max() / 3, self._most[-1] / 40))
        target = known - early + refund
        found, last_step = self._run(chain, step, target, 0.0, self.tuning.first_arcs * 4**effort * len(lots))
        self.stages[["unit", "rank_error"]] = kept
        near = found.lots if found.lots is None or last_step == 1 else self.search(point, found.lots)
        return Found(known if found.cost >= target else found.cost + early - refund, near)
