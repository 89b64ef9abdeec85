"""How much of each experiment to run, and the means to run it."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from unbuild.analysis.generator import generate
from unbuild.api import evaluate, solve
from unbuild.problem.model import Problem
from unbuild.problem.results import Result
from unbuild.problem.shop import Shop
from unbuild.solvers.methods import Method
from unbuild.workers.jobs import in_order

T = TypeVar("T")
Table: TypeAlias = list[dict[str, Any]]


@dataclass(frozen=True)
class Profile:
    sample_sizes: tuple[int, ...]
    replications: int
    variance_replications: int
    runs: int
    """Of the GA, on each problem."""
    milp_seconds: float
    ga_seconds: float = 600


PROFILES = {
    "quick": Profile((1, 30, 50, 100, 200, 400, 600, 800, 1000), 10, 20, 3, 45),
    "full": Profile((1, *range(30, 100, 10), *range(100, 1001, 100)), 10, 100, 100, 3600),
}


class Sampled(NamedTuple):
    """One sampled problem: its optimum, the exact cost of its plan, and the time taken."""

    estimate: float
    cost: float
    seconds: float


def _sampled(problem: Problem, seed: int, samples: int, number: int) -> Sampled:
    from unbuild.solvers.saa.replication import replicate_elsewhere

    nothing = np.zeros((1, len(problem.labels)))
    found = replicate_elsewhere(Shop(problem), 0.0, seed, math.inf, nothing, samples, number)
    return Sampled(found.cost, evaluate(problem, found.lots[0]).expected_cost, found.seconds)


def excess(cost: float, optimum: float) -> float:
    """How far a cost is above the optimum, in per cent."""
    return round(100 * (cost / optimum - 1), 6) + 0.0


@dataclass
class Lab:
    profile: Profile
    seed: int
    executor: Executor | None
    progress: Callable[[int, int], object] = lambda _done, _total: None
    _optima: dict[tuple[int, int], Result] = field(default_factory=dict)

    def run(self, jobs: Iterable[Callable[[], T]]) -> list[T]:
        todo, done = list(jobs), []
        self.progress(0, len(todo))
        for value in in_order(todo, self.executor):
            if isinstance(value, Result) and value.status == "interrupted":
                raise KeyboardInterrupt
            done.append(value)
            self.progress(len(done), len(todo))
        return done

    def job(
        self, problem: Problem, method: str | Method, run: int = 0, gap: float = 1e-4, seconds: float | None = None
    ) -> Callable[[], Result]:
        return partial(solve, problem, method=method, gap=gap, time_limit=seconds, seed=self.seed + run)

    def optimum(self, problem: Problem) -> Result:
        return self.run([self.job(problem, "exact", gap=0)])[0]

    def sampled(self, problem: Problem, samples: int, replications: int) -> Sampled:
        """The means over replications."""
        found = self.run(partial(_sampled, problem, self.seed, samples, m + 1) for m in range(replications))
        return Sampled(*np.mean(found, axis=0).tolist())

    def random_problem(self, size: tuple[int, int]) -> Result:
        """A problem of the paper's kind, solved to 0.001 %."""
        if size not in self._optima:
            self._optima[size] = self.run([self.job(generate(*size, seed=self.seed), "exact", gap=1e-5)])[0]
        return self._optima[size]
