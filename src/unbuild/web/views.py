"""The pieces of the page. Those under "html" go into the elements of those ids."""

from typing import Any

from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation
from unbuild.report.html import templates, view
from unbuild.report.plan_grid import PlanGrid
from unbuild.report.wording import money

# The page is drawn again at every keystroke.
MOST_PARTS = 100


def home(examples: dict[str, str], most_bytes: int) -> str:
    return templates().get_template("page.html").render(examples=examples, most_bytes=most_bytes)


def opened(problem: Problem) -> dict[str, Any]:
    return {"html": {"size": view("size", problem), "warnings": view("warnings", problem.warnings)}}


def beside(edited: Evaluation, solved: Evaluation) -> str:
    extra = edited.expected_cost - solved.expected_cost
    if round(extra, 2) == 0:
        return "It costs the same as the solved plan."
    return f"It costs {money(abs(extra))} {'more' if extra > 0 else 'less'} than the solved plan."


def figures(result: Evaluation, remark: str, whole: bool) -> dict[str, Any]:
    """All that changes with a lot, except the charts. `whole` adds the grid of lots."""
    grid = PlanGrid(result)
    pieces = {
        "headline": view("headline", result, remark),
        "rules": view("rules", result),
        "service": view("service", result, MOST_PARTS),
        "warnings": view("warnings", result.warnings),
    }
    if whole:
        pieces["plan"] = view("plan", grid, True)
    cells = ((p, name, t) for p, name in enumerate(result.plan) for t in range(len(result.periods)))
    return {
        "html": pieces,
        "expected_cost": result.expected_cost,
        "below": [view("below", grid, block) for block in grid.blocks],
        "broken": [f"{p}-{t}" for p, name, t in cells if grid.is_broken(name, t)] if grid.broken else [],
    }
