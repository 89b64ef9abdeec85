"""Runs a method on a problem, and reports its plan at the exact cost."""

from concurrent.futures import Executor

from unbuild.costing.evaluation import evaluation
from unbuild.costing.jit import watching
from unbuild.problem.arrays import Floats
from unbuild.problem.results import NO_GAP, Result
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.solvers.exact.method import solve_exactly
from unbuild.solvers.first_plan import least_plan
from unbuild.solvers.genetic.method import refuse_what_cannot_be_bred, solve_genetic
from unbuild.solvers.incumbent import NO_COST
from unbuild.solvers.methods import Exact, Ga, Hybrid, Method, Milp, Saa
from unbuild.solvers.milp.method import solve_milp
from unbuild.solvers.milp.model import refuse_too_large
from unbuild.solvers.run import Run, gap_between
from unbuild.solvers.saa.method import solve_saa
from unbuild.solvers.task import Outcome, Task
from unbuild.solvers.warm_up import share_compiling

STARTING_PLAN = "The starting plan breaks a rule, so it was only a hint"
OUT_OF_MEMORY = "Memory ran out, so the search ended early. The plan is the best one found by then."


def solve(
    shop: Shop, method: Method, run: Run, gap: float, seed: int, start: Floats | None, executor: Executor | None
) -> Result:
    if isinstance(method, Milp):
        refuse_too_large(shop, method.samples)
    elif isinstance(method, Ga | Hybrid):
        refuse_what_cannot_be_bred(shop, method)
    share_compiling(shop)
    with watching(run.pause, run.resume):
        task = Task(shop, run, gap, seed)
        first, notes = _first_plan(task, start)
        outcome = _dispatch(task, method, first, executor)
        found = evaluation(task.cost, outcome.lots)
    if found.violations:
        raise AssertionError(f"{method.name} made a plan that breaks a rule: {found.violations[0]}")
    cost = found.expected_cost
    bound, doubts = _checked_bound(task, outcome.bound, cost)
    proven = None if bound is None else gap_between(cost, bound)
    optimal = proven is not None and proven <= max(gap, NO_GAP)
    run.cost, run.bound = cost, bound
    run.report()
    found.warnings[:0] = notes + outcome.warnings + doubts + [OUT_OF_MEMORY] * run.out_of_memory
    return Result(
        **vars(found),
        lower_bound=bound,
        gap=proven,
        status="interrupted" if run.interrupted else "optimal" if optimal else run.status or "finished",
        method=method.name,
        seed=seed,
        seconds=run.seconds,
        details=outcome.details,
    )


def _checked_bound(task: Task, bound: float | None, cost: float) -> tuple[float | None, list[str]]:
    """A bound above a plan's cost shows that the proof went wrong, so none of it is kept."""
    if bound is None:
        return None, []
    least_seen = min(cost, task.least_seen)
    if not bound <= least_seen + NO_GAP * max(abs(least_seen), abs(task.floor)):
        return None, [
            f"No bound is claimed: the search arrived at {bound:.10g}, but a plan costs {least_seen:.10g}. "
            "This is a fault in unbuild. The plan and its cost are right."
        ]
    bound, rounding = max(bound, task.floor - task.cost.curve_error), NO_COST * task.shop.price_scale
    # No share of a cost of about 0 covers even rounding error.
    is_closed = NO_GAP * abs(least_seen) < least_seen - bound <= rounding
    return least_seen if is_closed else min(bound, least_seen), []


def _first_plan(task: Task, start: Floats | None) -> tuple[Floats, list[str]]:
    if start is None:
        return least_plan(task), []
    broken = violations(task.shop, start)
    if not broken:
        return start, []
    repaired = task.local.repaired(start)
    note = f"{STARTING_PLAN}: {broken[0]}."
    return least_plan(task) if violations(task.shop, repaired) else repaired, [note]


def _dispatch(task: Task, method: Method, first: Floats, executor: Executor | None) -> Outcome:
    match method:
        case Exact():
            return solve_exactly(task, first)
        case Milp():
            return solve_milp(task, method, first)
        case Saa():
            return solve_saa(task, method, first, executor)
        case Ga() | Hybrid():
            return solve_genetic(task, method, first)
