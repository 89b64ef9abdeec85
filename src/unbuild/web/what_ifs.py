"""Questions about the desk, which leave it as it is. Each is answered with a piece of the page."""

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
from unbuild.problem.results import Evaluation
from unbuild.report import weekly
from unbuild.report.charts.pictures import inline, what_if_picture
from unbuild.report.html import view
from unbuild.report.what_if import comparison_summary, sweep_summary
from unbuild.report.wording import progress_text
from unbuild.web import forms, keeping, views
from unbuild.web.actions import Action
from unbuild.web.desks import Answer, Desk
from unbuild.web.jobs import Job
from unbuild.web.planning import steadiness
from unbuild.weekly.changes import diff
from unbuild.weekly.promises import promise
from unbuild.weekly.simulation.years import simulate

MOST_STEPS, MOST_YEARS = 20, 100


class Question:
    """It takes all that it needs from the desk at once, as the answer is worked out without the desk's lock."""

    def __init__(self, desk: Desk, data: dict[str, Any]) -> None:
        draft, layout = desk.draft, desk.costing.layout(desk.draft)
        self.data, self.problem, self.plan = data, layout.shop.problem, layout.plan(draft)
        self.limits: dict[str, Any] = forms.limits(desk.saved.settings)._asdict()
        self.freeze, self.min_saving = steadiness(desk).values()
        self.is_pinned, self._desk, self._draft = bool(draft.pins), desk, draft

    def shown(self) -> Evaluation:
        with self._desk.lock:
            return self._desk.costing.shown(self._draft)

    def unpinned(self) -> list[str]:
        return [Notice("no_effect", "Pinned lots were free to change, unless frozen.")] * self.is_pinned

    def unheld(self, text: str) -> list[str]:
        return [Notice("no_effect", text)] * bool(self.freeze or self.is_pinned)


def _html(item: weekly.Weekly, more: list[str] | None = None) -> str:
    return view("answer", weekly.summaries(item), None, [*item.warnings, *(more or ())])


def _compare(asked: Question, job: Job) -> str:
    given: dict[str, Any] = asked.limits | {"freeze": asked.freeze}
    found = compare(asked.problem, asked.plan, **given, progress=lambda now: job.tell(progress_text(now)))
    picture = Markup(inline(what_if_picture(found)))
    return view("answer", [comparison_summary(found)], picture, found.warnings + asked.unpinned())


def _sweep(asked: Question, job: Job) -> str:
    typed = re.split(r"[\s;]+|,\s+", str(asked.data.get("factors", "")).strip())
    if len(typed) > MOST_STEPS or not all(re.fullmatch(r"(\d{1,6}([.,]\d{1,6})?)?", word) for word in typed):
        cause = f"must be up to {MOST_STEPS} numbers, such as 0.8 1 1.2, but are {quoted(' '.join(typed))}"
        raise refusal("Factors", cause)
    factors = [float(word.replace(",", ".")) for word in typed if word] or None
    given: dict[str, Any] = asked.limits | {"start": asked.plan, "freeze": asked.freeze}
    given |= {"of": str(asked.data.get("of") or "").strip() or None}
    job.tell("Solving the first step")
    found = sweep(
        asked.problem,
        str(asked.data.get("what")),
        factors,
        **given,
        progress=lambda done, total: job.tell(f"{done} of {total} steps"),
    )
    picture = Markup(inline(what_if_picture(found))) if any(step.result for step in found.steps) else None
    return view("answer", [sweep_summary(found)], picture, found.warnings + asked.unpinned())


def _promise(asked: Question, job: Job) -> str:
    enquiry = str(asked.data.get("part")), asked.data.get("quantity", 0), str(asked.data.get("due"))
    given: dict[str, Any] = asked.limits | {"start": asked.plan, "freeze": asked.freeze}
    found = promise(asked.problem, *enquiry, **given, progress=lambda now: job.tell(progress_text(now)))
    return _html(found, asked.unpinned())


def _simulate(asked: Question, job: Job) -> str:
    years = asked.data.get("years", 10)
    if type(years) is not int or years > MOST_YEARS:
        raise refusal("Years", f"must be a whole number up to {MOST_YEARS}; for more, use unbuild simulate")

    def progress(stage: str, done: int, total: int) -> None:
        job.tell(f"{stage.capitalize()}: {done} of {total} years")

    found = simulate(asked.problem, years=years, min_saving=asked.min_saving, progress=progress)
    return _html(found, asked.unheld("A simulation plans every period afresh, so Freeze and pins played no part."))


def _worth(asked: Question, job: Job) -> str:
    # One unit saves little, so its proofs must be closer than a plan's.
    given: dict[str, Any] = asked.limits | {"start": asked.plan, "gap": asked.limits["gap"] / 100}
    job.tell("Solving it as it is")
    found = worth(asked.problem, **given, progress=lambda done, total: job.tell(f"{done} of {total} limits"))
    return _html(found, asked.unheld("Frozen and pinned lots were free to change."))


def _outlook(asked: Question, job: Job) -> str:
    seconds = asked.limits["time_limit"]
    return _html(outlook(asked.shown(), time_limit=seconds, progress=lambda _, done, __: job.tell(f"{done} runs")))


def _as_a_job(answer: Callable[[Question, Job], str]) -> Action:
    def start(desk: Desk, data: dict[str, Any]) -> None:
        asked, draft = Question(desk, data), desk.draft

        def work(job: Job) -> None:
            desk.answer = Answer(answer(asked, job), draft)

        desk.start(work)

    return start


def _release(desk: Desk, data: dict[str, Any]) -> None:
    """The orders, and their files for the tab to offer."""
    found = release(desk.costing.shown(desk.draft))
    fill = {key: value.strip() for key, value in re.findall(r"(\w+) *=([^,;]*)", str(data.get("fill", "")))}
    files, warnings = release_files(found, str(data.get("for", "plain")), fill)
    links = {name: base64.b64encode(content).decode() for name, content in files.items()}
    desk.answer = Answer(_html(found, warnings), desk.draft, views.piece("files", links))


def _diff(desk: Desk, data: dict[str, Any]) -> None:
    """From a what-if to the desk."""
    old = keeping.chosen(desk, data)
    found = diff(desk.costing.shown(old.draft), desk.costing.shown(desk.draft))
    summaries = weekly.difference(found, (f'"{old.name}"', views.ON_THE_DESK))
    desk.answer = Answer(view("answer", summaries, None, found.warnings), desk.draft)


_JOBS: dict[str, Callable[[Question, Job], str]] = {
    "compare": _compare,
    "sweep": _sweep,
    "promise": _promise,
    "simulate": _simulate,
    "explain": lambda asked, _: _html(explain(asked.shown())),
    "worth": _worth,
    "outlook": _outlook,
}
ACTIONS = {name: _as_a_job(answer) for name, answer in _JOBS.items()} | {"release": _release, "diff": _diff}
