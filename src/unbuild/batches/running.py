"""Solves a batch. Problems are read and results saved here, so that workers need no shared disk."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from unbuild.api import Limits, checked_limits, solve
from unbuild.batches.listing import SUMMARY, Problems, listed
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, check_writable, make_folder
from unbuild.files.options import TableOptions
from unbuild.files.reading import NO_OPTIONS, read, read_result
from unbuild.problem.faults import InputError, one_of, refusal
from unbuild.problem.model import Problem
from unbuild.problem.results import FIGURES, Result, figures
from unbuild.solvers.methods import Method, method_of
from unbuild.solvers.workers import as_done, failure, why_failed
from unbuild.version import VERSION
from unbuild.writing import write, write_table

Row = dict[str, Any]
FORMATS = ("xlsx", "csv", "html")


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
    store = _Folder(target, kinds, {source.resolve() for source in sources.values() if isinstance(source, Path)})
    for path in store.summaries:
        store.check(path)
    rows = {name: _row(name, "not_reached", "the batch was interrupted") for name in sources}
    started: list[tuple[str, str]] = []
    done = 0

    def settle(row: Row) -> None:
        nonlocal done
        rows[row["name"]], done = row, done + 1
        if progress is not None:
            progress(done, len(rows))

    def jobs() -> Iterator[Callable[[], Result]]:
        for name, source in sources.items():
            try:
                problem = source if isinstance(source, Problem) else read(source, options)
                mark = _fingerprint(problem, chosen, limits)
                kept = store.kept(name, mark)
            except InputError as error:
                settle(_row(name, "bad_input", why_failed(error)))
                continue
            if kept is None:
                started.append((name, mark))
                yield partial(solve, problem, method=chosen, **limits._asdict())
            else:
                settle(store.save(name, kept, skipped=True))

    with suppress(KeyboardInterrupt), closing(as_done(jobs(), executor)) as finished:
        for number, future in finished:
            (name, mark), error = started[number], failure(future)
            if error is not None:
                settle(_row(name, "bad_input" if isinstance(error, InputError) else "failed", why_failed(error)))
                continue
            result = future.result()
            result.details["batch"] = mark
            settle(store.save(name, result))
            if result.status == "interrupted":
                break
    for path in store.summaries:
        write_table(path, SUMMARY, list(rows.values()), None)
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


@dataclass
class _Folder:
    path: Path
    kinds: list[str]
    inputs: set[Path]

    @property
    def summaries(self) -> list[Path]:
        return [self.path / f"{SUMMARY}.{kind}" for kind in ("csv", "xlsx") if kind in ("csv", *self.kinds)]

    def check(self, path: Path) -> None:
        check_writable(path, self.inputs if path.exists() else ())

    def kept(self, name: str, mark: str) -> Result | None:
        """The result to keep. Raises if a file is in the way that no batch wrote."""
        main, *others = (self.path / f"{name}.{kind}" for kind in ("json", *self.kinds))
        for path in (main, *others):
            self.check(path)
        found = None
        with suppress(InputError):
            found = read_result(main)
        if isinstance(found, Result) and isinstance(found.details, dict) and "batch" in found.details:
            return found if found.details["batch"] == mark and found.status != "interrupted" else None
        for path in (main, *others):
            if path.exists():
                raise refusal("", "is not the result of a batch, and will not be written over; move it", str(path))
        return None

    def save(self, name: str, result: Result, skipped: bool = False) -> Row:
        row = _row(name, result.status, None) | figures(result) | {"warnings": len(result.warnings), "skipped": skipped}
        try:
            for kind in ("json", *self.kinds):
                if not (skipped and self._is_current(name, kind)):
                    write(result, self.path / f"{name}.{kind}")
        except InputError as error:
            row["error"] = why_failed(error)
        return row

    def _is_current(self, name: str, kind: str) -> bool:
        path, main = self.path / f"{name}.{kind}", self.path / f"{name}.json"
        return path.exists() and path.stat().st_mtime_ns >= main.stat().st_mtime_ns
