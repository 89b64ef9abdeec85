"""The sheets of a result's workbook that a planner works from."""

from typing import Any

from unbuild.files.sheets.xlsx_out import DECIMAL_OR_DASH, PERCENT, PLAIN, WHOLE, Page, Styled
from unbuild.problem.results import Evaluation
from unbuild.report import desk, reliance, tables
from unbuild.report.answers import whys

MOST_GRID_CELLS = 400_000


def now_page(result: Evaluation, summary: str, by_label: dict[str, Any]) -> Page:
    """Two tables, one under the other, so that one printed page holds both."""
    rows: list[list[Any]] = [list(desk.NOW_HEADER)]
    rows += [[*task[:4], by_label.get(task.due, task.due), *task[5:]] for task in desk.now(result, whys(result))] or [
        ["Nothing"]
    ]
    if risky := desk.orders_at_risk(result):
        doubts = tables.order_doubts(risky)
        header = "Order at risk", "Part", "Quantity", "Due", "90 % sure by", "Chance on time", *doubts.values()
        rows += [[], [Styled(heading, is_heading=True) for heading in header]]
        for row in risky:
            sure = by_label[row.sure_by] if row.sure_by else tables.NOT_SURE
            chances = (Styled(getattr(row, key), PERCENT) for key in ("on_time_chance", *doubts))
            rows.append([row.id, row.part, row.quantity, by_label[row.due], sure, *chances])
    elif result.orders:
        rows += [[], ["No order is at risk"]]
    if remarks := [*filter(None, [desk.already_started(result)]), *reliance.on_service(result)]:
        summary = " ".join([summary, *remarks])
    titles = f"To do now: period {result.periods[0]}", summary, desk.facts(result)
    return Page("now", rows, titles, (PLAIN, PLAIN, WHOLE, PLAIN), frozen_columns=0)


def open_orders_page(result: Evaluation, by_label: dict[str, Any]) -> Page:
    rows = [
        [*row[:4], *(by_label.get(label, label) for label in row[4:6]), row.remark] for row in desk.open_orders(result)
    ]
    return Page("under way", [desk.OPEN_HEADER, *rows], ("Open orders",), (PLAIN, WHOLE, PLAIN, PERCENT, PLAIN))


def grids_page(result: Evaluation, periods: list[Any]) -> Page:
    grids, parts = desk.PartGrids(result), [row.part for row in tables.service(result)]
    ahead = tables.ahead_marks(result)
    rows: list[list[Any]] = [["Part", "Row", *periods], *[[None, None, *ahead]] * bool(result.look_ahead)]
    shown = 0
    for shown, part in enumerate(parts, 1):  # noqa: B007
        short = grids.short(part)
        for n, line in enumerate(grids.lines(part)):
            form = PERCENT if line.is_share else DECIMAL_OR_DASH
            marks = short if line.shows_shortage else [False] * len(short)
            cells = [
                grids.title(part),
                "    " * line.is_detail + line.name,
                *(round(value, 6) for value in line.values),
            ]
            rows.append(
                [
                    Styled(cell, form, is_marked=mark, starts_block=not n)
                    for cell, mark in zip(cells, [False, False, *marks], strict=True)
                ]
            )
        if len(rows) * len(periods) > MOST_GRID_CELLS:
            break
    which = f"The {shown:,} riskiest parts" if shown < len(parts) else "The riskiest parts come first"
    remark = f"{which}. Orange marks a chance of a shortage of {desk.SHORT:.0%} or more."
    return Page("part grids", rows, ("Each part by period", remark), frozen_columns=2)
