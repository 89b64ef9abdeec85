"""`solve` and `evaluate`. They check their arguments before the engine, which is slow to import, is loaded."""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

from unbuild import team
from unbuild.interrupts import catching
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fields import Field
from unbuild.problem.model import Problem
from unbuild.problem.plans import Plan, at_prices_of, laid_onto, levels_of, lots_of
from unbuild.problem.recovery_limits import refuse_past_limits
from unbuild.problem.results import NO_GAP, Evaluation, Result
from unbuild.problem.rules import refuse_broken_fixed_lots, violations
from unbuild.problem.shop import Shop
from unbuild.problem.trades import KINDS
from unbuild.run import Progress, Run, gap_between
from unbuild.solvers.methods import SEED, Method, checked, method_of, whole
from unbuild.solvers.refusals import refuse_fields
from unbuild.solvers.steadiness import steadiness


class Limits(NamedTuple):
    gap: float
    time_limit: float
    seed: int


def checked_limits(gap: float, time_limit: float | None, seed: int) -> Limits:
    unlimited = time_limit is None or time_limit == math.inf
    given = {"gap": gap, "time_limit": 0 if unlimited else time_limit, "seed": seed}
    clean = checked(given, Field("gap", "", most=1), Field("time_limit", ""), SEED)
    return Limits(float(clean["gap"]), math.inf if unlimited else float(clean["time_limit"]), clean["seed"])


def checked_threads(threads: int | None) -> int | None:
    field = replace(whole("threads", 1), most=team.MOST_THREADS)
    return None if threads is None else int(checked({"threads": threads}, field)["threads"])


def shop_of(problem: Problem) -> Shop:
    if not isinstance(problem, Problem):
        raise refusal("problem", f"must be a Problem, such as unbuild.read gives, but is {quoted(problem)}")
    refuse_past_limits(shop := Shop(problem))
    return shop


def solve(
    problem: Problem,
    *,
    method: str | Method = "exact",
    gap: float = 1e-4,
    time_limit: float | None = 60,
    seed: int = 0,
    start: Plan | Evaluation | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    executor: Executor | None = None,
    freeze: int = 0,
    min_saving: float | None = None,
    threads: int | None = None,
) -> Result:
    """Finds the plan with the least expected cost.

    The search ends once the plan is proven, at the time limit, on Ctrl-C or SIGTERM, or when `stop` is set. Each
    returns the best plan so far. A signal for which the program has a handler of its own is left to that.

    Args:
        problem: What to plan.
        method: "exact", "milp", "saa", "ga" or "hybrid"; or `Milp`, `Saa`, `Ga` or `Hybrid` with settings.
        gap: Stop once the plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For the whole solve, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        start: A plan to begin from, as `evaluate` takes it. One that breaks a rule is only a hint. With service
            targets, the search begins at its backlog prices, and ends with a plan that meets no fewer.
        progress: Called with a `Progress` a few times a second.
        stop: Setting it, from any thread, ends the search as Ctrl-C does.
        executor: Runs the replications of "saa". Other methods do not use it.
        freeze: Keep the decisions of `start` in so many first periods. The result says what that costs.
        min_saving: Keep `start` unless another plan saves more than this, in the problem's money.
        threads: How many to use at most; by default, one for each core. A solve that ends before its time limit gives
        the same result with any count.

    Raises:
        InputError: For bad arguments, or rules that no plan can meet.
    """
    limits = checked_limits(gap, time_limit, seed)
    with team.using(checked_threads(threads)):
        return solve_with(problem, method, limits, start, progress, stop, executor, freeze, min_saving)


def solve_with(
    problem: Problem,
    method: str | Method,
    limits: Limits,
    start: Plan | Evaluation | None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    executor: Executor | None = None,
    freeze: int = 0,
    min_saving: float | None = None,
    pins: tuple[tuple[int, int], ...] = (),
    keep: Callable[[Floats], object] | None = None,
    **manner: Any,
) -> Result:
    """`solve`, and the page's `pins`: the decisions and periods of `start` that stay.

    `keep` is called now and then with the best lots so far. `manner` sets further fields of `Steadiness`.
    """
    with catching():
        run = Run(limits.time_limit, progress, stop, keep)
        chosen, shop = method_of(method), shop_of(problem)
        refuse_fields(shop, chosen.name)
        refuse_broken_fixed_lots(shop)
        steady = steadiness(shop, None if start is None else laid_onto(shop, start), freeze, min_saving, pins)
        steady = steady._replace(levels={} if start is None else levels_of(shop, start))._replace(**manner)

        from unbuild.compiling import share_compiling
        from unbuild.solvers import solve as engine

        share_compiling(shop)
        return engine.solve(shop, chosen, run, limits.gap, limits.seed, steady, executor)


def or_cheaper(result: Result, plans: Iterable[Evaluation], gap: float) -> Result:
    """The result, with the cheapest of these plans in place of its own if that obeys the rules and costs less.

    They were found for problems much like its own, and keep any freeze that it has. Its bound holds for them too.
    """
    own = [getattr(result, key) for key in ("plan", *KINDS)]
    others = [plan for plan in plans if [getattr(plan, key) for key in ("plan", *KINDS)] != own]
    if not others or result.gap == 0:
        return result
    from unbuild.costing.evaluation import evaluation
    from unbuild.costing.model import CostModel

    shop = at_prices_of(shop_of(result.problem), result)
    lawful = [lots for lots in (lots_of(shop, plan) for plan in others) if not violations(shop, lots)]
    if not lawful:
        return result
    cost = CostModel(shop)
    lots = min(lawful, key=cost.total)
    if cost.total(lots) >= result.expected_cost - NO_GAP * abs(result.expected_cost):
        return result
    found = evaluation(cost, lots)
    return with_bound(replace(result, **vars(found)), None, gap)


def with_bound(result: Result, bound: float | None, gap: float) -> Result:
    """With the higher of its own bound and this one, which holds for its problem too, and the gap that follows."""
    if not (known := [one for one in (result.lower_bound, bound) if one is not None]):
        return result
    bound = min(max(known), result.expected_cost)
    proven = gap_between(result.expected_cost, bound)
    is_optimal = proven <= max(gap, NO_GAP) and result.status != "interrupted"
    return replace(result, lower_bound=bound, gap=proven, status="optimal" if is_optimal else result.status)


def evaluate(problem: Problem, plan: Plan | Evaluation, *, simulate: int | None = None, seed: int = 0) -> Evaluation:
    """The exact expected cost of a plan, the rules that it breaks, and the outlook for each part.

    Args:
        problem: The problem that the plan is for.
        plan: Each product's name and its lots, in whole units for each period; or a result. With one product,
            the list alone will do. To buy or scrap, give {"plan": lots, "purchases": ..., "scrapped": ...}, the
            last two by part. If it has "periods", as a result does, and both have dates or labels, periods are matched
            by those.
        simulate: Adds a Monte Carlo estimate from this many scenarios.
        seed: A whole number that fixes those scenarios.

    Raises:
        InputError: For bad arguments, or a plan that does not fit the problem. A broken rule is no error.
    """
    clean = checked({"simulate": simulate or 2, "seed": seed}, whole("simulate", 2), SEED)
    shop = shop_of(problem)
    shop, (lots, _, notes) = at_prices_of(shop, plan), laid_onto(shop, plan)
    from unbuild.costing.evaluation import evaluation, simulation
    from unbuild.costing.model import CostModel

    simulated = simulation(shop, lots, clean["simulate"], clean["seed"]) if simulate else None
    found = evaluation(CostModel(shop), lots, simulated)
    found.warnings[:0] = notes
    return found
