"""Shows on standard error how long work is going."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.live import Live
from rich.text import Text

from unbuild.problem.faults import printable
from unbuild.report.console import console, say
from unbuild.report.wording import progress_text
from unbuild.run import Progress

QUIET_SECONDS = 1.0
PIPED_EVERY = 5.0
TICK_SECONDS = 0.25


@contextmanager
def status_line(piped_after: float | None = None) -> Iterator[Callable[[str], None]]:
    """A line that is rewritten in a terminal, and printed now and then into a pipe. Quick work shows none.

    `piped_after` is the seconds until a pipe gets its first line, where that should be sooner than the others.
    """
    out = console(errors=True)
    live = Live(console=out, transient=True, auto_refresh=False, redirect_stdout=False)
    due = time.monotonic() + (QUIET_SECONDS if out.is_terminal else piped_after or PIPED_EVERY)

    def show(text: str) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        if out.is_terminal:
            live.start()
            live.update(Text(printable(text)), refresh=True)
        else:
            due = time.monotonic() + PIPED_EVERY
            say(out, text)

    try:
        yield show
    finally:
        live.stop()


@contextmanager
def ticking(text: str, piped_after: float | None = None) -> Iterator[Callable[[str], None]]:
    """A status line with a running clock, for work that seldom reports. Gives the means to change its text."""
    began, over = time.monotonic(), threading.Event()

    def change(new: str) -> None:
        nonlocal text
        text = new

    with status_line(piped_after) as show:

        def tick() -> None:
            while not over.wait(TICK_SECONDS):
                show(f"{time.monotonic() - began:.0f} s: {text}")

        clock = threading.Thread(target=tick, daemon=True)
        with suppress(RuntimeError):  # With no memory left for a thread, the work goes on without a clock.
            clock.start()
        try:
            yield change
        finally:
            over.set()
            if clock.is_alive():
                clock.join()


@contextmanager
def solve_status() -> Iterator[Callable[[Progress], None]]:
    with status_line() as show:
        yield lambda progress: show(f"{progress_text(progress)} (Ctrl-C keeps the best plan)")


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A live status line has taken over standard error, and writes this above itself.
        print(record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def showing_stages(is_wanted: bool) -> Iterator[None]:
    log, handler = logging.getLogger("unbuild.stages"), _Saying()
    if is_wanted:
        log.addHandler(handler)
        log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)
