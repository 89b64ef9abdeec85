"""A whole solve: the search for backlog prices, what a freeze costs, and whether a change is worth making."""

from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace

from unbuild.costing.jit import watching
from unbuild.problem.faults import InputError
from unbuild.problem.margins import Margin
from unbuild.problem.notices import Notice, without
from unbuild.problem.results import NO_GAP, Result
from unbuild.problem.shop import Shop
from unbuild.run import Run, gap_between
from unbuild.solvers.attempt import Attempt, Solver
from unbuild.solvers.genetic.method import refuse_what_cannot_be_bred
from unbuild.solvers.methods import Ga, Hybrid, Method, Milp
from unbuild.solvers.milp.model import refuse_too_large
from unbuild.solvers.steadiness import Steadiness, broken_by
from unbuild.solvers.targets.search import meet_targets

OUT_OF_MEMORY = Notice(
    "stopped_early", "Memory ran out, so the search ended early. The plan is the best one found by then."
)
FROZEN_SHARE, CHANGED_SHARE = 0.65, 0.85
"""Of the time, for the search itself; the rest is for the plan without the freeze, or for the unchanged one."""


def solve(
    shop: Shop, method: Method, run: Run, gap: float, seed: int, steady: Steadiness, executor: Executor | None
) -> Result:
    if isinstance(method, Milp):
        refuse_too_large(shop, method.samples)
    elif isinstance(method, Ga | Hybrid):
        refuse_what_cannot_be_bred(shop, method)
    solver, start = Solver(method, run, gap, seed, executor), steady.start.lots if steady.start else None
    costs_freeze = bool(steady.freeze) and steady.costs_freeze
    share = FROZEN_SHARE if costs_freeze else CHANGED_SHARE if steady.min_saving is not None else None
    with watching(run.pause, run.resume):
        with run.share(share) if share else nullcontext():
            if shop.targets and not steady.keeps_prices:
                best = meet_targets(solver, shop, start, steady.frozen, steady.levels)
            else:
                best = solver.attempt(shop.priced(steady.levels) if steady.levels else shop, start, steady.frozen)
        ending = run.status or ("time_limit" if run.was_short else "finished")
        with run.share(0.3) if costs_freeze else nullcontext():
            chosen, forgone = _unless_it_saves_little(solver, best, steady)
        freezing = _cost_of_freezing(solver, best, steady) if costs_freeze else None
    found, cost = chosen.found, chosen.found.expected_cost
    bound = None if best.bound is None else min(best.bound, cost)
    proven = None if bound is None else gap_between(cost, bound)
    optimal = proven is not None and proven <= max(gap, NO_GAP)
    run.cost, run.bound = cost, bound
    run.report()
    if steady.is_hint:
        found.warnings[:] = without(found.warnings, "start_breaks_rule")
    found.warnings[:0] = [*(steady.start.warnings if steady.start else ()), *[OUT_OF_MEMORY] * run.out_of_memory]
    return Result(
        **vars(replace(found, pinned=steady.pinned(shop))),
        lower_bound=bound,
        gap=proven,
        status="interrupted" if run.interrupted else "optimal" if optimal else ending,
        method=method.name,
        seed=seed,
        seconds=run.seconds,
        details=best.details,
        frozen=steady.freeze,
        freeze_cost=None if freezing is None else freezing.value,
        saving_forgone=forgone,
        freeze_margin=freezing,
    )


def _cost_of_freezing(solver: Solver, best: Attempt, steady: Steadiness) -> Margin:
    free = solver.attempt(best.shop, best.lots, steady._replace(freeze=0).frozen)
    frozen = best.found.expected_cost
    return Margin.between((min(free.found.expected_cost, frozen), free.bound), (frozen, best.bound), sign=1)


def _unless_it_saves_little(solver: Solver, best: Attempt, steady: Steadiness) -> tuple[Attempt, float | None]:
    """The starting plan, with the periods that it lacks planned around it, and what the best plan saves on that."""
    if steady.min_saving is None or steady.start is None:
        return best, None
    shop, notes = best.shop, best.found.warnings
    kept = steady.kept(shop.horizon)
    try:
        same = None if broken_by(shop, kept) else solver.attempt(shop, steady.start.lots, kept)
    except InputError:
        same = None
    if same is None:
        notes.append(Notice("start_not_kept", "The starting plan could not be kept, as it breaks a rule."))
        return best, None
    saving = max(same.found.expected_cost - best.found.expected_cost, 0.0)
    if saving > steady.min_saving + NO_GAP * abs(best.found.expected_cost):
        return best, None
    for name, new in best.found.targets.items():
        old = same.found.targets[name]
        if not old.is_met and old.reached < new.reached - 1e-9:
            notes.append(Notice("start_not_kept", "The starting plan was not kept, as it misses a service target."))
            return best, None
        same.found.targets[name] = replace(old, cause=None if old.is_met else new.cause)
    same.found.warnings[:] = without(same.found.warnings, "start_breaks_rule")
    return same, saving
