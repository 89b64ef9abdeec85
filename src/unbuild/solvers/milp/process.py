"""Solves any `Matrix` in a process of its own, since HiGHS does not always stop when it is told to."""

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
from unbuild.solvers.milp.matrix import Matrix
from unbuild.solvers.milp.messages import End, Message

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
    """What the worker says, up to its `End`. An exception from `check`, or closing this, kills it."""
    check()
    command = [sys.executable, "-P", "-m", "unbuild.solvers.milp.worker"]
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
