"""Solves and other long work, each in a thread beside the page."""

import gc
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from starlette.exceptions import HTTPException

from unbuild.api import solve
from unbuild.examples import example
from unbuild.interrupts import obeying
from unbuild.report.html import charts
from unbuild.web.drawing import Drawing
from unbuild.workers.jobs import settle

MOST_AT_ONCE = 2
MOST_SECONDS = 3600
GIVES_WAY = 180
"""After so many seconds without a tab on its desk, a job stops if another needs its place."""


class Job:
    def __init__(self) -> None:
        self.stop, self.asked = threading.Event(), time.monotonic()
        self.progress = "Starting the engine"
        self.outcome: Future[None] = Future()

    def tell(self, progress: str) -> None:
        self.progress = progress


class Jobs:
    def __init__(self) -> None:
        self._running, self._lock = list[Job](), threading.Lock()
        self.drawing = Drawing()

    def start(self, work: Callable[[Job], None]) -> Job:
        job = Job()

        def run() -> None:
            with obeying(job.stop):
                work(job)

        with self._lock:
            self._running = [other for other in self._running if not other.outcome.done()]
            for other in self._running if len(self._running) >= MOST_AT_ONCE else ():
                if job.asked - other.asked > GIVES_WAY:
                    other.stop.set()
            if sum(not other.stop.is_set() for other in self._running) >= MOST_AT_ONCE:
                raise HTTPException(429, f"{MOST_AT_ONCE} solves are running already. Stop one, or wait for it.")
            self._running.append(job)
        threading.Thread(target=settle, args=(job.outcome, run), daemon=True).start()
        return job

    def stop_all(self) -> None:
        """Each solve leaves its best plan on its desk."""
        for job in self._running:
            job.stop.set()
        wait([job.outcome for job in self._running])
        self.drawing.close()


def warm_up(stop: threading.Event) -> None:
    """Loads the engine and the charts while the planner looks for a file."""
    result = solve(example("paper"), stop=stop)
    if stop.is_set():
        return
    charts(result)
    # The libraries' objects live for good. Looking through them for garbage would hold up an edit now and then.
    gc.collect()
    gc.freeze()
