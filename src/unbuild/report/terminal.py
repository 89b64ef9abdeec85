"""A result as a planner reads it in a terminal."""

from typing import Any

from rich.console import Console

from unbuild.problem import decision_rows
from unbuild.problem.faults import counted, some
from unbuild.problem.results import Evaluation, Result
from unbuild.report import desk, reliance, tables, wording
from unbuild.report.console import say, table
from unbuild.report.terminal_plan import show_plan
from unbuild.report.wording import money, percent

MOST_PARTS = 15
MOST_LINES = 20
MOST_TASKS = 8


def show_result(out: Console, result: Evaluation) -> None:
    _now(out, result)
    show_plan(out, result)
    _service(out, result)
    _targets(out, result)
    _orders(out, result)
    kinds, total = tables.costs(result)
    rows = [*(tables.cost_cells(row) for row in kinds if row.cost), tables.cost_cells(total)]
    # Beside an income there are no shares.
    columns = 2 if any(row.cost < 0 for row in kinds) else 3
    table(out, "Expected cost", tables.COST_HEADER[:columns], [row[:columns] for row in rows])
    if isinstance(result, Result) and result.details.get("replications"):
        _replications(out, result.details["replications"])
    if result.violations:
        out.print()
        say(out, "Rules broken", "bold")
        for violation in result.violations:
            say(out, f"- {violation}")
    out.print()
    say(out, f"Expected cost {money(total.cost)}. {wording.verdict(result)}", "bold")
    for condition in wording.conditions(result):
        say(out, condition)
    if result.simulation:
        say(out, wording.simulated(result.simulation))
    if isinstance(result, Result):
        for remark in wording.estimates(result):
            say(out, remark)
        say(out, wording.settings(result), "dim")


def _now(out: Console, result: Evaluation) -> None:
    tasks = [
        f"{row.action} {row.to_do:,} × {row.subject}" for _, row in decision_rows.own_work_first(result) if row.to_do
    ]
    out.print()
    say(out, f"Now, in period {result.periods[0]}: {some(tasks, MOST_TASKS) or 'nothing to do'}.", "bold")
    if started := desk.already_started(result):
        say(out, started)


def _targets(out: Console, result: Evaluation) -> None:
    rows = tables.targets(result)
    shown = rows if len(rows) <= MOST_LINES else rows[:MOST_PARTS]
    if rows:
        cells = [tables.target_cells(row)[:-1] for row in shown]
        table(out, f"Service targets: {tables.targets_text(rows)}", tables.TARGET_HEADER[:-1], cells)
    if len(shown) < len(rows):
        say(out, f"These are the {len(shown)} with the least to spare; -o saves them all.", "dim")


def _orders(out: Console, result: Evaluation) -> None:
    orders = tables.orders(result)
    shown = orders if len(orders) <= MOST_LINES else orders[:MOST_PARTS]
    if orders:
        title = f"Orders: {tables.orders_text(orders)}"
        table(out, title, tables.order_header(shown), map(tables.order_cells(shown), shown), names=2)
    if len(shown) < len(orders):
        rest, least = counted(len(orders) - len(shown), "other order"), percent(orders[len(shown)].on_time_chance)
        say(out, f"The {rest} have a chance of {least} or more; -o saves them all.", "dim")


def _replications(out: Console, rows: list[dict[str, Any]]) -> None:
    header = ("Samples", "No.", "Optimum", "Lower bound", "Upper bound", "Gap %", "Std dev %")
    costs, shares = ("sample_optimum", "lower_bound", "upper_bound"), ("gap_percent", "gap_deviation_percent")
    cells = [
        [f"{row['samples']:,}", str(row["replication"]), *(money(row[key]) for key in costs)]
        + ["-" if row[key] is None else f"{row[key]:.2f}" for key in shares]
        for row in rows[-MOST_LINES:]
    ]
    table(out, "Replications (the bounds are estimates)", header, cells, names=0)


def _service(out: Console, result: Evaluation) -> None:
    parts = tables.service(result)
    shown = parts if len(parts) <= MOST_LINES else parts[:MOST_PARTS]
    rows = [tables.service_cells(row) for row in shown]
    table(out, f"Service: {percent(result.on_time)} of demand is met on time", tables.SERVICE_HEADER, rows)
    if len(shown) < len(parts):
        rest = counted(len(parts) - len(shown), "other part")
        say(
            out,
            f"The {rest} have {percent(parts[len(shown)].on_time)} or more on time; -o saves them all.",
            "dim",
        )
    for remark in reliance.on_service(result):
        say(out, remark)
    say(out, "Top risk is the highest chance of a shortage in any one period.", "dim")


def show_batch(out: Console, rows: list[dict[str, Any]]) -> None:
    def cells(row: dict[str, Any]) -> list[str]:
        named = [row["name"], row["status"].replace("_", " ") + (" (kept)" if row["skipped"] else "")]
        if row["expected_cost"] is None:
            return named + ["-"] * 5
        gap = wording.gap_percent(row["gap"])
        cost, on_time = wording.money(row["expected_cost"]), wording.percent(row["on_time"])
        return [*named, cost, gap, on_time, f"{row['seconds']:.1f}", str(row["warnings"] or "-")]

    header = "Problem", "Status", "Expected cost", "Gap", "On time", "Seconds", "Warnings"
    solved = sum(row["expected_cost"] is not None for row in rows)
    table(out, f"{solved:,} of {len(rows):,} have a plan", header, map(cells, rows), names=2)
