"""Service targets, and the backlog prices that stand for them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from unbuild.problem.model import Problem

Prices: TypeAlias = Mapping[str, float | list[float]]
"""By part, a backlog cost as a problem would give it."""
Levels: TypeAlias = Mapping[int, float]
"""By the number of a part, the price that its backlog cost is raised to in each period in which it is lower."""


def targets_of(problem: Problem) -> dict[str, float]:
    """By part that has one."""
    each = ((part.name, part.service_target) for part in problem.parts)
    found = {name: problem.service_target if own is None else own for name, own in each}
    return {name: target for name, target in found.items() if target is not None}


def at_prices(problem: Problem, prices: Prices) -> Problem:
    """The problem with these backlog costs, in place of its targets."""
    parts = [
        replace(part, backlog_cost=prices.get(part.name, part.backlog_cost), service_target=None)
        for part in problem.parts
    ]
    return replace(problem, parts=parts, service_target=None) if prices else problem
