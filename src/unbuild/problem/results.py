"""What `evaluate` and `solve` return: plain data, which can be saved and read again.

A new key needs a default, so that results saved without it still open.
"""

import dataclasses
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.margins import Bracket, Margin
from unbuild.problem.model import Problem
from unbuild.problem.rules import Violation

Status = Literal["optimal", "finished", "time_limit", "interrupted"]
# A gap this small is rounding error, and counts as none.
NO_GAP = 1e-9
SURE = 0.9
"""The chance at which an order can be promised."""


@documented
@dataclass(frozen=True)
class Costs:
    """The expected cost by kind, over all periods. The kinds sum to the expected cost."""

    setup: float = field(metadata=about("Paid for each lot that is started.", "money"))
    unit: float = field(metadata=about("Paid for each unit of a lot.", "money"))
    overtime: float = field(metadata=about("Paid for time above capacity.", "money"))
    holding: float = field(metadata=about("Paid for parts in stock.", "money"))
    backlog: float = field(metadata=about("Paid for parts that are owed.", "money"))
    purchase: float = field(default=0.0, metadata=about("Paid for parts that are bought.", "money"))
    scrap: float = field(default=0.0, metadata=about("Paid for parts that are scrapped; below 0 for income.", "money"))
    safety: float = field(default=0.0, metadata=about("Paid for stock under the safety stock.", "money"))
    lost_sales: float = field(default=0.0, metadata=about("Paid for pieces that are lost, or got in a rush.", "money"))


@documented
@dataclass(frozen=True, eq=False)
class PartOutlook:
    """One part, in arrays with an entry for each period. Its position is its stock less its backlog."""

    demand: Floats = field(metadata=about("Expected to be due in the period, orders included.", "parts"))
    arrivals: Floats = field(metadata=about("Expected to arrive in the period, usable or bought.", "parts"))
    stock: Floats = field(metadata=about("Expected in stock at the end of the period.", "parts"))
    backlog: Floats = field(metadata=about("Expected to be owed at the end of the period.", "parts"))
    late: Floats = field(metadata=about("Expected demand of the period that is not met in it.", "parts"))
    shortage_chance: Floats = field(metadata=about("The chance of a backlog at the end of the period, from 0 to 1."))
    position_p05: Floats = field(metadata=about("The 5th percentile of the position.", "parts"))
    position_p50: Floats = field(metadata=about("The median position.", "parts"))
    position_p95: Floats = field(metadata=about("The 95th percentile of the position.", "parts"))
    look_ahead: int = field(default=0, metadata=about("How many periods at the end were added to look ahead."))

    @property
    def _own(self) -> slice:
        return slice(len(self.demand) - self.look_ahead)

    @property
    def on_time(self) -> float:
        """The expected share of demand that is met in its own period, oldest first. The look-ahead is left out."""
        total = float(self.demand[self._own].sum())
        return 1 - float(self.late[self._own].sum()) / total if total else 1.0


@documented
@dataclass(frozen=True)
class OrderOutlook:
    """One of the problem's orders. It is covered when it and all demand before it are."""

    id: str = field(metadata=about("The order's id."))
    on_time_chance: float = field(metadata=about("The chance that it is covered in its own period, from 0 to 1."))
    sure_by: int | None = field(
        metadata=about("The first period, from its own on, in which it is covered with a chance of 90 %; or None.")
    )
    chance_without_overdue: float | None = field(
        default=None, metadata=about("Its chance on time if what is overdue never comes. None if none of its part is.")
    )


@documented
@dataclass(frozen=True)
class TargetOutlook:
    """One part's service target, and what the plan makes of it."""

    target: float = field(metadata=about("The least share of demand that is to be met on time, from 0 to 1."))
    reached: float = field(metadata=about("The share that the plan meets on time."))
    cause: str | None = field(default=None, metadata=about("Why `solve` could not meet the target, if it could not."))

    @property
    def is_met(self) -> bool:
        """Whether the share that is reached is the target or more."""
        return self.reached >= self.target - 1e-12


@documented
@dataclass(frozen=True)
class CentreLoad:
    """One work centre, in lists with an entry for each period."""

    load: list[float] = field(metadata=about("What the plan uses of it.", "time"))
    overtime: list[float] = field(metadata=about("The load above its capacity.", "time"))


