"""The `saa` method: replications, the stopping rule, and growth of the sample."""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from typing import Any

import numpy as np

from unbuild.costing.scenarios import simulated_costs
from unbuild.problem.arrays import Floats
from unbuild.problem.plans import plan_of
from unbuild.solvers.first_plan import rules_of_thumb
from unbuild.solvers.methods import Saa
from unbuild.solvers.run import Stopped
from unbuild.solvers.saa.replication import Replication, replicate, replicate_elsewhere
from unbuild.solvers.saa.statistics import CONFIDENCE, Mean, margin
from unbuild.solvers.task import Outcome, Task
from unbuild.solvers.workers import in_order

CHOOSING, CONFIRMING = range(2)


class Algorithm:
    def __init__(self, task: Task, settings: Saa, first: Floats, executor: Executor | None) -> None:
        self.task, self.settings, self.first, self.executor = task, settings, first, executor
        self.lots: Floats | None = None
        self.upper: Mean | None = None
        self.unfinished: list[Floats] = []
        self.table: list[dict[str, Any]] = []
        self.interval: dict[str, float] | None = None

    def run(self) -> bool:
        """True if the stopping rule was met."""
        settings = self.settings
        largest = max(settings.samples, settings.evaluation_samples)
        for samples in range(settings.samples, largest + 1, settings.growth):
            done: list[Replication] = []
            met = False
            with closing(self._replications(samples)) as replications:
                for replication in replications:
                    self.unfinished = [replication.lots]
                    if not replication.solved:
                        self.task.run.status = self.task.run.status or "time_limit"
                        raise Stopped
                    done.append(replication)
                    met = self._record(samples, done)
                    self.unfinished, self.interval = [], None
                    if met:
                        break
            if met or samples + settings.growth > largest:
                self._confirm(done)
                return met
        return False

    def _replications(self, samples: int) -> Generator[Replication, None, None]:
        task = self.task
        if self.executor is None:
            job = partial(replicate, task)
        else:
            job = partial(replicate_elsewhere, task.shop.problem, task.gap, task.seed, task.run.left)
        jobs = (partial(job, self.first, samples, m) for m in range(1, self.settings.replications + 1))
        return in_order(jobs, self.executor, task.run.raise_if_stopped)

    def _estimate(self, lots: Floats, purpose: int) -> Mean:
        """The plan's cost on Ω₂ scenarios that no replication has seen. All candidates get the same ones."""
        rng, costs = np.random.default_rng([self.task.seed, 0, purpose + 1]), []
        for batch in simulated_costs(self.task.shop, lots, self.settings.evaluation_samples, rng):
            self.task.run.raise_if_stopped()
            costs.append(batch)
        return Mean.of(np.concatenate(costs))

    def _record(self, samples: int, done: list[Replication]) -> bool:
        """Adds the last replication to the table. True if the stopping rule is met."""
        last, lower = done[-1], Mean.of([replication.cost for replication in done])
        estimate = self._estimate(last.lots, CHOOSING)
        if self.upper is None or estimate.value < self.upper.value:
            self.lots, self.upper = last.lots, estimate
            self.task.run.cost = self.task.cost.total(last.lots)
        variance = self.upper.variance + lower.variance if len(done) > 1 else None
        gap = _percent(self.upper.value - lower.value, lower.value)
        deviation = None if variance is None else _percent(math.sqrt(variance), lower.value)
        self.table.append(
            {
                "samples": samples,
                "replication": len(done),
                "sample_optimum": last.cost,
                "estimate": estimate.value,
                "exact_cost": self.task.cost.total(last.lots),
                "lower_bound": lower.value,
                "upper_bound": self.upper.value,
                "gap_percent": gap,
                "gap_variance": variance,
                "gap_deviation_percent": deviation,
                "seconds": last.seconds,
                "plan": plan_of(self.task.shop, last.lots),
            }
        )
        if gap is None or deviation is None:
            return False
        return gap < self.settings.stop_gap and deviation < self.settings.stop_deviation

    def _confirm(self, done: list[Replication]) -> None:
        """The best of several estimates is too low, so the interval costs the chosen plan on new scenarios.

        Sample optima are too low on average, so they limit the gap from above only.
        """
        assert self.lots is not None
        upper, lower = self._estimate(self.lots, CONFIRMING), Mean.of([replication.cost for replication in done])
        gap, half = upper.value - lower.value, margin(upper, lower)
        unproven = float(np.mean([replication.cost - replication.bound for replication in done]))
        self.interval = {"confidence": CONFIDENCE, "low": 0.0, "high": max(gap + half + unproven, 0.0)}


def _percent(value: float, base: float) -> float | None:
    return 100 * value / base if base > 0 else None if value else 0.0


def solve_saa(task: Task, settings: Saa, first: Floats, executor: Executor | None) -> Outcome:
    algorithm, warnings, met = Algorithm(task, settings, first, executor), [], False
    with suppress(Stopped):
        met = algorithm.run()
        if not met:
            warnings.append("The sample reached its largest size before the stopping rule was met.")
    lots = algorithm.lots
    if lots is None:
        best = rules_of_thumb(task, task.cost, first)
        for unfinished in algorithm.unfinished:
            best.offer(unfinished)
        lots = best.lots
        warnings.append("No replication was finished, so there are no estimates.")
    details = {
        "estimate": algorithm.upper and algorithm.upper.value,
        "stopping_rule_met": met,
        "gap_interval": algorithm.interval,
        "replications": algorithm.table,
    }
    return Outcome(lots, None, details, warnings)
