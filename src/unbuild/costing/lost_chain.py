"""One part with lost sales under a plan: its events in order, and what the Markov chain makes of them."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from unbuild.costing.jit import Records
from unbuild.costing.law_kernels import share_normal
from unbuild.costing.lost_kernels import (
    CLOSE,
    EVENT,
    LAW,
    LAYER,
    LOT,
    PERIOD,
    PIECES,
    SURE,
    VALUE,
    Chain,
    run_backward,
    run_forward,
)
from unbuild.costing.scenarios import stream_outcomes
from unbuild.problem import limits
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.fractions import common_step
from unbuild.problem.laws import NORMAL_REACH, Law, Spread
from unbuild.problem.shop import Shop

MOST_WORK = 1e9
"""For one part and plan. Past it, the lattice is coarsened."""
FINEST_STEP = 1e-3
NORMAL_CELLS = 24
"""A normal law has at least so many cells in a standard deviation."""
ROUGH_STEP, ROUGH_CELLS, ROUGH_TAIL = 0.5, 8, 1e-4
"""A rough lattice has a step of this share of a standard deviation, or so many cells in a period's demand. Each law's
tails of this chance count as one value."""
_SUPPLY, _LOTS, _RETURNS, _DEMAND, _FORECAST, _END = range(6)
"""The order of events within a period. The period's own demand is served last."""


def _values(spread: Spread) -> Records:
    found = np.empty(len(spread.odds), VALUE)
    found["value"], found["odds"], found["moment"] = spread.values, spread.odds, spread.values * spread.odds
    return found[spread.odds > 0]


def _normal(mean: float, sd: float, step: float) -> Records:
    """Each amount is shared between the two nearest cells. The moments follow from Stein's identity."""
    if sd == 0:
        return _values(Spread(mean, 1.0, np.ones(1)))
    step *= 2 ** max(math.floor(math.log2(sd / step / NORMAL_CELLS / 2)), 0)
    first = math.floor((mean - NORMAL_REACH * sd) / step)
    found = np.empty(math.ceil((mean + NORMAL_REACH * sd) / step) - first + 1, VALUE)
    share_normal(mean / step - first, sd / step, odds := np.empty(len(found)))
    edges = (first + np.arange(-1, len(found) + 1)) * step
    between = np.diff([math.erf((edge - mean) / sd / math.sqrt(2)) / 2 for edge in edges.tolist()])
    found["value"], found["odds"], found["moment"] = edges[1:-1], odds, mean * odds - sd**2 / step * np.diff(between)
    return found


def _without_tails(draw: Records, tail: float) -> Records:
    """They are taken for the last value within them. The moments stay true."""
    first, last = np.searchsorted(np.cumsum(draw["odds"][:-1]), [tail, 1 - tail]).tolist()
    found, starts = draw[first : last + 1].copy(), [0, *range(first + 1, last + 1)]
    for name in ("odds", "moment"):
        found[name] = np.add.reduceat(draw[name], starts)
    return found


def _draws(law: Law, sign: float, step: float) -> Iterator[Records]:
    """By period, what the law adds to the position."""
    if law.is_normal:
        return (_normal(sign * m, math.sqrt(v), step) for m, v in zip(law.mean, law.variance, strict=True))
    return (_values(one if sign > 0 else one.negated()) for one in law.each())


class Passed(NamedTuple):
    """A forward pass. Its layers last until the thread's room is used again."""

    chain: Chain
    step: float
    cost: float
    is_exact: bool
    is_followed: Flags
    """By lot, whether it has events of its own. The others arrive at their means."""
    padding: float
    """The most that the cost can gain by those that should have had events. It is not in the `cost`."""
    work: float


