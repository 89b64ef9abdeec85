"""Tells jobs to stop, wherever they run."""

import secrets
import tempfile
import time
from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from unbuild.interrupts import obeying
from unbuild.workers.cluster import Cluster, abandonment

T = TypeVar("T")
LOOK_EVERY = 0.05
_recalled: deque[str] = deque(maxlen=1000)
"""The names of the recalls that have reached this process."""


class NotStarted(Exception):
    """The job was recalled before its turn came."""


def _receive(name: str) -> None:
    _recalled.append(name)


class Recall:
    """Travels with each job of a group. Threads learn of it from memory, the processes of this machine from a
    temporary file, and Dask's workers from a message.
    """

    def __init__(self) -> None:
        self._name = f"unbuild-stop-{secrets.token_hex(12)}"
        self._file: Path | None = None
        with suppress(OSError):
            self._file = Path(tempfile.gettempdir(), self._name)

    def run(self, job: Callable[[], T]) -> T:
        """Runs the job on its worker, where a solve takes the recall as it would take Ctrl-C."""
        listener = _Listener(self)
        if listener.is_set():
            raise NotStarted
        with obeying(listener):
            return job()

    def has_arrived(self) -> bool:
        if self._name in _recalled:
            return True
        try:
            return self._file is not None and self._file.exists()
        except OSError:
            return False

    def send(self, futures: Collection[Future[Any]], cluster: Cluster | None) -> None:
        """Asks the jobs of these futures to stop. Those under way return the best that they have."""
        if not futures or self._name in _recalled:
            return
        _receive(self._name)
        if cluster is not None:
            # Cancelling a future of Dask's would drop its result even if the job is under way.
            cluster.tell_workers(_receive, self._name)
            return
        under_way = [future for future in futures if not future.cancel()]
        file = self._file
        if file is None or not under_way:
            return

        def tidy(_done: object) -> None:
            if all(future.done() for future in under_way):
                with suppress(OSError):
                    file.unlink()

        with suppress(OSError):
            file.touch(exist_ok=False)
        for future in under_way:
            future.add_done_callback(tidy)


class _Listener:
    """A solve asks thousands of times a second, so this looks only now and then."""

    def __init__(self, recall: Recall) -> None:
        self._recall, self._is_abandoned = recall, abandonment()
        self._due, self._heard = 0.0, False

    def is_set(self) -> bool:
        if not self._heard and time.monotonic() >= self._due:
            self._due = time.monotonic() + LOOK_EVERY
            if self._recall.has_arrived() or self._is_abandoned():
                self._heard = True
        return self._heard
