"""What if: one thing scaled step by step, and the problem solved again at each."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from unbuild.analysis.records import optional_costs, service_doubts, usual_figures, with_same_columns
from unbuild.analysis.variation import PRICES, scaled
from unbuild.api import Limits, checked_limits, evaluate, or_cheaper, shop_of, solve_with, with_bound
from unbuild.interrupts import catching
from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.problem.fields import FORMAT, Field
from unbuild.problem.margins import Margin, columns
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan, Plan, full_plan, laid_onto, levels_of
from unbuild.problem.results import Evaluation, Result, bracket_of, missed_targets, summary
from unbuild.run import Run
from unbuild.solvers.methods import Exact, Method, checked, method_of
from unbuild.solvers.refusals import refuse_fields
from unbuild.solvers.steadiness import steadiness
from unbuild.workers.jobs import as_done, failure, why_failed

MOST_STEPS = 1000
FACTOR = Field("factors", "", most=1e6)
USUAL_FACTORS = {
    "capacity": (0.6, 0.8, 1, 1.2, 1.5),
    "demand": (0.6, 0.8, 1, 1.2, 1.5),
    "lead_time_spread": (0, 0.5, 1, 1.5, 2),
    "demand_spread": (0, 0.5, 1, 1.5, 2),
    "supply": (0.6, 0.8, 1, 1.2, 1.5),
    "recovery": (0.8, 0.9, 1, 1.1, 1.2),
}
COST_FACTORS = (0.25, 0.5, 1, 2, 4)
EFFECTS = {"capacity": -1} | dict.fromkeys(PRICES - {"scrap_value"}, 1)
"""Where it is known beforehand: whether more of a thing can only lower the least cost, or only raise it."""
ROUGH_GAP, ROUGH_SHARE, ROUGH_SECONDS = 0.02, 0.25, 10.0
"""The search for the plan that all steps start from ends at this gap, this share of a step's time, or these seconds."""
PRICED_SHARE = 0.6
"""With service targets, this much of a step's time is for its plan at today's prices, and the rest for keeping them."""


