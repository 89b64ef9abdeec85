"""Solves and other long work, each in a thread beside the page."""

import gc
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from starlette.exceptions import HTTPException

from unbuild.api import solve
from unbuild.examples import example
from unbuild.interrupts import obeying
from unbuild.problem.results import Evaluation
from unbuild.report.html import charts
from unbuild.web.drawing import Drawing
from unbuild.web.store import Store
from unbuild.workers.jobs import settle

MOST_AT_ONCE = 2
MOST_SECONDS = 3600
ABANDONED, GIVES_WAY = 180, 10
"""Seconds without a question from its tab, after which a job stops; or does so for another. A reload takes less."""


class Job:
    def __init__(self) -> None:
        self.stop, self.asked = threading.Event(), time.monotonic()
        self.progress = "Starting the engine"
        self.outcome: Future[dict[str, Any]] = Future()
        """The answer for the page."""
        self.result: Evaluation | None = None
        """The plan that it found, if it is a solve."""

    def is_set(self) -> bool:
        return self.stop.is_set() or time.monotonic() - self.asked > ABANDONED

    def tell(self, progress: str) -> None:
        self.progress = progress


class Jobs(Store[Job]):
    def __init__(self) -> None:
        super().__init__("solve")
        self._running: list[Job] = []
        self.drawing = Drawing()

    def start(self, work: Callable[[Job], dict[str, Any]]) -> str:
        job = Job()

        def run() -> dict[str, Any]:
            with obeying(job):
                try:
                    return work(job)
                except KeyboardInterrupt:
                    raise HTTPException(409, "It was stopped before it had an answer.") from None

        with self._lock:
            self._running = [other for other in self._running if not other.outcome.done()]
            for other in self._running if len(self._running) >= MOST_AT_ONCE else ():
                if job.asked - other.asked > GIVES_WAY:
                    other.stop.set()
            if sum(not other.stop.is_set() for other in self._running) >= MOST_AT_ONCE:
                raise HTTPException(429, f"{MOST_AT_ONCE} solves are running already. Stop one, or wait for it.")
            self._running.append(job)
        threading.Thread(target=settle, args=(job.outcome, run), daemon=True).start()
        return self.add(job)

    def holding(self, result: Evaluation) -> str:
        """A job that is done, for a plan that came from a file."""
        job = Job()
        job.result = result
        job.outcome.set_result({})
        return self.add(job)

    def stop_all(self) -> None:
        self.drawing.close()
        for job in self._running:
            job.stop.set()
        wait([job.outcome for job in self._running])


def warm_up(stop: threading.Event) -> None:
    """Loads the engine and the charts while the planner looks for a file."""
    result = solve(example("paper"), stop=stop)
    if stop.is_set():
        return
    charts(result)
    # The libraries' objects live for good. Looking through them for garbage would hold up an edit now and then.
    gc.collect()
    gc.freeze()
