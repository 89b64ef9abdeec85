"""A result as a workbook to hand to the shop, and its plan as rows for import elsewhere."""

from collections.abc import Iterator
from typing import Any

from unbuild.files.cells.text import cell_for
from unbuild.files.embedded import embedded_page
from unbuild.files.sheets.xlsx_out import (
    DECIMAL,
    MONEY,
    MOST_ROWS,
    PERCENT,
    PLAIN,
    WHOLE,
    Page,
    Styled,
    Sum,
    workbook_bytes,
)
from unbuild.files.tables.problem_out import period_cells
from unbuild.problem import decision_rows
from unbuild.problem.faults import refusal
from unbuild.problem.look_ahead import planned
from unbuild.problem.processes import BUY, TAKE_APART
from unbuild.problem.results import Evaluation, Result
from unbuild.report import desk, reconciliation, reliance, tables, wording
from unbuild.report.workbook_desk import grids_page, now_page, open_orders_page

MOST_OUTLOOK_ROWS = MOST_ROWS // 10
MOST_COLUMNS = 16_384
_TARGETS = PLAIN, PERCENT, PERCENT, MONEY, PLAIN
GRIDS = {"plan": "Lots to start", "purchases": "Parts to buy, by the period of ordering", "scrapped": "Parts to scrap"}
"""Each sheet has the name of the result's key."""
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
    """One row for each lot, purchase and scrap. A column tells them apart, where a problem has more than lots."""
    decisions = decision_rows.decisions(result)
    columns, ahead = 3 if all(row.action == TAKE_APART for row in decisions) else 4, _ahead(result)
    pins = {cell for cell, kind in desk.held(result).items() if kind == "pinned"}
    has_notes = bool(result.look_ahead or pins or any(row.started for row in decisions))
    yield ["product", "period", "quantity", "action"][:columns] + ["note"] * has_notes
    for t, period in enumerate(period_cells(planned(result.problem))):
        for d, row in enumerate(decisions):
            if row.amounts[t]:
                started = f"{row.started} already started" * bool(row.started and not t)
                note = ", ".join(filter(None, ["pinned" * ((d, t) in pins), started, *ahead[t]]))
                # A supplier's terms under the name of a part that can be bought too must not read back as that.
                action = "lot" if row.process == BUY and row.name in result.purchases else row.action
                yield [cell_for(row.name), period, row.amounts[t], action][:columns] + [note] * has_notes


def _ahead(result: Evaluation) -> list[list[str | None]]:
    """For each period, the cell that ends its row if there is a look-ahead."""
    return [[mark] * bool(result.look_ahead) for mark in tables.ahead_marks(result)]


