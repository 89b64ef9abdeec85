"""A plan as a grid of decisions by periods, cut into blocks that fit a page."""

import bisect
import math
from typing import NamedTuple

from unbuild.problem import decision_rows
from unbuild.problem.results import Evaluation
from unbuild.problem.trades import LIMIT
from unbuild.report import desk, tables
from unbuild.report.palette import RISK_STEPS
from unbuild.report.wording import figure, percent

MOST_COLUMNS = 13
# The letters that fit across a block, beside the names.
LETTERS = 110
# Past this many rows of products, or of purchases and scrap, those that hold nothing are left out.
FEW_ROWS = 12


class Cell(NamedTuple):
    text: str
    style: str = ""


class PlanGrid:
    def __init__(self, result: Evaluation) -> None:
        self.result, periods = result, len(result.periods)
        self.labels = tables.marked_periods(result)
        most_demand = max(part.demand.sum() for part in result.parts.values())
        letters = max(len(f"{most_demand:,.0f}"), min(max(map(len, result.periods)), 12) // 2) + 2
        self.columns = math.ceil(periods / math.ceil(periods / min(MOST_COLUMNS, LETTERS // letters)))
        self.blocks = [range(t, min(t + self.columns, periods)) for t in range(0, periods, self.columns)]
        self.decisions, loads = decision_rows.decisions(result), tables.loads(result)
        self.hides_trades = len(self.decisions) - len(result.plan) > FEW_ROWS
        self.held = desk.held(result)
        self.broken = self._broken_cells(loads)
        """Each as the numbers, from 0, of its decision and period."""
        self.below: dict[str, list[Cell]] = {}
        """The rows under the lots."""
        for used in loads:
            for measure, values in used.measures.items():
                marked = used.overloaded if measure == "Load" else frozenset()
                cells = [Cell(figure(value), "broken" if t in marked else "") for t, value in enumerate(values)]
                self.below[used.centre.heading(measure)] = cells
        service = tables.service_by_period(result)
        self.below["Demand on time"] = [
            Cell("-") if late is None else Cell(percent(1 - late), risk_style(late)) for late, _ in service
        ]
        self.below["Top shortage risk"] = [Cell(percent(chance) if chance else "-") for _, chance in service]
        if result.input_chances:
            each = (
                [chance for chance in lots if chance is not None]
                for lots in zip(*result.input_chances.values(), strict=True)
            )
            self.below["Least chance of inputs"] = [
                Cell(percent(min(lots)), risk_style(1 - min(lots))) if lots else Cell("-") for lots in each
            ]

    def rows(self, block: range) -> list[tuple[int, decision_rows.Decision]]:
        """The decisions that a block shows, with their numbers."""
        all_lots, all_trades = len(self.result.plan) <= FEW_ROWS, not self.hides_trades
        return [
            (d, row)
            for d, row in decision_rows.own_work_first(self.result)
            if (all_trades if row.kind else all_lots) or any(row.amounts[t] or (d, t) in self.held for t in block)
        ]

    def _broken_cells(self, loads: list[tables.CentreLoad]) -> set[tuple[int, int]]:
        """An overloaded work centre marks every lot that it has in that period."""
        result, cells = self.result, set()
        # A purchase and a scrap of one part are told apart by the rule that limits each.
        rows = {(row.name, row.kind and LIMIT[row.kind]): d for d, row in enumerate(self.decisions)}
        for broken in result.violations:
            key = (broken.product, None) if broken.product else (broken.part or "", broken.rule)
            if key in rows:
                cells.add((rows[key], broken.period - 1))
        for used in loads:
            cells |= {(rows[name, None], t) for name in used.products for t in used.overloaded if result.plan[name][t]}
        return cells


def risk_style(chance: float) -> str:
    return f"risk-{bisect.bisect_right(RISK_STEPS, chance)}"
