"""The exact method beside the paper's sampled MILP on HiGHS, and beside pymoo's genetic algorithm."""

import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from typing import Any

import numpy as np

import unbuild
from benchmarks.common import SIZES, Rows, apart, load_engine, met, percent, solved
from unbuild.problem.shop import Shop

LONGER = 10


def _pymoo(problem: unbuild.Problem, seconds: list[float], seed: int) -> list[float]:
    """The best cost after each of these times. Lots range up to three times the largest of lot-for-lot MRP."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    from unbuild.costing.model import CostModel
    from unbuild.solvers.genetic.fitness import Fitness
    from unbuild.solvers.local.mrp import lot_for_lot

    load_engine()
    cost = CostModel(shop := Shop(problem))
    fitness = Fitness(cost, ThreadPoolExecutor(), lambda: None)
    fitness(shop.layout.point(np.zeros(shop.shape))[None])

    class Lots(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *_args: Any, **_more: Any) -> None:
            out["F"] = fitness(np.column_stack([x, np.cumsum(x, axis=1), np.ones(len(x))]).astype(float))

    whole = {"vtype": float, "repair": RoundingRepair()}
    algorithm = GA(sampling=IntegerRandomSampling(), crossover=SBX(eta=3, **whole), mutation=PM(eta=3, **whole))
    algorithm.setup(Lots(shop.periods, xl=0, xu=int(3 * lot_for_lot(shop).max()), vtype=int), seed=seed)
    began, found = time.monotonic(), []
    for limit in seconds:
        while algorithm.opt is None or time.monotonic() - began < limit:
            algorithm.next()
        found.append(float(algorithm.opt.get("F").min()))
    return found


def peers(args: Namespace) -> Rows:
    """The first seed of each size. Target: 1,000 times faster than the MILP with 1,000 scenarios."""
    if find_spec("pymoo") is None:
        raise SystemExit("This section needs pymoo: pip install -e '.[bench]'")
    for size in SIZES:
        problem = unbuild.generate(*size, seed=args.seed)
        ours = solved(problem)
        milp = solved(problem, method=unbuild.Milp(samples=1000), time_limit=args.cap)
        soon, later = apart(_pymoo, problem, [ours.seconds, LONGER], args.seed)
        capped, ratio = milp.status == "time_limit", milp.seconds / ours.seconds
        yield {
            "Parts × periods": "{} × {}".format(*size),
            "exact, s": f"{ours.seconds:.3f}",
            "MILP, s": f"{milp.seconds:.1f}" + " (cap)" * capped,
            "Times faster": "over " * capped + f"{ratio:,.0f}",
            "pymoo's extra cost, same time": percent(soon / ours.cost - 1, 0),
            f"After {LONGER} s": percent(later / ours.cost - 1),
            "Target": "not shown" if capped and ratio < 1000 else met(ratio >= 1000),
        }
