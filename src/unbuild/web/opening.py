"""Requests that put a problem on the desk: a file, an example, or the next period's."""

import threading
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from unbuild.api import evaluate
from unbuild.examples import example
from unbuild.files import json_text
from unbuild.files.embedded import SHEET, embedded_in
from unbuild.files.provenance import of_file
from unbuild.files.reading import plan_from, problem_in, result_in
from unbuild.files.sheets.sources import BUNDLES, TEXTS, WORKBOOKS, sheets_in
from unbuild.files.tables import choice, layouts
from unbuild.problem.faults import printable, refusal
from unbuild.problem.model import as_read
from unbuild.problem.provenance import Provenance
from unbuild.problem.results import Evaluation
from unbuild.report.html import view
from unbuild.web import forms, views
from unbuild.web.desks import Desks
from unbuild.web.requests import Asked
from unbuild.web.sources import Sources, files_in, name_of, problem_among
from unbuild.weekly.rolling import roll


class Opening:
    def __init__(self, desks: Desks, sources: Sources) -> None:
        self.desks, self.sources, self._reading = desks, sources, threading.Lock()

    def upload(self, asked: Asked) -> dict[str, Any]:
        """A problem, a result with its plan, or a plan for the problem that is open. Names only label the faults."""
        files = self.sources.sets[key] if (key := asked.query.get("files")) else files_in(asked)
        (name, data), *others = files.items() or [("", b"")]
        with self._reading:
            if key or others:
                return self.desks.open(name_of(files), problem_among(files, forms.table_options(asked.query)))
            holds = _what_is_in(data, name)
            if holds == "result" and (result := result_in(data, name)) is not None:
                result = replace(result, problem=as_read(result.problem, (), of_file(name)))
                # A file may have been edited, so neither its figures nor its proof are taken on trust.
                found = evaluate(result.problem, result)
                plan = self.desks.plan_of(found) | {"pins": views.pins(result, _pinned(result, data, name))}
                return self.desks.open(name, result.problem) | {"plan": plan}
            if holds == "problem":
                problem = problem_in(data, name, forms.table_options(asked.query))
                if kept := asked.query.get("kept"):
                    problem = as_read(
                        problem, problem.warnings, Provenance(f"the page's copy of {printable(kept[-200:])}")
                    )
                return self.desks.open(name, problem)
            if choice.is_some_table(stem := PurePath(name).stem) and not choice.is_a_part_of(stem, layouts.PLAN):
                raise refusal("", "is named for one of a problem's tables, so it is not read as a plan", name)
            if (opened := self.desks.problems.find(asked.query.get("beside"))) is None:
                cause = (
                    "is a plan or a single table. Open its problem first; or choose all of a problem's tables at once"
                )
                raise refusal("", cause, name)
            found = evaluate(opened.problem, plan_from(data, name, opened.problem))
            return {"plan": self.desks.plan_of(found)}

    def example(self, asked: Asked) -> dict[str, Any]:
        name = asked.path["name"]
        return self.desks.open(f"{name}.json", as_read(example(name), (), Provenance(f"the {name} example")))

    def roll(self, asked: Asked) -> dict[str, Any]:
        """The old plan comes along, so that it can be frozen or kept."""
        data = asked.json()
        old = self.desks.desk(asked.path["id"], data).shown()[0]
        rolled, known = roll(old, data.get("periods", 1)), old.problem.provenance
        problem = as_read(rolled, (), known._replace(source="the last period's plan", accounts=(), forecast=None))
        opened = self.desks.open(f"From {problem.labels[0]}", problem)
        opened["html"]["assumed"] = view("assumed", rolled.warnings)
        is_spent = data.get("periods", 1) >= len(old.periods)
        return opened if is_spent else opened | {"plan": self.desks.plan_of(evaluate(problem, old))}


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
