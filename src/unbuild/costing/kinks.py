"""A part's cost in one period, as kinks in its group's arrivals.

The cost is the mean of `holding` for each unit above a threshold and `backlog` for each unit below it. A random
threshold is one kink for each of its values, so uncertain demand and recovery only change the curve.
"""

import math
from collections.abc import Callable

import numpy as np

from unbuild.costing.curve_kernels import KINK
from unbuild.costing.groups import Groups, snapped
from unbuild.costing.jit import Records
from unbuild.costing.law_kernels import add_trials, share_normal
from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.fractions import common_step
from unbuild.problem.laws import NORMAL_REACH, NOTHING, Spread, negative_binomial
from unbuild.problem.recovery import pieces_for
from unbuild.problem.shop import Shop

MOST_NORMAL_CELLS, ALL_NORMAL_CELLS = 1 << 18, 1 << 22
MOST_TRIALS_WORK = 1e5


class PartKinks:
    """Each part's pieces are usable with one of the `chances`."""

    def __init__(self, shop: Shop, groups: Groups, chances: Floats, raise_if_stopped: Callable[[], None]) -> None:
        self.chances = chances
        self.shop, self.groups, self.raise_if_stopped = shop, groups, raise_if_stopped
        count = sum(np.count_nonzero(law.normal_sd) for law in shop.laws.values() if law.is_normal)
        self._cells = min(max(ALL_NORMAL_CELLS // max(int(count), 1), limits.LEAST_NORMAL_VALUES), MOST_NORMAL_CELLS)
        self.errors = np.zeros(len(shop.parts))
        """The most by which each part's curves are above the truth, where a normal law is on a coarse lattice."""

    def count(self) -> float:
        """About how many kinks all the noisy parts have."""
        shop, total = self.shop, 0.0
        for part in np.flatnonzero(self.groups.is_noisy).tolist():
            laws, chance = [each[part] for each in (shop.laws, shop.returns) if part in each], self.chances[part]
            widths = np.sum([np.minimum(law.widths, self._cells if law.is_normal else np.inf) for law in laws], axis=0)
            lost = 2 * NORMAL_REACH * np.sqrt(shop.net_cumulative_demand[part].clip(0) * (1 - chance))
            total += np.hypot(widths, lost).sum() / chance
        return total

    def of(self, part: int) -> list[Records]:
        """By period. (safety stock − stock)⁺ is (safety stock − position)⁺ less the backlog: a second threshold."""
        shop, worth, found = self.shop, self.groups.worth[part], []
        demands, returns = (each[part].so_far() if part in each else None for each in (shop.laws, shop.returns))
        for t in range(shop.periods):
            self.raise_if_stopped()
            net, safety, pieces = float(shop.net_sure_demand[part, t]), shop.safety_cost[part, t], []
            thresholds = [(net, shop.holding_cost[part, t], shop.backlog_cost[part, t] - safety)]
            thresholds += [(net + shop.safety_stock[part, t], 0.0, safety)] * bool(safety)
            for at, holding, backlog in thresholds:
                demand = demands[t] if demands else NOTHING
                needed = self._with_normal(part, t, demand._replace(first=demand.first + at), holding + backlog)
                needed, chance = less(needed, returns[t]) if returns else needed, float(self.chances[part])
                values, odds = (
                    _trials(_on_whole_numbers(needed), chance) if chance < 1 else (needed.values, needed.odds)
                )
                kinks = np.empty(len(odds), KINK)
                kinks["at"] = snapped(values * chance / worth)
                kinks["holding"], kinks["backlog"] = holding * worth * odds, backlog * worth * odds
                pieces.append(kinks[odds > 0])
            found.append(np.concatenate(pieces) if safety else pieces[0])
        return found

    def _with_normal(self, part: int, t: int, spread: Spread, weight: float) -> Spread:
        law = self.shop.laws.get(part)
        if law is None or not law.normal_sd[t]:
            return spread
        sd, unit = float(law.normal_sd[t]), self._unit(part)
        step = max(2 * NORMAL_REACH * sd / self._cells, unit or 0)
        if self._counts_pieces(part):
            step = 1 / max(math.ceil(1 / step - 1e-9), 1)
        if unit is None or step > unit * (1 + 1e-12):
            # Between two cells the curve is a chord, which the normal's greatest density keeps near.
            self.errors[part] += weight * step**2 / 8 / (sd * math.sqrt(2 * math.pi))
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


def less(needed: Spread, returned: Spread) -> Spread:
    step = min(needed.step, 1.0) if needed.step != returned.step else needed.step
    return needed.on_step(step).plus(returned.negated().on_step(step))


def _on_whole_numbers(spread: Spread) -> Spread:
    """Usable pieces are whole, so a threshold between two numbers may be shared between them."""
    first, above = divmod(float(snapped(np.array(spread.first))), 1)
    odds = spread.on_step(1.0).odds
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
