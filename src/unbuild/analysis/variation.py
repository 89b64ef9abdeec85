"""A problem with one thing scaled."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.problem.faults import one_of, refusal
from unbuild.problem.lead_times import distributions, rescaled
from unbuild.problem.model import Distribution, LeadTime, Problem

ON_LINE = ("capacity", "overtime_cost")
ON_PRODUCTS = ("setup_cost", "unit_cost")
ON_PARTS = ("demand", "holding_cost", "backlog_cost")
SCALABLE = (*ON_LINE, *ON_PRODUCTS, *ON_PARTS, "lead_time_spread")


def scaled(problem: Problem, what: str, factor: float) -> Problem:
    def times(item: Any) -> dict[str, Any]:
        return {what: np.multiply(getattr(item, what), float(factor))}

    if one_of(what, SCALABLE, "what") in ON_LINE:
        if getattr(problem, what) is None:
            raise refusal(what, "is not set in this problem, so it cannot be scaled")
        return replace(problem, **times(problem))
    if what in ON_PRODUCTS:
        return replace(problem, products=[replace(product, **times(product)) for product in problem.products])
    if what in ON_PARTS:
        return replace(problem, parts=[replace(part, **times(part)) for part in problem.parts])
    return problem if factor == 1 else with_lead_times(problem, lambda lead_time: _spread(lead_time, factor))


def with_lead_times(problem: Problem, change: Callable[[Distribution], Distribution]) -> Problem:
    def changed(lead_time: LeadTime) -> LeadTime:
        each = [change(distribution) for distribution in distributions(lead_time)]
        return each if len(each) > 1 else each[0]

    products = [
        replace(
            product,
            lead_time=changed(product.lead_time),
            part_lead_times={part: changed(own) for part, own in product.part_lead_times.items()},
        )
        for product in problem.products
    ]
    return replace(problem, products=products)


def _spread(distribution: Distribution, factor: float) -> Distribution:
    """Moves each lead time `factor` times as far from the mean, shared between the whole periods beside it.

    That keeps the mean, except that nothing goes below 0.
    """
    outcomes = rescaled(distribution)
    mean = sum(lead * chance for lead, chance in outcomes)
    found: dict[int, float] = {}
    for lead, chance in outcomes:
        below, over = divmod(round(max(mean + factor * (lead - mean), 0), 12), 1)
        for at, share in ((int(below), 1 - over), (int(below) + 1, over)):
            if share:
                found[at] = found.get(at, 0) + chance * share
    return found
