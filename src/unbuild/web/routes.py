"""The page's addresses."""

from importlib.resources import files

from starlette.applications import Starlette
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from unbuild.examples import EXAMPLES, example
from unbuild.files.tables.template import blank_bytes, template_bytes
from unbuild.web import views
from unbuild.web.desks import Desks
from unbuild.web.jobs import Jobs
from unbuild.web.opening import Opening
from unbuild.web.planning import WORKBOOK, Planning
from unbuild.web.requests import MOST_BYTES, Asked, Handler, endpoint
from unbuild.web.sources import Sources
from unbuild.web.what_ifs import WhatIfs

WHAT_IFS = ("compare", "sweep", "promise", "simulate", "diff", "explain", "worth", "outlook", "release")
SCRIPTS = ("page", "desk", "grid", "opening", "mapping", "server", "what-ifs")


def _script(name: str) -> Handler:
    source = files(__package__).joinpath(f"static/{name}.js")
    return lambda _asked: Response(source.read_bytes(), media_type="text/javascript")


def _template(asked: Asked) -> Response:
    return Response(
        blank_bytes() if "blank" in asked.query else template_bytes(example("engines")), media_type=WORKBOOK
    )


def application(jobs: Jobs) -> Starlette:
    desks, sources = Desks(jobs), Sources()
    opening, planning, what_ifs = Opening(desks, sources), Planning(desks), WhatIfs(desks)
    routes: tuple[tuple[str, str, Handler], ...] = (
        ("GET", "/", lambda _asked: HTMLResponse(views.home(EXAMPLES, MOST_BYTES))),
        *(("GET", f"/{name}.js", _script(name)) for name in SCRIPTS),
        ("GET", "/template.xlsx", _template),
        ("POST", "/_/files", sources.change),
        ("POST", "/_/mappings", sources.mapping),
        ("POST", "/_/problems", opening.upload),
        ("POST", "/_/examples/{name}", opening.example),
        ("POST", "/_/problems/{id}/roll", opening.roll),
        ("POST", "/_/problems/{id}/solves", planning.solve),
        ("POST", "/_/problems/{id}/inputs", planning.inputs),
        ("POST", "/_/problems/{id}/view", planning.view),
        ("POST", "/_/problems/{id}/charts", planning.charts),
        ("POST", "/_/problems/{id}/download/{kind}", planning.download),
        *(("POST", f"/_/problems/{{id}}/{name}", getattr(what_ifs, name)) for name in WHAT_IFS),
        ("GET", "/_/solves/{id}", planning.progress),
        ("POST", "/_/solves/{id}/stop", planning.stop),
    )
    return Starlette(routes=[Route(path, endpoint(handle), methods=[method]) for method, path, handle in routes])
