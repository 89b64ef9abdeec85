"""Two threads give one outcome, however their speeds compare, and a stop loses the work of neither."""

import threading
import time

import numpy as np
import pytest

import unbuild
from tests.support.cases import CASES
from tests.support.random_problems import narrow_problem
from tests.support.shortcuts import forced
from unbuild.problem.shop import Shop
from unbuild.run import Run, Stopped
from unbuild.solvers.branch_and_cut.twins import Twins
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.solve import OUT_OF_MEMORY
from unbuild.solvers.stages.helper import Helper
from unbuild.solvers.stages.plans import Sweeping
from unbuild.solvers.task import Task


@pytest.fixture(scope="module")
def line():
    return unbuild.read(CASES / "line-10x100x26.json")


def with_one_thread_slow(monkeypatch, problem, gap):
    """The outcomes with the main thread slowed down, and with the other."""
    check, outcomes = Run.raise_if_stopped, []
    for main in (True, False):

        def slowly(run, main=main):
            time.sleep(2e-4 * ((threading.current_thread() is threading.main_thread()) == main))
            check(run)

        monkeypatch.setattr(Run, "raise_if_stopped", slowly)
        result = unbuild.solve(problem, gap=gap, time_limit=None)
        outcomes.append((result.plan, result.lower_bound, result.status))
    return outcomes


def test_a_proof_by_prices_repeats(line, monkeypatch):
    first, second = with_one_thread_slow(monkeypatch, line, 0.07)
    assert first == second


def test_a_tree_on_two_threads_repeats(monkeypatch):
    grow, shared = Twins.grow, []
    monkeypatch.setattr(Twins, "grow", lambda twins: shared.append(twins.second.tree.nodes) or grow(twins))
    with forced("twins"):
        first, second = with_one_thread_slow(monkeypatch, unbuild.Problem.from_dict(narrow_problem(1, 3, 5, 30)), 1e-3)
    assert first == second
    assert max(shared) > 0


def test_a_stop_returns_the_plan_that_the_other_thread_found(line, monkeypatch):
    seen = []

    def wait_and_stop(_, state):
        while not (found := [lots for _, lots in list(state.helper()._found)]) or not seen:
            seen.extend(state.task.cost.total(lots) for lots in found)
            time.sleep(0.01)
        state.task.run.interrupted = True
        state.task.run.raise_if_stopped()

    monkeypatch.setattr(Sweeping, "run", wait_and_stop)
    result = unbuild.solve(line)
    assert result.status == "interrupted"
    assert result.expected_cost <= min(seen) * (1 + 1e-12)


def test_a_stop_between_sweeps_keeps_what_they_reached(line, monkeypatch):
    task, run = Task(Shop(line), Run(), 0.0, 0), Sweeps.run
    best = Incumbent(task.cost, np.zeros(task.shop.shape))
    idle = best.value

    def three_sweeps(*args):
        yield from (lots for _, lots in zip(range(3), run(*args), strict=False))
        task.run.interrupted = True
        raise Stopped

    monkeypatch.setattr(Sweeps, "run", three_sweeps)
    helper = Helper(task, best)
    with pytest.raises(Stopped):
        helper.hand_over(np.inf)
    helper.end(takes_all=True)
    assert best.value < idle / 2


def test_a_fault_on_the_other_thread_is_not_hidden(line, monkeypatch):
    monkeypatch.setattr(Helper, "_turn", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        unbuild.solve(line, time_limit=1)


def test_the_proof_goes_on_when_the_other_thread_runs_out_of_memory(line, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(Helper, "_turn", fail)
    result = unbuild.solve(line, gap=0.2, time_limit=None)
    assert (result.status, OUT_OF_MEMORY in result.warnings) == ("optimal", False)


def test_the_clock_stands_still_while_any_thread_compiles():
    run = Run()
    run.pause()
    before = run.seconds
    time.sleep(0.01)
    assert run.seconds == before
