"""The local page's answer to an edited lot."""

import json
import subprocess
import sys
import threading
import time
from argparse import Namespace
from http.client import HTTPConnection
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from benchmarks.common import Rows, met

EDITS = 100


def _ask(address: str, path: str, body: Any = None) -> Any:
    connection = HTTPConnection(address)
    connection.request("GET" if body is None else "POST", f"/_/{path}", None if body is None else json.dumps(body))
    with connection.getresponse() as answer:
        return json.load(answer)


def _edits(address: str, problem: str, lots: list[list[int]]) -> list[float]:
    times = []
    for n in range(EDITS):
        lots[n % len(lots)][n % len(lots[0])] += 1
        began = time.perf_counter()
        if "expected_cost" not in _ask(address, f"{problem}/view", {"lots": lots}):
            raise AssertionError("the edit was refused")
        times.append(1000 * (time.perf_counter() - began))
        time.sleep(0.02)
    return times


def page(_args: Namespace) -> Rows:
    """From an edit's request to its whole answer, over 100 edits of the engines example. Target: 100 ms."""
    command = [sys.executable, "-m", "unbuild", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().split()[3]).netloc
            problem, other = (f"problems/{_ask(address, 'examples/engines', {})['id']}" for _ in range(2))
            solve = _ask(address, f"{problem}/solves", {"gap": 0.01})["id"]
            while not (lots := _ask(address, f"solves/{solve}").get("lots")):
                time.sleep(0.1)
            _ask(address, f"{problem}/charts", {"lots": lots})
            found, done = {"Idle": _edits(address, problem, lots)}, threading.Event()

            def draw() -> None:
                while not done.is_set():
                    _ask(address, f"{problem}/charts", {"lots": lots})

            (drawing := threading.Thread(target=draw)).start()
            found["Drawing charts"] = _edits(address, problem, lots)
            done.set()
            drawing.join()
            _ask(address, f"{other}/solves", {"gap": 0})
            found["Solving for another tab"] = _edits(address, problem, lots)
        finally:
            server.kill()
    for name, times in found.items():
        figures = {"Median, ms": f"{median(times):.0f}", "Worst, ms": f"{max(times):.0f}"}
        yield {"Server": name, **figures, "Target": met(max(times) <= 100)}
