"""The executor behind `--workers`."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from unbuild import team
from unbuild.workers.jobs import settle

T = TypeVar("T")
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _prepare_worker(threads: int) -> None:
    """A worker leaves Ctrl-C and SIGTERM, which reach the whole process group, to its parent. It ends with it."""
    team.set_usual(threads)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


class Processes(Executor):
    """Local processes. Where one dies, only its own job is lost, and that is tried once more.

    The standard pool fails every job once a process dies, so this keeps one such pool for each process.
    """

    def __init__(self, workers: int) -> None:
        self._share, self._threads = team.share_of(workers), ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()
        self._pools: list[ProcessPoolExecutor] = []
        self._closed = False

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._run, 2, fn, args, kwargs)

    def _run(self, tries: int, fn: Callable[..., T], args: Any, kwargs: Any) -> T:
        try:
            pool = self._idle.get_nowait()
        except queue.Empty:
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker, (self._share,))
            self._pools.append(pool)
            if hasattr(signal, "pthread_sigmask"):
                # The process inherits this thread's mask, which covers it while it starts.
                signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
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
