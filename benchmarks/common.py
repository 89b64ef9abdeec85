"""What the sections share. Each measurement has a process of its own, so that its peak memory is its own."""

import json
import multiprocessing
import platform
import resource
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import unbuild
from benchmarks.invented import shop
from unbuild.analysis.generator import SET_1, SET_2
from unbuild.team import cores

T = TypeVar("T")
Rows: TypeAlias = Iterator[dict[str, str]]
CASES = Path(__file__).parents[1] / "tests/data/cases"
ANSWERS = json.loads((CASES / "answers.json").read_text())
SIZES = (*SET_1, *SET_2)


class Solved(NamedTuple):
    seconds: float
    cost: float
    bound: float
    gap: float
    status: str
    megabytes: float

    @property
    def time(self) -> str:
        return f"{self.seconds:.2f}" if self.status == "optimal" else f"over {self.seconds:.0f}"


def case(name: str) -> unbuild.Problem:
    return unbuild.read(CASES / f"{name}.json")


def apart(work: Callable[..., T], *args: Any, **settings: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *args, **settings).result()


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def load_engine(problem: unbuild.Problem | None = None) -> None:
    for name in ("paper-example", "size-15x20"):
        unbuild.solve(case(name), gap=0.01)
    if problem is not None and len(problem.products) > 1:
        unbuild.solve(shop(5, 10, 14, 0), gap=0.2)


def solved_here(problem: unbuild.Problem, **settings: Any) -> Solved:
    load_engine(problem)
    result = unbuild.solve(problem, **settings)
    figures = result.seconds, result.expected_cost, result.lower_bound or 0.0, result.gap or 0.0
    return Solved(*figures, result.status, peak_megabytes())


def solved(problem: unbuild.Problem, **settings: Any) -> Solved:
    return apart(solved_here, problem, **settings)


def percent(share: float, digits: int = 3) -> str:
    return f"{100 * share:z,.{digits}f} %"


def met(fine: bool) -> str:
    return "met" if fine else "**missed**"


def markdown(rows: Iterable[dict[str, str]]) -> Iterator[str]:
    for n, row in enumerate(rows):
        if not n:
            yield f"| {' | '.join(row)} |"
            yield "|---" + "|--:" * (len(row) - 1) + "|"
        yield f"| {' | '.join(row.values())} |"


def machine() -> str:
    versions = ", ".join(f"{name} {version(name)}" for name in ("unbuild", "numba", "highspy"))
    return f"{cores()} cores, {platform.machine()}, Python {platform.python_version()}, {versions}"
