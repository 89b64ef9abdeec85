"""Sections 6.3 and 6.4: the methods on random problems. The optimum is known to within 0.001 %."""

import numpy as np

from unbuild.analysis.generator import SET_1, SET_2
from unbuild.paper.lab import Lab, Table, excess
from unbuild.problem.faults import InputError
from unbuild.problem.results import Result
from unbuild.solvers.methods import Ga

GENERATIONS = dict(zip(SET_1, (200, 250, 400), strict=True))


def _name(size: tuple[int, int]) -> str:
    return "{}x{}".format(*size)


def _runs(lab: Lab, best: Result, settings: Ga) -> list[Result]:
    return lab.run(
        lab.job(best.problem, settings, run, seconds=lab.profile.ga_seconds) for run in range(lab.profile.runs)
    )


def ga_convergence(lab: Lab) -> Table:
    """Figure 9 and equation 18, for both readings of equation 13."""
    rows = []
    for size, generations in GENERATIONS.items():
        best = lab.random_problem(size)
        for start in ("default", "literal"):
            runs = _runs(lab, best, Ga(generations=generations, literal_start=start == "literal"))
            histories = [run.details["cost_by_generation"] for run in runs]
            means = np.mean([history[: min(map(len, histories))] for history in histories], axis=0).tolist()
            rows += [
                {
                    "problem": _name(size),
                    "start": start,
                    "generation": generation,
                    "mean_best_estimate": mean,
                    "improvement_percent": excess(means[0], mean),
                    "above_optimum_percent": excess(mean, best.expected_cost),
                }
                for generation, mean in enumerate(means)
            ]
    return rows


def set_1(lab: Lab) -> Table:
    """Table 10."""
    rows: Table = []
    for size in SET_1:
        best = lab.random_problem(size)
        for method in ("exact", "milp", "saa", "ga", "hybrid"):
            row = {"problem": _name(size), "method": method}
            try:
                result = lab.run([lab.job(best.problem, method, seconds=lab.profile.milp_seconds)])[0]
            except InputError:
                rows.append(row | {"status": "too_large"})
                continue
            figures = {
                "status": result.status,
                "estimate": result.details.get("estimate"),
                "exact_cost": result.expected_cost,
                "above_optimum_percent": excess(result.expected_cost, best.expected_cost),
                "proven_gap_percent": None if result.gap is None else 100 * result.gap,
                "seconds": result.seconds,
            }
            rows.append({**row, **figures})
    return rows


def set_2(lab: Lab) -> Table:
    """Figures 10 and 11."""
    rows = []
    for size in SET_2:
        best = lab.random_problem(size)
        runs = _runs(lab, best, Ga())
        costs = [run.expected_cost for run in runs]
        rows.append(
            {
                "problem": _name(size),
                "runs": len(runs),
                "optimum": best.expected_cost,
                "best_above_optimum_percent": excess(min(costs), best.expected_cost),
                "mean_above_optimum_percent": excess(float(np.mean(costs)), best.expected_cost),
                "worst_above_optimum_percent": excess(max(costs), best.expected_cost),
                "best_to_worst_percent": excess(max(costs), min(costs)),
                "mean_seconds": float(np.mean([run.seconds for run in runs])),
            }
        )
    return rows
