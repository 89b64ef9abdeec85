"""Finds a first plan that obeys the rules, or the rule that no plan can meet."""

import highspy
import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, InputError, quoted, refusal
from unbuild.problem.notices import Notice
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.milp.lines import LineModel
from unbuild.solvers.task import Task

LEAST_SECONDS = 10.0


def first_plan(task: Task, start: Floats | None) -> tuple[Floats, list[Notice]]:
    """The plan to start from, repaired if it breaks a rule, and a warning in that case."""
    if start is None:
        return least_plan(task), []
    broken = violations(task.shop, start)
    if not broken:
        return start, []
    repaired = task.local.repaired(start)
    note = Notice("start_breaks_rule", f"The starting plan breaks a rule, so it was only a hint: {broken[0]}.")
    return least_plan(task) if violations(task.shop, repaired) else repaired, [note]


def least_plan(task: Task) -> Floats:
    """The fixed lots, and whatever else must be started to feed those of sub-assemblies."""
    shop, fixed = task.shop, task.ranges.lower
    unfed = violations(shop, fixed)
    if not unfed:
        return fixed
    found = _feeding(task, shop.periods)
    if found is not None:
        return found
    periods = sorted({violation.period for violation in unfed})
    first = next((t for t in periods[:-1] if _feeding(task, t) is None), periods[-1])
    raise InputError(
        Fault(
            "fixed_lots",
            f"{quoted(v.product)}, {shop.period(first - 1)}: no plan within the other rules is sure to have "
            f"{fixed[shop.products.index(v.product or ''), first - 1]:,.0f} of this sub-assembly in stock by then, "
            "whatever the lead times (rule: sub_assembly)",
        )
        for v in unfed
        if v.period == first
    )


def refuse_unfed_lots(shop: Shop) -> None:
    least_plan(Task(shop, Run(LEAST_SECONDS), 0.0, 0))


def _feeding(task: Task, periods: int) -> Floats | None:
    """A plan that feeds the sub-assembly lots of the first so many periods, if there is one."""
    model = LineModel(task.shop, task.ranges, fed_periods=periods)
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
    raise refusal(
        "fixed_lots", "no plan that feeds the fixed sub-assembly lots was found in time; give a starting plan"
    )
