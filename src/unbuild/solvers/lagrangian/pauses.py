"""The cost of pauses, as a plane in the setups: a constant, less a `reward` for each setup."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.lead_times import Arrival
from unbuild.solvers.lagrangian.pause_kernels import TERM, cheapest_setups, fill_pause_costs
from unbuild.solvers.lagrangian.ranks import BANDS
from unbuild.solvers.lagrangian.shared import SharedParts
from unbuild.solvers.windows.lags import main_stream, window

LONGEST = 8
HEAT, STEPS = 0.03, 4
"""Rewards follow the mix in so many steps, on a cost that is smoothed by this share of a setup's price."""


class Pauses:
    """For the traded parts that one product feeds. Any rewards give a valid plane."""

    def __init__(self, shared: SharedParts, used: bool) -> None:
        self.shared, shop = shared, shared.cost.shop
        periods, every = shop.periods, [(some, n) for some in shared.by_rank for n in range(len(some.groups))]
        self._rows = [
            (row, some, n, int(some.groups["decision"][n, -1]))
            for row, (some, n) in enumerate(every)
            if used and some.is_alone[n]
        ]
        self._products = sorted({d for *_, d in self._rows})
        self._idle = {d: _idle(stream.arrival) for d in self._products if (stream := main_stream(shop, d))}
        self._costs = np.zeros((len(shop.products), periods, LONGEST))
        self.rewards = np.zeros((len(shop.products), periods))
        self._chances, self._room = np.zeros(periods), np.empty((2, periods + 2))
        self.work = 0.0

    def follow(self, setups: Floats, prices: Floats) -> None:
        """Moves the rewards towards the plane at a mix's `setups`. None passes its setup's price."""
        for d in self._products:
            heat, rewards = HEAT * max(float(prices[d].mean()), 1e-30), self.rewards[d]
            for _ in range(STEPS):
                cheapest_setups(self._costs[d], rewards, heat, self._chances, self._room)
                np.clip(rewards + 2 * heat * (self._chances - setups[d]), 0, prices[d], out=rewards)
            self.work += STEPS * (10_000 + 500 * len(rewards))

    def constant(self, slopes: Floats, rewards: Floats) -> float:
        """Beside the shared parts' plane with these `slopes`, which are by group, period and band."""
        shared, periods = self.shared, len(self._chances)
        self._costs[:] = 0
        means, room = np.zeros((*rewards.shape, len(BANDS))), np.empty((periods, 3, len(BANDS) + 1))
        for row, some, n, d in self._rows:
            given = some.nets.offers[n], slopes[row], self._idle[d], np.zeros(periods, TERM)
            fill_pause_costs(shared.cost.terms, some.ranked(means), n, *given, room, self._costs[d])
        self.work += 20_000 * periods * len(self._rows)
        return sum(cheapest_setups(self._costs[d], rewards[d], 0.0, self._chances, self._room) for d in self._products)


def _idle(arrival: Arrival) -> Floats:
    """By stage and age, the chance that no lot of that age or under is in."""
    lag, periods = window(arrival), arrival.periods
    out = np.ones((periods, arrival.longest - lag))
    for age in range(min(out.shape[1], periods - lag)):
        out[age:, age] = 1 - arrival.arrived[: periods - age, lag + age]
    return np.cumprod(out, axis=1, dtype=float)
