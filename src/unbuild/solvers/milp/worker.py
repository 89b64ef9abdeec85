"""Solves any `Matrix` in a process of its own, since HiGHS does not always stop when it is told to."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from unbuild.problem.arrays import Floats
from unbuild.solvers.lp.matrix import Matrix
from unbuild.solvers.milp.solving import End, Message, Solution, solve_matrix

# These signals often go to a whole process group. The parent decides what they mean, and kills the worker.
# They are ignored before the imports, which take a while.
START = f"""
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
from {__name__} import serve
serve()
"""

Built = tuple[Matrix, Callable[[Floats], Floats]]
"""A program, and what picks the values worth reporting out of one of its solutions."""


@dataclass(frozen=True)
class Job:
    """`build` runs in the worker, so it must pickle: a `partial` of a module's function does.

    The other fields are the arguments of `solving.solve_matrix`.
    """

    build: Callable[[], Built]
    known_cost: float
    gap: float
    seed: int


def solve_apart(job: Job, check: Callable[[], None]) -> Generator[Message, None, None]:
    """What the worker says, up to its `End`.

    `check` is called about 20 times a second. An exception from it, or closing this, kills the worker.
    """
    check()
    command = [sys.executable, "-P", "-c", START]
    work = pickle.dumps(job)
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    inbox: queue.Queue[Message] = queue.Queue()

    def listen(to_worker: Any, from_worker: Any) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), to_worker, from_worker:
            to_worker.write(work)
            to_worker.flush()
            while True:
                inbox.put(pickle.load(from_worker))
        inbox.put(End("its process died, perhaps for lack of memory"))

    try:
        threading.Thread(target=listen, args=(worker.stdin, worker.stdout), daemon=True).start()
        while True:
            check()
            try:
                message = inbox.get(timeout=0.05)
            except queue.Empty:
                continue
            if isinstance(message, End) and message.trouble:
                # A signal to the whole process group kills a worker that is still starting. That is only a stop.
                check()
            yield message
            if isinstance(message, End):
                return
    finally:
        worker.kill()
        worker.wait()


def serve() -> None:
    """The worker: reads one job on standard input, and writes each message on standard output, all pickled."""
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def write(message: Message) -> None:
        out.write(pickle.dumps(message))
        out.flush()

    def send(message: Message) -> None:
        write(Solution(pick(message.values)) if isinstance(message, Solution) else message)

    try:
        job: Job = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        matrix, pick = job.build()
        solve_matrix(matrix, job.known_cost, job.gap, job.seed, send)
    except MemoryError:
        write(End("it ran out of memory"))
    except Exception as error:
        write(End(f"its process failed with {error!r}"))
    finally:
        os._exit(0)


def _exit_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)
