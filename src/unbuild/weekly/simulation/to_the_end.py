"""One run through a plan's own periods. Each period plans the rest again, up to the same end."""

from typing import NamedTuple, cast

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import Problem
from unbuild.problem.series import with_series
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.weekly.simulation.future import Future
from unbuild.weekly.simulation.world import Policy, World, Year


class Remainder(Future):
    """The periods that are left of a problem, with its look-ahead."""

    def __init__(self, problem: Problem, periods: int) -> None:
        super().__init__(planned(problem), periods)

    def window(self, k: int) -> dict[str, object]:
        data = with_series(self.problem, lambda series: series.values[k:], k)
        for part, demand in zip(data["parts"], self.first.sure_demand, strict=True):
            part |= {"demand": demand[k:].tolist(), "overdue_receipts": 0}
        for product in data["products"] if k else ():
            product.pop("already_started", None)
        return data | {"periods": self.horizon - k, "orders": [], "later_demand": [], "filled_in": 0}


class Lived(NamedTuple):
    year: Year
    """Its costs are over all periods, and its service over the problem's own."""
    covered: Flags
    """By order, whether it was on time."""


class _Shrinking(World):
    def __init__(self, future: Future, seed: tuple[int, ...]) -> None:
        super().__init__(future, future.horizon, seed)
        self.for_orders = np.zeros(future.first.demand.shape)
        """By part and period, what there was for the period's demand once all earlier demand was met."""

    def _pay(self, shop: Shop, lots: Floats, demand: Floats) -> None:
        self.for_orders[:, self.periods - shop.periods] = self.position + demand
        super()._pay(shop, lots, demand)


def live_to_the_end(
    future: Future, own: int, policy: Policy, plan: Floats | None, kept: int, seed: tuple[int, ...]
) -> Lived:
    """The first `kept` periods follow the `plan`. The first `own` are the problem's, and the others its look-ahead."""
    world, run, last = _Shrinking(future, seed), Run(), plan
    for k in range(future.horizon):
        shop = world.shop_at(k)
        lots = last if k < kept and last is not None else policy(shop, last)
        if run.interrupted:
            raise KeyboardInterrupt
        world.carry_out(shop, lots[:, 0].copy(), k)
        last = lots[:, 1:].copy()
        if k + 1 == own:
            due, late, waited = world.due.copy(), world.late.copy(), world.waited.copy()
    place, covered = {name: i for i, name in enumerate(future.first.parts)}, []
    for order in future.problem.orders:
        at = place[order.part], cast(int, order.period) - 1
        world.for_orders[at] -= order.quantity
        covered.append(world.for_orders[at] >= -1e-6)
    on_time = float(1 - late.sum() / due.sum()) if due.any() else 1.0
    return Lived(Year(world.costs, on_time, due, late, 0.0, 0.0, waited, 0.0, 0.0), np.array(covered, dtype=bool))
