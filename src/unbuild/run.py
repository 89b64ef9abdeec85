"""The clock, the interrupt and the progress reports that all methods share."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from unbuild.interrupts import requests
from unbuild.problem.arrays import Floats
from unbuild.problem.results import Status

REPORT_EVERY = 0.25


@dataclass(frozen=True)
class Progress:
    """How a solve stands.

    Attributes:
        seconds: Since the solve began, in seconds, without the time spent compiling.
        cost: The expected cost of the best plan so far, in the problem's money. None until there is a plan.
        lower_bound: No plan costs less than this, in the problem's money. None until there is a proof.
        gap: (cost − lower_bound) / |cost|, as a share. None until there are both.
    """

    seconds: float
    cost: float | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        return None if self.cost is None or self.lower_bound is None else gap_between(self.cost, self.lower_bound)


def gap_between(cost: float, bound: float) -> float:
    """(cost − bound) / |cost|. A cost of 0 above its bound has no such share, and counts as wholly unproven."""
    if bound >= cost:
        return 0.0
    return (cost - bound) / abs(cost) if cost else 1.0


class Stopped(Exception):
    """Time is up, or the user asked to stop. A method catches it and returns the best that it has."""


class Run:
    """One made inside `interrupts.catching`, or in a job on a worker, also stops when that asks."""

    def __init__(
        self,
        time_limit: float = float("inf"),
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        keep: Callable[[Floats], object] | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.time_limit = time_limit
        self.reserved = 0.0
        """Seconds kept back for the work after the search."""
        self.status: Status | None = None
        self.cost: float | None = None
        self.bound: float | None = None
        self.lots: Floats | None = None
        """The best plan so far, which `keep` is told of with each report."""
        self._progress, self._stop, self._keep = progress, stop, keep
        self._thread = threading.current_thread()
        self._requests, self._interrupted = requests(), False
        self.out_of_memory = False
        self.was_short = False
        """Whether some work ran out of its share of the time."""
        self._next_report = 0.0
        self._paused: float | None = None

    @property
    def seconds(self) -> float:
        return (self._paused or time.monotonic()) - self.started

    @property
    def interrupted(self) -> bool:
        for request in self._requests:
            if request.is_set():
                return True
        return self._interrupted

    @interrupted.setter
    def interrupted(self, value: bool) -> None:
        self._interrupted = value

    @property
    def left(self) -> float:
        return self.time_limit - self.reserved - self.seconds

    def raise_if_stopped(self) -> None:
        """Reports progress now and then, and raises `Stopped` when it is time to."""
        seconds = self.seconds
        if seconds >= self._next_report and threading.current_thread() is self._thread:
            self.report()
        if self.interrupted or (self._stop is not None and self._stop.is_set()):
            self.status, self.interrupted = "interrupted", True
        elif seconds >= self.time_limit - self.reserved:
            self.status = "time_limit"
        if self.status:
            raise Stopped

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """For a search that keeps its best plan as it goes: a stop, or a lack of memory, only ends it early."""
        try:
            yield
        except Stopped:
            pass
        except MemoryError:
            self.out_of_memory = True

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """For work that may take only this part of the time that is left."""
        whole = self.time_limit
        self.time_limit = min(self.seconds + part * (whole - self.seconds), whole)
        try:
            yield
        finally:
            self.time_limit = whole
            if self.status == "time_limit":
                self.status, self.was_short = None, True

    @property
    def is_over(self) -> bool:
        with self.until_stopped():
            self.raise_if_stopped()
        return self.status is not None

    def report(self) -> None:
        self._next_report = self.seconds + REPORT_EVERY
        if self._progress is not None:
            self.tell(self._progress, Progress(self.seconds, self.cost, self.bound))
        if self._keep is not None and self.lots is not None:
            self.tell(self._keep, self.lots)

    def tell(self, callback: Callable[..., object], *news: object) -> None:
        """Calls a progress callback, which may raise `KeyboardInterrupt` to ask for a stop."""
        try:
            callback(*news)
        except KeyboardInterrupt:
            self.interrupted = True

    def pause(self) -> None:
        """Compiling happens once for an install, and is not counted, on any thread."""
        self._paused = time.monotonic()

    def resume(self) -> None:
        self.started += time.monotonic() - (self._paused or self.started)
        self._paused = None
