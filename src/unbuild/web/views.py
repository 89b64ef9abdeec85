"""The pieces of the page. Those under "html" go into the elements of those ids."""

import json
from typing import Any

from unbuild.analysis.variation import SCALABLE
from unbuild.api import shop_of
from unbuild.files.problem_json import as_saved
from unbuild.problem import decision_rows
from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation, Result, missed_targets
from unbuild.report import desk, reliance, tables, wording
from unbuild.report.html import templates, view
from unbuild.report.plan_grid import PlanGrid
from unbuild.web import edits

# The page is drawn again at every keystroke.
MOST_PARTS = MOST_ORDERS = 100
MOST_INPUTS = 3000
MOST_KEPT_BYTES = 400_000
"""A tab keeps a problem up to this size, to send again if the server has forgotten it."""


def _piece(name: str, *args: Any) -> str:
    return view(name, *args, file="page_views.html")


def home(examples: dict[str, str], most_bytes: int) -> str:
    return templates().get_template("page.html").render(examples=examples, most_bytes=most_bytes, scalable=SCALABLE)


def opened(problem: Problem) -> dict[str, Any]:
    """With the names of the plan's rows and columns, by which a tab carries a plan to another problem."""
    shop, data = shop_of(problem), json.dumps(as_saved(problem), separators=(",", ":"))
    traded = [f"{trade.kind} {shop.parts[trade.part]}" for trade in shop.trades.values()]
    pieces = {name: view(name, problem) for name in ("size", "accounts")}
    pieces |= {"warnings": view("warnings", problem.warnings), "assumed": ""}
    pieces |= {"part-names": _piece("options", shop.parts[:2000]), "due": _piece("options", problem.labels)}
    return {
        "html": pieces,
        "rows": [*(f"plan {name}" for name in shop.products), *traded],
        "periods": list(shop.labels),
        "data": data if len(data) <= MOST_KEPT_BYTES else None,
    }


def inputs(problem: Problem, find: str) -> dict[str, str]:
    found = [i for i, part in enumerate(problem.parts) if find.strip().casefold() in part.name.casefold()]
    shown = found[: max(MOST_INPUTS // len(problem.labels), 10)]
    others = edits.centre_rows(problem), edits.product_rows(problem), edits.shop_rows(problem)
    return {
        "part-inputs": _piece("part_inputs", problem, edits.part_rows(problem, shown), len(found)),
        "other-inputs": _piece("other_inputs", problem, *others),
    }


def rows(result: Evaluation) -> list[list[int]]:
    """The plan as the page keeps it, and as `forms.plan` reads it back."""
    return [row.amounts for row in decision_rows.decisions(result)]


def kept(result: Evaluation) -> dict[str, Any]:
    """What a tab needs to have the plan costed again, by a server that has forgotten it."""
    return {"lots": rows(result), "prices": result.backlog_prices}


def pins(result: Evaluation, pinned: Any) -> list[str]:
    """The cells that a saved `pinned` names. It may have been changed, so only what fits the plan is taken."""

    def under(values: Any, key: str) -> Any:
        return values.get(key) if isinstance(values, dict) else None

    each = (under(under(pinned, row.kind or "plan"), row.name) for row in decision_rows.decisions(result))
    periods = range(len(result.periods))
    return [f"{d}-{t}" for d, held in enumerate(each) if isinstance(held, list) for t in periods if t + 1 in held]


def beside(edited: Evaluation, solved: Result, is_same_problem: bool) -> str:
    extra, base = (
        edited.expected_cost - solved.expected_cost,
        "the solved plan" + " before your edits" * (not is_same_problem),
    )
    if round(extra, 2) == 0:
        return f"It costs the same as {base}."
    return f"It costs {wording.money(abs(extra))} {'more' if extra > 0 else 'less'} than {base}."


def figures(result: Evaluation, remark: str, whole: bool) -> dict[str, Any]:
    """All that changes with a lot, except the charts. `whole` adds the grid of lots."""
    grid = PlanGrid(result)
    pieces = {
        "headline": view("headline", result, remark),
        "now": view("now", result, MOST_PARTS),
        "rules": view("rules", result),
        "orders": view("orders", result, MOST_ORDERS),
        "service": view("targets", result, MOST_PARTS) + view("service", result, MOST_PARTS),
        "warnings": view("warnings", result.warnings),
    }
    if whole:
        pieces["plan"] = _piece("plan_inputs", grid)
    return {
        "html": pieces,
        "expected_cost": result.expected_cost,
        "summary": _summary(result),
        "below": view("below", grid, range(len(result.periods))),
        "broken": [f"{d}-{t}" for d, t in sorted(grid.broken)],
    }


def _on_targets(result: Evaluation) -> list[tuple[str, str]]:
    """Each what-if has backlog prices of its own, so only the rest of its cost can be held against another's."""
    rest, missed = (
        result.expected_cost - result.costs.backlog - result.costs.safety - result.costs.lost_sales,
        len(missed_targets(result)),
    )
    met = f"{missed:,} of {len(result.targets):,} missed" if missed else "met"
    return [("Service targets", met), ("Cost without backlog prices", wording.money(rest))] * bool(result.targets)


def _summary(result: Evaluation) -> list[tuple[str, str]]:
    """A column of the table of what-ifs."""
    labels, proof = result.problem.labels, wording.gap_percent(result.gap if isinstance(result, Result) else None)
    is_held = isinstance(result, Result) and (result.frozen or result.pinned)
    worst = min(result.parts.items(), key=lambda item: item[1].on_time)
    return [
        ("Periods", f"{labels[0]} to {labels[-1]}"),
        ("Expected cost", wording.money(result.expected_cost)),
        *((f"– {row.kind.lower()}", wording.money(row.cost)) for row in tables.costs(result)[0]),
        ("Demand on time", wording.percent(result.on_time)),
        ("Lowest part", f"{wording.percent(worst[1].on_time)}, {worst[0]}"),
        *_on_targets(result),
        *[("Risk of too few cores", wording.percent(reliance.any_of([*reliance.supply_risks(result).values()])))]
        * bool(result.supply_risk),
        *[("On time without overdue", wording.share_text(result.on_time_without_overdue))]
        * (result.on_time_without_overdue is not None),
        *[("Orders at risk", str(len(desk.orders_at_risk(result))))] * bool(result.orders),
        ("Rules broken", str(len(result.violations))),
        ("Gap", proof + ", with lots held" * bool(is_held)),
    ]
