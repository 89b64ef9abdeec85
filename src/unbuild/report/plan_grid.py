"""A plan as a grid of products by periods, cut into blocks that fit a page."""

import bisect
import math
from typing import NamedTuple

from unbuild.problem.results import Evaluation
from unbuild.report import tables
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
        self.result, periods = result, len(result.periods)
        # Only the problem sets the blocks, so that they stay put while lots are edited.
        most_demand = max(part.demand.sum() for part in result.parts.values())
        letters = max(len(f"{most_demand:,.0f}"), min(max(map(len, result.periods)), 12) // 2) + 2
        self.columns = math.ceil(periods / math.ceil(periods / min(MOST_COLUMNS, LETTERS // letters)))
        self.blocks = [range(t, min(t + self.columns, periods)) for t in range(0, periods, self.columns)]
        self.broken = {(violation.product, violation.period - 1) for violation in result.violations}
        self.below: dict[str, list[Cell]] = {}
        """The rows under the lots."""
        for used in tables.loads(result):
            for measure, values in used.measures.items():
                marked = used.overloaded if measure == "Load" else frozenset()
                cells = [Cell(figure(value), "broken" if t in marked else "") for t, value in enumerate(values)]
                self.below[used.centre.heading(measure)] = cells
        service = tables.service_by_period(result)
        self.below["Demand on time"] = [
            Cell("-") if late is None else Cell(percent(1 - late), risk_style(late)) for late, _ in service
        ]
        self.below["Top shortage risk"] = [Cell(percent(chance) if chance else "-") for _, chance in service]

    def is_broken(self, product: str, t: int) -> bool:
        """A rule of the whole line marks every lot of its period."""
        return (product, t) in self.broken or ((None, t) in self.broken and self.result.plan[product][t] > 0)


def risk_style(chance: float) -> str:
    return f"risk-{bisect.bisect_right(RISK_STEPS, chance)}"
