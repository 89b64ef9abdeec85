"""A plan as a grid of products by periods, cut into blocks that fit a page."""

import bisect
import math
from typing import NamedTuple

import numpy as np

from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop
from unbuild.report.palette import RISK_STEPS
from unbuild.report.wording import figure, percent

MOST_COLUMNS = 13
# The letters that fit across a block, beside the names.
LETTERS = 110


class Cell(NamedTuple):
    text: str
    style: str = ""


class PlanGrid:
    def __init__(self, result: Evaluation) -> None:
        self.result, shop = result, Shop(result.problem)
        # Only the problem sets the blocks, so that they stay put while lots are edited.
        letters = max(len(f"{shop.demand.sum(axis=1).max():,.0f}"), min(max(map(len, shop.labels)), 12) // 2) + 2
        self.columns = math.ceil(shop.periods / math.ceil(shop.periods / min(MOST_COLUMNS, LETTERS // letters)))
        self.blocks = [range(t, min(t + self.columns, shop.periods)) for t in range(0, shop.periods, self.columns)]
        self.broken = {(violation.product, violation.period - 1) for violation in result.violations}
        self.below: dict[str, list[Cell]] = {}
        """The rows under the lots."""
        if any(result.load) or result.problem.capacity is not None:
            self.below["Load"] = [
                Cell(figure(used), "broken" * ((None, t) in self.broken)) for t, used in enumerate(result.load)
            ]
        if result.problem.capacity is not None:
            self.below["Capacity"] = [Cell(figure(most)) for most in shop.capacity]
            if result.problem.overtime_cost is not None:
                self.below["Overtime"] = [Cell(figure(over)) for over in result.overtime]
        parts = result.parts.values()
        late, demand = np.sum([part.late for part in parts], axis=0), shop.demand.sum(axis=0)
        self.below["Demand on time"] = [
            Cell(percent(1 - some / due), risk_style(some / due)) if due else Cell("-")
            for some, due in zip(late, demand, strict=True)
        ]
        worst = np.max([part.shortage_chance for part in parts], axis=0).tolist()
        self.below["Top shortage risk"] = [Cell(percent(chance) if chance else "-") for chance in worst]

    def is_broken(self, product: str, t: int) -> bool:
        """A rule of the whole line marks every lot of its period."""
        return (product, t) in self.broken or ((None, t) in self.broken and self.result.plan[product][t] > 0)


def risk_style(chance: float) -> str:
    return f"risk-{bisect.bisect_right(RISK_STEPS, chance)}"
