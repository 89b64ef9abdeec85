"""A problem as tables, which read back as the same problem."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from unbuild.files.cells.text import cell_for, text_of
from unbuild.files.steps.bills import MOST_DECIMALS, unrounded
from unbuild.files.tables import layouts
from unbuild.files.tables.by_period import FREE
from unbuild.files.tables.flags import NO, YES
from unbuild.files.tables.headers import match_columns
from unbuild.files.tables.laws_out import forecast_rows
from unbuild.files.tables.layouts import ListLayout
from unbuild.problem import limits, model
from unbuild.problem.calendar import Calendar, dates_of, step
from unbuild.problem.faults import refusal
from unbuild.problem.fields import USE, Field
from unbuild.problem.labels import counts_on, following
from unbuild.problem.model import Problem

Rows = list[list[Any]]

RARE = ("work_centre_periods", "supply_forecast", "later_demand", "later_receipts", "returns_forecast")
RARE_COLUMNS = ("already_started", "usual_demand", "usual_orders", "overdue_receipts", "filled_in")
"""Even a template has these tables and columns only where they are used."""


def period_cells(problem: Problem) -> list[int | str | date]:
    """How tables name each period."""
    if isinstance(problem.periods, int):
        return list(range(1, problem.periods + 1))
    return [*(dates_of(problem.labels) or map(cell_for, problem.labels))]


def _commonest(values: tuple[Any, ...], field: Field) -> Any:
    """A closed period is always the exception, so that a limit of 0 does not stay behind when those are deleted."""
    open_ = [value for value in values if value or not field.name.startswith(("max_", "capacity"))]
    return Counter(open_ or values).most_common(1)[0][0]


def _usual(item: Any, field: Field, layout: ListLayout) -> Any:
    """The value for the main table: the commonest one of a list, and nothing for a default."""
    value = getattr(item, field.name)
    if isinstance(value, tuple):
        has_usual = field in layout.by_period and field in layout.columns
        return _commonest(value, field) if has_usual else None
    if not field.required and value == field.default:
        return None
    return cell_for(value) if field.kind == "name" else YES if field.kind == "flag" else value


def _name(item: Any, layout: ListLayout) -> list[str]:
    """The cell that heads a record's rows, if it has one."""
    key = layout.field.key
    return [] if key is None else [cell_for(getattr(item, key.name))]


def _records(problem: Problem, layout: ListLayout, periods: list[Any]) -> Rows:
    def cell(item: Any, field: Field) -> Any:
        value = _usual(item, field, layout)
        if field.kind == "past_period":
            return _day_started(problem, value)
        if field.kind == "later_period":
            return later_days[value - 1] if value <= len(later_days) else value
        return periods[value - 1] if field.kind == "period" else value

    items = getattr(problem, layout.field.name)
    later_days = _later_days(problem, max((getattr(item, "after", 0) for item in items), default=0))
    # A field with a table of its own has a column here only where it is needed.
    columns = [
        field
        for field in layout.columns
        if (layout.field.name, field.name) not in layouts.OWN_TABLES
        or any(_usual(item, field, layout) is not None for item in items)
    ]
    header = [layout.key, *_names(columns)] if layout.key else _names(columns)
    return [[*header], *([*_name(item, layout), *(cell(item, field) for field in columns)] for item in items)]


def _day_started(problem: Problem, started: int) -> int | date:
    """A date stays right when the horizon moves. It is written only where it reads back as that period."""
    dates = dates_of(problem.labels)
    if dates is None or len(dates) < 2 or started < -limits.PERIODS:
        return started
    days = Calendar.of(dates)
    day = step(dates[0], days.unit, started - 1) if days.unit in ("week", "month") else 0
    return date.fromordinal(day) if day > date(1950, 1, 1).toordinal() and days.index(day) == started - 1 else started


def _later_days(problem: Problem, count: int) -> list[date]:
    """The start of so many periods after the last, where they have dates."""
    more = following(problem.labels, min(count, limits.PERIODS)) if count and dates_of(problem.labels) else None
    return dates_of(more or []) or []


