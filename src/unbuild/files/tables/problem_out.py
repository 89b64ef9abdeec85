"""A problem as tables, which read back as the same problem."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from unbuild.files.cells.text import cell_for
from unbuild.files.tables import layouts
from unbuild.files.tables.by_period import FREE
from unbuild.files.tables.headers import match_columns
from unbuild.problem import fields
from unbuild.problem.calendar import dates_of
from unbuild.problem.fields import Field
from unbuild.problem.model import Problem

Rows = list[list[Any]]


def period_cells(problem: Problem) -> list[int | str | date]:
    """How tables name each period."""
    if isinstance(problem.periods, int):
        return list(range(1, problem.periods + 1))
    return [*(dates_of(problem.labels) or map(cell_for, problem.labels))]


def _usual(item: Any, field: Field) -> Any:
    """The value for the main table: the commonest one of a list, and nothing for a default."""
    value = getattr(item, field.name)
    if isinstance(value, tuple):
        return None if field.name in ("demand", "fixed_lots") else Counter(value).most_common(1)[0][0]
    return None if not field.required and value == getattr(type(item), field.name) else value


def _exceptions(items: Sequence[Any], known: tuple[Field, ...], periods: list[Any]) -> Iterator[list[Any]]:
    for item in items:
        rows: dict[int, list[Any]] = {}
        for c, field in enumerate(known):
            values, usual = getattr(item, field.name), _usual(item, field)
            if isinstance(values, tuple):
                # A list that never varies still gets one cell, so that it reads back as a list.
                for t in [t for t, value in enumerate(values) if value != usual] or [0]:
                    rows.setdefault(t, [None] * len(known))[c] = FREE if values[t] is None else values[t]
        yield from ([cell_for(item.name), periods[t], *rows[t]] for t in sorted(rows))


def _lead_times(problem: Problem, periods: list[Any]) -> Iterator[list[Any]]:
    for product in problem.products:
        for part, lead_time in [(None, product.lead_time), *product.part_lead_times.items()]:
            each = [(None, lead_time)] if isinstance(lead_time, Mapping) else zip(periods, lead_time, strict=True)
            for period, distribution in each:
                for lead, chance in distribution.items():
                    yield [cell_for(product.name), lead, chance, part and cell_for(part), period]


def _names(known: Sequence[Field]) -> list[str]:
    return [field.name for field in known]


def tables_of(problem: Problem) -> dict[str, Rows]:
    """Each table's rows, header first. Every table is there, so that it shows what can be filled in."""
    periods, products, parts = period_cells(problem), problem.products, problem.parts
    line = [getattr(problem, field.name) for field in fields.LINE]
    labelled = isinstance(periods[0], str)
    calendar = [
        [*([t + 1] if labelled else []), period, *(value[t] if isinstance(value, tuple) else None for value in line)]
        for t, period in enumerate(periods)
    ]
    numbers = [f for f in layouts.PART_NUMBERS if f.name != "demand" or any(_usual(part, f) for part in parts)]
    return {
        "products": [
            ["product", *_names(layouts.PRODUCT_NUMBERS)],
            *([cell_for(p.name), *(_usual(p, field) for field in layouts.PRODUCT_NUMBERS)] for p in products),
        ],
        "parts": [["part", *_names(numbers)], *([cell_for(p.name), *(_usual(p, f) for f in numbers)] for p in parts)],
        "yields": [
            ["product", "part", "quantity"],
            *([cell_for(p.name), cell_for(part), amount] for p in products for part, amount in p.yields.items()),
        ],
        "demand": _demand(problem, periods),
        "lead_times": [["product", "lead_time", "probability", "part", "period"], *_lead_times(problem, periods)],
        "periods": [["period", *["label"] * labelled, *_names(fields.LINE)], *calendar],
        "line": [_names(fields.LINE), [None if isinstance(value, tuple) else value for value in line]],
        "open_orders": [
            ["product", "quantity", "started"],
            *([cell_for(order.product), order.quantity, order.started] for order in problem.open_orders),
        ],
        "product_periods": [
            ["product", "period", *_names(layouts.PRODUCT_BY_PERIOD)],
            *_exceptions(products, layouts.PRODUCT_BY_PERIOD, periods),
        ],
        "part_periods": [
            ["part", "period", *_names(layouts.PART_BY_PERIOD)],
            *_exceptions(parts, layouts.PART_BY_PERIOD, periods),
        ],
    }


def _demand(problem: Problem, periods: list[Any]) -> Rows:
    """Wide, unless a period's label could be taken for another header."""
    rows = [[cell_for(part.name), *part.demand] for part in problem.parts if isinstance(part.demand, tuple)]
    if not match_columns(periods, layouts.DEMAND, {}):
        return [["part", *periods], *rows]
    return [
        ["part", "period", "quantity"],
        *([name, *cell] for name, *row in rows for cell in zip(periods, row, strict=True)),
    ]
