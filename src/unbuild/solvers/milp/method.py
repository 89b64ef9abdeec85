"""The `milp` method."""

import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.first_plan import rules_of_thumb
from unbuild.solvers.methods import Milp
from unbuild.solvers.milp.model import scenario_counts
from unbuild.solvers.run import Stopped
from unbuild.solvers.task import Outcome, Task


def solve_milp(task: Task, settings: Milp, first: Floats) -> Outcome:
    cost = task.cost if settings.samples is None else task.cost.sampled(settings.samples, task.rng)
    best = rules_of_thumb(task, cost, first)
    details: dict[str, Any] = {"scenarios": max(scenario_counts(task.shop, settings.samples))}
    warnings, found = [], np.inf
    job = (task.shop.problem, cost.sample, task.gap, task.seed)
    with suppress(Stopped), closing(_messages(job, task.run.raise_if_stopped)) as messages:
        for kind, value in messages:
            if kind == "plan":
                lots = np.abs(np.rint(value))
                best.offer(lots)
                found = min(found, cost.total(lots))
                task.run.cost = best.value
            elif kind == "bound":
                best.prove(value)
            elif kind == "size":
                details["rows"], details["columns"] = value
            elif value != "Optimal":
                warnings.append(f"HiGHS ended early: {value}.")
    if found > best.value * (1 + 1e-9):
        warnings.append("HiGHS found no plan as good as the starting plan or a rule of thumb, so that is reported.")
    bound = min(best.bound, best.value) if best.bound > -np.inf else None
    details["estimate"] = best.value
    if settings.samples is not None:
        details["sample_bound"], bound = bound, None
    return Outcome(best.lots, bound, details, warnings)


def _messages(job: object, raise_if_stopped: Callable[[], None]) -> Generator[tuple[str, Any], None, None]:
    """What the worker says, until its end. Closing this kills it."""
    check()
    command = [sys.executable, "-P", "-m", "unbuild.solvers.milp.worker"]
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    inbox: queue.Queue[tuple[str, Any]] = queue.Queue()

    def listen(to_worker: Any, from_worker: Any) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), to_worker, from_worker:
            pickle.dump(job, to_worker)
            to_worker.flush()
            while True:
                inbox.put(pickle.load(from_worker))
        inbox.put(("end", "its process died, perhaps for lack of memory"))

    threading.Thread(target=listen, args=(worker.stdin, worker.stdout), daemon=True).start()
    try:
        kind = ""
        while kind != "end":
            check()
            with suppress(queue.Empty):
                kind, value = inbox.get(timeout=0.05)
                yield kind, value
    finally:
        worker.kill()
        worker.wait()
