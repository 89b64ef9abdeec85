"""What-ifs: drafts that are set aside, to stand beside the desk and come back to it."""

from dataclasses import replace
from typing import Any, Literal

from unbuild.problem.faults import printable, refusal
from unbuild.web import views
from unbuild.web.actions import Action
from unbuild.web.desks import Desk
from unbuild.web.state import Draft, WhatIf

MOST_LEFT, MOST_NAMED, LONGEST_NAME = 12, 100, 60


def _with(desk: Desk, draft: Draft, name: str, kind: Literal["named", "past", "left"]) -> tuple[WhatIf, ...]:
    now = desk.saved.history.now
    kept = now.kept if now else ()
    name, taken = printable(name), {one.name for one in kept} | {views.ON_THE_DESK}
    name = next(one for n in range(1, len(taken) + 2) if (one := name + f" ({n})" * (n > 1)) not in taken)
    return (WhatIf(name, kind, draft, views.summary(desk.costing, draft)), *kept)


def set_aside(desk: Desk, is_past: bool = False) -> tuple[WhatIf, ...]:
    """The what-ifs, with the draft that is to leave the desk.

    Of those that were only left and hold no edit or pin, the oldest makes room.
    """
    if (now := desk.saved.history.now) is None:
        return ()
    draft, start = now.draft, desk.costing.problem(now.draft).labels[0]
    if not draft.holds_work or any(one.draft.key == draft.key for one in now.kept):
        return tuple(replace(one, kind="past") if is_past and _is_left(one, draft) else one for one in now.kept)
    kept = _with(desk, draft, *((f"Plan of {start}", "past") if is_past else (draft.name, "left")))
    spare = [one for one in kept if one.kind == "left" and not one.draft.pins and not one.draft.edits]
    return tuple(one for one in kept if one not in spare[MOST_LEFT:])


def _is_left(one: WhatIf, draft: Draft) -> bool:
    return one.kind == "left" and one.draft.key == draft.key


def chosen(desk: Desk, data: dict[str, Any]) -> WhatIf:
    if found := next((one for one in desk.state.kept if one.name == data.get("name")), None):
        return found
    raise refusal("name", "must be that of a what-if")


def _keep(desk: Desk, data: dict[str, Any]) -> None:
    count = sum(one.kind == "named" for one in desk.state.kept)
    if count >= MOST_NAMED:
        raise refusal("", f"There are {MOST_NAMED} named what-ifs already. Remove one.")
    name = printable(" ".join(str(data.get("name") or "").split()))[:LONGEST_NAME] or f"What-if {count + 1}"
    desk.step("keeping the what-if", kept=_with(desk, desk.draft, name, "named"))


def _show(desk: Desk, data: dict[str, Any]) -> None:
    one = chosen(desk, data)
    desk.step("showing the what-if", one.draft, kept=set_aside(desk), remark=f'This is "{one.name}".')


def _remove(desk: Desk, data: dict[str, Any]) -> None:
    gone = chosen(desk, data)
    desk.step("removing the what-if", kept=tuple(one for one in desk.state.kept if one is not gone))


ACTIONS: dict[str, Action] = {"keep": _keep, "show": _show, "remove": _remove}
