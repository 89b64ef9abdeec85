"""A result as a workbook to hand to the shop, and its plan as rows for import elsewhere."""

from collections.abc import Iterator
from typing import Any

from unbuild.files.cells.text import cell_for
from unbuild.files.sheets.xlsx_out import DECIMAL, MONEY, MOST_ROWS, PERCENT, PLAIN, WHOLE, Page, Sum, workbook_bytes
from unbuild.files.tables.problem_out import period_cells
from unbuild.problem.results import Evaluation, Result
from unbuild.report import tables, wording

MOST_OUTLOOK_ROWS = MOST_ROWS // 10
OUTLOOK = {
    "demand": "Demand",
    "arrivals": "Expected arrivals",
    "stock": "Expected stock",
    "backlog": "Expected backlog",
    "shortage_chance": "Chance of shortage",
    "position_p05": "Position, low (5 %)",
    "position_p50": "Position, median",
    "position_p95": "Position, high (95 %)",
}


def plan_rows(result: Evaluation) -> Iterator[list[Any]]:
    """One row for each lot that is started."""
    yield ["product", "period", "quantity"]
    for t, period in enumerate(period_cells(result.problem)):
        yield from ([cell_for(name), period, lots[t]] for name, lots in result.plan.items() if lots[t])


def result_workbook(result: Evaluation) -> bytes:
    periods, service = period_cells(result.problem), tables.service(result)
    summary = f"Expected cost {wording.money(result.expected_cost)}. {wording.verdict(result)}"
    plan = [
        ["Period", *map(cell_for, result.plan)],
        *map(list, zip(periods, *result.plan.values(), strict=True)),
        ["Total", *(Sum(sum(lots)) for lots in result.plan.values())],
    ]
    by_label = dict(zip(result.periods, periods, strict=True))
    parts = [row._replace(worst_period=by_label.get(row.worst_period)) for row in service]  # type: ignore[arg-type]
    shown = service[: MOST_OUTLOOK_ROWS // len(periods)]
    outlook = [
        [row.part, *cells]
        for row in shown
        for cells in zip(periods, *(getattr(result.parts[row.part], key).tolist() for key in OUTLOOK), strict=True)
    ]
    notes = [f"Breaks a rule: {violation}" for violation in result.violations] + result.warnings
    if len(shown) < len(service):
        notes.append(f"The outlook sheet has the {len(shown):,} riskiest parts. The JSON result has all of them.")
    return workbook_bytes(
        [
            Page("plan", plan, ("Lots to start", summary), (PLAIN, WHOLE)),
            _load(result, periods),
            Page(
                "service",
                [tables.SERVICE_HEADER, *parts],
                (),
                (PLAIN, DECIMAL, PERCENT, PERCENT, PLAIN, DECIMAL),
                filtered=True,
            ),
            Page(
                "outlook",
                [["Part", "Period", *OUTLOOK.values()], *outlook],
                (),
                (PLAIN, PLAIN, *[DECIMAL] * 4, PERCENT, DECIMAL),
                frozen_columns=2,
                filtered=True,
            ),
            _costs(result, summary),
            Page("warnings", [["Warning"], *([note] for note in notes or ["None."])], frozen_columns=0),
        ]
    )


def _load(result: Evaluation, periods: list[Any]) -> Page:
    """Four columns for each work centre."""
    columns: list[list[Any]] = [["Period", *periods]]
    formats = [PLAIN]
    for used in tables.loads(result):
        capacity: list[Any] = used.centre.capacity or [None] * len(periods)
        shares = [load / most if most else None for load, most in zip(used.load, capacity, strict=True)]
        found: dict[str, list[Any]] = {
            "Load": used.load,
            "Capacity": capacity,
            "Overtime": used.overtime,
            "Share used": shares,
        }
        columns += [[used.centre.heading(measure), *values] for measure, values in found.items()]
        formats += [DECIMAL, DECIMAL, DECIMAL, PERCENT]
    return Page("load", list(zip(*columns, strict=True)), (), formats)


def _costs(result: Evaluation, summary: str) -> Page:
    kinds, total = tables.costs(result)
    titles = ["Expected cost", summary]
    if isinstance(result, Result):
        titles.append(wording.settings(result))
    rows = [tables.COST_HEADER, *kinds, (total.kind, Sum(total.cost), Sum(total.share or 0))]
    return Page("costs", [row[:2] for row in rows] if total.share is None else rows, titles, (PLAIN, MONEY, PERCENT))
