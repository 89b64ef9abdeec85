"""No thread of the page outlives its server."""

import sys
import threading

import uvicorn

import unbuild
from tests.support.cases import CASES
from unbuild.web.server import Server
from unbuild.web.solves import Solves


def test_the_server_waits_for_its_warm_up(monkeypatch):
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    monkeypatch.setattr(uvicorn.Server, "run", lambda _, sockets: sockets[0].close())
    before = set(threading.enumerate())
    Server("127.0.0.1", 0).run()
    assert set(threading.enumerate()) <= before


def test_stopping_waits_for_the_solves():
    solves = Solves()
    solves.start(unbuild.read(CASES / "line-10x100x26.json"), None, {}, 0, 3600)
    solves.stop_all()
    assert [job.result.status for job in solves._running] == ["interrupted"]
