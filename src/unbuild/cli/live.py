"""Shows on standard error how long work is going."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.live import Live
from rich.text import Text

from unbuild.problem.faults import printable
from unbuild.report.console import console, say
from unbuild.report.wording import progress_text
from unbuild.solvers.run import Progress

QUIET_SECONDS = 1.0
PIPED_EVERY = 5.0


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that is rewritten in a terminal, and printed now and then into a pipe. Quick work shows none."""
    out = console(errors=True)
    live = Live(console=out, transient=True, auto_refresh=False, redirect_stdout=False)
    due = time.monotonic() + (QUIET_SECONDS if out.is_terminal else PIPED_EVERY)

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
def solve_status() -> Iterator[Callable[[Progress], None]]:
    with status_line() as show:
        yield lambda progress: show(f"{progress_text(progress)} (Ctrl-C keeps the best plan)")
