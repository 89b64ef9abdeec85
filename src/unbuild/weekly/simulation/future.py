"""A problem without an end: its demand comes round again, and its other values go on as usual."""

from typing import Any

import numpy as np

from unbuild.api import shop_of
from unbuild.problem.arrays import Floats
from unbuild.problem.later import Course, moved_on, wanted_of
from unbuild.problem.model import Problem
from unbuild.problem.series import Series, with_series
from unbuild.problem.shop import Shop
from unbuild.weekly.onward import has_end_penalty, onward, without_end_penalty

MOST_KEPT = 1_000_000
"""Of parts × periods, over all the shops that are kept."""
_last_sent: list["Future"] = []


def _lived(course: Course, count: int) -> Floats:
    """Its own periods, and so many more. Those repeat them at the usual mean, except where more is known.

    What the own periods hold above that mean comes off the first of them, since that is where arrears are.
    """
    own = np.array(course.own, dtype=float)
    again = own.copy()
    if course.stated is not None:
        again[0] -= np.clip(own.sum() - course.usual * len(own), 0, own[0])
        again = again * course.usual / again.mean() if again.any() else again + course.usual
    more = np.resize(again, count)
    for k in filter(count.__gt__, course.known):
        more[k] = course.known[k]
    return np.append(own, more).round(12)


class Future:
    """Up to so many `periods` on. All the years that are lived share one, and what it has worked out."""

    def __init__(self, problem: Problem, periods: int) -> None:
        self.problem, self.horizon, self._periods = problem, len(problem.labels), periods
        self._wanted = wanted_of(problem)
        self._demand = {name: _lived(a, periods) + _lived(b, periods) for name, (a, b) in self._wanted.items()}
        self._long: dict[tuple[Any, ...], list[Any]] = {}
        self._shops: dict[int, Shop] = {}
        self._keeps = periods * self.horizon * len(problem.parts) <= MOST_KEPT
        self.first = shop_of(problem)
        self.draws: dict[tuple[int, ...], Floats] = {}
        """By year and period, what every policy meets."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _sent, (type(self), self.problem, self._periods)

    def empty_shop(self, k: int) -> Shop:
        """So many periods on, with no stock and no cores, and nothing on its way."""
        if (shop := self._shops.get(k)) is None:
            data: dict[str, Any] = self.window(k) | {"open_orders": [], "later_receipts": []}
            for part in data["parts"]:
                part["initial_stock"] = 0
            for product in data["products"]:
                product |= {"initial_supply": 0} if "initial_supply" in product else {}
            shop = shop_of(Problem.from_dict(data))
            self._shops |= {k: shop} if self._keeps else {}
        return shop

    def window(self, k: int) -> dict[str, Any]:
        """The problem as data, so many periods on. Its stock and open orders are still those of the start."""
        data = with_series(self.problem, lambda series: self._from(series, k), k)
        for part in data["parts"]:
            demand, orders = self._wanted[part["name"]]
            part["demand"] = self._demand[part["name"]][k : k + self.horizon].tolist()
            part |= {"usual_demand": demand.usual, "usual_orders": orders.usual, "overdue_receipts": 0}
        for product in data["products"] if k else ():
            product.pop("already_started", None)
        later = moved_on(data.get("later_demand", ()), k)
        return data | {"periods": self.horizon, "orders": [], "later_demand": later, "filled_in": 0}

    def _from(self, series: Series, k: int) -> list[Any]:
        values = series.values
        if series.field in ("demand", "uncertain_demand") and not series.later:
            return [values[(k + t) % self.horizon] for t in range(self.horizon)]
        key = (*series[:3], repr(values))
        if key not in self._long:
            self._long[key] = [*without_end_penalty(series), *onward(self.problem, series, self._periods)]
        found = self._long[key][k : k + self.horizon]
        return [*found[:-1], values[-1]] if has_end_penalty(series) else found


def _sent(kind: type[Future], problem: Problem, periods: int) -> Future:
    """A worker keeps the last one that it was sent."""
    if not (_last_sent and (type(last := _last_sent[0]), last.problem, last._periods) == (kind, problem, periods)):
        _last_sent[:] = [kind(problem, periods)]
    return _last_sent[0]