@dataclass(frozen=True, eq=False)
class SweepStep:
    """The result at one factor, or the `error` that there is none.

    Attributes:
        factor: What the scaled thing was multiplied by.
        result: The best plan for the scaled problem, or None. With service targets, it is the best at the backlog
            prices that meet them today, and so may miss some.
        unscaled_cost: Where a cost is scaled, the plan's expected cost at the problem's own prices, in its money.
        error: Why there is no result, or None.
        on_target: Where `result` misses a target that is met today, a plan that was made to keep the targets, costed
            at the same prices. It too may miss some, and then says why.
    """

    factor: float
    result: Result | None
    unscaled_cost: float | None = None
    error: str | None = None
    on_target: Evaluation | None = None

    def _on_targets(self) -> dict[str, Any]:
        kept = self.on_target
        return {
            "targets_missed": self.result and len(missed_targets(self.result)),
            "on_target_cost": kept and kept.expected_cost,
            "on_target_missed": kept and len(missed_targets(kept)),
        }


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results of scaling one thing.

    Attributes:
        what: The name of what was scaled.
        steps: One for each factor, the smallest first.
        interrupted: Whether Ctrl-C or SIGTERM cut it short. The steps that were not reached then say so.
        failed: Whether a step was lost to something other than its input, such as a worker that died.
        today: With service targets, the result for the problem as it is. Its backlog prices hold for every step.
        of: The one work centre, product or part for which it was scaled, or None for all.
        warnings: Those of the step that is nearest to the problem as it is.
    """

    what: str
    steps: list[SweepStep]
    interrupted: bool = False
    failed: bool = False
    today: Result | None = None
    of: str | None = None

    @property
    def changes(self) -> list[Margin | None]:
        """For each step, how much more it costs than the problem as it is. None for that one, or without the two."""
        base = next((step.result for step in self.steps if step.factor == 1), self.today)
        effect = EFFECTS.get(self.what, 0)
        return [
            Margin.between(bracket_of(base), bracket_of(step.result), effect if step.factor > 1 else -effect)
            if base and step.result and step.factor != 1
            else None
            for step in self.steps
        ]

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
        return [row | more for row, more in zip(with_same_columns(rows), self._beside(), strict=True)]

    def _beside(self) -> list[dict[str, Any]]:
        has_targets = any(step.result and step.result.targets for step in self.steps)
        doubts = service_doubts(step.result for step in self.steps)
        return [
            {"change": change and change.value}
            | columns("change", change)
            | (step._on_targets() if has_targets else {})
            | more
            for step, change, more in zip(self.steps, self.changes, doubts, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The sweep as strict JSON data."""
        steps = [
            {"factor": step.factor, "unscaled_cost": step.unscaled_cost, "error": step.error}
            | ({} if step.result is None else summary(step.result))
            | more
            for step, more in zip(self.steps, self._beside(), strict=True)
        ]
        return {"format": FORMAT, "what": self.what, "of": self.of, "steps": steps, "warnings": self.warnings}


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
    start: Plan | Evaluation | None = None,
    freeze: int = 0,
    of: str | None = None,
) -> Sweep:
    """Solves the problem with `what` times each factor, on `executor` if there is one.

    Ctrl-C or SIGTERM keeps the steps that are done, and the best plan of each that is under way.

    Args:
        problem: The problem as it is.
        what: "capacity", "demand", "supply", "recovery", "lead_time_spread", "demand_spread", or the name of a
            price, such as "setup_cost" or "scrap_value".
        factors: What to multiply by; 1 leaves it as it is. None takes five steps around 1.
        method: "exact", "milp", "saa", "ga" or "hybrid"; or `Milp`, `Saa`, `Ga` or `Hybrid` with settings.
        gap: Stop once the plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For each step, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        executor: Runs the solves. None runs them here, one by one.
        progress: Called with how many of how many steps are done.
        start: The plan in force, as `evaluate` takes it.
        freeze: Every step keeps its decisions in so many first periods.
        of: Scale it only for the work centre, product or part of this name; or for the "line".
    """
    limits, chosen, shop = checked_limits(gap, time_limit, seed), method_of(method), shop_of(problem)
    refuse_fields(shop, chosen.name)
    steadiness(shop, None if start is None else laid_onto(shop, start), freeze, None)
    scaled(problem, what, 1, of)
    if not isinstance(factors, Iterable | None):
        raise refusal("factors", f"must be a list of numbers, but is {quoted(factors)}")
    given = list(USUAL_FACTORS.get(what, COST_FACTORS) if factors is None else factors)
    if not 1 <= len(given) <= MOST_STEPS:
        raise refusal("factors", f"must be from 1 to {MOST_STEPS:,} numbers, but are {len(given):,}")
    values = sorted({float(checked({"factors": factor}, FACTOR)["factors"]) for factor in given})
    sweeping = _Sweeping(
        _Job(problem, what, chosen, limits, freeze, of), values, None if start is None else full_plan(shop, start)
    )
    with catching():
        run = Run()
        try:
            sweeping.solve(executor, run, progress)
            sweeping.share_plans()
        except KeyboardInterrupt:
            run.interrupted = True
        return Sweep(what, list(sweeping.steps.values()), run.interrupted, sweeping.failed, sweeping.today, of)


@dataclass(frozen=True)
class _Job:
    """What all steps share. It is sent to the workers."""

    problem: Problem
    what: str
    method: Method
    limits: Limits
    freeze: int
    of: str | None

    def _solved(self, problem: Problem, limits: Limits, start: FullPlan | Evaluation | None, **manner: Any) -> Result:
        return solve_with(
            problem, self.method, limits, start, freeze=self.freeze, is_hint=True, costs_freeze=False, **manner
        )

    def as_it_is(self, start: FullPlan | None) -> Result:
        """Service targets take a whole search, as its prices hold for every step. Otherwise a rough plan will do."""
        gap, seconds, _ = self.limits
        rough = self.limits._replace(gap=max(gap, ROUGH_GAP), time_limit=min(ROUGH_SHARE * seconds, ROUGH_SECONDS))
        return self._solved(self.problem, self.limits if shop_of(self.problem).targets else rough, start)

    def step(self, factor: float, start: FullPlan | Evaluation | None, today: Result | None) -> SweepStep:
        """`today` is the result whose backlog prices hold, where there are service targets."""
        problem, clock = scaled(self.problem, self.what, factor, self.of), Run(self.limits.time_limit)
        if today is None:
            return self.priced(SweepStep(factor, self._solved(problem, self.limits, start)), today)
        shop = shop_of(self.problem)
        kinds = {i: "lost_sale_cost" if shop.is_lost[i] else "backlog_cost" for i in shop.targets}
        repriced = {i for i, kind in kinds.items() if kind == self.what and self.of in (None, shop.parts[i])}
        levels = {i: level * (factor if i in repriced else 1) for i, level in levels_of(shop, today).items()}
        limits = self.limits._replace(time_limit=PRICED_SHARE * self.limits.time_limit)
        result, kept = self._solved(problem, limits, start, levels=levels, keeps_prices=True), None
        is_missed = set(missed_targets(result)) - set(missed_targets(today))
        if is_missed and not repriced and result.status != "interrupted":
            aimed = self._solved(problem, limits._replace(time_limit=max(clock.left, 0)), result)
            kept = replace(
                evaluate(problem, replace(aimed, backlog_prices=result.backlog_prices)), targets=aimed.targets
            )
            result = or_cheaper(result, [kept], limits.gap)
        return self.priced(SweepStep(factor, result, on_target=kept), today)

    def priced(self, step: SweepStep, today: Result | None) -> SweepStep:
        if self.what not in PRICES or step.result is None:
            return step
        plan = replace(step.result, backlog_prices=today.backlog_prices if today else {})
        return replace(step, unscaled_cost=evaluate(self.problem, plan).expected_cost)


