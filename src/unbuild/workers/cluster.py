"""What a Dask cluster needs beyond the executor's interface: a watch on its workers, and a way to reach them."""

import logging
import pkgutil
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

from unbuild.version import VERSION

LOOK_EVERY = 1.0
ANSWER_SECONDS = 3.0
_said: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


def _aside(call: Callable[[], object]) -> threading.Thread:
    """A call to a cluster that has gone away may hang, or fail in many ways, so it gets a thread of its own."""

    def quietly() -> None:
        with suppress(BaseException):
            call()

    thread = threading.Thread(target=quietly, daemon=True)
    thread.start()
    return thread


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._known: set[str] = set()
        self._empty_since: float | None = None
        self._looked = time.monotonic()
        self._look = _aside(self._look_at_workers)
        self._look.join(ANSWER_SECONDS)

    @classmethod
    def behind(cls, executor: Executor) -> "Cluster | None":
        """None for any executor but Dask's."""
        client = getattr(executor, "_client", None)
        return cls(client) if type(client).__module__.startswith(("distributed.", "dask")) else None

    @property
    def is_empty(self) -> bool:
        return self._empty_since is not None

    @property
    def seconds_deserted(self) -> float:
        """Since the last worker left. A cluster that has had none yet may still be starting."""
        return time.monotonic() - self._empty_since if self._known and self._empty_since is not None else 0.0

    def watch(self) -> None:
        """Looks at the workers now and then, without waiting for the answer."""
        if time.monotonic() > self._looked + LOOK_EVERY and not self._look.is_alive():
            self._looked, self._look = time.monotonic(), _aside(self._look_at_workers)

    def tell_workers(self, function: Callable[[str], None], argument: str) -> None:
        _aside(lambda: self._client.run(function, argument, on_error="ignore")).join(ANSWER_SECONDS)

    def _look_at_workers(self) -> None:
        workers = set(self._client.nthreads())
        if workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            self._say("The cluster has no workers. Its jobs wait until one joins.")
        if new := sorted(workers - self._known):
            self._known.update(new)
            # A function of the standard library can be called whatever the worker has installed.
            answers = self._client.run(pkgutil.resolve_name, "unbuild.version:VERSION", workers=new, on_error="return")
            for answer in answers.values():
                if isinstance(answer, ImportError):
                    self._say(f"A worker of the cluster has no unbuild. Install {VERSION} on every machine.")
                elif isinstance(answer, str) and answer != VERSION:
                    self._say(f"A worker of the cluster runs unbuild {answer}. Install {VERSION} on every machine.")

    def _say(self, text: str) -> None:
        said = _said.setdefault(self._client, set())
        if text not in said:
            said.add(text)
            logging.getLogger("unbuild").warning(text)


def abandonment() -> Callable[[], bool]:
    """For the job in this thread: tells whether Dask has cancelled it, as it does when the client goes away.

    Dask cannot end a thread, so the job has to look.
    """
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError, AttributeError):
        return lambda: False
    return lambda: bool(task.state == "cancelled")