class LostPart:
    """Its lots are those of all its flows, and then each flow's open orders."""

    def __init__(self, shop: Shop, part: int) -> None:
        self.shop, self.part, periods = shop, part, shop.periods
        columns, pieces, chances, cells = list[int](), list[float](), list[float](), list[tuple[int, int, float]]()
        for k, amount in shop.flows[part]:
            stream = shop.streams[k]
            for n, outcomes in enumerate(stream_outcomes(shop, k)):
                cells += [(len(columns), t, chance) for t, chance in outcomes if t < periods]
                columns.append(stream.decision * periods + n if n < periods else shop.layout.one)
                pieces.append(amount * (1 if n < periods else stream.orders[n - periods][0]))
                chances.append(shop.recovery(k, part))
        self.columns, self.pieces, self.chances = np.array(columns, dtype=int), np.array(pieces), np.array(chances)
        lot, period, self._odds = np.array(cells).reshape(-1, 3).T
        self._lot, self._period = lot.astype(int), period.astype(int)
        self._arrivals = self._arrival_events()
        self._is_random = (np.bincount(self._lot, self._arrivals["hazard"] < 1, len(columns)) > 0) | (self.chances < 1)
        self._sure = shop.sure_demand[part] - np.diff(shop.net_sure_demand[part], prepend=0)
        self.step = self._lattice()
        self._others, self._values = self._other_events()
        self._periods = np.zeros(periods, PERIOD)
        holding, lost = shop.holding_cost[part], shop.backlog_cost[part]
        held = np.cumsum(holding) - holding
        prices = holding, lost, np.minimum(np.minimum.accumulate(lost - held) + held, lost), shop.safety_cost[part]
        for name, row in zip(PERIOD.names or (), (*prices, shop.safety_stock[part]), strict=False):
            self._periods[name] = row
        self._periods["least"], self._periods["most"] = -np.inf, np.inf

    def rough(self, typical: Floats, in_doubt: int, least: Floats, most: Floats) -> Self:
        """For cuts alone: they are valid and quick, have no noise, and keep a piece's mean value within these limits.

        Pieces count at their recovery chance, the lattice is coarse, and of `typical` lots so many are `in_doubt`.
        """
        other, shop = copy.copy(self), self.shop
        other.pieces, other.chances = self.pieces * self.chances, np.ones(len(self.chances))
        other._is_random = np.bincount(self._lot, self._arrivals["hazard"] < 1, len(self.columns)) > 0
        other._is_random = other._followed(other.pieces * typical[self.columns], in_doubt)
        variances = [each[self.part].variance.mean() for each in (shop.laws, shop.returns) if self.part in each]
        other.step = max(self.step, ROUGH_STEP * math.sqrt(sum(variances)), shop.demand[self.part].mean() / ROUGH_CELLS)
        other._others, other._values = other._other_events(ROUGH_TAIL)
        other._periods = self._periods.copy()
        other._periods["least"], other._periods["most"] = least, most
        return other

    def _arrival_events(self) -> Records:
        events, lot, odds = np.zeros(len(self._lot), EVENT), self._lot, self._odds
        events["kind"], events["period"], events["lot"] = LOT, self._period, lot
        events["first"], events["stop"] = np.diff(lot, prepend=-1) > 0, np.diff(lot, append=len(self.columns)) > 0
        left = 1.0
        for event, chance in zip(events, odds.tolist(), strict=True):
            left = 1.0 if event["first"] else left
            event["hazard"], left = 1.0 if chance > left - 1e-14 else chance / left, left - chance
        return events

    def _lattice(self) -> float:
        """The step that all amounts are multiples of, if there is one. A normal law needs it to be fine."""
        shop, law = self.shop, self.shop.laws.get(self.part)
        amounts = {1.0, *np.abs([*self.pieces, *self._sure, *shop.sure_demand[self.part]]).round(9).tolist()} - {0.0}
        steps = common_step(sorted(amounts))
        step = steps.step if steps.whole and steps.step >= FINEST_STEP else 2.0**-7
        if law is not None and law.is_normal and law.variance.any():
            step /= max(math.ceil(step * NORMAL_CELLS / math.sqrt(law.variance[law.variance > 0].mean())), 1)
        return step

    def _other_events(self, tail: float = 0.0) -> tuple[Records, Records]:
        """By period and place in it. An event that is not needed has the kind −1."""
        shop, values, count = self.shop, [np.zeros(0, VALUE)], 0
        events = np.zeros((shop.periods, _END + 1), EVENT)
        events["kind"], events["period"], events["hazard"] = -1, np.arange(shop.periods)[:, None], 1
        events["kind"][:, [_SUPPLY, _DEMAND, _END]] = SURE, SURE, CLOSE
        events["amount"][:, _DEMAND] = -shop.sure_demand[self.part]
        for place, sign, law in ((_RETURNS, 1, shop.returns.get(self.part)), (_FORECAST, -1, shop.laws.get(self.part))):
            for event, draw in zip(events[:, place], _draws(law, sign, self.step), strict=True) if law else ():
                draw = _without_tails(draw, tail) if tail else draw
                event["kind"], event["first"], event["stop"] = LAW, count, count + len(draw)
                values.append(draw)
                count += len(draw)
        return events, np.concatenate(values)

    def _followed(self, counts: Floats, most: int) -> Flags:
        """The random lots; but where too many are in doubt at once, only the largest."""
        followed, events = self._is_random & (counts > 0), self._arrivals
        starts, stops = (events[followed[self._lot] & (events[end] > 0)] for end in ("first", "stop"))
        ends = np.bincount(stops["period"], minlength=self.shop.periods)
        if np.cumsum(np.bincount(starts["period"], minlength=len(ends)) - ends).max() <= most:
            return followed
        in_doubt = np.zeros(len(ends), int)
        for n in np.argsort(-counts[starts["lot"]], kind="stable").tolist():
            span = in_doubt[starts["period"][n] : stops["period"][n]]
            followed[starts["lot"][n]] = fits = span.max(initial=0) < most
            span += fits
        return followed

    def _padding(self, counts: Floats, left_out: Flags) -> float:
        """The loss so far rises by no more than the furthest that these lots fall behind their means."""
        if not (left_out & (counts > 0)).any():
            return 0.0
        by = np.zeros((int(left_out.sum()), self.shop.periods))
        cells = left_out[self._lot]
        by[(np.cumsum(left_out) - 1)[self._lot[cells]], self._period[cells]] = self._odds[cells]
        by, n, q = by.cumsum(axis=1).clip(max=1), counts[left_out, None], self.chances[left_out, None]
        variance = ((n * q) ** 2 * by * (1 - by) + n * q * (1 - q) * by).sum(axis=0)
        behind = np.minimum(np.cumsum(np.sqrt(variance)) / 2, np.sqrt(np.cumsum(variance)))
        prices = self._periods
        steepness = np.abs(prices["holding"] - np.diff(prices["lost"], append=0)) + 3 * prices["safety"]
        return float(steepness @ behind) * (1 if (prices["convex"] == prices["lost"]).all() else 2)

    def forward(self, point: Floats, room: Floats) -> Passed:
        counts = self.pieces * point[self.columns]
        followed, others = self._followed(counts, limits.LOTS_IN_DOUBT), self._others.copy()
        means = (counts * self.chances * ~followed)[self._lot] * self._odds
        others["amount"][:, _SUPPLY] = self._sure + np.bincount(self._period, means, len(others))
        used, own = others["kind"] >= 0, self._arrivals[followed[self._lot]]
        events = np.concatenate([others[used], own])
        # A lot's last event comes before any other's first, so that no more are in doubt than at the period's end.
        places = np.append(2 * np.flatnonzero(used), 2 * (own["period"] * (_END + 1) + _LOTS) + 1 - own["stop"])
        lots = np.zeros(len(counts), PIECES)
        lots["count"], lots["chance"] = counts, self.chances
        in_order, layers = events[np.argsort(places, kind="stable")], np.empty(len(events) + 1, LAYER)
        chain = Chain(in_order, self._values, lots, self._periods.copy(), layers, room)
        step, work = self.step, 0.0
        while step < limits.QUANTITY**2:
            cost, rounded, spent = run_forward(chain, step, MOST_WORK)
            work += spent + 1e5
            if cost < math.inf:
                break
            step *= 2 if spent > MOST_WORK / 8 else 8
        law, left_out = self.shop.laws.get(self.part), self._is_random & ~followed
        is_smooth = law is not None and law.is_normal and bool(law.variance.any())
        padding = self._padding(counts, left_out)
        return Passed(chain, step, cost, not (rounded or is_smooth or padding), followed, padding, work)

    def cut(self, passed: Passed) -> tuple[float, Floats, Floats]:
        """The cut's height at the plan, and by lot its slope and its noise, as `Cuts` has them."""
        chain = passed.chain
        height, lots, values = -run_backward(chain), chain.lots, chain.periods["value"]
        mean = np.bincount(self._lot, self._odds * values[self._period], len(lots))
        gain, usable = np.where(passed.is_followed, lots["gain"], mean), lots["count"] * self.chances
        worth = np.where(passed.is_followed, lots["moment"], gain * usable)
        height -= float(worth.sum() + values @ (self._sure - self.shop.sure_demand[self.part]))
        noise = np.maximum(gain * usable - worth, 0) * (self.chances < 1)
        return height, -gain * self.pieces * self.chances, noise

    def positions(self, passed: Passed) -> Iterator[tuple[Spread, Spread]]:
        """By period, the position before the period's demand is served, and after it, before any is lost."""
        chain = passed.chain
        kinds = chain.events["kind"]
        for pair in zip(np.flatnonzero(kinds == SURE)[1::2], np.flatnonzero(kinds == CLOSE), strict=True):
            before, after = (
                Spread(low * passed.step, passed.step, chain.room[at : at + rows * width].reshape(rows, -1).sum(axis=0))
                for at, rows, low, width, *_ in chain.layers[list(pair)].tolist()
            )
            yield before, after

    def error(self, passed: Passed) -> float:
        """How far the padded cost is above its own cut, less what it has beyond its convex part."""
        if passed.is_exact:
            return 0.0
        prices, beyond = passed.chain.periods, 0.0
        for period, (_, end) in zip(prices, self.positions(passed), strict=True):
            beyond += (period["lost"] - period["convex"]) * (end.odds @ np.maximum(-end.values, 0))
            beyond += period["safety"] * (end.odds @ np.maximum(period["wanted"] - end.values.clip(0), 0))
        return max(passed.cost - beyond - self.cut(passed)[0], 0.0) + passed.padding * (2 if beyond else 1)