def _exceptions(problem: Problem, layout: ListLayout, periods: list[Any]) -> Iterator[list[Any]]:
    yield [layout.key, "period", *_names(layout.by_period)]
    for item in getattr(problem, layout.field.name):
        rows: dict[int, list[Any]] = {}
        for c, field in enumerate(layout.by_period):
            values, usual = getattr(item, field.name), _usual(item, field, layout)
            if isinstance(values, tuple):
                # A list that never varies still gets one cell, so that it reads back as a list.
                for t in [t for t, value in enumerate(values) if value != usual] or [0]:
                    rows.setdefault(t, [None] * len(layout.by_period))[c] = FREE if values[t] is None else values[t]
        yield from ([*_name(item, layout), periods[t], *rows[t]] for t in sorted(rows))


def _refuse_what_would_be_lost(problem: Problem) -> None:
    """A value that no table has a place for must not be dropped or flattened in silence."""
    owners = [("", [problem], model.LINE, layouts.LINE_COLUMNS, layouts.LINE_BY_PERIOD)]
    for name, layout in layouts.LISTS.items():
        others = tuple(f for f in layout.field.members if not f.is_key and (name, f.name) not in layouts.OWN_TABLES)
        owners.append((f"{name}.", getattr(problem, name), others, layout.columns, layout.by_period))
    for prefix, items, known, columns, by_period in owners:
        for field in known:
            for value in (getattr(item, field.name) for item in items):
                if value != field.default and field not in (by_period if isinstance(value, tuple) else columns):
                    raise refusal(prefix + field.name, "has no place in any table; save this problem as JSON")


def _lead_times(problem: Problem, periods: list[Any]) -> Iterator[list[Any]]:
    for product in problem.products:
        for part, lead_time in [(None, product.lead_time), *product.part_lead_times.items()]:
            each = [(None, lead_time)] if isinstance(lead_time, Mapping) else zip(periods, lead_time, strict=True)
            for period, distribution in each:
                for lead, chance in distribution.items():
                    yield [cell_for(product.name), lead, chance, part and cell_for(part), period]


def _names(known: Sequence[Field]) -> list[str]:
    return [field.name for field in known]


def tables_of(problem: Problem, with_room: bool = False) -> dict[str, Rows]:
    """Each table's rows, header first. `with_room` keeps the empty tables and columns, to be filled in."""
    _refuse_what_would_be_lost(problem)
    tables = _all_tables(problem)
    if with_room:
        kept = {name: rows for name, rows in tables.items() if len(rows) > 1 or name not in RARE}
        return {name: _used_columns(rows, [c for c in rows[0] if c not in RARE_COLUMNS]) for name, rows in kept.items()}
    return {
        name: _used_columns(rows, always.split()) if (always := layouts.BASIC.get(name)) else rows
        for name, rows in tables.items()
        if len(rows) > 1 or name in layouts.BASIC
    }


def _used_columns(rows: Rows, always: list[Any]) -> Rows:
    header, *others = rows
    used = [c for c, name in enumerate(header) if name in always or any(row[c] is not None for row in others)]
    return [[row[c] for c in used] for row in rows]


def _all_tables(problem: Problem) -> dict[str, Rows]:
    periods, lists = period_cells(problem), layouts.LISTS.values()
    demand = {part.name: part.uncertain_demand for part in problem.parts if part.uncertain_demand}
    wanted = {order.part for order in (*problem.orders, *problem.later_demand)}  # type: ignore[attr-defined]
    wanted |= {part.name for part in problem.parts if part.demand}
    supply = {product.name: product.uncertain_supply for product in problem.products if product.uncertain_supply}
    returns = {part.name: part.uncertain_receipts for part in problem.parts if part.uncertain_receipts}
    return {
        **{layout.main.name: _records(problem, layout, periods) for layout in lists if layout.field.required},
        "yields": [["product", "part", "quantity", "recovery"], *_yields(problem)],
        "demand": _demand(problem, periods),
        "lead_times": [["product", "lead_time", "probability", "part", "period"], *_lead_times(problem, periods)],
        "periods": _calendar(problem, periods),
        "line": _line(problem),
        **{layout.main.name: _records(problem, layout, periods) for layout in lists if not layout.field.required},
        **{layout.periods.name: list(_exceptions(problem, layout, periods)) for layout in lists if layout.periods},
        "uses": [["product", "work_centre", *_names(USE)], *_uses(problem)],
        "forecast": forecast_rows(demand, layouts.FORECAST, periods, not wanted.isdisjoint(demand)),
        "supply_forecast": forecast_rows(supply, layouts.SUPPLY_FORECAST, periods),
        "returns_forecast": forecast_rows(returns, layouts.RETURNS_FORECAST, periods),
        "inputs": [["product", "part", "quantity"], *_inputs(problem)],
        "receipts": [["part", "period", "quantity"], *_receipts(problem, periods)],
        # A problem keeps what these tables say, but not their rows.
        "stock": [["part", "product", "quantity"]],
        "teardowns": [["product", "part", "pieces", "usable"]],
        "sales": [["part", "date", "quantity"]],
        "returns": [["part", "date", "quantity"]],
        "suppliers": [["part", "supplier", "price", "lead_time", "least_order", "multiple", "order_cost", "last_buy"]],
        "supplier_history": [["supplier", "due", "received"]],
        "closures": [["from", "to", "work_centre"]],
    }


