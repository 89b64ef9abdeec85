"""What `evaluate` and `solve` return: plain data, which can be saved and read again."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.fields import FORMAT
from unbuild.problem.model import Problem
from unbuild.problem.rules import Violation

Status = Literal["optimal", "finished", "time_limit", "interrupted"]
# A gap this small is rounding error, and counts as none.
NO_GAP = 1e-9


@dataclass(frozen=True)
class Costs:
    """The expected cost by kind."""

    setup: float
    unit: float
    overtime: float
    holding: float
    backlog: float


@dataclass(frozen=True, eq=False)
class PartOutlook:
    """One part by period: demand, expected arrivals, stock and backlog, and the spread of its position."""

    demand: Floats
    arrivals: Floats
    stock: Floats
    backlog: Floats
    late: Floats
    """The expected amount of each period's demand that is not met in that period."""
    shortage_chance: Floats
    position_p05: Floats
    position_p50: Floats
    position_p95: Floats

    @property
    def on_time(self) -> float:
        """The expected share of demand that is met in its own period, oldest demand first."""
        total = float(self.demand.sum())
        return 1 - float(self.late.sum()) / total if total else 1.0


@dataclass(frozen=True)
class Simulation:
    """A Monte Carlo estimate of the cost, with its 95 % interval, and the spread of the cost itself."""

    scenarios: int
    seed: int
    mean: float
    mean_low: float
    mean_high: float
    median: float
    p95: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """A plan, its exact expected cost, and what it means for the line and for each part."""

    plan: dict[str, list[int]]
    expected_cost: float
    costs: Costs
    cost_error: float
    violations: list[Violation]
    warnings: list[str]
    simulation: Simulation | None = None
    periods: list[str] = field(repr=False)
    load: list[float] = field(repr=False)
    overtime: list[float] = field(repr=False)
    parts: dict[str, PartOutlook] = field(repr=False)
    problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data."""
        data = _as_data(self)
        bulky = {key: data.pop(key) for key in ("parts", "problem")}
        return {"format": FORMAT, **data, **bulky}

    @property
    def on_time(self) -> float:
        """The expected share of all demand that is met in its own period."""
        total = sum(float(part.demand.sum()) for part in self.parts.values())
        return 1 - sum(float(part.late.sum()) for part in self.parts.values()) / total if total else 1.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Evaluation):
    """The best plan found, and what is proven about it. `lower_bound` and `gap` are None without a proof."""

    lower_bound: float | None
    gap: float | None
    status: Status
    method: str
    seed: int
    seconds: float
    details: dict[str, Any] = field(repr=False)


_HEADLINE = ("status", "expected_cost", "lower_bound", "gap", "on_time", "seconds")
FIGURES = (*_HEADLINE, *(kind.name for kind in dataclasses.fields(Costs)))


def figures(result: Result) -> dict[str, Any]:
    """A result as one row of a table."""
    return {key: getattr(result, key) for key in _HEADLINE} | dataclasses.asdict(result.costs)


def summary(result: Evaluation) -> dict[str, Any]:
    """A result as JSON data, without what is given by period."""
    short = {item.name: _as_data(getattr(result, item.name)) for item in dataclasses.fields(result) if item.repr}
    return short | {"on_time": result.on_time}


def _as_data(value: Any) -> Any:
    if isinstance(value, Problem):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return {item.name: _as_data(getattr(value, item.name)) for item in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: _as_data(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_data(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value
