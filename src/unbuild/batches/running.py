"""Solves a batch. Problems are read and results saved here, so that workers need no shared disk."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from unbuild.api import Limits, checked_limits, solve
from unbuild.batches.folder import FORMATS, Folder
from unbuild.batches.listing import Problems, listed
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, make_folder
from unbuild.files.options import TableOptions
from unbuild.files.reading import NO_OPTIONS, read
from unbuild.problem.faults import InputError, one_of
from unbuild.problem.model import Problem
from unbuild.problem.results import FIGURES, Result, figures
from unbuild.solvers.methods import Method, method_of
from unbuild.solvers.workers import as_done, failure, why_failed
from unbuild.version import VERSION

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

    `problems` are paths, where a folder of problems stands for each one in it, or a mapping from name to problem.
    `formats` adds xlsx, csv or html. The time limit is for each problem. A result that is there already, for the
    same problem and settings, is kept. A row whose `status` is bad_input, failed or not_reached has no result,
    and its `error` says why. `progress` is given how many of how many problems are done.
    """
    limits, chosen, target = checked_limits(gap, time_limit, seed), method_of(method), Path(folder)
    kinds = [one_of(kind, FORMATS, "formats") for kind in ([formats] if isinstance(formats, str) else formats)]
    sources = listed(problems, target, options)
    make_folder(target)
    store = Folder(target, kinds, {source.resolve() for source in sources.values() if isinstance(source, Path)})
    rows = {name: _row(name, "not_reached", "the batch was interrupted") for name in sources}
    started: list[tuple[str, str]] = []
    done = 0

    def count() -> None:
        nonlocal done
        done += 1
        if progress is not None:
            progress(done, len(rows))

    def save(name: str, result: Result, mark: str, skipped: bool) -> None:
        row = _row(name, result.status, None) | figures(result) | {"warnings": len(result.warnings), "skipped": skipped}
        try:
            store.save(name, result, mark)
        except InputError as error:
            row["error"] = why_failed(error)
        rows[name] = row

    def job(name: str) -> Callable[[], Result] | None:
        """None where the row is settled without a solve."""
        try:
            problem = source if isinstance(source := sources[name], Problem) else read(source, options)
            mark = _fingerprint(problem, chosen, limits)
            kept = store.kept(name, mark)
        except InputError as error:
            rows[name] = _row(name, "bad_input", why_failed(error) + store.stale(name))
            return None
        if kept is not None:
            save(name, kept, mark, True)
            return None
        started.append((name, mark))
        return partial(solve, problem, method=chosen, **limits._asdict())

    def jobs() -> Iterator[Callable[[], Result]]:
        for name in sources:
            if (work := job(name)) is None:
                count()
            else:
                yield work

    with suppress(KeyboardInterrupt), closing(as_done(jobs(), executor)) as finished:
        for number, future in finished:
            (name, mark), error = started[number], failure(future)
            if error is None:
                save(name, future.result(), mark, False)
            else:
                status = "bad_input" if isinstance(error, InputError) else "failed"
                rows[name] = _row(name, status, why_failed(error) + store.stale(name))
            count()
            if rows[name]["status"] == "interrupted":
                break
    # After an interrupt, results from earlier runs still belong in the summary.
    with suppress(KeyboardInterrupt):
        for name in sources.keys() - dict(started).keys():
            if rows[name]["status"] == "not_reached" and store.stale(name):
                job(name)
    store.summarise(list(rows.values()))
    return list(rows.values())


def _fingerprint(problem: Problem, method: Method, limits: Limits) -> str:
    return hashlib.sha256(json_text.encoded([problem.to_dict(), repr(method), repr(limits), VERSION])).hexdigest()


def _row(name: str, status: str, error: str | None) -> Row:
    return {
        "name": name,
        **dict.fromkeys(FIGURES),
        "status": status,
        "warnings": None,
        "skipped": False,
        "error": error,
    }
