"""Finds a first plan that obeys the rules, or the rule that no plan can meet."""

import bisect
from dataclasses import replace

import highspy
import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, InputError, quoted, refusal
from unbuild.problem.notices import Notice
from unbuild.problem.rules import Violation, violations
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.milp.lines import LineModel
from unbuild.solvers.open_lots import ranges_of
from unbuild.solvers.rules_of_thumb import RULES
from unbuild.solvers.task import Task

LEAST_SECONDS = 10.0


def first_plan(task: Task, start: Floats | None) -> tuple[Floats, list[Notice]]:
    """The plan to start from, repaired if it breaks a rule, and a warning in that case.

    It narrows the task's ranges.
    """
    broken = [] if start is None else violations(task.shop, start)
    plan = task.local.repaired(start) if start is not None and broken else start
    if plan is None or (broken and violations(task.shop, plan)):
        # Each plan of a large yard takes a while to cost, so none is spent on doing nothing.
        plan = task.local.repaired(lot_for_lot(task.shop, *RULES[-1])) if task.cost.is_large else None
        plan = least_plan(task) if plan is None or violations(task.shop, plan) else plan
    task.narrow(plan)
    text = "The starting plan breaks a rule, so it was only a hint"
    return plan, [Notice("start_breaks_rule", f"{text}: {violation}.") for violation in broken[:1]]


def least_plan(task: Task) -> Floats:
    """The fixed lots, and whatever else must be started for the stock that has to be sure."""
    shop, fixed = task.shop, task.ranges.lower
    unfed = violations(shop, fixed)
    if not unfed:
        return fixed
    found = _feeding(task, shop.periods)
    if found is not None:
        return found
    first = 1 + bisect.bisect(range(1, shop.periods), False, key=lambda t: _feeding(task, t) is None)
    raise InputError(_unfed(shop, v) for v in [v for v in unfed if v.period == first] or unfed[:1])


def _unfed(shop: Shop, violation: Violation) -> Fault:
    where, t = "no plan within the other rules is sure to have", violation.period - 1
    if violation.part is not None:
        place = f"parts[{shop.parts.index(violation.part)}].no_backlog (part {quoted(violation.part)})"
        return Fault(place, f"{shop.period(t)}: {where} enough of it by then, in every outcome (rule: no_backlog)")
    lot = shop.decisions.fixed[shop.products.index(violation.product or ""), t]
    cause = f"{where} {lot:,.0f} of this sub-assembly in stock by then, whatever the lead times (rule: sub_assembly)"
    return Fault("fixed_lots", f"{quoted(violation.product)}, {shop.period(t)}: {cause}")


def _enough(task: Task) -> LotRanges:
    """Ranges that hold a lawful plan if any does: no lot need pass all that can be taken of what it yields."""
    shop, upper = task.shop, task.ranges.upper.copy()
    taken = np.maximum(shop.net_sure_demand.max(axis=1), 0)
    for d in reversed(shop.parents_first):
        flows = [flow for stream in shop.streams_by_decision[d] for flow in stream.yields.items()]
        most = max((taken[i] / amount for i, amount in flows if amount > 0), default=0)
        most = np.ceil(most / shop.decisions.multiple[d]) * shop.decisions.multiple[d] + shop.decisions.smallest[d] * (
            most > 0
        )
        upper[d] = np.maximum(np.minimum(upper[d], most), task.ranges.lower[d])
        for part, amount in flows:
            taken[part] -= min(amount, 0) * upper[d].sum()
    return replace(task.ranges, upper=upper)


def narrowed_ranges(shop: Shop) -> LotRanges:
    """Those of a solve, for a model that is solved elsewhere."""
    if not shop.has_processes:
        return ranges_of(shop)
    first_plan(task := Task(shop, Run(), 0.0, 0), None)
    return task.ranges


def refuse_unfed_lots(shop: Shop) -> None:
    least_plan(Task(shop, Run(LEAST_SECONDS), 0.0, 0))


def _feeding(task: Task, periods: int) -> Floats | None:
    """A plan with the stock that must be sure in the first so many periods, if there is one."""
    model = LineModel(task.shop, _enough(task), fed_periods=periods)
    highs = model.matrix.highs()
    highs.setOptionValue("mip_max_improving_sols", 1)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    highs.setOptionValue("time_limit", max(task.run.left, LEAST_SECONDS))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    if highs.getSolution().value_valid:
        lots = np.rint(model.lots_in(np.array(highs.getSolution().col_value)))
        if all(violation.period > periods for violation in violations(task.shop, lots)):
            return lots
    raise refusal("plan", "no plan with the stock that must be sure was found in time; give a starting plan")
