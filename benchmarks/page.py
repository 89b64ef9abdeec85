"""The local page's answer to an edit."""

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
from benchmarks.invented import remanufacturer

EDITS, LARGE = 100, "50 × 500 × 26"
MILLISECONDS = {"engines": 100, "yard": 100, LARGE: 300}


def _ask(address: str, path: str, body: Any = None) -> Any:
    connection = HTTPConnection(address)
    connection.request("GET" if body is None else "POST", f"/_/{path}", None if body is None else json.dumps(body))
    with connection.getresponse() as answer:
        return answer.read() if "download" in path else json.load(answer)


def _edits(address: str, problem: str, lots: list[list[int]], of_demand: bool = False) -> list[float]:
    times, edits = [], {}
    for n in range(EDITS):
        if of_demand:
            edits = {"part-0-4": n}
        else:
            lots[n % len(lots)][n % len(lots[0])] += 1
        began = time.perf_counter()
        if "summary" not in _ask(address, f"{problem}/view", {"lots": lots, "edits": edits}):
            raise AssertionError("the edit was refused")
        times.append(1000 * (time.perf_counter() - began))
        time.sleep(0.02)
    return times


def _example(address: str, name: str) -> dict[str, list[float]]:
    if name == LARGE:
        opened = _ask(address, "problems?name=yard.json", remanufacturer(50, 500, 26, 1).to_dict())
    else:
        opened = _ask(address, f"examples/{name}", {})
    problem, other = (f"problems/{each['id']}" for each in (opened, _ask(address, "examples/engines", {})))
    solve = _ask(address, f"{problem}/solves", {"gap": 0.01, "time_limit": 5})["id"]
    while not (lots := _ask(address, f"solves/{solve}").get("lots")):
        time.sleep(0.1)
    _ask(address, f"{problem}/charts", {"lots": lots})
    found = {"A lot": _edits(address, problem, lots), "A demand": _edits(address, problem, lots, of_demand=True)}
    done = threading.Event()

    def again(path: str) -> None:
        while not done.is_set():
            _ask(address, f"{problem}/{path}", {"lots": lots})

    for doing, path in (("charts are drawn", "charts"), ("a workbook is made", "download/xlsx")):
        done.clear()
        (drawing := threading.Thread(target=again, args=(path,))).start()
        found[f"A lot, while {doing}"] = _edits(address, problem, lots)
        done.set()
        drawing.join()
    solve = _ask(address, f"{other}/solves", {"gap": 0})["id"]
    found["A lot, while another tab solves"] = _edits(address, problem, lots)
    _ask(address, f"solves/{solve}/stop", {})
    return found


def page(_args: Namespace) -> Rows:
    """From an edit's request to its whole answer, over 100 edits: the median and the worst."""
    command = [sys.executable, "-m", "unbuild", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().split()[3]).netloc
            found = {name: _example(address, name) for name in MILLISECONDS}
        finally:
            server.kill()
    for edit in found["yard"]:
        cells = {name: f"{median(times[edit]):.0f} ({max(times[edit]):.0f})" for name, times in found.items()}
        yield {
            "Edit": edit,
            **cells,
            "Target": met(all(max(times[edit]) <= MILLISECONDS[name] for name, times in found.items())),
        }