def _exactly(amount: float) -> float | str:
    """A yield of 0.3333333 would be read as a third, unless its zeros are spelt out."""
    return amount if unrounded(amount, "") == amount else f"{amount!r}{'0' * MOST_DECIMALS}"


def _yields(problem: Problem) -> Rows:
    return [
        [cell_for(product.name), cell_for(part), _exactly(amount), product.recovery.get(part)]
        for product in problem.products
        for part, amount in product.yields.items()
    ]


def _inputs(problem: Problem) -> Iterator[list[Any]]:
    """A product that takes nothing, though it has a part's name, says so in a row without a part."""
    for product in (product for product in problem.products if product.inputs is not None):
        lines: Rows = [[cell_for(part), _exactly(amount)] for part, amount in (product.inputs or {}).items()]
        yield from ([cell_for(product.name), *line] for line in lines or [[None, None]])


def _uses(problem: Problem) -> Rows:
    return [
        [cell_for(product.name), cell_for(centre), *map(use.get, _names(USE))]
        for product in problem.products
        for centre, use in product.uses.items()
    ]


def _receipts(problem: Problem, periods: list[Any]) -> Iterator[list[Any]]:
    for part in problem.parts:
        if isinstance(part.receipts, tuple):
            # A list of zeros still gets one row, so that it reads back as a list.
            for t in [t for t, quantity in enumerate(part.receipts) if quantity] or [0]:
                yield [cell_for(part.name), periods[t], part.receipts[t]]


def _line(problem: Problem) -> Rows:
    values = [(field, getattr(problem, field.name)) for field in layouts.LINE_COLUMNS]
    cells = [
        _commonest(value, field) if isinstance(value, tuple) else None if value == field.default else value
        for field, value in values
    ]
    return [_names(layouts.LINE_COLUMNS), cells]


def _calendar(problem: Problem, periods: list[Any]) -> Rows:
    rows: Rows = [[period] + [None] * len(layouts.LINE_BY_PERIOD) for period in periods]
    for c, field in enumerate(layouts.LINE_BY_PERIOD, 1):
        if isinstance(values := getattr(problem, field.name), tuple):
            # The usual value stands in line. A list that never varies still gets one cell, to read back as a list.
            usual = False if field.kind == "flags" else _commonest(values, field)
            for t in [t for t, value in enumerate(values) if value != usual] or [0]:
                rows[t][c] = (YES if values[t] else NO) if field.kind == "flags" else values[t]
    names = [name for name in _names(layouts.LINE_BY_PERIOD) if name != "closed" or problem.closed]
    rows = [row[: len(names) + 1] for row in rows]
    if isinstance(periods[0], str) and not counts_on(problem.labels):
        return [["period", "label", *names], *([t + 1, *row] for t, row in enumerate(rows))]
    return [["period", *names], *rows]


def _demand(problem: Problem, periods: list[Any]) -> Rows:
    """Wide, unless a period's label could be taken for another header."""
    rows = [[cell_for(part.name), *part.demand] for part in problem.parts if isinstance(part.demand, tuple)]
    if not match_columns(periods, layouts.DEMAND, {}):
        for row in rows:
            # It would be taken for a repeated header, as a part called "part" that wants 1, 2, 3 would.
            if row[0] == "part" and list(map(text_of, row[1:])) == list(map(text_of, periods)):
                row[1] = f"{row[1]:.17e}"
        return [["part", *periods], *rows]
    return [
        ["part", "period", "quantity"],
        *([name, *cell] for name, *row in rows for cell in zip(periods, row, strict=True)),
    ]
