"""The pieces of the page that show a draft. Those under "html" go into the elements of those ids."""

from typing import Any

from unbuild.analysis.variation import SCALABLE
from unbuild.problem import decision_rows
from unbuild.problem.doubts import any_of
from unbuild.problem.faults import some
from unbuild.problem.results import Evaluation, Result, missed_targets
from unbuild.report import desk, reliance, tables, wording
from unbuild.report.html import templates, view
from unbuild.report.input_changes import input_changes
from unbuild.report.plan_grid import PlanGrid
from unbuild.web.costing import Costing, is_as_solved
from unbuild.web.state import Draft

# The page is drawn again at every keystroke.
MOST_PARTS = MOST_ORDERS = 100
MOST_INPUTS = 1500
"""Cells of one grid."""
ON_THE_DESK = "On the desk"
_FIGURES = ("headline", "now", "rules", "orders", "service")


def piece(name: str, *args: Any) -> str:
    return view(name, *args, file="page_views.html")


def home(examples: dict[str, str], most_bytes: int) -> str:
    return templates().get_template("page.html").render(examples=examples, most_bytes=most_bytes, scalable=SCALABLE)


def opened(costing: Costing, draft: Draft) -> dict[str, Any]:
    problem = costing.opened(draft.problem).problem
    html = {name: view(name, problem) for name in ("size", "accounts")}
    html |= {"assumed": view("assumed", draft.assumed) if draft.assumed else ""}
    html |= {"part-names": piece("options", [part.name for part in problem.parts[:2000]])}
    return {"html": html | {"due": piece("options", problem.labels)}, "name": draft.name}


def inputs(costing: Costing, draft: Draft, find: str) -> dict[str, Any]:
    """The grids of the problem as it was opened. The cells that differ come with the figures."""
    problem, shown = costing.opened(draft.problem), []
    for name, grid in problem.grids(draft.edits).items():
        rows = [r for r, row in enumerate(grid.rows) if find.strip().casefold() in row.heading.casefold()]
        shown += [(name, grid, rows[: max(MOST_INPUTS // len(grid.columns), 10)], len(rows))] * bool(rows)
    return {"html": {"grids": piece("grids", problem.unedited(draft.edits), shown)}}


def plan(costing: Costing, draft: Draft) -> dict[str, Any]:
    """The empty grid of lots."""
    return {"html": {"plan": "" if draft.lots is None else piece("plan_inputs", PlanGrid(costing.shown(draft)))}}


def _beside_its_solve(found: Evaluation, draft: Draft) -> str:
    old = draft.solved
    if old is None or old.proof is None or isinstance(found, Result):
        return ""
    if is_as_solved(draft) and not old.pins <= draft.pins:
        return "Its proof rested on a pin that is now off, so solve again."
    base = "the solved plan" + " before the inputs changed" * ((old.problem, old.edits) != (draft.problem, draft.edits))
    if round(extra := found.expected_cost - old.proof["expected_cost"], 2) == 0:
        return f"It costs the same as {base}."
    return f"It costs {wording.money(abs(extra))} {'more' if extra > 0 else 'less'} than {base}."


def figures(costing: Costing, draft: Draft, freeze: int) -> dict[str, Any]:
    """All that changes with a cell, except the charts. The marks say what the next solve would hold."""
    cells = costing.opened(draft.problem).changed_cells(draft.edits)
    if draft.lots is None:
        html = dict.fromkeys(_FIGURES, "") | {"warnings": view("warnings", costing.problem(draft).warnings)}
        return {"html": html, "cells": cells, "lots": None}
    result = costing.shown(draft)
    grid, rows = PlanGrid(result), [row.amounts for row in decision_rows.decisions(result)]
    html = {
        "headline": view("headline", result, _beside_its_solve(result, draft)),
        "now": view("now", result, MOST_PARTS),
        "rules": view("rules", result),
        "orders": view("orders", result, MOST_ORDERS),
        "service": view("targets", result, MOST_PARTS) + view("service", result, MOST_PARTS),
        "warnings": view("warnings", result.warnings),
    }
    marks = {
        "pinned": costing.layout(draft).pins(draft),
        "fixed": desk.fixed(result.problem),
        "frozen": [(d, t) for d in range(len(rows)) for t in range(min(freeze, len(result.periods)))],
        "broken": grid.broken,
    }
    return {
        "html": html,
        "below": view("below", grid, range(len(result.periods))),
        "cells": cells,
        "lots": rows,
        "marks": {kind: [f"lot-{d}-{t}" for d, t in each] for kind, each in marks.items()},
    }


def summary(costing: Costing, draft: Draft) -> tuple[tuple[str, str], ...]:
    """A column of the table of what-ifs."""
    problem = costing.problem(draft)
    changes = input_changes(costing.opened(draft.problem).problem, problem) if draft.edits else []
    rows = [
        ("Problem", draft.name),
        ("Periods", f"{problem.labels[0]} to {problem.labels[-1]}"),
        ("Inputs edited", some([f"{what}: {old} → {new}" for what, old, new in changes], 4, "; ") or "none"),
        ("Lots pinned", f"{len(costing.layout(draft).pins(draft)):,}"),
    ]
    return (*rows, *([] if draft.lots is None else _figures_of(costing.shown(draft))))


def _on_targets(result: Evaluation) -> list[tuple[str, str]]:
    """Each what-if has backlog prices of its own, so only the rest of its cost can be held against another's."""
    rest, missed = (
        result.expected_cost - result.costs.backlog - result.costs.safety - result.costs.lost_sales,
        len(missed_targets(result)),
    )
    met = f"{missed:,} of {len(result.targets):,} missed" if missed else "met"
    return [("Service targets", met), ("Cost without backlog prices", wording.money(rest))] * bool(result.targets)


def _figures_of(result: Evaluation) -> list[tuple[str, str]]:
    proof = wording.gap_percent(result.gap if isinstance(result, Result) else None)
    is_held = isinstance(result, Result) and (result.frozen or result.pinned)
    worst = min(result.parts.items(), key=lambda item: item[1].on_time)
    return [
        ("Expected cost", wording.money(result.expected_cost)),
        *((f"– {row.kind.lower()}", wording.money(row.cost)) for row in tables.costs(result)[0]),
        ("Demand on time", wording.percent(result.on_time)),
        ("Lowest part", f"{wording.percent(worst[1].on_time)}, {worst[0]}"),
        *_on_targets(result),
        *[("Risk of too few cores", wording.percent(any_of([*reliance.supply_risks(result).values()])))]
        * bool(result.supply_risk),
        *[("On time without overdue", wording.share_text(result.on_time_without_overdue))]
        * (result.on_time_without_overdue is not None),
        *[("Orders at risk", str(len(desk.orders_at_risk(result))))] * bool(result.orders),
        ("Rules broken", str(len(result.violations))),
        ("Gap", proof + ", with lots held" * bool(is_held)),
    ]
