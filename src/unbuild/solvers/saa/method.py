"""The `saa` method: replications, the stopping rule, and growth of the sample."""

import math
from collections.abc import Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from unbuild.costing.scenarios import simulated_costs
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError
from unbuild.problem.notices import Notice
from unbuild.problem.plans import plan_of
from unbuild.run import Stopped
from unbuild.solvers.methods import Saa
from unbuild.solvers.rules_of_thumb import rules_of_thumb
from unbuild.solvers.saa.replication import Replication, replicate, replicate_elsewhere
from unbuild.solvers.saa.statistics import CONFIDENCE, Mean, margin
from unbuild.solvers.task import Outcome, Task
from unbuild.workers.jobs import WorkersLost, as_done, failure, why_failed

CHOOSING, CONFIRMING = range(2)
# A worker that Dask restarts is back within this many seconds.
PATIENCE = 10.0
Finished = tuple[int, Future[Replication]]


class Algorithm:
    def __init__(self, task: Task, settings: Saa, first: Floats, executor: Executor | None) -> None:
        self.task, self.settings, self.first, self.executor = task, settings, first, executor
        self.lots: Floats | None = None
        self.upper: Mean | None = None
        self.unrecorded: dict[int, Replication] = {}
        """The replications of the current sample size that have come back, but are not in the table."""
        self.table: list[dict[str, Any]] = []
        self.interval: dict[str, float] | None = None

    def run(self) -> bool:
        """True if the stopping rule was met."""
        settings = self.settings
        largest = max(settings.samples, settings.evaluation_samples)
        for samples in range(settings.samples, largest + 1, settings.growth):
            done: list[Replication] = []
            with closing(self._start(samples)) as finished:
                try:
                    met = self._replicate(samples, finished, done)
                except Stopped:
                    self.unrecorded |= {n: future.result() for n, future in finished if failure(future) is None}
                    raise
            if met or samples + settings.growth > largest:
                self._confirm(done)
                return met
        return False

    def _start(self, samples: int) -> Generator[Finished, None, None]:
        task = self.task
        if self.executor is None:
            job = partial(replicate, task)
        else:
            job = partial(replicate_elsewhere, task.shop, task.gap, task.seed, task.run.left)
        jobs = (partial(job, self.first, samples, m) for m in range(1, self.settings.replications + 1))
        self.unrecorded = {}
        return as_done(jobs, self.executor, task.run, PATIENCE)

    def _replicate(self, samples: int, finished: Iterator[Finished], done: list[Replication]) -> bool:
        """Records the replications in the order of their numbers. True once the stopping rule is met."""
        run = self.task.run
        for number, future in finished:
            self.unrecorded[number] = self._value(future)
            while (replication := self.unrecorded.get(len(done))) is not None:
                if replication.out_of_memory:
                    raise MemoryError
                if not replication.solved:
                    run.status = run.status or "time_limit"
                    raise Stopped
                done.append(replication)
                met = self._record(samples, done)
                del self.unrecorded[len(done) - 1]
                self.interval = None
                if met:
                    return True
        if len(done) < self.settings.replications:
            raise Stopped
        return False

    def _value(self, future: Future[Replication]) -> Replication:
        error = failure(future)
        if error is None or self.executor is None or isinstance(error, InputError | MemoryError):
            return future.result()
        raise WorkersLost(why_failed(error)) from error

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
    algorithm, warnings = Algorithm(task, settings, first, executor), []
    met = ended = False
    try:
        with task.run.until_stopped():
            met, ended = algorithm.run(), True
    except WorkersLost as error:
        warnings.append(
            Notice(
                "stopped_early",
                f"The search ended early, with the best plan so far, because a replication was lost: {error}.",
            )
        )
    if ended and not met:
        warnings.append(
            Notice("stopped_early", "The sample reached its largest size before the stopping rule was met.")
        )
    lots, estimate = algorithm.lots, algorithm.upper
    if lots is None or not ended:
        best = rules_of_thumb(task, task.cost, first if lots is None else lots)
        for replication in algorithm.unrecorded.values():
            best.offer(replication.lots)
        if lots is None:
            warnings.append(Notice("stopped_early", "No replication was finished, so there are no estimates."))
        elif not np.array_equal(best.lots, lots):
            warnings.append(
                Notice("no_proof", "This plan is cheaper than that of any finished replication, and has no estimate.")
            )
            estimate = None
        lots = best.lots
    details = {
        "estimate": None if estimate is None else estimate.value,
        "stopping_rule_met": met,
        "gap_interval": algorithm.interval,
        "replications": algorithm.table,
    }
    return Outcome(lots, None, details, warnings)
