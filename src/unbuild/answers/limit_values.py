"""What easing each limit by one unit would save, with the range that the proofs allow."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from unbuild.analysis.demand_laws import plus
from unbuild.analysis.variation import core_parts, only_for, with_lead_times
from unbuild.api import Limits, checked_limits, evaluate, or_cheaper, shop_of, solve_with, with_bound
from unbuild.interrupts import catching
from unbuild.problem.faults import InputError, counted, quoted
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.lead_times import Distribution
from unbuild.problem.margins import Margin, columns
from unbuild.problem.model import Problem
from unbuild.problem.notices import Notice
from unbuild.problem.plans import FullPlan, Plan, full_plan
from unbuild.problem.results import Evaluation, Result, bracket_of
from unbuild.problem.targets import at_prices
from unbuild.run import Run
from unbuild.workers.jobs import as_done, failure, why_failed

TIME, CORE, RECOVERY, LEAD_TIME = "time", "core", "recovery", "lead_time"
POINT = 0.01
NOISE = 2e-6
"""One unit saves little beside the whole plan, so only what two proofs to a millionth leave open is noise."""
SHARE, LEAST_SECONDS = 1.6, 10.0
"""The limits together get this share of the time that the first solve took, or of so many seconds if it was quicker."""


@documented
@dataclass(frozen=True)
class LimitValue:
    """One limit, eased by one unit. Savings are over all periods."""

    kind: str = field(
        metadata=about(
            '"time": one more unit in every period; "core": one more on hand; "recovery": a point more for each of '
            'a product\'s parts; or "lead_time": a period less.'
        )
    )
    name: str | None = field(metadata=about("The work centre, core or product. None for the line."))
    saving: Margin = field(metadata=about("With the best plan for each, and the range in which the true saving lies."))
    saving_as_planned: float = field(metadata=about("Exact, if today's plan is kept.", "money"))


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Worth:
    """What each limit is worth."""

    plan: Result = field(repr=False, metadata=about("The best plan as things are."))
    limits: list[LimitValue] = field(metadata=about("The largest saving that was found comes first."))
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))
    interrupted: bool = field(default=False, metadata=about("Whether Ctrl-C left some limits out."))

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each limit."""
        return [
            {"kind": one.kind, "name": one.name, "saving": one.saving.value}
            | columns("saving", one.saving)
            | {"saving_as_planned": one.saving_as_planned}
            for one in self.limits
        ]

    def to_dict(self) -> dict[str, Any]:
        """The values as strict JSON data."""
        head = {"format": FORMAT, "expected_cost": self.plan.expected_cost, "lower_bound": self.plan.lower_bound}
        return head | {"limits": self.rows(), "warnings": self.warnings}


def limits_of(problem: Problem) -> list[tuple[str, str | None]]:
    shop = shop_of(problem)
    is_used = (shop.centres.time_per_unit + shop.centres.setup_time).any(axis=1) & np.isfinite(
        shop.centres.capacity[:, 0]
    )
    found: list[tuple[str, str | None]] = [
        (TIME, name) for name, used in zip(shop.centres.names, is_used, strict=True) if used
    ]
    limited = [
        p.name for p, most in zip(problem.products, shop.decisions.supplied[:, 0], strict=False) if most < np.inf
    ]
    found += [(CORE, name) for name in dict.fromkeys([*limited, *core_parts(problem)])]
    found += [(RECOVERY, p.name) for p in problem.products if min(p.recovery.values(), default=1) < 1]
    slow = {stream.decision for stream in shop.streams if stream.is_drawn and stream.arrival.longest > 0}
    return found + [(LEAD_TIME, p.name) for d, p in enumerate(problem.products) if d in slow]


def eased(problem: Problem, kind: str, name: str | None) -> Problem:
    def each(items: Any, change: Callable[[Any], dict[str, Any]]) -> list[Any]:
        return [replace(item, **change(item)) if item.name == name else item for item in items]

    if kind == TIME and name is None:
        return replace(problem, capacity=plus(problem.capacity, np.ones(len(problem.labels))))
    if kind == TIME:
        more = each(problem.work_centres, lambda one: {"capacity": plus(one.capacity, np.ones(len(problem.labels)))})
        return replace(problem, work_centres=more)
    if kind == CORE and name in core_parts(problem):
        return replace(problem, parts=each(problem.parts, lambda one: {"initial_stock": one.initial_stock + 1}))
    if kind == LEAD_TIME:
        return only_for(problem, with_lead_times(problem, _shorter), str(name), parts=False)
    changes: dict[str, Callable[[Any], dict[str, Any]]] = {
        CORE: lambda one: {"initial_supply": (one.initial_supply or 0) + 1},
        RECOVERY: lambda one: {"recovery": {part: min(round(p + POINT, 12), 1) for part, p in one.recovery.items()}},
    }
    return replace(problem, products=each(problem.products, changes[kind]))


