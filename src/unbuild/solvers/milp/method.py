"""The `milp` method."""

from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.arrays import Floats
from unbuild.problem.notices import Notice
from unbuild.problem.results import NO_GAP
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop
from unbuild.solvers.methods import Milp
from unbuild.solvers.milp.model import scenario_counts, scenario_model
from unbuild.solvers.milp.solving import Bound, Doubt, End, Size, Solution
from unbuild.solvers.milp.trust import Proof
from unbuild.solvers.milp.worker import Built, Job, solve_apart
from unbuild.solvers.rules_of_thumb import rules_of_thumb
from unbuild.solvers.task import Outcome, Task


def solve_milp(task: Task, settings: Milp, first: Floats) -> Outcome:
    cost = task.cost if settings.samples is None else task.cost.sampled(settings.samples, task.rng)
    best = rules_of_thumb(task, cost, first)
    details: dict[str, Any] = {"scenarios": max(scenario_counts(task.shop, settings.samples))}
    warnings, found, proof = [], np.inf, Proof()
    job = Job(partial(_build, task.shop, task.ranges, cost.sample), best.value, task.gap, task.seed)
    with task.run.until_stopped(), closing(solve_apart(job, task.run.raise_if_stopped)) as messages:
        for message in messages:
            match message:
                case Size(rows, columns):
                    details["rows"], details["columns"] = rows, columns
                case Solution(values):
                    lots = np.abs(np.rint(values))
                    best.offer(lots)
                    found = min(found, cost.total(lots))
                case Bound(value):
                    proof.add(value)
                case Doubt(cause):
                    proof.withdraw(cause)
                case End(trouble) if trouble:
                    warnings.append(Notice("stopped_early", f"HiGHS ended early: {trouble}."))
            proof.hold_against(best.value)
            task.run.cost = best.value
            if settings.samples is None:
                task.run.bound = proof.bound
    # A lack of memory can end the loop between a better plan and its check.
    proof.hold_against(best.value)
    if found - best.value > NO_GAP * abs(best.value):
        warnings.append(
            Notice(
                "stopped_early",
                "HiGHS found no plan as good as the starting plan or a rule of thumb, so that is reported.",
            )
        )
    bound = proof.bound
    details["estimate"] = best.value
    if settings.samples is not None:
        details["sample_bound"], bound = bound, None
    return Outcome(best.lots, bound, details, proof.warnings + warnings)


def _build(shop: Shop, ranges: LotRanges, sample: NDArray[np.float32] | None) -> Built:
    """Runs in the worker, so that a stop or a lack of memory while building loses no plan."""
    model = scenario_model(shop, ranges, sample)
    return model.matrix, model.lots_in