@documented
@dataclass(frozen=True)
class Simulation:
    """A Monte Carlo estimate of the cost, with its 95 % interval, and the spread of the cost itself."""

    scenarios: int = field(metadata=about("How many scenarios were drawn."))
    seed: int = field(metadata=about("The seed that they were drawn from."))
    mean: float = field(metadata=about("Their mean cost.", "money"))
    mean_low: float = field(metadata=about("The lower end of the 95 % interval of the mean.", "money"))
    mean_high: float = field(metadata=about("The upper end of that interval.", "money"))
    median: float = field(metadata=about("Their median cost.", "money"))
    p95: float = field(metadata=about("The 95th percentile of their cost.", "money"))


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """A plan, its exact expected cost, and what it means for the line and for each part."""

    plan: dict[str, list[int]] = field(metadata=about("By product, the lot to start in each period.", "products"))
    expected_cost: float = field(metadata=about("The plan's exact expected cost over all periods.", "money"))
    costs: Costs = field(metadata=about("The same by kind.", "money"))
    cost_error: float = field(
        metadata=about("How much too high the cost may be; 0 except in very large problems.", "money")
    )
    violations: list[Violation] = field(metadata=about("The rules that the plan breaks."))
    warnings: list[str] = field(metadata=about("What a planner should know of the problem or the plan, in sentences."))
    simulation: Simulation | None = field(default=None, metadata=about("A simulation, if one was asked for."))
    periods: list[str] = field(repr=False, metadata=about("The label of each period."))
    load: list[float] = field(repr=False, metadata=about("What the plan uses of the line in each period.", "time"))
    overtime: list[float] = field(repr=False, metadata=about("The load above capacity in each period.", "time"))
    parts: dict[str, PartOutlook] = field(repr=False, metadata=about("By part, what to expect in each period."))
    problem: Problem = field(repr=False, metadata=about("The problem that the plan is for."))
    purchases: dict[str, list[int]] = field(
        default_factory=dict, metadata=about("By part that can be bought, how many to order in each period.", "parts")
    )
    scrapped: dict[str, list[int]] = field(
        default_factory=dict, metadata=about("By part that can be scrapped, how many go in each period.", "parts")
    )
    work_centres: dict[str, CentreLoad] = field(
        default_factory=dict, repr=False, metadata=about("By work centre, its load and overtime.")
    )
    orders: list[OrderOutlook] = field(
        default_factory=list, repr=False, metadata=about("How each of the problem's orders stands, in their order.")
    )
    look_ahead: int = field(
        default=0,
        metadata=about("How many of the `periods` were added to the problem's. They count in the cost."),
    )
    backlog_prices: dict[str, float | list[float]] = field(
        default_factory=dict,
        metadata=about("By part with a service target, the backlog cost that the cost and the proof are at.", "money"),
    )
    targets: dict[str, TargetOutlook] = field(
        default_factory=dict, repr=False, metadata=about("By part with a service target, how it stands.")
    )
    pinned: dict[str, dict[str, list[int]]] = field(
        default_factory=dict,
        metadata=about('Under "plan", "purchases" or "scrapped", by name: the periods that were pinned on the page.'),
    )
    supply_risk: dict[str, list[float]] = field(
        default_factory=dict,
        repr=False,
        metadata=about(
            "By product with an uncertain supply, the chance that some lot up to each period lacks its cores."
        ),
    )
    on_time_without_overdue: float | None = field(
        default=None,
        metadata=about("The share on time if overdue receipts and open orders never come. None if there are none."),
    )
    lost: dict[str, list[float]] = field(
        default_factory=dict,
        repr=False,
        metadata=about(
            "By part with lost sales, the pieces expected to be lost or got in a rush in each period.", "parts"
        ),
    )
    input_chances: dict[str, list[float | None]] = field(
        default_factory=dict,
        repr=False,
        metadata=about(
            "By product with inputs, each lot's chance of having them all, or a bound under it. None for no lot."
        ),
    )
    revenue: float | None = field(
        default=None,
        metadata=about("What customers are expected to pay over all periods. None without prices.", "money"),
    )
    profit: float | None = field(
        default=None, metadata=about("The revenue less the expected cost, without that of lost sales.", "money")
    )

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data."""
        data = _as_data(self)
        bulky = {key: data.pop(key) for key in ("parts", "problem")}
        return {"format": FORMAT, **data, **bulky}

    def _repr_html_(self) -> str:
        # A notebook looks for this on the object itself. The views lie above this layer, so they are found by name.
        return str(import_module("unbuild.report.html").in_a_notebook(self))

    @property
    def on_time(self) -> float:
        """The expected share of all demand that is met in its own period. The look-ahead is left out."""
        own = slice(len(self.periods) - self.look_ahead)
        total = sum(float(part.demand[own].sum()) for part in self.parts.values())
        return 1 - sum(float(part.late[own].sum()) for part in self.parts.values()) / total if total else 1.0


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Evaluation):
    """The best plan found, and what is proven about it."""

    lower_bound: float | None = field(metadata=about("No plan costs less. None without a proof.", "money"))
    gap: float | None = field(metadata=about("(cost − bound) / |cost|, as a share. None without a proof."))
    status: Status = field(
        metadata=about(
            '"optimal" (proven within the gap asked), "finished" (no such proof), "time_limit" or "interrupted".'
        )
    )
    method: str = field(metadata=about("The name of the method that was used."))
    seed: int = field(metadata=about("The seed of its random choices."))
    seconds: float = field(metadata=about("How long the solve alone took.", "seconds"))
    details: dict[str, Any] = field(repr=False, metadata=about("What the method reports of itself."))
    frozen: int = field(
        default=0,
        metadata=about("So many first periods were kept; the proof is among plans that keep them."),
    )
    freeze_cost: float | None = field(
        default=None, metadata=about("How much less the best plan found without that freeze costs.", "money")
    )
    saving_forgone: float | None = field(
        default=None,
        metadata=about("Where `min_saving` kept the plan, what a change would have saved.", "money"),
    )
    freeze_margin: Margin | None = field(
        default=None, metadata=about("The `freeze_cost`, with the range that the proofs allow.")
    )


def checked_result(result: object, argument: str = "result") -> Evaluation:
    if not isinstance(result, Evaluation):
        raise refusal(argument, f"must be what solve or evaluate gave, but is {quoted(result)}")
    return result


def bracket_of(plan: Evaluation) -> Bracket:
    """A plan that was only costed stands for itself, and so is known exactly."""
    return plan.expected_cost, plan.lower_bound if isinstance(plan, Result) else plan.expected_cost - plan.cost_error


def missed_targets(plan: Evaluation) -> list[str]:
    return [name for name, one in plan.targets.items() if not one.is_met]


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
