"""What a planner does to the draft on the desk. Each is one step of its history."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from unbuild.files.cells.numbers import Unreadable
from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.web import forms, typed
from unbuild.web.costing import Layout
from unbuild.web.desks import Desk
from unbuild.web.state import Cell, Draft

Action = Callable[[Desk, dict[str, Any]], None]
_LOT = re.compile(r"lot-(\d{1,7})-(\d{1,7})")


def _lot_at(layout: Layout, draft: Draft, cell: object) -> Cell:
    match = _LOT.fullmatch(str(cell))
    if draft.lots is None or not match or int(match[1]) >= len(layout.rows) or int(match[2]) >= len(layout.labels):
        raise refusal("cells", f"{quoted(cell)} is not a cell of the plan")
    return layout.cell(int(match[1]), int(match[2]))


def edit(desk: Desk, data: dict[str, Any]) -> None:
    """Each keystroke starts from the draft before the first. So 1,25 does not stay in force once 1,250 is refused."""
    cells, typing = forms.texts(data, "cells"), str(data.get("typing", ""))
    before = desk.saved.history.before(typing)
    try:
        desk.step("the edit", _edited(desk, (before.now or desk.state).draft, cells), typing=typing)
    except InputError:
        desk.change(history=before)
        raise


def _edited(desk: Desk, draft: Draft, cells: dict[str, str]) -> Draft:
    lots: dict[Cell, int] = {}
    for cell in (cell for cell in cells if cell.startswith("lot-")):
        at = _lot_at(desk.costing.layout(draft), draft, cell)
        try:
            lots[at] = typed.lot(cells[cell])
        except Unreadable as why:
            raise refusal(f"{at[1]}, period {at[2]}", str(why)) from None
    if lots:
        every = {cell: lot for cell, lot in {**(draft.lots or {}), **lots}.items() if lot}
        draft = replace(draft, lots=every, pins=draft.pins.union(lots))
    if others := {cell: text for cell, text in cells.items() if not cell.startswith("lot-")}:
        draft = replace(draft, edits=desk.costing.opened(draft.problem).typed(draft.edits, others))
    return draft


def pin(desk: Desk, data: dict[str, Any]) -> None:
    cell = _lot_at(desk.costing.layout(desk.draft), desk.draft, data.get("cell"))
    desk.step("the pin", replace(desk.draft, pins=desk.draft.pins ^ {cell}), typing=str(data.get("typing", "")))


def add_order(desk: Desk, data: dict[str, Any]) -> None:
    draft, order = desk.draft, (str(data.get("part")), data.get("quantity") or 0, str(data.get("due")))
    edits = desk.costing.opened(draft.problem).with_order(draft.edits, *order)
    desk.step("the new order", replace(draft, edits=edits), remark="The order is added. Solve to plan for it.")


def _as_solved(desk: Desk, _data: dict[str, Any]) -> None:
    if old := desk.draft.solved:
        desk.step("going back", replace(desk.draft, lots=old.lots, pins=old.pins, prices=old.prices))


ACTIONS: dict[str, Action] = {
    "edit": edit,
    "pin": pin,
    "order": add_order,
    "unpin": lambda desk, _: desk.step("unpinning", replace(desk.draft, pins=frozenset())),
    "as-solved": _as_solved,
    "as-opened": lambda desk, _: desk.step("going back", replace(desk.draft, edits={})),
    "undo": lambda desk, _: desk.change(history=desk.saved.history.moved(-1)),
    "redo": lambda desk, _: desk.change(history=desk.saved.history.moved(1)),
}
