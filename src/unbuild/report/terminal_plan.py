"""A plan by period, in a terminal: its lots, its purchases and scrap, and the load on work centres."""

from collections.abc import Iterable, Sequence

from rich.console import Console

from unbuild.problem import decision_rows
from unbuild.problem.faults import some
from unbuild.problem.results import Evaluation
from unbuild.report import desk, tables
from unbuild.report.console import LONGEST_WORD, say, table
from unbuild.report.wording import AHEAD_REMARK, amount, figure

MOST_PERIODS = 120
MOST_LISTED = 12
MOST_CENTRES = 12


def show_plan(out: Console, result: Evaluation) -> None:
    labels, loads = tables.marked_periods(result), tables.loads(result)
    line = {
        used.centre.heading(measure): values
        for used in loads
        if used.centre.name is None
        for measure, values in used.measures.items()
    }
    shown = range(min(len(labels), MOST_PERIODS))
    lots = {row.heading: row.amounts for row in decision_rows.decisions(result) if not row.group}
    if _width(lots, labels) + 10 * len(line) <= out.width:
        _by_period(out, "Lots to start", labels, [*lots.items(), *line.items()])
    else:
        rows = [[labels[t], _listed(lots, t), *(figure(values[t]) for values in line.values())] for t in shown]
        table(out, "Lots to start", ["Period", "Start", *line], rows, names=2)
    _trades(out, result)
    _work_centres(out, labels, [used for used in loads if used.centre.name is not None])
    if closed := desk.closed(result.problem):
        say(out, closed, "dim")
    if result.look_ahead:
        say(out, f"* {AHEAD_REMARK}", "dim")
    if len(labels) > MOST_PERIODS:
        say(out, f"These are the first {MOST_PERIODS} of {len(labels):,} periods; -o saves them all.", "dim")


def _width(headings: Iterable[str], labels: list[str]) -> int:
    """What a table by period needs, with a column of figures under each heading."""
    widths = [max(6, *(min(len(word), LONGEST_WORD) for word in heading.split())) + 2 for heading in headings]
    return sum(widths) + max(map(len, labels)) + 6


def _by_period(out: Console, title: str, labels: list[str], columns: Sequence[tuple[str, Sequence[float]]]) -> None:
    rows = [[label, *(figure(values[t]) for _, values in columns)] for t, label in enumerate(labels[:MOST_PERIODS])]
    rows.append(["Total", *(figure(sum(values)) for _, values in columns)])
    table(out, title, ["Period", *(heading for heading, _ in columns)], rows)


def _trades(out: Console, result: Evaluation) -> None:
    labels, possible = tables.marked_periods(result), decision_rows.trades(result)
    made = [row for row in possible if any(row.amounts)]
    verbs = {row.group: row.action for row in made or possible}
    title = f"Parts to {' and '.join(verbs.values())}"
    if not possible:
        return
    if not made:
        out.print()
        say(out, f"{title}: none", "bold")
    elif _width((row.heading for row in made), labels) <= out.width:
        _by_period(out, title, labels, [(row.heading, row.amounts) for row in made])
    else:
        each = [{row.subject: row.amounts for row in made if row.group == kind} for kind in verbs]
        rows = [[label, *(_listed(amounts, t) for amounts in each)] for t, label in enumerate(labels[:MOST_PERIODS])]
        table(out, title, ["Period", *map(str.capitalize, verbs.values())], rows, names=3)
        if any(sum(map(bool, period)) > MOST_LISTED for kind in each for period in zip(*kind.values(), strict=True)):
            say(out, f"Each list stops at {MOST_LISTED} parts; -o saves them all.", "dim")


def _work_centres(out: Console, labels: list[str], loads: list[tables.CentreLoad]) -> None:
    """A column for each, in as many tables as the width takes."""
    if len(loads) > MOST_CENTRES:
        loads = sorted(loads, key=lambda used: -used.peak)
    first = ["Period", *labels[:MOST_PERIODS], "Total"]
    groups: list[list[list[str]]] = []
    for used in loads[:MOST_CENTRES]:
        capacity: Sequence[float | None] = used.centre.capacity or [None] * len(labels)
        cells = list(map(_load_text, used.load[:MOST_PERIODS], capacity, used.overtime))
        total = _load_text(
            sum(used.load), sum(used.centre.capacity) if used.centre.capacity else None, sum(used.overtime)
        )
        column = [str(used.centre.name), *cells, total]
        if groups and sum(max(map(len, other)) + 2 for other in (*groups[-1], column)) <= out.width:
            groups[-1].append(column)
        else:
            groups.append([first, column])
    for group in groups:
        header, *rows = zip(*group, strict=True)
        table(out, "Work centres: load of capacity (and overtime)", header, rows)
    if len(loads) > MOST_CENTRES:
        say(out, f"These are the {MOST_CENTRES} busiest of {len(loads):,} work centres; -o saves them all.", "dim")


def _load_text(load: float, capacity: float | None, overtime: float) -> str:
    if capacity is None:
        return figure(load)
    return f"{amount(load)} of {amount(capacity)}" + f" (+{amount(overtime)})" * (overtime > 0)


def _listed(amounts: dict[str, list[int]], t: int) -> str:
    lots = [f"{lots[t]:,} × {name}" for name, lots in amounts.items() if lots[t]]
    return some(lots, MOST_LISTED) or "-"
