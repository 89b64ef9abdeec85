"""A result as flat records. The kinds of cost that few problems have come last, and only where they apply."""

from typing import Any

import numpy as np

from unbuild.problem.results import FIGURES, Evaluation, Result, figures

OPTIONAL_COSTS = ("purchase", "scrap", "safety")
USUAL_FIGURES = tuple(key for key in FIGURES if key not in OPTIONAL_COSTS)


def applying_costs(result: Evaluation) -> dict[str, float]:
    """By kind, the usual costs and those optional ones that the problem can have."""
    parts = result.problem.parts
    possible = {
        "purchase": any(part.buy_cost is not None for part in parts),
        "scrap": any(part.scrap_value is not None for part in parts),
        "safety": any(part.safety_stock != 0 and np.any(part.safety_stock) for part in parts),
    }
    return {kind: cost for kind, cost in vars(result.costs).items() if cost or possible.get(kind, True)}


def usual_costs(result: Evaluation) -> dict[str, float]:
    return {kind: cost for kind, cost in vars(result.costs).items() if kind not in OPTIONAL_COSTS}


def usual_figures(result: Result | None) -> dict[str, Any]:
    found = {} if result is None else figures(result)
    return {key: found.get(key) for key in USUAL_FIGURES}


def optional_costs(result: Evaluation | None) -> dict[str, float]:
    """All three, or none if none applies."""
    if result is None or applying_costs(result).keys().isdisjoint(OPTIONAL_COSTS):
        return {}
    return {kind: getattr(result.costs, kind) for kind in OPTIONAL_COSTS}


def with_same_columns(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """If any row has the optional costs, all get them: 0 beside a plan, and None where there is no plan."""
    if not any(OPTIONAL_COSTS[0] in row for row in rows):
        return rows
    return [
        row | {kind: row.get(kind, None if row["expected_cost"] is None else 0.0) for kind in OPTIONAL_COSTS}
        for row in rows
    ]
