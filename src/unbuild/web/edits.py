"""Edits to a problem: values by their place in its JSON, laid over the problem as it was opened."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from unbuild.files.cells.numbers import Unreadable
from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.problem.model import Problem, as_read
from unbuild.web.grids import Grid, grids_of, value_at
from unbuild.web.state import Place

Edits = Mapping[Place, Any]
_CELL = re.compile(r"([a-z]+)-(\d{1,7})-(\d{1,7})")


def _with(data: Any, place: Place, value: Any, periods: int) -> Any:
    """A copy of as much as changes. None takes a field away."""
    if not place:
        return value
    key, rest = place[0], place[1:]
    if isinstance(key, str):
        inner = _with((data or {}).get(key), rest, value, periods)
        return {name: one for name, one in {**(data or {}), key: inner}.items() if one is not None}
    items = list(data) if isinstance(data, list) else [] if isinstance(value, dict) else [data or 0] * periods
    items[key : key + 1] = [_with(value_at(items, (key,)), rest, value, periods)]
    return items


def added_orders(edits: Edits) -> Edits:
    return {place: value for place, value in edits.items() if place[0] == "orders" and len(place) == 2}


class Editable:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.labels = problem, problem.labels

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.problem.to_dict()

    def data(self, edits: Edits) -> dict[str, Any]:
        data = self._data
        for place, value in edits.items():
            data = _with(data, place, value, len(self.labels))
        return data

    def unedited(self, edits: Edits) -> dict[str, Any]:
        """With only the orders that were added, whose cells have no other value to go back to."""
        return self.data(added_orders(edits))

    def grids(self, edits: Edits) -> dict[str, Grid]:
        return grids_of(self.unedited(edits), self.labels)

    def edited(self, edits: Edits) -> Problem:
        if not edits:
            return self.problem
        data, known = self.data(edits), self.problem.provenance
        try:
            found = Problem.from_dict(data | {"orders": [one for one in data.get("orders", ()) if "quantity" in one]})
        except InputError as error:
            raise InputError(replace(one, place=f"With this edit, {one.place}") for one in error.faults) from None
        source = f"{known.source or 'a problem'}, edited on the page"
        return as_read(found, self.problem.warnings, known._replace(source=source))

    def changed_cells(self, edits: Edits) -> dict[str, str]:
        """By id, the text of each cell that is not as it was opened."""
        records = {place[:2] if len(place) > 2 else () for place in edits}
        old, new = self.unedited(edits), self.data(edits)
        return {
            f"{name}-{r}-{c}": text
            for name, grid in (self.grids(edits) if edits else {}).items()
            for r, row in enumerate(grid.rows)
            if row.record in records
            for c in range(len(grid.columns))
            if (text := grid.text(new, r, c)) != grid.text(old, r, c)
        }

    def typed(self, edits: Edits, cells: Mapping[str, str]) -> Edits:
        """With these texts in those cells. An edit that changes nothing is dropped, so that a proof holds again."""
        grids, found = self.grids(edits), dict(edits)
        old, now = self.unedited(edits), self.data(edits)
        for cell, text in cells.items():
            grid, r, c = _cell_at(grids, cell)
            if text == grid.text(now, r, c):
                continue
            place, column = grid.place(r, c), grid.columns[c]
            try:
                value = value_at(old, place) if text == grid.text(old, r, c) else column.form.read(text)
                if column.period is not None and (place[:-1] in found or text != grid.text(old, r, c)):
                    value = _in_a_period(value, value_at(now, place[:-1]), place)
            except Unreadable as why:
                raise refusal(grid.name(r, c), str(why)) from None
            rivals = [(*place[:-1], column.replaces)] * bool(column.replaces and value is not None)
            for where, new in {place: value, **dict.fromkeys(rivals)}.items():
                now = _with(now, where, new, len(self.labels))
                found = {other: one for other, one in found.items() if other[: len(where)] != where}
                if new != value_at(old, where) or where[:-1] in found:
                    found[where] = new
        return found

    def with_order(self, edits: Edits, part: str, quantity: Any, due: str) -> Edits:
        orders = self.data(edits).get("orders", [])
        if due not in self.labels:
            raise refusal("Due", f"must be one of the periods, but is {quoted(due)}")
        names = {order["id"] for order in orders}
        name = next(name for n in range(1, len(orders) + 2) if (name := f"New {n}") not in names)
        order = {"id": name, "part": part, "period": self.labels.index(due) + 1, "quantity": quantity}
        return {**edits, ("orders", len(orders)): order}


def _in_a_period(value: float | None, usual: Any, place: Place) -> float:
    """No demand is 0, but no capacity is no limit, which cannot hold for some periods only."""
    if place[-2] == "capacity" and None in (value, usual):
        raise Unreadable('capacity is limited in all periods or in none; fill in or clear "Every period"')
    return value or 0


def _cell_at(grids: dict[str, Grid], cell: str) -> tuple[Grid, int, int]:
    if (match := _CELL.fullmatch(cell)) and (grid := grids.get(match[1])):
        r, c = int(match[2]), int(match[3])
        if r < len(grid.rows) and c < len(grid.columns):
            return grid, r, c
    raise refusal("cells", f"{quoted(cell)} is not a cell of the problem")
