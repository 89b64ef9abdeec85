"""The `unbuild` command, in a process group that a test can signal once its solves have plans."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

PATIENCE = 240


def mark_solves(folder):
    """Has each solve in this process leave a file once it has a plan."""
    from unbuild.solvers.incumbent import Incumbent

    usual = Incumbent.offer

    def offer(best, lots):
        Path(folder, f"solving-{os.getpid()}").touch()
        return usual(best, lots)

    Incumbent.offer = offer


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_for_solves(folder, count):
    wait_until(lambda: len(list(Path(folder).glob("solving-*"))) >= count)


@contextmanager
def command(folder, *args):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    line = [sys.executable, "-P", __file__, *map(str, args)]
    with subprocess.Popen(line, cwd=folder, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


# Local workers import this file too, under the second name.
if __name__ in ("__main__", "__mp_main__"):
    mark_solves(Path.cwd())
if __name__ == "__main__":
    from unbuild.cli.main import main

    sys.exit(main())
