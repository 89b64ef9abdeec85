"""A problem with one thing changed."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.problem.lead_times import Distribution, LeadTime, distributions, mean_of, nearest_period, rescaled
from unbuild.problem.model import EVERY_VALUE, LISTS, Problem

SCALABLE = (*dict.fromkeys(field.name for field in EVERY_VALUE if field.scalable), "lead_time_spread")


def scaled(problem: Problem, what: str, factor: float) -> Problem:
    """The problem with the field `what` times `factor`, wherever it is set."""
    if one_of(what, SCALABLE, "what") == "lead_time_spread":
        return problem if factor == 1 else with_lead_times(problem, lambda lead_time: _spread(lead_time, factor))

    def times(item: Any) -> dict[str, Any]:
        value = getattr(item, what, None)
        return {} if value is None else {what: np.multiply(value, float(factor))}

    changes = times(problem)
    for name, listed in LISTS.items():
        items = getattr(problem, name)
        if any(member.name == what and member.scalable for member in listed.members) and any(map(times, items)):
            changes[name] = [replace(item, **times(item)) for item in items]
    if not changes:
        raise refusal(what, "is not set in this problem, so it cannot be scaled")
    return replace(problem, **changes)


def pinned(problem: Problem, pins: Mapping[tuple[int, int], int]) -> Problem:
    """The problem with more lots fixed, each by the numbers of its product and period from 0."""
    fixed = [list(product.fixed_lots or [None] * len(problem.labels)) for product in problem.products]
    for (p, t), lot in pins.items():
        if fixed[p][t] not in (None, lot):
            cause = f"is pinned at {lot:,}, but the problem fixes it at {fixed[p][t]:,}"
            raise refusal(f"{quoted(problem.products[p].name)}, period {problem.labels[t]}", cause)
        fixed[p][t] = lot
    touched = {p for p, _ in pins}
    products = [replace(item, fixed_lots=fixed[p]) if p in touched else item for p, item in enumerate(problem.products)]
    return replace(problem, products=products) if pins else problem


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


def at_mean_lead_times(problem: Problem, safety: int = 0) -> Problem:
    """Every lead time made certain: its mean to the nearest period, plus a safety lead time."""
    return with_lead_times(problem, lambda given: {int(nearest_period(mean_of(rescaled(given)))) + safety: 1.0})


def _spread(distribution: Distribution, factor: float) -> Distribution:
    """Moves each lead time `factor` times as far from the mean, shared between the whole periods beside it.

    That keeps the mean, except that nothing goes below 0.
    """
    outcomes = rescaled(distribution)
    mean = mean_of(outcomes)
    found: dict[int, float] = {}
    for lead, chance in outcomes:
        below, over = divmod(round(max(mean + factor * (lead - mean), 0), 12), 1)
        for at, share in ((int(below), 1 - over), (int(below) + 1, over)):
            if share:
                found[at] = found.get(at, 0) + chance * share
    return found
