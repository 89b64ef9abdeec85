"""Requests that ask something of the desk and leave it as it is. Each answers with a piece of the page."""

import base64
import re
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from unbuild.analysis.comparison import compare
from unbuild.analysis.sweeps import sweep
from unbuild.answers.explaining import explain
from unbuild.answers.limit_values import worth
from unbuild.answers.outlooks import outlook
from unbuild.answers.releases import release
from unbuild.files.release_layouts import release_files
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.notices import Notice
from unbuild.report import weekly
from unbuild.report.charts.pictures import inline, what_if_picture
from unbuild.report.html import view
from unbuild.report.what_if import comparison_summary, sweep_summary
from unbuild.report.wording import progress_text
from unbuild.web import forms
from unbuild.web.desks import Desks
from unbuild.web.jobs import Job
from unbuild.web.requests import Asked
from unbuild.weekly.changes import diff
from unbuild.weekly.promises import promise
from unbuild.weekly.simulation.years import simulate

MOST_STEPS, MOST_YEARS = 20, 100


def _answer(item: weekly.Weekly) -> dict[str, Any]:
    return {"answer": view("answer", weekly.summaries(item), None, item.warnings)}


def _unpinned(data: dict[str, Any]) -> list[str]:
    return [Notice("no_effect", "Pinned lots were free to change, unless frozen.")] * bool(data.get("pins"))


def _freeze(data: dict[str, Any]) -> Any:
    return data.get("freeze") or 0


class WhatIfs:
    def __init__(self, desks: Desks) -> None:
        self.desks = desks

    def _start(self, work: Callable[[Job], dict[str, Any]]) -> dict[str, Any]:
        return {"id": self.desks.jobs.start(work)}

    def compare(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        plan, limits = desk.plan, forms.limits(desk.data)

        def work(job: Job) -> dict[str, Any]:
            given: dict[str, Any] = limits._asdict() | {"freeze": _freeze(desk.data)}
            found = compare(desk.problem, plan, **given, progress=lambda now: job.tell(progress_text(now)))
            picture, warnings = Markup(inline(what_if_picture(found))), found.warnings + _unpinned(desk.data)
            return {"answer": view("answer", [comparison_summary(found)], picture, warnings)}

        return self._start(work)

    def sweep(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        limits, typed = forms.limits(desk.data), re.split(r"[\s;]+|,\s+", str(desk.data.get("factors", "")).strip())
        if len(typed) > MOST_STEPS or not all(re.fullmatch(r"(\d{1,6}([.,]\d{1,6})?)?", word) for word in typed):
            raise refusal(
                "Factors", f"must be up to {MOST_STEPS} numbers, such as 0.8 1 1.2, but are {quoted(' '.join(typed))}"
            )
        factors = [float(word.replace(",", ".")) for word in typed if word] or None
        given: dict[str, Any] = limits._asdict() | {"start": desk.plan, "freeze": _freeze(desk.data)}
        given["of"] = str(desk.data.get("of") or "").strip() or None

        def work(job: Job) -> dict[str, Any]:
            def progress(done: int, total: int) -> None:
                job.tell(f"{done} of {total} steps")

            job.tell("Solving the first step")
            found = sweep(desk.problem, str(desk.data.get("what")), factors, **given, progress=progress)
            picture = Markup(inline(what_if_picture(found))) if any(step.result for step in found.steps) else None
            return {"answer": view("answer", [sweep_summary(found)], picture, found.warnings + _unpinned(desk.data))}

        return self._start(work)

    def promise(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        data, plan, limits = desk.data, desk.plan, forms.limits(desk.data)
        enquiry = str(data.get("part")), data.get("quantity", 0), str(data.get("due"))
        steady = {"start": plan, "freeze": _freeze(data)}

        def work(job: Job) -> dict[str, Any]:
            given: dict[str, Any] = steady | limits._asdict()
            found = promise(desk.problem, *enquiry, **given, progress=lambda now: job.tell(progress_text(now)))
            found.warnings.extend(_unpinned(data))
            return _answer(found)

        return self._start(work)

    def simulate(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        years, least = desk.data.get("years", 10), desk.data.get("min_saving")
        if type(years) is not int or years > MOST_YEARS:
            raise refusal("Years", f"must be a whole number up to {MOST_YEARS}; for more, use unbuild simulate")

        def work(job: Job) -> dict[str, Any]:
            def progress(stage: str, done: int, total: int) -> None:
                job.tell(f"{stage.capitalize()}: {done} of {total} years")

            found = simulate(desk.problem, years=years, min_saving=least, progress=progress)
            if desk.data.get("freeze") or desk.data.get("pins"):
                found.warnings.append(
                    Notice(
                        "no_effect", "A simulation plans every period afresh, so Freeze and pinned lots played no part."
                    )
                )
            return _answer(found)

        return self._start(work)

    def explain(self, asked: Asked) -> dict[str, Any]:
        plan = self.desks.desk(asked.path["id"], asked.json()).shown()[0]
        return self._start(lambda _: _answer(explain(plan)))

    def worth(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        given: dict[str, Any] = forms.limits(desk.data)._asdict() | {"start": desk.plan}
        # One unit saves little, so its proofs must be closer than a plan's.
        given["gap"] /= 100

        def work(job: Job) -> dict[str, Any]:
            job.tell("Solving it as it is")
            found = worth(desk.problem, **given, progress=lambda done, total: job.tell(f"{done} of {total} limits"))
            if desk.data.get("freeze") or desk.data.get("pins"):
                found.warnings.append(Notice("no_effect", "Frozen and pinned lots were free to change."))
            return _answer(found)

        return self._start(work)

    def outlook(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        plan, seconds = desk.shown()[0], forms.limits(desk.data).time_limit

        def work(job: Job) -> dict[str, Any]:
            return _answer(outlook(plan, time_limit=seconds, progress=lambda _, done, __: job.tell(f"{done} runs")))

        return self._start(work)

    def release(self, asked: Asked) -> dict[str, Any]:
        """The orders, and their files for the tab to offer."""
        data = asked.json()
        found = release(self.desks.desk(asked.path["id"], data).shown()[0])
        fill = {key: value.strip() for key, value in re.findall(r"(\w+) *=([^,;]*)", str(data.get("fill", "")))}
        files, warnings = release_files(found, str(data.get("for", "plain")), fill)
        found.warnings.extend(warnings)
        links = {name: base64.b64encode(content).decode() for name, content in files.items()}
        return {"answer": _answer(found)["answer"] + view("files", links, file="page_views.html")}

    def diff(self, asked: Asked) -> dict[str, Any]:
        """From the desk under "old" to this one."""
        data = asked.json()
        if not isinstance(old := data.get("old"), dict):
            raise refusal("old", "must be a kept what-if")
        desks = self.desks.desk(str(old.get("id")), old), self.desks.desk(asked.path["id"], data)
        return _answer(diff(*(desk.shown()[0] for desk in desks)))
