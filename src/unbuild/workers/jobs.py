"""Runs jobs here, or on any `concurrent.futures` executor."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from unbuild.problem.faults import InputError, some
from unbuild.run import Run, Stopped
from unbuild.workers.cluster import Cluster
from unbuild.workers.recall import NotStarted, Recall

T = TypeVar("T")
MOST_PENDING = 256
POLL_SECONDS = 0.1
# How long jobs that were told to stop are waited for. After Ctrl-C, that allows for one that is still compiling.
INTERRUPT_GRACE, TIME_LIMIT_GRACE = 30.0, 0.3


class WorkersLost(RuntimeError):
    """The executor can no longer run jobs."""


def settle(future: Future[T], call: Callable[[], T]) -> Future[T]:
    """Gives the future the call's value, or its error."""
    try:
        future.set_result(call())
    except Exception as error:
        future.set_exception(error)
    return future


def _submitted(executor: Executor, job: Callable[[], T]) -> Future[T]:
    """An executor that has broken fails this job, like those that it holds."""
    try:
        return executor.submit(job)
    except Exception as error:
        future: Future[T] = Future()
        future.set_exception(error)
        return future


def _must_stop(run: Run) -> bool:
    try:
        run.raise_if_stopped()
    except Stopped:
        return True
    return False


def as_done(
    jobs: Iterable[Callable[[], T]], executor: Executor | None, run: Run, patience: float = math.inf
) -> Generator[tuple[int, Future[T]], None, None]:
    """Each job's number and finished future, as they finish.

    Once `run` stops, no more jobs start. Those under way are told to stop, and still yield what they have.
    Closing this stops them too, but does not wait. Raises `WorkersLost` if all the workers of a cluster have been
    gone for `patience` seconds.
    """
    if executor is not None:
        yield from _elsewhere(enumerate(jobs), executor, run, patience)
        return
    for number, job in enumerate(jobs):
        if run.interrupted or run.status:
            return
        yield number, settle(Future(), job)


def _elsewhere(
    waiting: Iterator[tuple[int, Callable[[], T]]], executor: Executor, run: Run, patience: float
) -> Generator[tuple[int, Future[T]], None, None]:
    pending: dict[Future[T], int] = {}
    recall, cluster = Recall(), Cluster.behind(executor)
    try:
        while not _must_stop(run):
            while len(pending) < MOST_PENDING and not run.interrupted and (entry := next(waiting, None)):
                pending[_submitted(executor, partial(recall.run, entry[1]))] = entry[0]
            if not pending:
                return
            if cluster is not None:
                cluster.watch()
                if cluster.seconds_deserted > patience:
                    raise WorkersLost("the cluster has no workers left")
            # One at a time, so that a stop is passed on even while the caller is slow to save each.
            if done := wait(pending, POLL_SECONDS, FIRST_COMPLETED).done:
                future = min(done, key=pending.__getitem__)
                yield pending.pop(future), future
        recall.send(pending, cluster)
        yield from _last_results(pending, cluster, INTERRUPT_GRACE if run.interrupted else TIME_LIMIT_GRACE)
    finally:
        recall.send(pending, cluster)
        for future in pending:
            future.cancel()


def _last_results(
    pending: dict[Future[T], int], cluster: Cluster | None, grace: float
) -> Iterator[tuple[int, Future[T]]]:
    """Of the jobs that were told to stop. The caller's own time does not count against `grace`."""
    while pending and grace > 0:
        done = [future for future in pending if future.done()]
        for future in done:
            number = pending.pop(future)
            if not future.cancelled() and not isinstance(future.exception(), NotStarted | KeyboardInterrupt):
                yield number, future
        if cluster is not None:
            cluster.watch()
            if cluster.is_empty:
                return
        if not done and not wait(pending, POLL_SECONDS, FIRST_COMPLETED).done:
            grace -= POLL_SECONDS


def in_order(jobs: Iterable[Callable[[], T]], executor: Executor | None) -> Generator[T, None, None]:
    """Each job's value, in the order of the jobs. An interrupt raises, as the values would be incomplete."""
    early: dict[int, Future[T]] = {}
    due, run = 0, Run()
    with closing(as_done(jobs, executor, run)) as finished:
        for number, future in finished:
            error = failure(future)
            if error is not None and _is_loss(error):
                raise WorkersLost(f"a job was lost: {why_failed(error)}") from error
            early[number] = future
            while due in early:
                yield early.pop(due).result()
                due += 1
    if run.interrupted:
        raise KeyboardInterrupt


def _worker_died(error: BaseException) -> bool:
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


def _is_loss(error: BaseException) -> bool:
    """Whether the executor failed, and not the job."""
    gone = isinstance(error, CancelledError | WorkersLost) or type(error).__module__.startswith("distributed.")
    return gone or _worker_died(error)


def why_failed(error: BaseException) -> str:
    """For a table in which the other jobs went well."""
    if isinstance(error, InputError):
        return some([str(fault) for fault in error.faults], 5, "; ")
    if _worker_died(error):
        return "its worker died, perhaps for lack of memory"
    if _is_loss(error):
        return "its workers or their cluster went away"
    return f"failed with {type(error).__name__}: {error}"


def failure(future: Future[Any]) -> BaseException | None:
    """A cluster that goes away cancels its jobs."""
    return CancelledError() if future.cancelled() else future.exception()
