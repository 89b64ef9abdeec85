"""The local page's answer to an edit."""

import json
import subprocess
import sys
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from http.client import HTTPConnection
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from benchmarks.common import Rows, met
from benchmarks.invented import remanufacturer

EDITS, LARGE = 60, "50 × 500 × 26"
MILLISECONDS = {"engines": 100, "yard": 100, LARGE: 300}


class Tab:
    def __init__(self, address: str) -> None:
        self.address, self.path, self.screen = address, "desks", {"revision": 0, "parts": {}}
        self.path += "/" + self.ask("", {"new": True})["id"]

    def ask(self, rest: str, body: Any) -> Any:
        connection = HTTPConnection(self.address)
        connection.request("POST", f"/_/{self.path}{rest}", json.dumps(body))
        with connection.getresponse() as answer:
            return answer.read() if "download" in rest else json.load(answer)

    def do(self, what: str, **data: Any) -> Any:
        has = {name: part["token"] for name, part in self.screen["parts"].items()}
        answer = self.ask("", {"do": what, "revision": self.screen["revision"], "has": has} | data)
        self.screen = answer | {"parts": self.screen["parts"] | answer["parts"]}
        return self.screen

    def edits(self, of_demand: bool = False) -> list[float]:
        times = []
        for n in range(EDITS):
            lots = self.screen["parts"]["figures"]["lots"]
            d, t = n % len(lots), n % len(lots[0])
            began = time.perf_counter()
            self.do("edit", cells={"part-0-4": str(n + 2)} if of_demand else {f"lot-{d}-{t}": str(lots[d][t] + 1)})
            times.append(1000 * (time.perf_counter() - began))
            time.sleep(0.02)
        return times

    def workbook(self) -> Any:
        return self.ask("/download/xlsx", {"revision": self.screen["revision"]})

    def charts(self) -> Any:
        return self.ask("/charts", {"draft": self.screen["parts"]["figures"]["draft"]})


def _example(address: str, name: str) -> dict[str, list[float]]:
    tab, other = Tab(address), Tab(address)
    if name == LARGE:
        tab.ask("/files?name=yard.json", remanufacturer(50, 500, 26, 1).to_dict())
    else:
        tab.do("example", example=name)
    tab.do("settings", gap=1, time_limit=5)
    tab.do("solve")
    while tab.do("look")["running"]:
        time.sleep(0.1)
    tab.charts()
    found, done = {"A lot": tab.edits(), "A demand": tab.edits(of_demand=True)}, threading.Event()

    def again(work: Callable[[], object]) -> None:
        while not done.is_set():
            work()

    for doing, work in (("charts are drawn", tab.charts), ("a workbook is made", tab.workbook)):
        done.clear()
        (beside := threading.Thread(target=again, args=(work,))).start()
        found[f"A lot, while {doing}"] = tab.edits()
        done.set()
        beside.join()
    other.do("example", example="engines")
    other.do("settings", gap=0)
    other.do("solve")
    found["A lot, while another desk solves"] = tab.edits()
    other.ask("/stop", {})
    return found


def page(_args: Namespace) -> Rows:
    """From an edit's request to its whole answer, saved in a folder, over 60 edits: the median and the worst."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "unbuild", "serve", "--port", "0", "--keep", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = urlsplit(server.stdout.readline().split()[3]).netloc
                found = {name: _example(address, name) for name in MILLISECONDS}
            finally:
                server.terminate()
    for edit in found["yard"]:
        cells = {name: f"{median(times[edit]):.0f} ({max(times[edit]):.0f})" for name, times in found.items()}
        yield {
            "Edit": edit,
            **cells,
            "Target": met(all(max(times[edit]) <= MILLISECONDS[name] for name, times in found.items())),
        }
