"""Shows on standard error how long work is going."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.live import Live
from rich.text import Text

from unbuild.problem.faults import printable
from unbuild.report.console import console, say
from unbuild.report.wording import gap_percent, money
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


def progress_text(progress: Progress) -> str:
    pieces = [f"{progress.seconds:.0f} s"]
    if progress.cost is not None:
        pieces.append(f"best cost {money(progress.cost)}")
    if progress.lower_bound is not None and progress.gap is not None:
        pieces += [f"bound {money(progress.lower_bound)}", f"gap {gap_percent(progress.gap)}"]
    return ", ".join(pieces) + " (Ctrl-C keeps the best plan)"
