"""A problem without an end: its demand comes round again, and its other values go on as usual."""

from typing import Any

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.later import Course, moved_on, wanted_of
from unbuild.problem.model import Problem
from unbuild.problem.series import Series, with_series
from unbuild.weekly.onward import has_end_penalty, onward, without_end_penalty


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
    """Up to so many `periods` on."""

    def __init__(self, problem: Problem, periods: int) -> None:
        self.problem, self.horizon, self._periods = problem, len(problem.labels), periods
        self._wanted = wanted_of(problem)
        self._demand = {name: _lived(a, periods) + _lived(b, periods) for name, (a, b) in self._wanted.items()}
        self._long: dict[tuple[Any, ...], list[Any]] = {}

    def window(self, k: int) -> dict[str, Any]:
        """The problem as data, so many periods on. Its stock and open orders are still those of the start."""
        data = with_series(self.problem, lambda series: self._from(series, k))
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
        if series.field in ("demand", "uncertain_demand"):
            return [values[(k + t) % self.horizon] for t in range(self.horizon)]
        key = (*series[:3], repr(values))
        if key not in self._long:
            self._long[key] = [*without_end_penalty(series), *onward(self.problem, series, self._periods)]
        found = self._long[key][k : k + self.horizon]
        return [*found[:-1], values[-1]] if has_end_penalty(series) else found
