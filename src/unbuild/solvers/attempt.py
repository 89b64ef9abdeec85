"""Runs a method once, and reports its plan at the exact cost."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

from unbuild.costing.evaluation import evaluation
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.notices import Notice
from unbuild.problem.results import NO_GAP, Evaluation
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.feasible import first_plan
from unbuild.solvers.genetic.method import solve_genetic
from unbuild.solvers.holding import Held
from unbuild.solvers.incumbent import NO_COST
from unbuild.solvers.methods import Exact, Ga, Hybrid, Method, Milp, Saa
from unbuild.solvers.milp.method import solve_milp
from unbuild.solvers.portfolio import solve_exactly
from unbuild.solvers.saa.method import solve_saa
from unbuild.solvers.task import Outcome, StageRecord, Task
from unbuild.solvers.tuning import TUNED


class Attempt(NamedTuple):
    shop: Shop
    lots: Floats
    found: Evaluation
    bound: float | None
    details: dict[str, Any]


@dataclass(frozen=True)
class Solver:
    """How to solve. One solve may take several attempts, at other prices or with more held."""

    method: Method
    run: Run
    gap: float
    seed: int
    executor: Executor | None = None

    def task(self, shop: Shop) -> Task:
        return Task(
            shop, self.run, self.gap, self.seed, self.method.tuning if isinstance(self.method, Exact) else TUNED
        )

    def attempt(self, shop: Shop, start: Floats | None, fixed: Floats | None = None) -> Attempt:
        """The plan, and the bound, are among those that keep what `fixed` holds."""
        held = Held(shop, fixed)
        task = self.task(held.shop)
        task.traded = held.traded
        first, notes = first_plan(task, None if start is None else held.inner(start))
        outcome = _dispatch(task, self.method, first, self.executor)
        lots = held.outer(outcome.lots)
        found = evaluation(task.cost if fixed is None else CostModel(shop), lots)
        if found.violations:
            raise AssertionError(f"{self.method.name} made a plan that breaks a rule: {found.violations[0]}")
        bound, doubts = _checked_bound(task, outcome.bound, found.expected_cost - held.paid)
        found.warnings[:0] = notes + outcome.warnings + doubts
        bound = (
            None
            if bound is None
            else task.worth_showing(min(bound + held.paid, found.expected_cost), found.expected_cost)
        )
        details = outcome.details | _stages(outcome.stages, held.paid, found.expected_cost, bound)
        return Attempt(shop, lots, found, bound, details)


def _stages(records: Sequence[StageRecord], paid: float, cost: float, bound: float | None) -> dict[str, Any]:
    """In the whole shop's terms. The last stage ends at the result's own figures, which rounding may have moved."""
    stages = [
        record._asdict()
        | {"cost": max(record.cost + paid, cost)}
        | {"bound": None if bound is None or record.bound is None else min(record.bound + paid, bound)}
        for record in records
    ]
    return {"stages": [*stages[:-1], stages[-1] | {"cost": cost, "bound": bound}]} if stages else {}


def _checked_bound(task: Task, bound: float | None, cost: float) -> tuple[float | None, list[Notice]]:
    """A bound above a plan's cost shows that the proof went wrong, so none of it is kept."""
    if bound is None:
        return None, []
    least_seen = min(cost, task.least_seen)
    if not bound <= least_seen + NO_GAP * max(abs(least_seen), abs(task.floor)):
        return None, [
            Notice(
                "no_proof",
                f"No bound is claimed: the search arrived at {bound:.10g}, but a plan costs {least_seen:.10g}. "
                "This is a fault in unbuild. The plan and its cost are right.",
            )
        ]
    least_sure = task.shop.least_sure_cost(task.ranges.lower, task.ranges.upper)
    bound, rounding = max(bound, task.floor - task.cost.curve_error, least_sure), NO_COST * task.shop.price_scale
    # No share of a cost of about 0 covers even rounding error.
    is_closed = NO_GAP * abs(least_seen) < least_seen - bound <= rounding
    return least_seen if is_closed else min(bound, least_seen), []


def _dispatch(task: Task, method: Method, first: Floats, executor: Executor | None) -> Outcome:
    if not isinstance(method, Exact):
        with task.run.until_stopped():
            task.cost.sharpen(task.run.raise_if_stopped)
    match method:
        case Exact():
            return solve_exactly(task, first)
        case Milp():
            return solve_milp(task, method, first)
        case Saa():
            return solve_saa(task, method, first, executor)
        case Ga() | Hybrid():
            return solve_genetic(task, method, first)
