"""Runs jobs here, or on any `concurrent.futures` executor."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from unbuild.problem.faults import InputError, some

T = TypeVar("T")
MOST_PENDING = 256


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    except RuntimeError as error:
        future: Future[T] = Future()
        future.set_exception(error)
        return future


def as_done(
    jobs: Iterable[Callable[[], T]], executor: Executor | None, check: Callable[[], None] = lambda: None
) -> Generator[tuple[int, Future[T]], None, None]:
    """Each job's number and finished future, as they finish. Closing this cancels the jobs that are left."""
    pending: dict[Future[T], int] = {}
    waiting = enumerate(jobs)
    try:
        while True:
            for number, job in waiting:
                if executor is None:
                    yield number, settle(Future(), job)
                    continue
                pending[_submitted(executor, job)] = number
                if len(pending) >= MOST_PENDING:
                    break
            if not pending:
                return
            check()
            for future in wait(pending, 0.1, FIRST_COMPLETED).done:
                yield pending.pop(future), future
    finally:
        for future in pending:
            future.cancel()


def in_order(
    jobs: Iterable[Callable[[], T]], executor: Executor | None, check: Callable[[], None] = lambda: None
) -> Generator[T, None, None]:
    """Each job's value, in the order of the jobs."""
    early: dict[int, Future[T]] = {}
    due = 0
    finished = as_done(jobs, executor, check)
    try:
        for number, future in finished:
            early[number] = future
            while due in early:
                yield early.pop(due).result()
                due += 1
    finally:
        finished.close()


def why_failed(error: BaseException) -> str:
    """For a table in which the other jobs went well."""
    if isinstance(error, InputError):
        return some([str(fault) for fault in error.faults], 5, "; ")
    died = isinstance(error, BrokenProcessPool) or type(error).__name__ == "KilledWorker"
    return "its worker died, perhaps for lack of memory" if died else f"failed with {type(error).__name__}: {error}"


def failure(future: Future[Any]) -> BaseException | None:
    """A cluster that goes away cancels its jobs."""
    return ConnectionError("the job was cancelled") if future.cancelled() else future.exception()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _prepare_worker() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


class Processes(Executor):
    """Local processes. Where one dies, only its own job is lost, and that is tried once more.

    The standard pool fails every job once a process dies, so this keeps one such pool for each process.
    """

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()
        self._pools: list[ProcessPoolExecutor] = []
        self._closed = False

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._run, 2, fn, args, kwargs)

    def _run(self, tries: int, fn: Callable[..., T], args: Any, kwargs: Any) -> T:
        try:
            pool = self._idle.get_nowait()
        except queue.Empty:
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)
            self._pools.append(pool)
        future: Future[T] = settle(Future(), lambda: pool.submit(fn, *args, **kwargs).result())
        if not isinstance(future.exception(), BrokenProcessPool):
            self._idle.put(pool)
        elif tries > 1 and not self._closed:
            return self._run(tries - 1, fn, args, kwargs)
        return future.result()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, jobs under way are ended too."""
        self._closed = cancel_futures
        self._threads.shutdown(wait and not cancel_futures, cancel_futures=cancel_futures)
        for pool in self._pools:
            for process in list((pool._processes or {}).values()) if cancel_futures else ():
                process.kill()
            pool.shutdown(wait)
