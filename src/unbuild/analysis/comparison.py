"""The best plan beside the rules that shops plan by."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from unbuild.analysis.records import optional_costs, service_doubts, usual_costs
from unbuild.analysis.stand_ins import STAND_INS, uncertainties
from unbuild.api import Limits, checked_limits, or_cheaper, shop_of, solve_with, with_bound
from unbuild.interrupts import catching
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError, refusal
from unbuild.problem.fields import FORMAT
from unbuild.problem.margins import Margin, columns
from unbuild.problem.model import Problem
from unbuild.problem.notices import Notice
from unbuild.problem.plans import FullPlan, Plan, at_prices_of, full_plan, laid_onto, lots_of
from unbuild.problem.results import Evaluation, Result, bracket_of, missed_targets, summary
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.problem.shop import Shop
from unbuild.problem.targets import at_prices
from unbuild.run import Progress, Run
from unbuild.solvers.holding import Held
from unbuild.solvers.steadiness import steadiness

if TYPE_CHECKING:
    from unbuild.costing.model import CostModel

# Of the time limit: by then the safety lead time is chosen, the problem has had a first search, and the plans for mean
# values are made. If that search ended without its proof, a second one has the rest.
SAFETY_BY, FIRST_BY, MEANS_BY = 0.1, 0.3, 0.65
TARGETS_BY = 0.7
MOST_EARLIER = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """Plans for one problem, each at its exact cost in that problem as it really is.

    A plan for mean values is None where the problem has no such uncertainty, except that for lead times. It is also
    None, with a warning, where the problem at those means has no best plan.

    Attributes:
        best: The plan with the least expected cost, and its proof.
        lot_for_lot: Reverse MRP on mean values.
        safety_lead_time: The same, started `safety_periods` earlier.
        safety_periods: The cheapest safety lead time, in periods.
        mean_lead_time: The plan that would be best if every lot took its mean lead time.
        own: The planner's plan, if one was given.
        warnings: Sentences on what to know before relying on these figures.
        mean_recovery: The plan that would be best if every lot gave its mean number of usable parts.
        mean_demand: The plan that would be best if demand were always its mean.
        mean_supply: The plan that would be best if products always came in at their mean rate.
        mean_values: The plan that would be best if all four were at their means. None if only lead times vary.
        unproven: By plan for mean values, how much less another may cost at those means, in the problem's money.
        plans: Those plans by the names of their fields, the best first.
    """

    best: Result
    lot_for_lot: Evaluation
    safety_lead_time: Evaluation
    safety_periods: int
    mean_lead_time: Evaluation | None
    own: Evaluation | None
    warnings: list[str]
    mean_recovery: Evaluation | None = None
    mean_demand: Evaluation | None = None
    mean_supply: Evaluation | None = None
    mean_values: Evaluation | None = None
    unproven: dict[str, float] = field(default_factory=dict)

    @property
    def plans(self) -> dict[str, Evaluation]:
        """By the names of the fields, the best first and the planner's own last."""
        names = "best", "lot_for_lot", "safety_lead_time", *STAND_INS, "own"
        return {name: plan for name in names if (plan := getattr(self, name)) is not None}

    @property
    def extras(self) -> dict[str, Margin]:
        """By the same names, but for the best: how much more each plan costs than the least cost.

        That of a plan for mean values is not settled either if its own search was far from its proof.
        """
        return {
            name: Margin.between(bracket_of(self.best), bracket_of(plan), doubt=self.unproven.get(name, 0.0))
            for name, plan in self.plans.items()
            if name != "best"
        }

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each plan."""
        return [
            {
                "plan": name,
                "expected_cost": plan.expected_cost,
                "extra_cost": plan.expected_cost - self.best.expected_cost,
                "on_time": plan.on_time,
                "rules_broken": len(plan.violations),
                **usual_costs(plan),
                **optional_costs(plan),
                **doubts,
            }
            for (name, plan), doubts in zip(self.plans.items(), self._doubts(), strict=True)
        ]

    def _doubts(self) -> list[dict[str, Any]]:
        return [
            columns("extra_cost", self.extras.get(name))
            | ({"targets_missed": len(missed_targets(plan))} if self.best.targets else {})
            | doubts
            for (name, plan), doubts in zip(self.plans.items(), service_doubts(self.plans.values()), strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as strict JSON data."""
        each = zip(self.plans.items(), self._doubts(), strict=True)
        plans = {name: summary(plan) | doubts for (name, plan), doubts in each}
        return {"format": FORMAT, "plans": plans, "safety_periods": self.safety_periods, "warnings": self.warnings}


