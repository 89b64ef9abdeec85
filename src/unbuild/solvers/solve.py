"""Runs a method on a problem, and reports its plan at the exact cost."""

from concurrent.futures import Executor

from unbuild.costing.evaluation import evaluation
from unbuild.costing.jit import watching
from unbuild.problem.results import NO_GAP, Result
from unbuild.problem.rules import violations
from unbuild.problem.shop import Floats, Shop
from unbuild.solvers.exact.method import solve_exactly
from unbuild.solvers.first_plan import least_plan
from unbuild.solvers.genetic.method import refuse_what_cannot_be_bred, solve_genetic
from unbuild.solvers.methods import Exact, Ga, Hybrid, Method, Milp, Saa
from unbuild.solvers.milp.method import solve_milp
from unbuild.solvers.milp.model import refuse_too_large
from unbuild.solvers.run import Run, gap_between
from unbuild.solvers.saa.method import solve_saa
from unbuild.solvers.task import Outcome, Task
from unbuild.solvers.warm_up import share_compiling


def solve(
    shop: Shop, method: Method, run: Run, gap: float, seed: int, start: Floats | None, executor: Executor | None
) -> Result:
    if isinstance(method, Milp):
        refuse_too_large(shop, method.samples)
    elif isinstance(method, Ga | Hybrid):
        refuse_what_cannot_be_bred(shop, method)
    share_compiling()
    with watching(run.pause, run.resume):
        task = Task(shop, run, gap, seed)
        first, notes = _first_plan(task, start)
        outcome = _dispatch(task, method, first, executor)
        found = evaluation(task.cost, outcome.lots)
    if found.violations:
        raise AssertionError(f"{method.name} made a plan that breaks a rule: {found.violations[0]}")
    cost = found.expected_cost
    bound = None if outcome.bound is None else min(max(outcome.bound, 0.0), cost)
    proven = None if bound is None else gap_between(cost, bound)
    optimal = proven is not None and proven <= max(gap, NO_GAP)
    run.cost, run.bound = cost, bound
    run.report()
    found.warnings[:0] = notes + outcome.warnings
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


def _first_plan(task: Task, start: Floats | None) -> tuple[Floats, list[str]]:
    if start is None:
        return least_plan(task), []
    broken = violations(task.shop, start)
    if not broken:
        return start, []
    repaired = task.local.repaired(start)
    note = f"The starting plan breaks a rule, so it was only a hint: {broken[0]}."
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
