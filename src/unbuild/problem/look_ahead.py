"""Periods that are added after the last, so that the plan does not wind the shop down."""

import weakref
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from unbuild.problem import limits
from unbuild.problem.faults import refusal
from unbuild.problem.labels import following
from unbuild.problem.later import by_part, continued, moved_on, standing_receipts, usual_of_law, wanted_of
from unbuild.problem.lead_times import LeadTime, distributions, rescaled
from unbuild.problem.model import Order, Problem
from unbuild.problem.processes import inputs_of
from unbuild.problem.series import Series, cycle_of, in_cycle, with_series

RARE = 0.01
"""`auto` does not wait for lead times that have less than this chance."""
_extensions: dict[int, Problem] = {}
"""By the identity of a problem, for as long as it lives. Spelling a large one out takes long."""
_SCHEDULES = ("max_lot", "max_buy", "max_scrap", "capacity", "closed")


def _long(lead_time: LeadTime) -> int:
    outcomes = rescaled(distributions(lead_time)[-1])
    return outcomes[int(np.searchsorted(np.cumsum([chance for _, chance in outcomes[:-1]]), 1 - RARE - 1e-12))][0]


def added_periods(problem: Problem) -> int:
    """For `auto`, the time in which what is started or bought in the last period becomes the last of its parts."""
    if not isinstance(problem.look_ahead, str):
        return problem.look_ahead
    parts, takers = {part.name for part in problem.parts}, defaultdict[str, list[int]](list)
    for p, product in enumerate(problem.products):
        for name in inputs_of(vars(product), parts):
            takers[name].append(p)

    @cache
    def through(p: int) -> int:
        product = problem.products[p]
        own = (product.part_lead_times.get(part, product.lead_time) for part in product.yields)
        below = (max(map(through, takers[part] * bool(amount)), default=0) for part, amount in product.yields.items())
        return max(_long(lead_time) + rest for lead_time, rest in zip(own, below, strict=True))

    buying = (part.buy_lead_time for part in problem.parts if part.buy_cost is not None)
    return min(max(1, *map(through, range(len(problem.products))), *buying), limits.PERIODS - len(problem.labels))


def planned(problem: Problem) -> Problem:
    """The problem that is solved: this one, with its look-ahead spelt out as periods."""
    if not problem.look_ahead:
        return problem
    if id(problem) not in _extensions:
        _extensions[id(problem)] = _extended(problem, added_periods(problem))
        weakref.finalize(problem, _extensions.pop, id(problem), None)
    return _extensions[id(problem)]


def _extended(problem: Problem, count: int) -> Problem:
    labels = problem.labels
    if len(labels) + count > limits.PERIODS:
        raise refusal("look_ahead", f"makes {len(labels) + count:,} periods in all; the limit is {limits.PERIODS:,}")

    def longer(series: Series) -> list[Any]:
        values = series.values
        if series.later:
            return values + series.stated_after(count)
        if series.field in _SCHEDULES and 0 in values and (length := cycle_of(values)):
            return values + in_cycle(values, length, count)
        if series.field == "closed":
            return values + [False] * count
        if series.field in ("uncertain_demand", "uncertain_receipts"):
            return values + [usual_of_law(problem, series)] * count
        # What was decided for the last period does not happen again.
        return values + [None if series.field == "fixed_lots" else values[-1]] * count

    data, wanted, received = with_series(problem, longer, count), wanted_of(problem), by_part(problem.later_receipts)
    for part, record in zip(problem.parts, data["parts"], strict=True):
        demand = [a + b for a, b in zip(*(course.after(count) for course in wanted[part.name]), strict=True)]
        receipts = [
            standing + received[part.name].get(k, 0) for k, standing in enumerate([standing_receipts(part)] * count)
        ]
        record["demand"] = continued(part.demand, len(labels), demand)
        record["receipts"] = continued(part.receipts, len(labels), receipts)
    data |= {name: moved_on(data.get(name, ()), count) for name in ("later_demand", "later_receipts")}
    more = following(labels, count) or [f"{labels[-1][: limits.NAME_LENGTH - 10]} +{k + 1}" for k in range(count)]
    data["periods"] = len(labels) + count if isinstance(problem.periods, int) else [*labels, *more]
    return Problem.from_dict(data | {"look_ahead": 0})


def with_one_off(problem: Problem, order: Order) -> Problem:
    """With one more order, which the usual demand of the look-ahead leaves out."""
    parts = [
        replace(part, usual_orders=wanted_of(problem)[part.name].orders.usual) if part.name == order.part else part
        for part in problem.parts
    ]
    return replace(problem, parts=parts, orders=[*problem.orders, order])
