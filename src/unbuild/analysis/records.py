"""A result as flat records. The kinds of cost that few problems have come last, and only where they apply."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from unbuild.problem.doubts import Doubts
from unbuild.problem.results import FIGURES, Evaluation, Result, figures

YARD_COSTS = ("purchase", "scrap", "safety")
OPTIONAL_COSTS = (*YARD_COSTS, "lost_sales")
_OPTIONAL = (*OPTIONAL_COSTS, "revenue", "profit")
USUAL_FIGURES = tuple(key for key in FIGURES if key not in OPTIONAL_COSTS)


def applying_costs(result: Evaluation) -> dict[str, float]:
    """By kind, the usual costs and those optional ones that the problem can have."""
    parts = result.problem.parts
    possible = {
        "purchase": any(part.buy_cost is not None for part in parts),
        "scrap": any(part.scrap_value is not None for part in parts),
        "safety": any(part.safety_stock != 0 and np.any(part.safety_stock) for part in parts),
        "lost_sales": bool(result.lost),
    }
    return {kind: cost for kind, cost in vars(result.costs).items() if cost or possible.get(kind, True)}


def usual_costs(result: Evaluation) -> dict[str, float]:
    return {kind: cost for kind, cost in vars(result.costs).items() if kind not in OPTIONAL_COSTS}


def usual_figures(result: Result | None) -> dict[str, Any]:
    found = {} if result is None else figures(result)
    return {key: found.get(key) for key in USUAL_FIGURES}


def optional_costs(result: Evaluation | None) -> dict[str, float]:
    """The yard's three kinds if any applies; then lost sales, revenue and profit where the problem has them."""
    if result is None:
        return {}
    applying = applying_costs(result)
    kinds = [*YARD_COSTS * (not applying.keys().isdisjoint(YARD_COSTS)), *["lost_sales"] * ("lost_sales" in applying)]
    takings = {key: value for key in ("revenue", "profit") if (value := getattr(result, key)) is not None}
    return {kind: getattr(result.costs, kind) for kind in kinds} | takings


def service_doubts(results: Iterable[Evaluation | None]) -> list[dict[str, float | None]]:
    """For each, what its share on time takes for granted; only the columns in which some plan has a figure."""
    key = "on_time_without_overdue"
    rows = [{key: getattr(one, key), **Doubts(one).risks()} if one else {} for one in results]
    used = dict.fromkeys(key for row in rows for key, value in row.items() if value is not None)
    return [{key: row.get(key) for key in used} for row in rows]


def with_same_columns(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """If any row has an optional figure, all get it. A cost is 0 beside a plan, and all else None."""
    used = [key for key in _OPTIONAL if any(key in row for row in rows)]
    return [
        row
        | {
            key: row.get(key, 0.0 if key in OPTIONAL_COSTS and row["expected_cost"] is not None else None)
            for key in used
        }
        for row in rows
    ]
