"""No thread of the page outlives its server."""

import sys
import threading

import uvicorn

import unbuild
from tests.support.cases import CASES
from unbuild.web.jobs import Jobs
from unbuild.web.server import Server


def test_the_server_waits_for_its_warm_up(monkeypatch):
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    monkeypatch.setattr(uvicorn.Server, "run", lambda _, sockets: sockets[0].close())
    before = set(threading.enumerate())
    Server("127.0.0.1", 0).run()
    assert set(threading.enumerate()) <= before


def test_stopping_waits_for_the_solves():
    jobs, problem = Jobs(), unbuild.read(CASES / "line-10x100x26.json")
    found = []
    jobs.start(lambda _: found.append(unbuild.solve(problem, gap=0, time_limit=3600).status))
    jobs.stop_all()
    assert found == ["interrupted"]
