"""Sections 6.1 and 6.2: the worked example, and how its optimum responds to change."""

from collections.abc import Sequence
from dataclasses import replace

from unbuild.analysis.variation import scaled
from unbuild.api import evaluate
from unbuild.examples import example
from unbuild.paper.lab import Lab, Table, excess
from unbuild.solvers.methods import METHODS, Saa

TABLE_6 = {
    -75: (0.01, 0.96, 0.03),
    -50: (0.08, 0.80, 0.12),
    -25: (0.16, 0.65, 0.19),
    0: (0.245, 0.49, 0.265),
    25: (0.32, 0.32, 0.36),
    50: (0.40, 0.17, 0.43),
    75: (0.47, 0.03, 0.50),
}
FACTORS = (0.1, 0.5, 1, 5, 10)
SAMPLES = Saa.samples


def methods(lab: Lab) -> Table:
    results = lab.run(lab.job(example(), method, seconds=lab.profile.milp_seconds) for method in METHODS)
    return [
        {
            "method": result.method,
            "lots": " ".join(map(str, result.plan["product"])),
            "estimate": result.details.get("estimate"),
            "exact_cost": result.expected_cost,
            "above_optimum_percent": excess(result.expected_cost, results[0].expected_cost),
            "status": result.status,
            "seconds": result.seconds,
        }
        for result in results
    ]


def solution(lab: Lab) -> Table:
    """Table 4."""
    best = lab.optimum(example())
    rows: dict[str, Sequence[float]] = {"lots": best.plan["product"], "overtime": best.overtime}
    for name, part in best.parts.items():
        rows |= {f"{name} {key}": getattr(part, key).tolist() for key in ("demand", "stock", "backlog", "arrivals")}
    return [{"period": name, **dict(zip(best.periods, values, strict=True))} for name, values in rows.items()]


def convergence(lab: Lab) -> Table:
    """Figure 6."""
    optimum, rows = lab.optimum(example()).expected_cost, []
    for samples in lab.profile.sample_sizes:
        mean = lab.sampled(example(), samples, lab.profile.replications)
        rows.append(
            {
                "samples": samples,
                "mean_estimate": mean.estimate,
                "mean_exact_cost": mean.cost,
                "optimum": optimum,
                "above_optimum_percent": excess(mean.cost, optimum),
                "mean_seconds": mean.seconds,
            }
        )
    return rows


def growth(lab: Lab) -> Table:
    """Figure 7."""
    optimum, sizes = lab.optimum(example()).expected_cost, lab.profile.sample_sizes
    results = lab.run(lab.job(example(), Saa(samples=samples)) for samples in sizes)
    return [
        {
            "first_samples": samples,
            "last_samples": result.details["replications"][-1]["samples"],
            "replications": len(result.details["replications"]),
            "exact_cost": result.expected_cost,
            "above_optimum_percent": excess(result.expected_cost, optimum),
        }
        for samples, result in zip(sizes, results, strict=True)
    ]


def replications(lab: Lab) -> Table:
    """Table 5, carried on to the tenth replication."""
    optimum, rule = lab.optimum(example()).expected_cost, Saa()
    rows = lab.run([lab.job(example(), Saa(stop_deviation=0, growth=rule.evaluation_samples))])[0].details
    return [
        {key: value for key, value in row.items() if key != "plan"}
        | {
            "lots": " ".join(map(str, row["plan"]["product"])),
            "above_optimum_percent": excess(row["exact_cost"], optimum),
            "rule_met": row["replication"] > 1
            and row["gap_percent"] < rule.stop_gap
            and row["gap_deviation_percent"] < rule.stop_deviation,
        }
        for row in rows["replications"]
    ]


def variance(lab: Lab) -> Table:
    """Table 6 and Figure 8."""
    base, rows = lab.optimum(example()), []
    for change, chances in TABLE_6.items():
        product = replace(base.problem.products[0], lead_time=dict(enumerate(chances, 1)))
        problem = replace(base.problem, products=[product])
        optimum = lab.optimum(problem).expected_cost
        mean = lab.sampled(problem, SAMPLES, lab.profile.variance_replications)
        rows.append(
            {
                "variance_change_percent": change,
                "optimum": optimum,
                "optimum_change_percent": excess(optimum, base.expected_cost),
                "saa_mean_estimate": mean.estimate,
                "saa_above_optimum_percent": excess(mean.cost, optimum),
                "cost_of_unchanged_plan": evaluate(problem, base).expected_cost,
            }
        )
    return rows


def factors(lab: Lab) -> Table:
    """Table 7."""
    cases = [(what, factor) for what in ("capacity", "setup_cost", "backlog_cost") for factor in FACTORS]
    problems = [scaled(example(), *case) for case in cases]
    optima = lab.run(lab.job(problem, "exact", gap=0) for problem in problems)
    sampled = lab.run(lab.job(problem, "saa") for problem in problems)
    return [
        {
            "scaled": what,
            "factor": factor,
            "optimum": best.expected_cost,
            "saa_estimate": saa.details["estimate"],
            "saa_exact_cost": saa.expected_cost,
            "saa_above_optimum_percent": excess(saa.expected_cost, best.expected_cost),
            "saa_seconds": saa.seconds,
        }
        for (what, factor), best, saa in zip(cases, optima, sampled, strict=True)
    ]