def result_workbook(result: Evaluation) -> bytes:
    periods, service = period_cells(planned(result.problem)), tables.service(result)
    summary = f"Expected cost {wording.money(result.expected_cost)}. {wording.verdict(result)}"
    summary, ahead, note = " ".join([summary, *wording.conditions(result)]), _ahead(result), _note(result)
    by_label = dict(zip(result.periods, periods, strict=True))
    parts = [row._replace(worst_period=by_label.get(row.worst_period)) for row in service]  # type: ignore[arg-type]
    shown = service[: MOST_OUTLOOK_ROWS // len(periods)]
    outlook = [
        [row.part, *cells, *mark]
        for row in shown
        for mark, *cells in zip(
            ahead,
            periods,
            *(getattr(result.parts[row.part], key).tolist() for key in OUTLOOK),
            *[result.lost.get(row.part, [0] * len(periods))] * bool(result.lost),
            strict=True,
        )
    ]
    accounts = reconciliation.lines(result.problem.provenance.accounts)
    notes = (
        [f"Breaks a rule: {violation}" for violation in result.violations]
        + reliance.on_service(result)
        + result.warnings
    )
    if len(shown) < len(service):
        notes.append(f"The outlook sheet has the {len(shown):,} riskiest parts. The JSON result has all of them.")
    return workbook_bytes(
        [
            now_page(result, summary, by_label),
            *(_grid(result, name, periods, summary) for name in GRIDS if getattr(result, name)),
            grids_page(result, periods),
            _load(result, periods),
            *([open_orders_page(result, by_label)] if result.problem.open_orders else []),
            Page(
                "service",
                [tables.SERVICE_HEADER, *parts],
                (),
                (PLAIN, DECIMAL, PERCENT, PERCENT, PLAIN, DECIMAL),
                filtered=True,
            ),
            *(
                [Page("targets", [tables.TARGET_HEADER, *tables.targets(result)], (), _TARGETS)]
                if result.targets
                else []
            ),
            *([_inputs(result, periods)] if result.input_chances else []),
            *([_orders(result, by_label)] if result.orders else []),
            Page(
                "outlook",
                [["Part", "Period", *OUTLOOK.values(), *["Expected to be lost"] * bool(result.lost), *note], *outlook],
                (),
                (PLAIN, PLAIN, *[DECIMAL] * 4, PERCENT, DECIMAL),
                frozen_columns=2,
                filtered=True,
            ),
            _costs(result, summary),
            *([Page("reconciliation", [reconciliation.HEADER, *accounts])] if accounts else []),
            Page("warnings", [["Warning"], *([note] for note in notes or ["None."])], frozen_columns=0),
            embedded_page(result),
        ],
        desk.facts(result),
    )


def _note(result: Evaluation) -> list[str]:
    """The heading of the column that marks the look-ahead. It must not be the name of a product or part."""
    heading = "(note)"
    while heading in result.plan or heading in result.parts:
        heading = f"({heading})"
    return [heading] * bool(result.look_ahead)


def _grid(result: Evaluation, name: str, periods: list[Any], summary: str) -> Page:
    amounts: dict[str, list[int]] = getattr(result, name)
    marks = desk.held(result)
    rows_of = {(str(row.kind or "plan"), row.name): d for d, row in enumerate(decision_rows.decisions(result))}
    columns = [
        [Styled(lot, is_marked=True) if (rows_of[name, item], t) in marks else lot for t, lot in enumerate(lots)]
        for item, lots in amounts.items()
    ]
    own_rows = {rows_of[name, item] for item in amounts}
    kinds = sorted({kind for (d, _), kind in marks.items() if d in own_rows})
    legend = [f"Orange cells are {' or '.join(kinds)}, so a solve leaves them as they are."] * bool(kinds)
    if len(amounts) >= MOST_COLUMNS:
        raise refusal("", f"the {name} table has more columns than a sheet holds; use JSON or CSV")
    rows = [
        ["Period", *map(cell_for, amounts), *_note(result)],
        *([*cells, *mark] for mark, *cells in zip(_ahead(result), periods, *columns, strict=True)),
        ["Total", *(Sum(sum(lots)) for lots in amounts.values())],
    ]
    return Page(name, rows, (GRIDS[name], " ".join([summary, *legend])), (PLAIN, WHOLE))


def _inputs(result: Evaluation, periods: list[Any]) -> Page:
    rows = [
        ["Period", *map(cell_for, result.input_chances)],
        *map(list, zip(periods, *result.input_chances.values(), strict=True)),
    ]
    return Page("input chances", rows, ("Each lot's chance of having all its inputs",), (PLAIN, PERCENT))


def _orders(result: Evaluation, by_label: dict[str, Any]) -> Page:
    lines = tables.orders(result)
    doubts = tables.order_doubts(lines)
    rows = [
        [*row[:2], by_label[row.due], *row[3:5], by_label[row.sure_by] if row.sure_by else tables.NOT_SURE]
        + [getattr(row, key) for key in doubts]
        for row in lines
    ]
    formats = *[PLAIN] * 4, PERCENT, PLAIN, *[PERCENT] * len(doubts)
    return Page("orders", [tables.order_header(lines), *rows], (), formats, filtered=True)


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
    if result.look_ahead:
        columns.append([*_note(result), *tables.ahead_marks(result)])
    return Page("load", list(zip(*columns, strict=True)), (), formats)


def _costs(result: Evaluation, summary: str) -> Page:
    kinds, total = tables.costs(result)
    titles = ["Expected cost", summary]
    if isinstance(result, Result):
        titles.append(wording.settings(result))
    rows = [tables.COST_HEADER, *kinds, (total.kind, Sum(total.cost), Sum(total.share or 0))]
    return Page("costs", [row[:2] for row in rows] if total.share is None else rows, titles, (PLAIN, MONEY, PERCENT))