class _Sweeping:
    def __init__(self, job: _Job, factors: list[float], start: FullPlan | None) -> None:
        self.job, self.start, self.failed = job, start, False
        self.steps = {factor: SweepStep(factor, None, error="not finished before the interrupt") for factor in factors}
        self.first: Result | None = None
        """Of the problem as it is."""

    @property
    def today(self) -> Result | None:
        return self.first if self.first and self.first.targets else None

    def solve(self, executor: Executor | None, run: Run, progress: Callable[[int, int], object] | None) -> None:
        """The steps that are nearest to the problem as it is go first."""
        if isinstance(self.job.method, Exact) and (len(self.steps) > 1 or shop_of(self.job.problem).targets):
            self._solve_as_it_is(executor, run)
        if self.first and 1 in self.steps and (self.today or run.interrupted):
            self.steps[1] = self.job.priced(SweepStep(1.0, self.first), self.today)
        order = [f for f in sorted(self.steps, key=lambda factor: abs(factor - 1)) if self.steps[f].result is None]
        with closing(as_done(self._jobs(order), executor, run)) as finished:
            for done, (n, future) in enumerate(finished, 1 + len(self.steps) - len(order)):
                error = failure(future)
                self.failed |= error is not None and not isinstance(error, InputError)
                step = SweepStep(order[n], None, error=why_failed(error)) if error else future.result()
                self.steps[step.factor] = step
                if step.result is not None and step.result.status == "interrupted":
                    run.interrupted = True
                elif progress is not None:
                    run.tell(progress, done, len(self.steps))

    def _solve_as_it_is(self, executor: Executor | None, run: Run) -> None:
        """If that fails, the steps may still have plans, unless they need its backlog prices."""
        with closing(as_done([partial(self.job.as_it_is, self.start)], executor, run)) as finished:
            for _, future in finished:
                if (error := failure(future)) is None:
                    self.first = future.result()
                    run.interrupted |= self.first.status == "interrupted"
                elif shop_of(self.job.problem).targets:
                    self.failed, run.status = not isinstance(error, InputError), "finished"
                    self.steps = {factor: SweepStep(factor, None, error=why_failed(error)) for factor in self.steps}

    def _jobs(self, order: list[float]) -> Iterator[Callable[[], SweepStep]]:
        """A first plan that is proven is start enough, and makes the answer the same on any number of workers."""
        for factor in order:
            done = {abs(other - factor): step.result for other, step in self.steps.items() if step.result}
            is_rough = self.first is not None and self.first.status != "optimal"
            start = done[min(done)] if done and is_rough else self.first or self.start
            yield partial(self.job.step, factor, start, self.today)

    def share_plans(self) -> None:
        """Each step takes its neighbour's plan if that is cheaper for it too, so more capacity never costs more.

        Where the neighbour's least cost is known to be no higher than its own, it takes that one's bound as well.
        """
        solved, gap = [factor for factor, step in self.steps.items() if step.result], self.job.limits.gap
        for source, factor in (*pairwise(solved), *pairwise(solved[::-1])):
            step, other = self.steps[factor], self.steps[source].result
            assert step.result is not None and other is not None
            if (better := or_cheaper(step.result, [other], gap)) is not step.result:
                step = self.job.priced(replace(step, result=better), self.today)
            if EFFECTS.get(self.job.what, 0) * (factor - source) > 0:
                step = replace(step, result=with_bound(better, other.lower_bound, gap))
            self.steps[factor] = step
