"""The page's addresses. A tab asks for one thing to be done to its desk, and is answered with what to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from unbuild.examples import EXAMPLES, example
from unbuild.files.tables.template import blank_bytes, template_bytes
from unbuild.problem.faults import one_of
from unbuild.web import actions, forms, keeping, opening, planning, sources, views, what_ifs
from unbuild.web.desks import Desk, Desks
from unbuild.web.requests import MOST_BYTES, Asked, Handler, endpoint
from unbuild.web.screen import screen

SCRIPTS = ("page", "desk", "cells", "grid", "opening", "mapping", "server")
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TYPES = {"xlsx": WORKBOOK, "html": "text/html", "json": "application/octet-stream", "csv": "text/csv"}
DOWNLOADS = (*TYPES, "problem.xlsx", "problem.json")
ACTIONS = actions.ACTIONS | keeping.ACTIONS | what_ifs.ACTIONS | {"solve": planning.solve, "roll": opening.roll_on}
"""Each is for the desk as the tab last saw it."""


def _refuse_if_behind(desk: Desk, data: dict[str, Any]) -> None:
    if data.get("revision") != desk.saved.revision:
        raise HTTPException(409, "The desk had changed in another tab, so nothing was done. This is how it stands.")


@contextmanager
def _changing(desk: Desk) -> Iterator[None]:
    with desk.lock:
        if desk.is_busy:
            raise HTTPException(409, "This desk is still at work. Stop that, or wait for it.")
        desk.errors = []
        yield


class Routes:
    def __init__(self, desks: Desks) -> None:
        self.desks = desks

    def enter(self, asked: Asked) -> dict[str, Any]:
        """A tab without a desk gets the latest, unless it wants a new one."""
        known = [] if asked.json().get("new") else self.desks.listed()
        return {"id": known[0].id if known else self.desks.new()}

    def act(self, asked: Asked) -> dict[str, Any]:
        key, data = asked.path["id"], asked.json()
        desk = self.desks[key]
        what = one_of(data.get("do", "look"), ["look", "settings", *ACTIONS, *opening.ACTIONS], "do")
        if what == "settings":
            desk.change(settings={**desk.saved.settings, **forms.settings(data)})
        elif what in opening.ACTIONS:
            desk.finish()
            with _changing(desk):
                opening.ACTIONS[what](desk, data)
        elif what != "look":
            with _changing(desk):
                _refuse_if_behind(desk, data)
                ACTIONS[what](desk, data)
        find = data.get("find")
        with desk.lock:
            return screen(self.desks, key, desk, forms.texts(data, "has"), None if find is None else str(find))

    def upload(self, asked: Asked) -> dict[str, Any]:
        desk, chosen = self.desks[asked.path["id"]], sources.files_in(asked) if "name" in asked.query else {}
        desk.finish()
        with _changing(desk):
            opening.choose(desk, chosen, asked.query.get("drop", ""), "whole" in asked.query)
        return {}

    def mapping(self, asked: Asked) -> dict[str, Any]:
        return sources.mapping(self.desks[asked.path["id"]], asked.json())

    def stop(self, asked: Asked) -> dict[str, Any]:
        if job := self.desks[asked.path["id"]].job:
            job.stop.set()
        return {}

    def delete(self, asked: Asked) -> dict[str, Any]:
        self.desks.remove(asked.path["id"])
        return {}

    def charts(self, asked: Asked) -> dict[str, Any]:
        """Drawing is slow, so it gives way to a later plan."""
        desk, data = self.desks[asked.path["id"]], asked.json()

        def check() -> None:
            if desk.draft.key != data.get("draft"):
                raise HTTPException(409, "The plan has changed.")

        with desk.lock:
            check()
            result = desk.costing.shown(desk.draft)
        return {"html": self.desks.jobs.drawing.charts(result, bool(data.get("whole")), check)}

    def download(self, asked: Asked) -> Response:
        what, _, kind = one_of(asked.path["kind"], DOWNLOADS, "kind").rpartition(".")
        with (desk := self.desks[asked.path["id"]]).lock:
            _refuse_if_behind(desk, asked.json())
            item = desk.costing.problem(desk.draft) if what else desk.costing.shown(desk.draft)
        return Response(self.desks.jobs.drawing.content(item, f".{kind}"), media_type=TYPES[kind])


def _script(name: str) -> Handler:
    source = files(__package__).joinpath(f"static/{name}.js")
    return lambda _asked: Response(source.read_bytes(), media_type="text/javascript")


def _template(asked: Asked) -> Response:
    content = blank_bytes() if "blank" in asked.query else template_bytes(example("engines"))
    return Response(content, media_type=WORKBOOK)


def application(desks: Desks) -> Starlette:
    of = Routes(desks)
    routes: tuple[tuple[str, str, Handler], ...] = (
        ("GET", "/", lambda _asked: HTMLResponse(views.home(EXAMPLES, MOST_BYTES))),
        *(("GET", f"/{name}.js", _script(name)) for name in SCRIPTS),
        ("GET", "/template.xlsx", _template),
        ("POST", "/_/desks", of.enter),
        ("POST", "/_/desks/{id}", of.act),
        ("POST", "/_/desks/{id}/files", of.upload),
        ("POST", "/_/desks/{id}/mapping", of.mapping),
        ("POST", "/_/desks/{id}/stop", of.stop),
        ("POST", "/_/desks/{id}/delete", of.delete),
        ("POST", "/_/desks/{id}/charts", of.charts),
        ("POST", "/_/desks/{id}/download/{kind}", of.download),
    )
    return Starlette(routes=[Route(path, endpoint(handle), methods=[method]) for method, path, handle in routes])
