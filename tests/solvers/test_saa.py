from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest

import unbuild
from tests.support.cases import PAPER_OPTIMUM
from unbuild.solvers.saa import replication
from unbuild.solvers.saa.statistics import student


@pytest.mark.parametrize(("freedom", "point"), [(1, 6.3138), (2, 2.9200), (9, 1.8331), (4999, 1.6452)])
def test_students_t(freedom, point):
    assert student(freedom) == pytest.approx(point, abs=1e-4)


def test_the_table_follows_the_papers_formulas(paper):
    result = unbuild.solve(paper, method=unbuild.Saa(samples=60, replications=4, growth=5000, stop_deviation=0))
    rows = result.details["replications"]
    optima = [row["sample_optimum"] for row in rows]
    assert [row["replication"] for row in rows] == [1, 2, 3, 4]
    assert rows[0]["gap_variance"] is None
    last = rows[-1]
    assert last["lower_bound"] == pytest.approx(np.mean(optima))
    assert last["upper_bound"] == min(row["estimate"] for row in rows) == result.details["estimate"]
    assert last["gap_percent"] == pytest.approx(100 * (last["upper_bound"] / last["lower_bound"] - 1))
    assert last["gap_variance"] > np.var(optima, ddof=1) / 4
    assert last["gap_deviation_percent"] == pytest.approx(100 * last["gap_variance"] ** 0.5 / last["lower_bound"])
    assert "largest size" in result.warnings[0]
    assert (result.status, result.lower_bound) == ("finished", None)


def test_the_sample_grows_until_the_rule_is_met(paper):
    details = unbuild.solve(paper, method=unbuild.Saa(samples=1, replications=3)).details
    assert [row["samples"] for row in details["replications"]] == [1, 1, 1, 501, 501]
    assert details["stopping_rule_met"]


def covered(paper, runs, **settings):
    results = [unbuild.solve(paper, method=unbuild.Saa(**settings), seed=seed) for seed in range(runs)]
    intervals = [(result.details["gap_interval"], result.expected_cost - PAPER_OPTIMUM) for result in results]
    return np.mean([interval["low"] - 1e-4 <= gap < interval["high"] - 1e-4 for interval, gap in intervals])


def test_the_interval_covers_the_true_gap_about_as_often_as_it_claims(paper):
    assert 0.91 <= covered(paper, 200, replications=5, evaluation_samples=1000, stop_deviation=0) <= 0.995


@pytest.mark.parametrize("settings", [{"samples": 100}, {"samples": 5, "stop_deviation": 0, "growth": 1000}])
def test_an_early_stop_or_a_tiny_sample_errs_on_the_safe_side(paper, settings):
    assert covered(paper, 50, evaluation_samples=1000, **settings) >= 0.94


def test_an_executor_changes_nothing(paper):
    with ThreadPoolExecutor(2) as executor:
        there = unbuild.solve(paper, method="saa", executor=executor)
    here = unbuild.solve(paper, method="saa")
    assert (there.plan, there.details["gap_interval"]) == (here.plan, here.details["gap_interval"])


class Failing(Executor):
    """Runs so many jobs, and loses the rest."""

    def __init__(self, good, error):
        self.good, self.error = good, error

    def submit(self, job):
        future, self.good = Future(), self.good - 1
        if self.good >= 0:
            future.set_result(job())
        elif self.error is None:
            future.cancel()
            future.set_running_or_notify_cancel()
        else:
            future.set_exception(self.error)
        return future


@pytest.mark.parametrize("good", [0, 1])
@pytest.mark.parametrize("error", [None, BrokenProcessPool(), ConnectionResetError()])
def test_lost_workers_leave_the_best_plan_and_a_warning(paper, good, error):
    result = unbuild.solve(paper, method="saa", executor=Failing(good, error))
    assert "a replication was lost" in result.warnings[0]
    assert len(result.details["replications"]) == good
    assert all(result.expected_cost <= row["exact_cost"] + 1e-6 for row in result.details["replications"])


def test_a_lack_of_memory_leaves_a_plan(paper, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(replication, "BranchAndCut", fail)
    for executor in (None, Failing(10, None), Failing(0, MemoryError())):
        result = unbuild.solve(paper, method="saa", executor=executor)
        assert result.status != "time_limit" and not result.violations
        assert any("No replication was finished" in warning for warning in result.warnings)
