"""The threads of one solve. Work is cut up in the same way for any count of them, so the count changes no result."""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")
MOST_THREADS = 256
_count: ContextVar[int | None] = ContextVar("threads", default=None)
_usual: list[int] = []
"""In a worker process, its share of the cores."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads() -> int:
    """How many the calling thread's work may use."""
    return _count.get() or min(*(_usual or [cores()]), MOST_THREADS)


def share_of(workers: int) -> int:
    """The threads for each of so many worker processes: as many as were asked for, or else their share of the cores."""
    return _count.get() or max(cores() // workers, 1)


def set_usual(count: int) -> None:
    """For this whole process."""
    _usual[:] = [count]


@contextmanager
def using(count: int | None) -> Iterator[None]:
    """None leaves the count as it is."""
    token = _count.set(count or _count.get())
    try:
        yield
    finally:
        _count.reset(token)


@cache
def _pool(count: int, _process: int) -> ThreadPoolExecutor:
    """Its threads last, as each has the kernels' working memory. A forked process needs its own."""
    return ThreadPoolExecutor(count, "unbuild-team", _count.set, (1,))


def each(work: Callable[[A], B], items: Sequence[A]) -> list[B]:
    """The results in order. After an error no more items are begun, and it is raised once the others have ended."""
    count = min(threads(), len(items))
    if count <= 1:
        return [work(item) for item in items]
    turns, found, failed = itertools.count(), dict[int, B](), list[BaseException]()

    def take_turns() -> None:
        try:
            while not failed and (n := next(turns)) < len(items):
                found[n] = work(items[n])
        except BaseException as error:
            failed.append(error)

    others = [_pool(threads() - 1, os.getpid()).submit(take_turns) for _ in range(count - 1)]
    with using(1):
        take_turns()
    wait([other for other in others if not other.cancel()])
    if failed:
        raise failed[0]
    return [found[n] for n in range(len(items))]


def batches(items: Sequence[A], size: float) -> list[Sequence[A]]:
    """Of about this size, and at least of one item."""
    ends = [len(items) * n // count for count in [max(round(len(items) / max(size, 1)), 1)] for n in range(count + 1)]
    return [items[first:stop] for first, stop in itertools.pairwise(ends) if first < stop]
