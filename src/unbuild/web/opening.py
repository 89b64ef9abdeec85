"""Puts a problem on the desk: files, an example, or the next period's. Nothing that was there is lost by it."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from unbuild.api import shop_of
from unbuild.examples import example
from unbuild.files import json_text
from unbuild.files.embedded import SHEET, embedded_in
from unbuild.files.mapping.start import date_in
from unbuild.files.options import TableOptions
from unbuild.files.provenance import of_file
from unbuild.files.reading import plan_from, problem_in, result_in
from unbuild.files.sheets.sources import BUNDLES, TEXTS, WORKBOOKS, sheets_in
from unbuild.files.tables import choice, layouts
from unbuild.problem.faults import InputError, refusal
from unbuild.problem.model import Problem, as_read
from unbuild.problem.plans import FullPlan, lots_of
from unbuild.problem.provenance import Provenance
from unbuild.problem.results import Evaluation
from unbuild.problem.trades import trades_of
from unbuild.web import forms, saving, sources
from unbuild.web.actions import Action
from unbuild.web.costing import Layout, is_as_solved
from unbuild.web.desks import Desk
from unbuild.web.keeping import set_aside
from unbuild.web.saving import Refused
from unbuild.web.sources import Files
from unbuild.web.state import Cell, Draft, Sources
from unbuild.weekly.rolling import roll

MOST_LOTS = 20_000
MOST_PART_PERIODS = 500_000


def _draft_of(desk: Desk, name: str, problem: Problem, **values: Any) -> Draft:
    periods = shop_of(problem).periods
    for count, most, noun in (
        (len(problem.products), MOST_LOTS, "products"),
        (len(problem.products) + len(trades_of(problem)), MOST_LOTS, "products, purchases and scraps"),
        (len(problem.parts), MOST_PART_PERIODS, "parts"),
    ):
        if count * periods > most:
            raise refusal("", f"has more than {most:,} {noun} × periods, too many for a page; use unbuild solve", name)
    return Draft(name, desk.shelf.add("problem", saving.problem_content(problem)), **values)


def _carried(desk: Desk, old: Draft, new: Draft) -> Draft:
    """With the old lots and pins in the rows and periods of the same names."""
    was, layout = desk.costing.layout(old), desk.costing.layout(new)
    if old.lots is None or set(was.rows).isdisjoint(layout.rows) or set(was.labels).isdisjoint(layout.labels):
        return new
    lots = {cell: lot for cell, lot in old.lots.items() if layout.at(cell)}
    new = replace(new, pins=frozenset(filter(layout.at, old.pins))).starting_from(lots, old.prices)
    return replace(new, solved=old.solved) if was.labels == layout.labels else new


def _put(desk: Desk, new: Draft, is_again: bool = False) -> None:
    """A problem that is read again keeps the plan."""
    now, remarks = desk.saved.history.now, []
    if now is None:
        desk.step(f"opening {new.name}", new)
        return
    old = now.draft
    new = _carried(desk, old, new) if is_again else new
    is_past = desk.costing.problem(new).labels[0] in desk.costing.problem(old).labels[1:]
    is_whole = is_again and not is_past and not old.edits and (new.lots, new.pins) == (old.lots, old.pins)
    is_whole &= new.problem == old.problem or not is_as_solved(old)
    remarks += ["Some lots have no row or period here."] * (is_again and new.lots != old.lots)
    remarks += ["The last desk is kept as a what-if, below."] * (old.holds_work and not is_whole)
    remarks += ["These are the file's values, without your edits."] * (is_again and bool(old.edits))
    kept = now.kept if is_whole else set_aside(desk, is_past)
    desk.step(f"opening {new.name}", new, kept=kept, remark=" ".join(remarks))
    if not is_again and desk.saved.settings.get("freeze"):
        desk.change(settings={**desk.saved.settings, "freeze": None})


def _is_named_alike(desk: Desk, name: str) -> bool:
    return (now := desk.saved.history.now) is not None and now.draft.name == name


def _read(desk: Desk, files: Files, options: dict[str, str], is_new: bool) -> None:
    """Files that are refused stay in use, so that one can be mended or an option given."""
    given = Sources({name: desk.shelf.add("file", data) for name, data in files.items()}, options)
    is_new, name = is_new or bool(desk.saved.refused and desk.saved.refused.is_new), sources.name_of(files)
    try:
        problem = sources.problem_among(files, forms.table_options(options))
        _put(desk, _draft_of(desk, name, problem, sources=given), not is_new or _is_named_alike(desk, name))
    except InputError as error:
        desk.change(refused=Refused(given, tuple(str(error).splitlines()), is_new))


def choose(desk: Desk, chosen: Files, dropped: str, is_whole: bool) -> None:
    """Tables join those in use, in place of the one that is dropped. Anything else is a whole problem or a plan."""
    if len(chosen) == 1 and not dropped and (is_whole or not sources.are_tables(*next(iter(chosen.items())))):
        _open_whole(desk, *chosen.popitem())
        return
    files, is_new = sources.joined(sources.in_use(desk), chosen, dropped)
    options = {} if is_new or not desk.saved.sources else dict(desk.saved.sources.options)
    old_day, new_day = date_in(desk.saved.files), date_in(files)
    # The dates that were given for last week's exports would misread this week's.
    _read(desk, files, forms.undated(options) if old_day and new_day and new_day > old_day else options, is_new)


def _open_whole(desk: Desk, name: str, data: bytes) -> None:
    holds = _what_is_in(data, name)
    if holds == "result" and (result := result_in(data, name)) is not None:
        # A file may have been edited, so neither its figures nor its proof are taken on trust.
        draft = _draft_of(desk, name, as_read(result.problem, (), of_file(name)))
        pins = _pins(desk.costing.layout(draft), _pinned(result, data, name))
        _put(desk, _with_plan(desk, replace(draft, pins=pins), result))
    elif holds == "problem":
        _put(desk, _draft_of(desk, name, problem_in(data, name, TableOptions())), _is_named_alike(desk, name))
    elif choice.is_some_table(stem := PurePath(name).stem) and not choice.is_a_part_of(stem, layouts.PLAN):
        raise refusal("", "is named for one of a problem's tables, so it is not read as a plan", name)
    elif desk.saved.history.now is None or desk.saved.refused:
        cause = "is a plan or a single table. Open its problem first; or choose all of a problem's tables at once"
        raise refusal("", cause, name)
    else:
        plan = plan_from(data, name, desk.costing.problem(desk.draft))
        remark = " ".join(
            ["The lots are now those of the plan that was opened; Undo brings yours back.", *plan.warnings]
        )
        desk.step(f"opening {name}", _with_plan(desk, replace(desk.draft, pins=frozenset()), plan), remark=remark)


def _with_plan(desk: Desk, draft: Draft, plan: Evaluation | FullPlan) -> Draft:
    layout = desk.costing.layout(draft)
    return draft.starting_from(layout.by_name(lots_of(layout.shop, plan)), plan.backlog_prices)


def _what_is_in(data: bytes, name: str) -> str:
    if name.lower().endswith(TEXTS):
        return "plan"
    if name.lower().endswith(BUNDLES):
        sheets = {sheet.name for sheet in sheets_in(data, name, None)} if name.lower().endswith(WORKBOOKS) else set()
        return "result" if SHEET in sheets else "plan" if "plan" in sheets and "products" not in sheets else "problem"
    try:
        found = json_text.parse(data)
    except ValueError:
        return "problem"
    keys = set(found) if isinstance(found, dict) else set()
    return "problem" if "plan" not in keys else "result" if "problem" in keys else "plan"


def _pinned(saved: Evaluation, data: bytes, name: str) -> Any:
    if name.lower().endswith(WORKBOOKS):
        return (embedded_in(sheets_in(data, name, None)) or {}).get("pinned")
    return saved.pinned


def _pins(layout: Layout, pinned: Any) -> frozenset[Cell]:
    """A saved `pinned` may have been changed, so only what fits the plan is taken."""

    def under(values: Any, key: str) -> Any:
        return values.get(key) if isinstance(values, dict) else None

    each = enumerate(under(under(pinned, kind), name) for kind, name in layout.rows)
    periods = range(len(layout.labels))
    return frozenset(layout.cell(d, t) for d, held in each if isinstance(held, list) for t in periods if t + 1 in held)


def _example(desk: Desk, data: dict[str, Any]) -> None:
    name = str(data.get("example"))
    problem = as_read(example(name), (), Provenance(f"the {name} example"))
    _put(desk, _draft_of(desk, f"{name}.json", problem), _is_named_alike(desk, f"{name}.json"))


def roll_on(desk: Desk, data: dict[str, Any]) -> None:
    """The old plan comes along, so that it can be frozen or kept. So do the files, for their mapping."""
    old = desk.costing.shown(desk.draft)
    rolled, known = roll(old, data.get("periods", 1)), old.problem.provenance
    problem = as_read(rolled, (), known._replace(source="the last period's plan", accounts=(), forecast=None))
    new = _draft_of(
        desk, f"From {problem.labels[0]}", problem, sources=desk.draft.sources, assumed=tuple(rolled.warnings)
    )
    remark = "The last plan is kept as a what-if, below."
    desk.step("rolling on", _carried(desk, desk.draft, new), kept=set_aside(desk, is_past=True), remark=remark)


def _options(desk: Desk, data: dict[str, Any]) -> None:
    if not desk.saved.files:
        raise refusal("", "No files are in use.")
    _read(desk, sources.in_use(desk), {k: v for k, v in forms.texts(data, "options").items() if v}, is_new=False)


ACTIONS: dict[str, Action] = {
    "example": _example,
    "options": _options,
    "back": lambda desk, _: desk.change(refused=None),
}
"""These first stop a solve, which leaves its plan."""
