"""What a plan's periods come to if the shop plans again in each, beside the figures of a plan that is never changed."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from unbuild.api import Limits, checked_limits, shop_of, solve_with
from unbuild.interrupts import catching
from unbuild.problem.arrays import Floats
from unbuild.problem.doubts import NOTICEABLE
from unbuild.problem.faults import counted, quoted, refusal, some
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.notices import Notice
from unbuild.problem.plans import lots_of
from unbuild.problem.results import Evaluation, Result, checked_result
from unbuild.problem.targets import Prices, at_prices, targets_of
from unbuild.solvers.methods import checked, whole
from unbuild.weekly.simulation.planner import Planner
from unbuild.weekly.simulation.to_the_end import Lived, Remainder, live_to_the_end
from unbuild.weekly.simulation.tuning import PRICE_ROUNDS, tuned_prices
from unbuild.weekly.simulation.world import KINDS, Year
from unbuild.weekly.simulation.years import Estimate, estimate, strict
from unbuild.workers.jobs import in_order

FEW_RUNS, Z = 20, 1.96
_TUNING, _MEASURING = 2, 3
"""Seeds apart from those of `simulate`."""


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Outlook:
    """The plan's periods, lived many times by a shop that plans again in each. Estimates have 95 % intervals."""

    plan: Evaluation = field(
        repr=False, metadata=about("The plan of today, whose figures hold if it is never changed.")
    )
    cost: Estimate = field(metadata=about("Over the same periods as the plan's, its look-ahead too.", "money"))
    costs: dict[str, Estimate] = field(repr=False, metadata=about("The same by kind.", "money"))
    on_time: Estimate = field(metadata=about("The share of demand that is met in its own period."))
    parts: dict[str, Estimate] = field(repr=False, metadata=about("The same by part that has any demand."))
    orders: list[Estimate] = field(repr=False, metadata=about("Each order's chance of being on time, in their order."))
    runs: int = field(metadata=about("How many times the periods were lived."))
    seed: int = field(metadata=about("The seed of the draws."))
    targets: dict[str, float] = field(metadata=about("By part, its service target."))
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))
    interrupted: bool = field(default=False, metadata=about("Whether Ctrl-C ended it."))

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each figure, with that of the fixed plan beside it."""
        plan = self.plan
        each = [("cost", None, plan.expected_cost, self.cost), ("on_time", None, plan.on_time, self.on_time)]
        each += [(kind, None, getattr(plan.costs, kind), one) for kind, one in self.costs.items()]
        named = [("on_time", name, plan.parts[name].on_time, one) for name, one in self.parts.items()]
        named += [("order", old.id, old.on_time_chance, new) for old, new in zip(plan.orders, self.orders, strict=True)]
        return [
            {"figure": figure, "name": name, "fixed_plan": fixed, **asdict(one, dict_factory=strict)}
            for figure, name, fixed, one in (*each, *named)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The figures as strict JSON data."""
        rows = [{key: value for key, value in row.items() if key != "figure"} for row in self.rows()]
        kinds, parts = 2 + len(self.costs), len(rows) - len(self.orders)
        return {
            "format": FORMAT,
            "runs": self.runs,
            "seed": self.seed,
            "cost": rows[0],
            "on_time": rows[1],
            "costs": dict(zip(self.costs, rows[2:kinds], strict=True)),
            "parts": rows[kinds:parts],
            "orders": rows[parts:],
            "targets": self.targets,
            "warnings": self.warnings,
        }


def outlook(
    result: Evaluation,
    *,
    runs: int = 400,
    time_limit: float | None = 60,
    lived_targets: bool = False,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[str, int, int], object] | None = None,
) -> Outlook:
    """Lives through the plan's periods many times, planning the rest again in each by a quick search.

    The first period, and any that are frozen, follow the plan. Nothing is learnt on the way but what has happened: the
    laws stay as they are. Ctrl-C or SIGTERM keeps the runs that are done, and raises `KeyboardInterrupt` if none is.

    Args:
        result: What `solve` or `evaluate` gave.
        runs: The most times to live through them.
        time_limit: In seconds. No run begins that is unlikely to end by then, after the first two. None for no limit.
        lived_targets: Meet the service targets as they are lived, and not in a plan that is never changed. The
            outlook's `plan` is then a new one, at backlog prices that are found for that. The time triples.
        seed: A whole number that fixes all random choices, unless the time limit cuts in.
        executor: Runs them. None runs them here, one by one.
        progress: Called with the name of a stage, and how many of how many of its runs are done.
    """
    plan, limits = checked_result(result), checked_limits(1e-4, time_limit, seed)
    runs, shop = checked({"runs": runs}, whole("runs", 2, 100_000))["runs"], shop_of(plan.problem)
    if lived_targets and not shop.targets:
        raise refusal("lived_targets", "needs a problem with service targets")
    living = _Living(plan, limits, runs, executor, progress)
    prices: Prices = plan.backlog_prices
    with catching():
        if lived_targets:
            prices = tuned_prices(shop, living.at_prices)
            priced = at_prices(plan.problem, prices)
            plan = solve_with(priced, "exact", limits, plan, freeze=living.frozen, is_hint=True, costs_freeze=False)
        found = living.runs("living", prices, plan, _MEASURING, limits.time_limit)
    if not found:
        raise KeyboardInterrupt
    years, targets = [one.year for one in found], targets_of(result.problem)
    due, late = np.array([year.due for year in years]), np.array([year.late for year in years])
    parts = {name: _share(late[:, i], due[:, i]) for i, name in enumerate(shop.parts) if due[:, i].any()}
    return Outlook(
        plan=plan,
        cost=estimate([year.cost for year in years]),
        costs={
            kind: estimate([year.costs[kind] for year in years], -math.inf if kind == "scrap" else 0)
            for kind in KINDS[:-1]
        },
        on_time=_share(late.sum(axis=1), due.sum(axis=1)),
        parts=parts,
        orders=[_chance(int(count), len(found)) for count in np.sum([one.covered for one in found], axis=0)],
        runs=len(found),
        seed=limits.seed,
        targets=targets,
        warnings=[*plan.warnings, *_left_out(plan, parts), *_doubts(len(found), living.interrupted, parts, targets)],
        interrupted=living.interrupted,
    )


