"""What a tab is to show of a desk. It comes in parts, and a tab is sent only those that it does not have yet."""

import hashlib
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from markupsafe import Markup

from unbuild.problem.faults import InputError, counted
from unbuild.web import forms, views
from unbuild.web.desks import Answer, Desk, Desks
from unbuild.web.edits import added_orders
from unbuild.web.state import Draft

Part = tuple[str, object, Callable[[], dict[str, Any]]]
"""Its name, all that it depends on, and what makes it."""


def screen(desks: Desks, key: str, desk: Desk, has: dict[str, str], find: str | None) -> dict[str, Any]:
    """`find` is None while the grids of the problem are closed."""
    parts, errors = {}, list(desk.saved.refused.errors if desk.saved.refused else desk.errors)
    try:
        for name, basis, make in _parts(desks, key, desk, find):
            token = _token(basis)
            if has.get(name) != token:
                parts[name] = make() | {"token": token}
    except InputError as error:
        errors += str(error).splitlines()
    if desk.job:
        desk.job.asked = time.monotonic()
    running = desk.job and desk.job.progress
    return {"revision": desk.saved.revision, "parts": parts, "errors": errors, "running": running} | _controls(desk)


def _token(basis: object) -> str:
    return hashlib.sha256(ascii(basis).encode()).hexdigest()[:16]


def _controls(desk: Desk) -> dict[str, Any]:
    """The `flags` are what each button needs, and what each section is shown for."""
    history, refused = desk.saved.history, desk.saved.refused
    flags: dict[str, object] = {"sources": desk.saved.sources, "refused": refused, "idle": not desk.is_busy}
    flags |= {"empty": not history.now and not refused, "back": refused and history.now, "used": desk.saved.name}
    texts, titles = {}, {}
    if (now := history.now) and not refused:
        draft, old, is_last = now.draft, now.draft.solved, history.at + 1 == len(history.states)
        pins = _pins(desk)
        flags |= {"problem": True, "plan": draft.lots is not None, "pins": pins, "edits": draft.edits}
        flags |= {"undo": history.at, "redo": not is_last}
        flags |= {"moved": old and (old.lots, old.pins) != (draft.lots, draft.pins)}
        texts = {"solve": _solve_text(draft, pins), "remark": now.remark}
        titles = {"back": f"Undo {now.done} (Ctrl+Z)" if history.at else ""}
        titles |= {"forward": "" if is_last else f"Redo {history.states[history.at + 1].done} (Ctrl+Y)"}
    return {"flags": [name for name, is_on in flags.items() if is_on], "texts": texts, "titles": titles}


def _pins(desk: Desk) -> int:
    """An edit may have taken a pin's row away. A problem that cannot be read is told of with the other parts."""
    with suppress(InputError):
        return len(desk.costing.layout(desk.draft).pins(desk.draft))
    return 0


def _solve_text(draft: Draft, pins: int) -> str:
    if pins:
        return f"Solve the rest around {counted(pins, 'pinned lot')}"
    return "Solve" if draft.lots is None else "Solve again"


def _answer(answer: Answer | None, draft: Draft) -> str:
    if answer is None or answer.draft.problem != draft.problem:
        return ""
    return answer.html + answer.files if answer.draft.key == draft.key else views.piece("outdated", Markup(answer.html))


def _html(**pieces: str) -> dict[str, Any]:
    return {"html": pieces}


def _parts(desks: Desks, key: str, desk: Desk, find: str | None) -> Iterator[Part]:
    saved, costing, listed = desk.saved, desk.costing, desks.listed()
    about = key, [one for one in listed if one.id != key], desks.folder, desk.not_saved, desks.unreadable
    yield "desks", about, lambda: _html(desks=views.piece("desks", *about[1:]))
    yield "settings", saved.settings, lambda: {"values": forms.SETTINGS | dict(saved.settings)}
    options = dict(saved.sources.options) if saved.sources else {}
    is_rolled = not saved.refused and bool(saved.history.now and saved.history.now.draft.assumed)
    files = partial(views.piece, "sources", sorted(saved.files, key=str.casefold), forms.as_flags(options), is_rolled)
    yield "sources", (saved.sources, saved.refused, is_rolled), lambda: _html(files=files()) | {"options": options}
    if (now := saved.history.now) is None or saved.refused:
        return
    draft, freeze = now.draft, int(max(saved.settings.get("freeze") or 0, 0))
    layout, answer = costing.layout(draft), _answer(desk.answer, draft)
    yield (
        "answer",
        answer,
        lambda: _html(answer=answer) | {"is_new": desk.answer and desk.answer.draft.key == draft.key},
    )
    yield "problem", (draft.problem, draft.name, draft.assumed), partial(views.opened, costing, draft)
    yield "plan", (draft.problem, draft.lots is None, layout.rows, layout.labels), partial(views.plan, costing, draft)
    if find is not None:
        added = list(added_orders(draft.edits).values())
        yield "inputs", (draft.problem, added, find), partial(views.inputs, costing, draft, find)
    names = {"draft": draft.key, "problem": _token((draft.problem, draft.edits))}
    yield "figures", (draft.key, freeze), lambda: views.figures(costing, draft, freeze) | names

    def table() -> dict[str, Any]:
        columns = [dict(views.summary(costing, draft)), *(dict(one.summary) for one in now.kept)] if now.kept else []
        headings = dict.fromkeys(key for column in sorted(columns, key=len, reverse=True) for key in column)
        return _html(kept=views.piece("kept", now, views.ON_THE_DESK, headings, columns))

    yield "kept", (draft.key, [(one.name, one.draft.key) for one in now.kept]), table