def _shorter(lead_time: Distribution) -> Distribution:
    found: dict[int, float] = {}
    for lead, chance in lead_time.items():
        found[max(lead - 1, 0)] = min(found.get(max(lead - 1, 0), 0) + chance, 1)
    return found


def _solved(problem: Problem, kind: str, name: str | None, limits: Limits, start: FullPlan) -> tuple[Result, float]:
    """The best plan with the limit eased, and the cost of `start` then."""
    other = eased(problem, kind, name)
    return solve_with(other, "exact", limits, start, is_hint=True), evaluate(other, start).expected_cost


def worth(
    problem: Problem,
    *,
    start: Plan | Evaluation | None = None,
    gap: float = 1e-6,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Worth:
    """Solves the problem, and again with each limit eased by one unit, and ranks what those save.

    Service targets are held at today's backlog prices. Ctrl-C or SIGTERM keeps the limits that are done.

    Args:
        problem: The problem as it is.
        start: A plan to begin from, as `evaluate` takes it.
        gap: Stop once a plan is proven within this share of its cost. A range is about twice that share of the cost.
        time_limit: For the first solve, in seconds. The others together take up to about twice as long as that did.
        seed: A whole number that fixes all random choices.
        executor: Runs the solves after the first. None runs them here, one by one.
        progress: Called with how many of how many limits are done.
    """
    limits, names = checked_limits(gap, time_limit, seed), limits_of(problem)
    found, notes = dict[int, tuple[Result, float]](), list[str]()
    with catching():
        run, base = Run(), solve_with(problem, "exact", limits, start, is_hint=True)
        priced = at_prices(problem, base.backlog_prices)
        clock = Run(
            SHARE * max(base.seconds, min(LEAST_SECONDS, limits.time_limit)) if limits.time_limit < np.inf else np.inf
        )
        today = full_plan(shop_of(priced), base)

        def jobs() -> Iterator[Callable[[], tuple[Result, float]]]:
            for n, (kind, name) in enumerate(names if base.status != "interrupted" else ()):
                own = limits._replace(time_limit=max(clock.left, 0) / (len(names) - n * (executor is None)))
                yield partial(_solved, priced, kind, name, own, today)

        with closing(as_done(jobs(), executor, run)) as finished:
            for n, future in finished:
                if (error := failure(future)) is None:
                    found[n] = future.result()
                else:
                    code = "left_out" if isinstance(error, InputError) else "stopped_early"
                    notes.append(
                        Notice(code, f"The {names[n][0]} of {quoted(names[n][1])} has no value: {why_failed(error)}.")
                    )
                if progress is not None:
                    run.tell(progress, len(found), len(names))
        # A later search may have found a plan that is better as things are too. No limit must gain by that.
        best = or_cheaper(base, [result for result, _ in found.values()], limits.gap)
        values = [_value(*names[n], base, best, *found[n], limits.gap) for n in sorted(found)]
    interrupted = run.interrupted or base.status == "interrupted"
    if interrupted:
        notes.append(
            Notice("stopped_early", f"It was interrupted, with {len(found):,} of {counted(len(names), 'limit')} done.")
        )
    if unsure := sum(not one.saving.settled for one in values):
        text = f"The proofs do not settle {counted(unsure, 'saving')}, or their order; go by their ranges."
        notes.append(Notice("not_settled", text))
    ranked = sorted(values, key=lambda one: -one.saving.value)
    return Worth(plan=best, limits=ranked, warnings=[*best.warnings, *notes], interrupted=interrupted)


def _value(
    kind: str, name: str | None, first: Result, best: Result, other: Result, kept: float, gap: float
) -> LimitValue:
    """More time, or a further core that need not be held, can only lower the least cost."""
    is_freer = kind == TIME or (kind == CORE and name not in core_parts(best.problem))
    if best is not first:
        other = or_cheaper(other, [best], gap)
    base = with_bound(best, other.lower_bound, gap) if is_freer else best
    saving = Margin.between(bracket_of(other), bracket_of(base), int(is_freer), NOISE)
    return LimitValue(kind, name, saving, first.expected_cost - kept)
