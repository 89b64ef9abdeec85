"""Solves a batch. Problems are read and results saved here, so that workers need no shared disk."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from unbuild.analysis.records import optional_costs, usual_figures, with_same_columns
from unbuild.api import Limits, checked_limits, solve
from unbuild.batches.folder import FORMATS, Folder
from unbuild.batches.listing import Problems, listed
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, make_folder
from unbuild.files.options import TableOptions
from unbuild.files.reading import NO_OPTIONS, read
from unbuild.interrupts import catching
from unbuild.problem.faults import InputError, one_of
from unbuild.problem.model import Problem
from unbuild.problem.results import Result
from unbuild.run import Run
from unbuild.solvers.methods import Method, method_of
from unbuild.version import VERSION
from unbuild.workers.jobs import as_done, failure, why_failed

Row = dict[str, Any]


def batch(
    problems: Problems,
    folder: AnyPath,
    *,
    method: str | Method = "exact",
    gap: float = 1e-4,
    time_limit: float | None = 60,
    seed: int = 0,
    formats: Iterable[str] = (),
    options: TableOptions = NO_OPTIONS,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[dict[str, Any]]:
    """Solves each problem into `folder` as NAME.json, and returns the rows of its summary.csv.

    A result that is there already, for the same problem and settings, is kept. A row whose `status` is bad_input,
    failed or not_reached has no result, and its `error` says why. Ctrl-C or SIGTERM saves the best plan of each
    solve that is under way, and the summary.

    Args:
        problems: Paths, where a folder of problems stands for each one in it; or a mapping from name to problem.
        folder: Where to write. It is made if need be.
        method: "exact", "milp", "saa", "ga" or "hybrid"; or `Milp`, `Saa`, `Ga` or `Hybrid` with settings.
        gap: Stop once the plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For each problem, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        formats: Any of "xlsx", "csv" and "html", to save each result as too.
        options: How to read the problems that are tables.
        executor: Runs the solves. None runs them here, one by one.
        progress: Called with how many of how many problems are done.
    """
    limits, chosen, target = checked_limits(gap, time_limit, seed), method_of(method), Path(folder)
    kinds = [one_of(kind, FORMATS, "formats") for kind in ([formats] if isinstance(formats, str) else formats)]
    sources = listed(problems, target, options)
    make_folder(target)
    store = Folder(target, kinds, {source.resolve() for source in sources.values() if isinstance(source, Path)})
    with catching():
        work = _Batch(sources, store, options, chosen, limits, progress)
        with suppress(KeyboardInterrupt):
            work.solve_all(executor)
            work.list_earlier_results()
        rows = with_same_columns(list(work.rows.values()))
        store.summarise(rows)
    return rows


@dataclass
class _Batch:
    sources: dict[str, Problem | Path]
    store: Folder
    options: TableOptions
    method: Method
    limits: Limits
    progress: Callable[[int, int], object] | None

    def __post_init__(self) -> None:
        self.rows = {name: _row(name, "not_reached", "the batch was interrupted") for name in self.sources}
        self._run, self._done = Run(), 0
        self._started: list[tuple[str, str]] = []
        """The name and fingerprint of each job, by its number."""
        self._postponed: list[Callable[[], None]] = []
        """The copies that wait, after an interrupt, until every plan is on disk."""

    def solve_all(self, executor: Executor | None) -> None:
        with closing(as_done(self._jobs(), executor, self._run)) as finished:
            for number, future in finished:
                self._finish(*self._started[number], future)
                self._count()
        for save in self._postponed:
            save()

    def list_earlier_results(self) -> None:
        """After an interrupt, results from earlier runs still belong in the summary."""
        for name in self.sources.keys() - dict(self._started).keys():
            if self.rows[name]["status"] == "not_reached" and self.store.has_file(name):
                self._job(name)

    def _jobs(self) -> Iterator[Callable[[], Result]]:
        for name in self.sources:
            if self._run.interrupted:
                return
            if (work := self._job(name)) is None:
                self._count()
            else:
                yield work

    def _job(self, name: str) -> Callable[[], Result] | None:
        """None where the row is settled without a solve."""
        source = self.sources[name]
        try:
            problem = source if isinstance(source, Problem) else read(source, self.options)
            mark = _fingerprint(problem, self.method, self.limits)
            kept = self.store.kept(name, mark)
        except InputError as error:
            self._fail(name, error)
            return None
        if kept is not None:
            self._save(name, kept, mark, skipped=True)
            return None
        self._started.append((name, mark))
        return partial(solve, problem, method=self.method, **self.limits._asdict())

    def _finish(self, name: str, mark: str, future: Future[Result]) -> None:
        if (error := failure(future)) is not None:
            self._fail(name, error)
            return
        if future.result().status == "interrupted":
            self._run.interrupted = True
        self._save(name, future.result(), mark, skipped=False)

    def _fail(self, name: str, error: BaseException) -> None:
        status = "bad_input" if isinstance(error, InputError) else "failed"
        self.rows[name] = _row(name, status, why_failed(error) + self.store.stale(name))

    def _save(self, name: str, result: Result, mark: str, *, skipped: bool) -> None:
        self.rows[name] = (
            _row(name, result.status, None)
            | usual_figures(result)
            | {"warnings": len(result.warnings), "skipped": skipped}
            | optional_costs(result)
        )
        with self._noting_errors(name):
            kinds = self.store.copies_due(name, result)
            save = self._noting_errors(name)(partial(self.store.save, name, result, mark, kinds))
            if kinds and not skipped:
                self.store.secure(name, result)
                if self._run.interrupted:
                    self._postponed.append(save)
                    return
            save()

    @contextmanager
    def _noting_errors(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.rows[name]["error"] = why_failed(error)

    def _count(self) -> None:
        self._done += 1
        if self.progress is not None:
            self._run.tell(self.progress, self._done, len(self.rows))


def _fingerprint(problem: Problem, method: Method, limits: Limits) -> str:
    return hashlib.sha256(json_text.encoded([problem.to_dict(), repr(method), repr(limits), VERSION])).hexdigest()


def _row(name: str, status: str, error: str | None) -> Row:
    return {
        "name": name,
        **usual_figures(None),
        "status": status,
        "warnings": None,
        "skipped": False,
        "error": error,
    }