def compare(
    problem: Problem,
    plan: Plan | Evaluation | None = None,
    *,
    gap: float = 1e-4,
    time_limit: float | None = 60,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    freeze: int = 0,
) -> Comparison:
    """Solves the problem, and costs the usual rules, the plans for mean values and your own `plan` beside it.

    Ctrl-C or SIGTERM ends the searches early, and the comparison is of the best plans so far.

    Args:
        problem: What to plan.
        plan: Your own plan, as `evaluate` takes it.
        gap: Stop once the plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For all the plans together, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        progress: Called with a `Progress` a few times a second.
        freeze: Every plan keeps the decisions of your own in so many first periods.
    """
    limits, shop = checked_limits(gap, time_limit, seed), shop_of(problem)
    refuse_broken_fixed_lots(shop)
    if freeze and plan is None:
        raise refusal("freeze", "needs a plan of your own, whose first periods are to stay")
    with catching():
        return _Comparing(shop, None if plan is None else full_plan(shop, plan), freeze, limits, progress).comparison()


class _Comparing:
    """Each search starts from the best plan known, and all of them share one clock."""

    def __init__(
        self,
        shop: Shop,
        given: FullPlan | None,
        freeze: int,
        limits: Limits,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self.shop, self.given, self.freeze, self.limits, self.progress = shop, given, freeze, limits, progress
        self.frozen = steadiness(shop, None if given is None else laid_onto(shop, given), freeze, None).frozen
        self.run, self.stop = Run(), threading.Event()
        self.head_start = 0.0
        """The seconds that went to finding backlog prices. The shares of the time limit are of the rest."""
        self.warnings: list[str] = []

    def _by(self, share: float) -> float:
        return self.head_start + share * (self.limits.time_limit - self.head_start)

    def _solved(self, problem: Problem, by: float, start: Plan | Evaluation | None) -> Result:
        def report(state: Progress) -> None:
            if self.progress is not None:
                shown = state if problem is self.shop.problem else Progress(0, None, None)
                self.progress(replace(shown, seconds=self.run.seconds))

        if self.run.interrupted:
            self.stop.set()
        limits = self.limits._replace(time_limit=max(self._by(by) - self.run.seconds, 0))
        found = solve_with(
            problem, "exact", limits, start, report, self.stop, freeze=self.freeze, is_hint=True, costs_freeze=False
        )
        self.run.interrupted |= found.status == "interrupted"
        return found

    def comparison(self) -> Comparison:
        from unbuild.costing.evaluation import evaluation
        from unbuild.costing.jit import watching
        from unbuild.costing.model import CostModel
        from unbuild.solvers.open_lots import refuse_endless_profit

        problem, given = self.shop.problem, self.given
        with watching(self.run.pause, self.run.resume):
            refuse_endless_profit(self.shop)
            # With service targets, all plans are costed at the prices that meet them.
            aimed = self._solved(problem, TARGETS_BY, given) if self.shop.targets else None
            self.head_start = self.run.seconds if aimed else 0.0
            cost = CostModel(at_prices_of(self.shop, aimed) if aimed else self.shop)
            own = None if given is None else evaluation(cost, lots_of(self.shop, given))
            plain, safety, cushioned = self._reverse_mrp(cost)
            best = aimed or self._solved(problem, FIRST_BY, _cheapest(plain, cushioned, own) or given)
            means, slack = self._for_mean_values(cost, best)
            if not aimed:
                best = or_cheaper(best, means.values(), self.limits.gap)
            if not aimed and best.status == "time_limit":
                best = with_bound(self._solved(problem, 1, best), best.lower_bound, self.limits.gap)
            if (varying := uncertainties(problem)) and "mean_lead_time" not in varying:
                # With sure lead times, the problem at their mean is the problem itself.
                means["mean_lead_time"] = evaluation(cost, lots_of(self.shop, best))
        return Comparison(
            best=replace(best, status="interrupted") if self.run.interrupted else best,
            lot_for_lot=plain,
            safety_lead_time=cushioned,
            safety_periods=safety,
            own=own,
            unproven=slack,
            warnings=list(dict.fromkeys([*(given.warnings if given else ()), *best.warnings, *self.warnings])),
            **(dict.fromkeys(STAND_INS) | means),
        )

    def _for_mean_values(self, cost: "CostModel", best: Result) -> tuple[dict[str, Evaluation], dict[str, float]]:
        """The best plan of each stand-in at its true cost, and how far that plan may be from the stand-in's best."""
        from unbuild.costing.evaluation import evaluation

        problem = at_prices(self.shop.problem, best.backlog_prices)
        varying, plans, slack = uncertainties(problem), {}, {}
        names = [*varying, "mean_values"] if len(varying) > 1 else varying or ["mean_lead_time"]
        first, last = (SAFETY_BY, 1.0) if self.head_start else (FIRST_BY, 1.0 if best.status == "optimal" else MEANS_BY)
        for n, name in enumerate(names, 1):
            subject, make = STAND_INS[name]
            try:
                naive = self._solved(make(problem), first + n * (last - first) / len(names), best)
                plans[name] = evaluation(cost, lots_of(self.shop, naive))
            except InputError as error:
                self.warnings.append(
                    Notice(
                        "left_out",
                        f"The plan for {subject} is left out, as it cannot be made or costed: {error.faults[0]}.",
                    )
                )
                continue
            slack[name] = math.inf if naive.lower_bound is None else naive.expected_cost - naive.lower_bound
            if naive.status != "optimal":
                self.warnings.append(
                    Notice(
                        "not_settled",
                        f"The search for the plan for {subject} ended early: at those means, another may cost up to "
                        f"{slack[name]:,.2f} less.",
                    )
                )
        if len(names) == 1 and names != ["mean_lead_time"] and plans:
            plans["mean_values"], slack["mean_values"] = plans[names[0]], slack[names[0]]
        return plans, slack

    def _reverse_mrp(self, cost: "CostModel") -> tuple[Evaluation, int, Evaluation]:
        """The plan with no safety lead time; then the cheapest safety lead time, and its plan."""
        from unbuild.costing.evaluation import evaluation
        from unbuild.solvers.local.mrp import lot_for_lot

        held, shop = Held(cost.shop, self.frozen), cost.shop
        # Past the longest lead time, starting still earlier can only save setups, as the first lots merge.
        most = max((math.ceil(s.arrival.longest - s.arrival.mean.min()) for s in shop.streams), default=0)
        plans, costs = list[Floats](), list[float]()
        for safety in range(min(most + MOST_EARLIER, shop.periods) + 1):
            plans.append(held.outer(lot_for_lot(held.shop, safety, rounded=True)))
            costs.append(cost.total(plans[-1]))
            if safety and (self.run.interrupted or self.run.seconds >= self._by(SAFETY_BY)):
                break
        safety = costs.index(min(costs))
        return evaluation(cost, plans[0]), safety, evaluation(cost, plans[safety])


def _cheapest(*plans: Evaluation | None) -> Evaluation | None:
    """Of those that obey the rules."""
    return min(
        (plan for plan in plans if plan and not plan.violations), key=lambda plan: plan.expected_cost, default=None
    )
