"""A part's cost in one period, as kinks in its group's arrivals.

The cost is the mean of `holding` for each unit above a threshold and `backlog` for each unit below it. A random
threshold is one kink for each of its values, so uncertain demand and recovery only change the curve.
"""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from unbuild.costing.curve_kernels import KINK
from unbuild.costing.groups import Groups, snapped
from unbuild.costing.jit import Records
from unbuild.costing.law_kernels import add_trials, share_normal
from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.fractions import common_step
from unbuild.problem.laws import NORMAL_REACH, NOTHING, Spread, binomial, negative_binomial
from unbuild.problem.recovery import pieces_for
from unbuild.problem.shop import Shop

MOST_NORMAL_CELLS, ALL_NORMAL_CELLS = 1 << 18, 1 << 22
MOST_NOISE_CELLS = 1 << 16
"""Noise that would add more kinks than this is left out, which only lowers a curve."""
MOST_TRIALS_WORK = 1e5
Noise: TypeAlias = dict[tuple[int, int], list[tuple[float, float]]]
"""By uneven part and period, numbers of pieces with their recovery chance, whose spread its curve is to hold."""


class PartKinks:
    """An uneven part has the curve of its mean usable pieces, blurred by any `noise`."""

    def __init__(self, shop: Shop, groups: Groups, noise: Noise) -> None:
        self.shop, self.groups, self.noise = shop, groups, noise
        count = sum(np.count_nonzero(law.normal_sd) for law in shop.laws.values() if law.is_normal)
        self._cells = min(max(ALL_NORMAL_CELLS // max(int(count), 1), limits.LEAST_NORMAL_VALUES), MOST_NORMAL_CELLS)
        self.error = 0.0
        """The most by which the curves so far are above the truth, where a normal law is on a coarse lattice."""

    def of(self, part: int, t: int) -> Iterator[Records]:
        """(safety stock − stock)⁺ is (safety stock − position)⁺ less the backlog, so it is a second threshold."""
        shop, worth = self.shop, self.groups.worth[part]
        net, safety = float(shop.net_sure_demand[part, t]), shop.safety_cost[part, t]
        thresholds = [(net, shop.holding_cost[part, t], shop.backlog_cost[part, t] - safety)]
        thresholds += [(net + shop.safety_stock[part, t], 0.0, safety)] * bool(safety)
        for at, holding, backlog in thresholds:
            values, odds = self._in_pieces(part, t, self._needed(part, t, at, holding + backlog))
            kinks = np.empty(len(odds), KINK)
            kinks["at"] = snapped(values / self.groups.scale[part])
            kinks["holding"], kinks["backlog"] = holding * worth * odds, backlog * worth * odds
            yield kinks[odds > 0]

    def _needed(self, part: int, t: int, sure: float, weight: float) -> Spread:
        """The usable pieces at which the threshold lies. Uncertain receipts lower it."""
        needed = self._with_demand(part, t, sure, weight)
        if part not in self.shop.returns:
            return needed
        returned = self.shop.returns[part].so_far[t].negated()
        step = min(needed.step, 1.0) if needed.step != returned.step else needed.step
        return _on_step(needed, step).plus(_on_step(returned, step))

    def _with_demand(self, part: int, t: int, sure: float, weight: float) -> Spread:
        law = self.shop.laws.get(part)
        spread = NOTHING if law is None else law.so_far[t]
        spread = spread._replace(first=spread.first + sure)
        if law is None or not law.normal_sd[t]:
            return spread
        sd, unit = float(law.normal_sd[t]), self._unit(part)
        step = max(2 * NORMAL_REACH * sd / self._cells, unit or 0)
        if self._counts_pieces(part):
            step = 1 / max(math.ceil(1 / step - 1e-9), 1)
        if unit is None or step > unit * (1 + 1e-12):
            # Between two cells the curve is a chord, which the normal's greatest density keeps near.
            self.error += weight * step**2 / 8 / (sd * math.sqrt(2 * math.pi))
        first = math.floor((spread.first - NORMAL_REACH * sd) / step)
        odds = np.empty(math.ceil((spread.first + NORMAL_REACH * sd) / step) - first + 1)
        share_normal(spread.first / step - first, sd / step, odds)
        return Spread(first * step, step, odds / odds.sum())

    def _counts_pieces(self, part: int) -> bool:
        return part in self.shop.recovered or part in self.shop.returns

    def _unit(self, part: int) -> float | None:
        """What every plan's usable arrivals are a multiple of. On that lattice, a shared kink costs what it did."""
        amounts = [amount for _, amount in self.shop.flows[part]] + [1.0] * self._counts_pieces(part)
        steps = common_step(amounts)
        return steps.step if steps.whole else None

    def _in_pieces(self, part: int, t: int, needed: Spread) -> tuple[Floats, Floats]:
        chance = float(self.groups.chance[part])
        if chance < 1:
            return _trials(_on_whole_numbers(needed), chance)
        for count, usable in self.noise.get((part, t), ()):
            found = binomial(count, usable)
            if len(found.odds) > MOST_NOISE_CELLS * min(needed.step, 1):
                continue
            needed = _on_step(needed, min(needed.step, 1.0))
            lost = Spread(count * usable - found.last, 1.0, found.odds[::-1])
            needed = needed.plus(_on_step(lost, needed.step))
        return needed.values, needed.odds


def _on_step(spread: Spread, step: float) -> Spread:
    """The same law on a step that divides its own."""
    cells = round(spread.step / step)
    odds = np.zeros((len(spread.odds) - 1) * cells + 1)
    odds[::cells] = spread.odds
    return Spread(spread.first, step, odds)


def _on_whole_numbers(spread: Spread) -> Spread:
    """Usable pieces are whole, so a threshold between two numbers may be shared between them."""
    first, above = divmod(float(snapped(np.array(spread.first))), 1)
    odds = _on_step(spread, 1.0).odds
    return Spread(first, 1.0, np.convolve(odds, [1 - above, above]) if above else odds)


def _trials(needed: Spread, chance: float) -> tuple[Floats, Floats]:
    """The pieces that must arrive for the usable ones to reach the threshold, with their odds.

    By Wald's identity, the mean shortage of usable pieces is `chance` times the mean shortage against this number.
    A threshold under 0 is never short, so there only its mean counts.
    """
    met = min(max(-int(needed.first), 0), len(needed.odds))
    values, odds = needed.values[:met] / chance, needed.odds[:met]
    rest, least = needed.odds[met:], max(needed.first, 0.0)
    if not rest.any():
        return values, odds
    spread = _trials_from(least, rest, chance)
    return np.append(values, spread.values), np.append(odds, spread.odds * rest.sum())


def _trials_from(least: float, odds: Floats, chance: float) -> Spread:
    """Where `least` or more usable pieces are needed, with these odds. A long run of them is done half by half."""
    if len(odds) ** 1.5 / chance <= MOST_TRIALS_WORK or len(odds) == 1:
        trials, room = np.zeros((2, math.ceil(pieces_for(len(odds) - 1, chance)) + 1))
        add_trials(np.ascontiguousarray(odds), chance, trials, room)
    else:
        half = len(odds) // 2
        sides = [(first, side) for first, side in ((0, odds[:half]), (half, odds[half:])) if side.any()]
        found = [(_trials_from(first, side, chance), side.sum()) for first, side in sides]
        trials = np.zeros(int(max(spread.last for spread, _ in found)) + 1)
        for spread, share in found:
            trials[int(spread.first) : int(spread.last) + 1] += share * spread.odds
    failures = least * (1 - chance) / chance
    return Spread(least, 1.0, trials / trials.sum()).trimmed().plus(negative_binomial(failures, failures / chance))
