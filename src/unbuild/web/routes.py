"""The page's requests. Each carries the whole plan, so tabs share nothing that changes."""

import itertools
import threading
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from unbuild.api import evaluate, shop_of
from unbuild.examples import EXAMPLES, example
from unbuild.files import json_text
from unbuild.files.reading import problem_in
from unbuild.files.tables.template import template_bytes
from unbuild.problem.faults import InputError, counted, one_of, refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import lots_of, plan_of
from unbuild.problem.results import Evaluation, Result
from unbuild.problem.trades import trades_of
from unbuild.report import html
from unbuild.report.wording import progress_text
from unbuild.solvers.workers import why_failed
from unbuild.web import forms, views
from unbuild.web.solves import Solves
from unbuild.web.store import Store
from unbuild.writing import content

MOST_BYTES = 20_000_000
MOST_LOTS = 20_000
MOST_PART_PERIODS = 500_000
DOWNLOADS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}


@dataclass
class Opened:
    name: str
    problem: Problem
    latest_charts: int = 0


@dataclass(frozen=True)
class Asked:
    path: dict[str, str]
    query: dict[str, str]
    body: bytes

    def json(self) -> dict[str, Any]:
        data = json_text.parse(self.body)
        if not isinstance(data, dict):
            raise refusal("", "the request must be a JSON object")
        return data


class Page:
    def __init__(self, solves: Solves) -> None:
        self.solves, self.problems = solves, Store[Opened]("problem")
        self._reading, self._tickets = threading.Lock(), itertools.count(1)

    def home(self, _asked: Asked) -> Response:
        return HTMLResponse(views.home(EXAMPLES, MOST_BYTES))

    def script(self, _asked: Asked) -> Response:
        return Response(files(__package__).joinpath("static/page.js").read_bytes(), media_type="text/javascript")

    def template(self, _asked: Asked) -> Response:
        return Response(template_bytes(example("engines")), media_type=DOWNLOADS["xlsx"])

    def upload(self, asked: Asked) -> dict[str, Any]:
        """The name only picks the reader and labels the faults."""
        name = forms.file_name(asked.query)
        with self._reading:
            return self._open(name, problem_in(asked.body, name, forms.table_options(asked.query)))

    def example(self, asked: Asked) -> dict[str, Any]:
        return self._open(f"{asked.path['name']}.json", example(asked.path["name"]))

    def _open(self, name: str, problem: Problem) -> dict[str, Any]:
        for count, most, noun in (
            (len(problem.products), MOST_LOTS, "products"),
            (len(problem.products) + len(trades_of(problem)), MOST_LOTS, "products, purchases and scraps"),
            (len(problem.parts), MOST_PART_PERIODS, "parts"),
        ):
            if count * len(problem.labels) > most:
                raise refusal(
                    "", f"has more than {most:,} {noun} × periods, too many for a page; use unbuild solve", name
                )
        return {"id": self.problems.add(Opened(name, problem)), "name": name, **views.opened(problem)}

    def solve(self, asked: Asked) -> dict[str, Any]:
        problem, data = self.problems[asked.path["id"]].problem, asked.json()
        shop = shop_of(problem)
        plan = None if data.get("lots") is None else plan_of(shop, lots_of(shop, forms.plan(problem, data)))
        pins = forms.pins(data, list(plan.values()) if plan else [])
        return {"id": self.solves.start(problem, plan, pins, data.get("gap", 1e-4), data.get("time_limit", 60))}

    def progress(self, asked: Asked) -> dict[str, Any]:
        job = self.solves[asked.path["id"]]
        if not job.outcome.done():
            return {"progress": progress_text(job.progress) if job.progress else "Starting the engine"}
        if job.pins and isinstance(error := job.outcome.exception(), InputError):
            raise InputError(replace(fault, place="No plan keeps the pinned lots") for fault in error.faults)
        return {"lots": views.rows(job.outcome.result())}

    def stop(self, asked: Asked) -> dict[str, Any]:
        self.solves[asked.path["id"]].stop.set()
        return {}

    def _shown(self, asked: Asked) -> tuple[Evaluation, str]:
        """The plan in the request, and a remark. It keeps the proof of its solve only while it is unchanged."""
        problem, data = self.problems[asked.path["id"]].problem, asked.json()
        plan, job = forms.plan(problem, data), self.solves.find(data.get("solve"))
        solved: Result | None = job.result if job and job.problem is problem else None
        if job and solved and views.rows(solved) == data["lots"]:
            return solved, f"That is with {counted(job.pins, 'pinned lot')} kept." * (job.pins > 0)
        found = evaluate(problem, plan)
        return found, views.beside(found, solved) if solved else ""

    def view(self, asked: Asked) -> dict[str, Any]:
        return views.figures(*self._shown(asked), whole="whole" in asked.query)

    def charts(self, asked: Asked) -> dict[str, Any]:
        """Drawing is slow, so it gives way to a later plan."""
        opened = self.problems[asked.path["id"]]
        opened.latest_charts = ticket = next(self._tickets)

        def check() -> None:
            if opened.latest_charts != ticket:
                raise HTTPException(409, "A later plan is being drawn.")

        result = self._shown(asked)[0]
        found = {"outlook": html.view("outlook", result, html.charts(result, check))}
        if "whole" in asked.query:
            found["lead-times"] = html.view("lead_times", html.lead_time_charts(result))
        return {"html": found}

    def download(self, asked: Asked) -> Response:
        kind = one_of(asked.path["kind"], DOWNLOADS, "kind")
        return Response(content(self._shown(asked)[0], f".{kind}"), media_type=DOWNLOADS[kind])


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"The page takes files of up to {MOST_BYTES // 10**6} MB. Use unbuild solve.")
    if int(request.headers.get("content-length", 0)) > MOST_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise too_large
    return bytes(body)


def _json(data: dict[str, Any], status: int = 200) -> Response:
    return Response(json_text.dumps(data, ascii_only=True), status, media_type=JSONResponse.media_type)


def _endpoint(handle: Callable[[Asked], Response | dict[str, Any]]) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            asked = Asked(request.path_params, dict(request.query_params), await _body(request))
            found = await run_in_threadpool(handle, asked)
        except InputError as error:
            return _json({"errors": str(error).splitlines()}, 422)
        except HTTPException as error:
            return _json({"errors": [error.detail]}, error.status_code)
        except (ClientDisconnect, MemoryError) as error:
            return _json({"errors": [f"The request {why_failed(error)}"]}, 400)
        return found if isinstance(found, Response) else _json(found)

    return endpoint


def application(solves: Solves) -> Starlette:
    page = Page(solves)
    routes: tuple[tuple[str, str, Callable[[Asked], Response | dict[str, Any]]], ...] = (
        ("GET", "/", page.home),
        ("GET", "/page.js", page.script),
        ("GET", "/template.xlsx", page.template),
        ("POST", "/_/problems", page.upload),
        ("POST", "/_/examples/{name}", page.example),
        ("POST", "/_/problems/{id}/solves", page.solve),
        ("POST", "/_/problems/{id}/view", page.view),
        ("POST", "/_/problems/{id}/charts", page.charts),
        ("POST", "/_/problems/{id}/download/{kind}", page.download),
        ("GET", "/_/solves/{id}", page.progress),
        ("POST", "/_/solves/{id}/stop", page.stop),
    )
    return Starlette(routes=[Route(path, _endpoint(handle), methods=[method]) for method, path, handle in routes])
