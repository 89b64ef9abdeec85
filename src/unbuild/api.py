"""`solve` and `evaluate`. They check their arguments before the engine, which is slow to import, is loaded."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fields import Field
from unbuild.problem.model import Problem
from unbuild.problem.plans import Plan, lots_of
from unbuild.problem.results import Evaluation, Result
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.problem.shop import Shop
from unbuild.solvers.methods import SEED, Method, checked, method_of, whole
from unbuild.solvers.run import Progress, Run


class Limits(NamedTuple):
    gap: float
    time_limit: float
    seed: int


def checked_limits(gap: float, time_limit: float | None, seed: int) -> Limits:
    unlimited = time_limit is None or time_limit == math.inf
    given = {"gap": gap, "time_limit": 0 if unlimited else time_limit, "seed": seed}
    clean = checked(given, Field("gap", "", most=1), Field("time_limit", ""), SEED)
    return Limits(float(clean["gap"]), math.inf if unlimited else float(clean["time_limit"]), clean["seed"])


def shop_of(problem: Problem) -> Shop:
    if not isinstance(problem, Problem):
        raise refusal("problem", f"must be a Problem, such as unbuild.read gives, but is {quoted(problem)}")
    return Shop(problem)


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
) -> Result:
    """Finds the plan with the least expected cost.

    `method` is a name, or `Milp`, `Saa`, `Ga` or `Hybrid` with settings. The search ends once the plan is
    proven within `gap` (a share of its cost), after `time_limit` seconds (None for no limit), on Ctrl-C, or
    when `stop` is set; each returns the best plan so far. `start` is a plan to begin from. `progress` is
    called a few times a second. The replications of `saa` run on `executor`, if there is one.
    Raises `InputError` for bad arguments, or rules that no plan can meet.
    """
    limits = checked_limits(gap, time_limit, seed)
    run = Run(limits.time_limit, progress, stop)
    with run.catching_ctrl_c():
        chosen, shop = method_of(method), shop_of(problem)
        refuse_broken_fixed_lots(shop)
        lots = None if start is None else lots_of(shop, start)
        from unbuild.solvers import solve as engine

        return engine.solve(shop, chosen, run, limits.gap, limits.seed, lots, executor)


def evaluate(problem: Problem, plan: Plan | Evaluation, *, simulate: int | None = None, seed: int = 0) -> Evaluation:
    """The exact expected cost of a plan, the rules that it breaks, and the outlook for each part.

    `plan` maps each product's name to its lots; with one product, the list alone will do. `simulate` adds a
    Monte Carlo estimate from that many scenarios.
    """
    clean = checked({"simulate": simulate or 2, "seed": seed}, whole("simulate", 2), SEED)
    shop = shop_of(problem)
    lots = lots_of(shop, plan)
    from unbuild.costing.evaluation import evaluation, simulation
    from unbuild.costing.model import CostModel

    return evaluation(
        CostModel(shop), lots, simulation(shop, lots, clean["simulate"], clean["seed"]) if simulate else None
    )
