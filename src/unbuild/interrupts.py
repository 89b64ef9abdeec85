"""Turns Ctrl-C and SIGTERM into a request to stop, for work that has something to lose."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

# `timeout` signals a command and then its process group, so one request can arrive twice.
ECHO_SECONDS = 0.05


class Request(Protocol):
    """A request to stop, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Interrupt:
    """Set by the first Ctrl-C or SIGTERM. A Ctrl-C after that raises `KeyboardInterrupt`; another SIGTERM does not."""

    def __init__(self) -> None:
        self.deferred = False
        """Whether the first signal only sets this, or raises `KeyboardInterrupt` too."""
        self._since: float | None = None

    def is_set(self) -> bool:
        return self._since is not None

    def handle(self, number: int, _frame: object) -> None:
        if self._since is None:
            self._since = time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - self._since > ECHO_SECONDS:
            raise KeyboardInterrupt


class _Thread(threading.local):
    interrupt: Interrupt | None = None
    request: Request | None = None


_here = _Thread()
_displaced: dict[int, Any] = {}
"""The handlers to put back, by signal."""


def _unclaimed() -> list[int]:
    """The signals for which the program has made no choice of its own."""
    if threading.current_thread() is not threading.main_thread():
        return []
    found: list[int] = []
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        found.append(signal.SIGINT)
    # A process pool ends its workers with SIGTERM, and then waits for them.
    pools = sys.modules.get("multiprocessing")
    in_pool = pools is not None and pools.parent_process() is not None
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL and not in_pool:
        found.append(signal.SIGTERM)
    return found


def _release() -> None:
    """Puts the handlers back, except where the program has set its own in the meantime."""
    interrupt, _here.interrupt = _here.interrupt, None
    if interrupt is None or threading.current_thread() is not threading.main_thread():
        return
    while _displaced:
        number, usual = _displaced.popitem()
        if signal.getsignal(number) == interrupt.handle:
            signal.signal(number, usual)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release)


@contextmanager
def catching(*, defer: bool = True) -> Iterator[Interrupt]:
    """Catches both signals, unless the program handles them itself. Nested blocks share one `Interrupt`.

    Without `defer`, the first signal raises `KeyboardInterrupt`, except inside a nested block that defers it.
    """
    outer = _here.interrupt
    interrupt = outer or Interrupt()
    before, interrupt.deferred = interrupt.deferred, defer
    try:
        if outer is None:
            _here.interrupt = interrupt
            for number in _unclaimed():
                _displaced[number] = signal.signal(number, interrupt.handle)
        yield interrupt
    finally:
        if outer is None:
            _release()
        interrupt.deferred = before


@contextmanager
def obeying(request: Request) -> Iterator[None]:
    """Has the work that this thread begins take `request` as it would take Ctrl-C."""
    before, _here.request = _here.request, request
    try:
        yield
    finally:
        _here.request = before


def requests() -> list[Request]:
    """What may ask the work that this thread begins to stop."""
    return [request for request in (_here.interrupt, _here.request) if request is not None]
