"""Requests about the plan on the desk: solve it, show it, and download it."""

import itertools
import time
from dataclasses import replace
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response

from unbuild.api import solve_with
from unbuild.problem.faults import InputError, one_of
from unbuild.report.wording import progress_text
from unbuild.solvers.steadiness import PINS
from unbuild.web import forms, views
from unbuild.web.desks import Desks
from unbuild.web.jobs import Job
from unbuild.web.requests import Asked

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TYPES = {"xlsx": WORKBOOK, "html": "text/html", "json": "application/octet-stream", "csv": "text/csv"}
DOWNLOADS = (*TYPES, "problem.xlsx", "problem.json")


class Planning:
    def __init__(self, desks: Desks) -> None:
        self.desks, self._tickets = desks, itertools.count(1)

    def solve(self, asked: Asked) -> dict[str, Any]:
        data = asked.json()
        desk, limits = self.desks.desk(asked.path["id"], data), forms.limits(data)
        plan, pins = desk.plan, forms.pins(data)
        # The plan on the page is only ever a hint, whatever rules it breaks.
        steady: dict[str, Any] = {
            "freeze": data.get("freeze") or 0,
            "min_saving": data.get("min_saving"),
            "is_hint": True,
        }

        def work(job: Job) -> dict[str, Any]:
            try:
                result = solve_with(
                    desk.problem, "exact", limits, plan, lambda now: job.tell(progress_text(now)), pins=pins, **steady
                )
            except InputError as error:
                faults = (replace(f, place=PINS) if pins and f.place == "fixed_lots" else f for f in error.faults)
                raise InputError(faults) from None
            job.result = result
            return views.kept(result)

        return {"id": self.desks.jobs.start(work)}

    def progress(self, asked: Asked) -> dict[str, Any]:
        job = self.desks.jobs[asked.path["id"]]
        job.asked = time.monotonic()
        return job.outcome.result() if job.outcome.done() else {"progress": job.progress}

    def stop(self, asked: Asked) -> dict[str, Any]:
        self.desks.jobs[asked.path["id"]].stop.set()
        return {}

    def inputs(self, asked: Asked) -> dict[str, Any]:
        """The grids of the problem as it was opened. The tab lays its edits over them."""
        return {"html": views.inputs(self.desks.problems[asked.path["id"]].problem, str(asked.json().get("find", "")))}

    def view(self, asked: Asked) -> dict[str, Any]:
        desk = self.desks.desk(asked.path["id"], asked.json())
        return {} if desk.data.get("lots", ()) is None else views.figures(*desk.shown(), whole="whole" in asked.query)

    def charts(self, asked: Asked) -> dict[str, Any]:
        """Drawing is slow, so it gives way to a later plan."""
        desk = self.desks.desk(asked.path["id"], asked.json())
        desk.opened.latest_charts = ticket = next(self._tickets)

        def check() -> None:
            if desk.opened.latest_charts != ticket:
                raise HTTPException(409, "A later plan is being drawn.")

        return {"html": self.desks.jobs.drawing.charts(desk.shown()[0], "whole" in asked.query, check)}

    def download(self, asked: Asked) -> Response:
        what, _, kind = one_of(asked.path["kind"], DOWNLOADS, "kind").rpartition(".")
        desk = self.desks.desk(asked.path["id"], asked.json())
        return Response(
            self.desks.jobs.drawing.content(desk.problem if what else desk.saved(), f".{kind}"), media_type=TYPES[kind]
        )