class _Living:
    def __init__(
        self,
        plan: Evaluation,
        limits: Limits,
        most: int,
        executor: Executor | None,
        progress: Callable[..., object] | None,
    ) -> None:
        self.problem, self.limits, self.most, self.executor, self.progress = (
            plan.problem,
            limits,
            most,
            executor,
            progress,
        )
        self.frozen, self.interrupted = plan.frozen if isinstance(plan, Result) else 0, False

    def at_prices(self, prices: Prices) -> list[Year]:
        found = self.runs("finding backlog prices", prices, None, _TUNING, self.limits.time_limit / PRICE_ROUNDS)
        if self.interrupted:
            raise KeyboardInterrupt
        # The search for prices adds up the costs of its runs, and the rounds may differ in how many they have.
        return [one.year._replace(costs={key: x / len(found) for key, x in one.year.costs.items()}) for one in found]

    def runs(self, stage: str, prices: Prices, plan: Evaluation | None, purpose: int, seconds: float) -> list[Lived]:
        """Taken in order, so that those which end sooner are no likelier to count."""
        problem, began, found = at_prices(self.problem, prices), time.monotonic(), list[Lived]()
        future, lots = Remainder(problem, 1), None if plan is None else lots_of(shop_of(problem), plan)
        live = partial(
            live_to_the_end, future, len(problem.labels), Planner(self.limits, False, None), lots, max(self.frozen, 1)
        )
        jobs = (partial(live, (self.limits.seed, purpose, n)) for n in range(self.most))
        self.interrupted = True
        with suppress(KeyboardInterrupt), closing(in_order(jobs, self.executor)) as finished:
            for one in finished:
                found.append(one)
                if self.progress is not None:
                    self.progress(stage, len(found), self.most)
                if len(found) > 1 and (time.monotonic() - began) * (1 + 1.5 / len(found)) > seconds:
                    break
            self.interrupted = False
        return found


def _share(late: Floats, due: Floats) -> Estimate:
    """Of all runs together, as a ratio. Where nothing was late, the interval is that of a chance in each run."""
    if not late.any() and len(late) > 1:
        return _chance(len(late), len(late)) if due.any() else Estimate(1.0, 1.0, 1.0)
    share = late.sum() / due.sum() if due.any() else 0.0
    return estimate((1 - share - (late - share * due) / (due.mean() or 1)).tolist(), 0, 1)


def _chance(count: int, runs: int) -> Estimate:
    """Wilson's interval, which stays wide where few runs all agree."""
    middle = (count + Z**2 / 2) / (runs + Z**2)
    half = Z * math.sqrt(count * (runs - count) / runs + Z**2 / 4) / (runs + Z**2)
    return Estimate(count / runs, max(middle - half, 0.0), min(middle + half, 1.0))


def _left_out(plan: Evaluation, parts: dict[str, Estimate]) -> list[str]:
    found: list[str] = []
    if (share := plan.on_time_without_overdue) is not None and share <= plan.on_time - NOTICEABLE:
        text = "Every run counts on overdue deliveries arriving in the first period. Without them, a plan that is "
        found.append(Notice("overdue", f"{text}never changed has {100 * share:.1f} % on time."))
    free = (part.name for part in plan.problem.parts if part.no_backlog and part.backlog_cost is None)
    if short := [quoted(name) for name in free if name in parts and parts[name].mean < 1 - 1e-9]:
        text = f"The cost leaves out the backlog of {some(short)}, which ran short in spite of no_backlog, "
        found.append(Notice("unpriced_backlog", f"{text}as lots were cut. Give a backlog_cost too."))
    return found


def _doubts(runs: int, interrupted: bool, parts: dict[str, Estimate], targets: dict[str, float]) -> list[str]:
    found: list[str] = [Notice("stopped_early", f"It was interrupted after {counted(runs, 'run')}.")] * interrupted
    if runs < FEW_RUNS:
        text = f"Only {counted(runs, 'run')} stand behind this, which may miss what is rare; give more time or workers."
        found.append(Notice("few_records", text))
    if missed := [quoted(name) for name, target in targets.items() if name in parts and parts[name].high < target]:
        found.append(Notice("target_missed", f"As it is lived, the service target is missed for {some(missed)}."))
    return found
