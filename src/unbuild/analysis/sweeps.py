"""What if: one thing scaled step by step, and the problem solved again at each."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from unbuild.analysis.records import optional_costs, usual_figures, with_same_columns
from unbuild.analysis.variation import PRICES, scaled
from unbuild.api import Limits, checked_limits, evaluate, shop_of, solve
from unbuild.interrupts import catching
from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.problem.fields import FORMAT, Field
from unbuild.problem.model import Problem
from unbuild.problem.results import Result, summary
from unbuild.solvers.methods import Method, checked, method_of
from unbuild.solvers.refusals import refuse_fields
from unbuild.solvers.run import Run
from unbuild.solvers.workers import as_done, failure, why_failed

MOST_STEPS = 1000
FACTOR = Field("factors", "", most=1e6)
USUAL_FACTORS = {
    "capacity": (0.6, 0.8, 1, 1.2, 1.5),
    "demand": (0.6, 0.8, 1, 1.2, 1.5),
    "lead_time_spread": (0, 0.5, 1, 1.5, 2),
    "demand_spread": (0, 0.5, 1, 1.5, 2),
    "recovery": (0.8, 0.9, 1, 1.1, 1.2),
}
COST_FACTORS = (0.25, 0.5, 1, 2, 4)


@dataclass(frozen=True, eq=False)
class SweepStep:
    """The result at one factor, or the `error` that there is none.

    Attributes:
        factor: What the scaled thing was multiplied by.
        result: The best plan for the scaled problem, or None.
        unscaled_cost: Where a cost is scaled, the plan's expected cost at the problem's own prices, in its money.
        error: Why there is no result, or None.
    """

    factor: float
    result: Result | None
    unscaled_cost: float | None = None
    error: str | None = None


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results of scaling one thing.

    Attributes:
        what: The name of what was scaled.
        steps: One for each factor, the smallest first.
        interrupted: Whether Ctrl-C or SIGTERM cut it short. The steps that were not reached then say so.
        failed: Whether a step was lost to something other than its input, such as a worker that died.
        warnings: Those of the step that is nearest to the problem as it is.
    """

    what: str
    steps: list[SweepStep]
    interrupted: bool = False
    failed: bool = False

    @property
    def warnings(self) -> list[str]:
        """Those of the step that is nearest to the problem as it is."""
        steps = sorted(self.steps, key=lambda step: abs(step.factor - 1))
        return next((step.result.warnings for step in steps if step.result), [])

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each step."""
        rows = [
            {"factor": step.factor}
            | usual_figures(step.result)
            | {"unscaled_cost": step.unscaled_cost, "error": step.error}
            | optional_costs(step.result)
            for step in self.steps
        ]
        return with_same_columns(rows)

    def to_dict(self) -> dict[str, Any]:
        """The sweep as strict JSON data."""
        steps = [
            {"factor": step.factor, "unscaled_cost": step.unscaled_cost, "error": step.error}
            | ({} if step.result is None else summary(step.result))
            for step in self.steps
        ]
        return {"format": FORMAT, "what": self.what, "steps": steps}


def sweep(
    problem: Problem,
    what: str,
    factors: Iterable[float] | None = None,
    *,
    method: str | Method = "exact",
    gap: float = 1e-4,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solves the problem with `what` times each factor, on `executor` if there is one.

    Ctrl-C or SIGTERM keeps the steps that are done, and the best plan of each that is under way.

    Args:
        problem: The problem as it is.
        what: "capacity", "demand", "recovery", "lead_time_spread", "demand_spread", or the name of a price, such as
            "setup_cost" or "scrap_value".
        factors: What to multiply by; 1 leaves it as it is. None takes five steps around 1.
        method: "exact", "milp", "saa", "ga" or "hybrid"; or `Milp`, `Saa`, `Ga` or `Hybrid` with settings.
        gap: Stop once the plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For each step, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        executor: Runs the solves. None runs them here, one by one.
        progress: Called with how many of how many steps are done.
    """
    limits, chosen = checked_limits(gap, time_limit, seed), method_of(method)
    refuse_fields(shop_of(problem), chosen.name)
    scaled(problem, what, 1)
    if not isinstance(factors, Iterable | None):
        raise refusal("factors", f"must be a list of numbers, but is {quoted(factors)}")
    given = list(USUAL_FACTORS.get(what, COST_FACTORS) if factors is None else factors)
    if not 1 <= len(given) <= MOST_STEPS:
        raise refusal("factors", f"must be from 1 to {MOST_STEPS:,} numbers, but are {len(given):,}")
    values = sorted({float(checked({"factors": factor}, FACTOR)["factors"]) for factor in given})
    steps = [SweepStep(factor, None, error="not finished before the interrupt") for factor in values]
    jobs = (partial(_step, problem, what, factor, chosen, limits) for factor in values)
    failed = False
    with catching(), suppress(KeyboardInterrupt):
        run = Run()
        with closing(as_done(jobs, executor, run)) as finished:
            for done, (n, future) in enumerate(finished, 1):
                error = failure(future)
                failed |= error is not None and not isinstance(error, InputError)
                steps[n] = step = SweepStep(values[n], None, error=why_failed(error)) if error else future.result()
                if step.result is not None and step.result.status == "interrupted":
                    run.interrupted = True
                elif progress is not None:
                    run.tell(progress, done, len(values))
        return Sweep(what, steps, run.interrupted, failed)
    return Sweep(what, steps, interrupted=True, failed=failed)


def _step(problem: Problem, what: str, factor: float, method: Method, limits: Limits) -> SweepStep:
    result = solve(scaled(problem, what, factor), method=method, **limits._asdict())
    return SweepStep(factor, result, evaluate(problem, result).expected_cost if what in PRICES else None)
