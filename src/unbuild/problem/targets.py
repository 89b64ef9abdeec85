"""Service targets, and the backlog prices that stand for them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from unbuild.problem.model import Part, Problem

Prices: TypeAlias = Mapping[str, float | list[float]]
"""By part, a backlog cost as a problem would give it."""
Levels: TypeAlias = Mapping[int, float]
"""By the number of a part, the price that its backlog cost is raised to in each period in which it is lower."""


def targets_of(problem: Problem) -> dict[str, float]:
    """By part that has one. A part with `no_backlog` is never late, so it needs none."""
    each = ((part.name, part.service_target) for part in problem.parts if not part.no_backlog)
    found = {name: problem.service_target if own is None else own for name, own in each}
    return {name: target for name, target in found.items() if target is not None}


def at_prices(problem: Problem, prices: Prices) -> Problem:
    """The problem with these backlog costs, in place of its targets."""

    def priced(part: Part) -> Part:
        name = "backlog_cost" if part.lost_sale_cost is None else "lost_sale_cost"
        changes: dict[str, Any] = {name: prices.get(part.name, getattr(part, name))}
        return replace(part, **changes, service_target=None)

    return replace(problem, parts=list(map(priced, problem.parts)), service_target=None) if prices else problem
