"""The values of a problem that the page can change. Each has the id of its cell: grid, row and column."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.problem.model import Problem, as_read

_CELL = re.compile(r"(part|centre|product|shop)-(\d{1,6})-(\d{1,6})")
STOCK, TARGET, FIRST_DEMAND = range(3)


class Row(NamedTuple):
    number: int
    name: str
    values: list[float | None]


def _per_cent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 10)


def part_rows(problem: Problem, numbers: list[int]) -> list[Row]:
    parts, periods = [(i, problem.parts[i]) for i in numbers], len(problem.labels)
    return [
        Row(i, part.name, [part.initial_stock, _per_cent(part.service_target), *np.full(periods, part.demand).tolist()])
        for i, part in parts
    ]


def centre_rows(problem: Problem) -> list[Row]:
    named = [("The line", problem.capacity), *((centre.name, centre.capacity) for centre in problem.work_centres)]
    blank = [None] * len(problem.labels)
    return [
        Row(c, name, [None, *capacity] if isinstance(capacity, tuple) else [capacity, *blank])  # type: ignore[list-item]
        for c, (name, capacity) in enumerate(named)
    ]


def product_rows(problem: Problem) -> list[Row]:
    """Of the products whose supply is limited."""
    return [
        Row(p, product.name, [product.initial_supply or 0])
        for p, product in enumerate(problem.products)
        if (product.supply, product.initial_supply, product.uncertain_supply) != (None, None, None)
    ]


def shop_rows(problem: Problem) -> list[Row]:
    return [Row(0, "Every part", [_per_cent(problem.service_target)])]


def _changed(problem: Problem, edits: Any) -> dict[tuple[str, int], Row]:
    """The rows that have an edit, with it."""
    if not isinstance(edits, dict):
        raise refusal("edits", "must map cells to numbers")
    others = {"centre": centre_rows(problem), "product": product_rows(problem), "shop": shop_rows(problem)}
    known = {(grid, row.number): row for grid, rows in others.items() for row in rows}
    found: dict[tuple[str, int], Row] = {}
    for cell, value in edits.items():
        match = _CELL.fullmatch(cell)
        key, c = ((match[1], int(match[2])), int(match[3])) if match else (("", 0), 0)
        if key not in known and key[0] == "part" and key[1] < len(problem.parts):
            known[key] = part_rows(problem, [key[1]])[0]
        if key not in known or c >= len(known[key].values) or type(value) not in (int, float, type(None)):
            raise refusal("edits", f"{quoted(cell)} must be a cell of the problem, and hold a number")
        found.setdefault(key, known[key]).values[c] = value
    return found


def _share(row: Row, c: int) -> float | None:
    value = row.values[c]
    if value is not None and not 0 <= value <= 100:
        raise refusal(f"The target for {row.name}", f"must be from 0 to 100 %, but is {quoted(value)}")
    return None if value is None else round(value / 100, 12)


def _capacity(row: Row) -> Any:
    usual, *each = row.values
    if set(each) == {None}:
        return usual
    if usual is not None and None not in each:
        cause = 'has a value of its own in each period, so "Every period" would do nothing; clear some of them'
        raise refusal(f"The capacity of {row.name}", cause)
    if usual is None and None in each:
        raise refusal(f"The capacity of {row.name}", 'is given for some periods only; fill in "Every period" too')
    return [usual if value is None else value for value in each]


def edited(problem: Problem, edits: Any) -> Problem:
    rows = _changed(problem, edits)
    if not rows:
        return problem
    data = problem.to_dict()
    for (grid, n), row in rows.items():
        if grid == "part":
            demand = [value or 0 for value in row.values[FIRST_DEMAND:]]
            is_level = not isinstance(problem.parts[n].demand, tuple) and len(set(demand)) == 1
            data["parts"][n] |= {"initial_stock": row.values[STOCK], "service_target": _share(row, TARGET)}
            data["parts"][n]["demand"] = demand[0] if is_level else demand
        elif grid == "centre":
            (data["work_centres"][n - 1] if n else data)["capacity"] = _capacity(row)
        elif grid == "product":
            data["products"][n]["initial_supply"] = row.values[0] or 0
        else:
            data["service_target"] = _share(row, 0)
    try:
        found = Problem.from_dict(data)
    except InputError as error:
        raise InputError(replace(fault, place=f"After your edits, {fault.place}") for fault in error.faults) from None
    known = problem.provenance
    return as_read(found, problem.warnings, known._replace(source=f"{known.source or 'a problem'}, edited on the page"))
