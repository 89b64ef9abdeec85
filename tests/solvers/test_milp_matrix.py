"""Solving any `Matrix`: its units, the verdict on it, and the worker."""

import math
import os
import signal
import subprocess
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from unbuild.run import Stopped
from unbuild.solvers.lp.matrix import Matrix
from unbuild.solvers.milp.solving import Bound, Doubt, End, Size, Solution, solve_matrix
from unbuild.solvers.milp.worker import Job, solve_apart


def knapsack(money=1.0, weight=1.0, whole=True):
    """Costs are below zero. The best load is (0, 1, 1) at −22, and (1, 1, 2/3) at −24 in fractions."""
    matrix = Matrix()
    taken = matrix.add_columns("x", money * np.array([-6, -10, -12]), 0, 1, whole=whole)
    matrix.put(matrix.add_rows("weight", -np.inf, np.array([5 * weight])), taken, weight * np.array([1, 2, 3]))
    return matrix


def cover(amounts, need, most):
    matrix = Matrix()
    taken = matrix.add_columns("x", np.ones(len(amounts)), 0, most, whole=True)
    matrix.put(matrix.add_rows("need", np.array([need]), np.inf), taken, amounts)
    return matrix


def solved(matrix, known_cost=math.inf):
    messages = []
    solve_matrix(matrix, known_cost, 0.0, 0, messages.append)
    return messages


def last(kind, messages):
    return next((message for message in reversed(messages) if isinstance(message, kind)), None)


def job(build):
    return Job(build, math.inf, 0.0, 0)


@pytest.fixture
def workers(monkeypatch):
    started, start = [], subprocess.Popen

    def noted(*args, **settings):
        started.append(start(*args, **settings))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    return started


@pytest.mark.parametrize("money", [1e-14, 1, 1e22])
@pytest.mark.parametrize("weight", [1e-12, 1, 1e16])
def test_any_units_and_costs_below_zero(money, weight):
    messages = solved(knapsack(money, weight))
    assert (messages[0], messages[-1], last(Doubt, messages)) == (Size(1, 3), End(), None)
    assert last(Solution, messages).values == pytest.approx([0, 1, 1])
    assert -22 - 1e-8 <= last(Bound, messages).value / money <= -22


def test_a_program_with_no_whole_column():
    messages = solved(knapsack(1e-9, 1e9, whole=False))
    assert last(Solution, messages).values == pytest.approx([1, 1, 2 / 3])
    assert -24 - 1e-8 <= last(Bound, messages).value / 1e-9 <= -24


def test_a_known_cost_of_the_wrong_size_is_put_right():
    assert -22 - 1e-8 <= last(Bound, solved(knapsack(), known_cost=1e8)).value <= -22


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (cover([1, 2], 5, 1e7), "a whole quantity"),
        (cover([1, 2], 5, np.inf), "a whole quantity"),
        (cover([1, 1e-8], 5, 10), "differ by a factor"),
        (cover([1, 2], 1e11, 10), "times what one unit adds"),
        (cover([1, 2], 50, 10), "Infeasible"),
    ],
)
def test_what_cannot_be_trusted_gets_no_bound(matrix, cause):
    messages = solved(matrix)
    assert cause in last(Doubt, messages).cause
    assert last(Bound, messages) is None


def test_the_worker_reports_what_is_picked(workers):
    messages = list(solve_apart(job(partial(tuple, [knapsack(), np.flip])), lambda: None))
    assert last(Solution, messages).values == pytest.approx([1, 1, 0])
    assert last(Bound, messages).value == pytest.approx(-22)
    assert messages[-1] == End()
    assert workers[0].returncode is not None


@pytest.mark.parametrize(
    ("build", "trouble"),
    [
        (partial(os._exit, 1), "died"),
        (partial(bytearray, 2**62), "out of memory"),
        (partial(int, "one"), "ValueError"),
    ],
)
def test_a_worker_that_fails_says_so(build, trouble):
    (end,) = solve_apart(job(build), lambda: None)
    assert trouble in end.trouble


@pytest.fixture
def endless():
    """Splitting random weights evenly takes HiGHS hours."""
    weights, matrix = np.random.default_rng(0).integers(100, size=(6, 50)), Matrix()
    half = weights.sum(axis=1) // 2
    rows = matrix.add_rows("half", half, half)
    matrix.put(rows[:, None], matrix.add_columns("x", np.zeros(50), 0, 1, whole=True), weights)
    return job(partial(tuple, [matrix, np.copy]))


def test_the_worker_ignores_signals_and_is_killed_by_a_stop(workers, endless):
    statuses = []

    def check():
        if statuses:
            statuses.append(workers[0].poll())
        if len(statuses) > 10:
            raise Stopped

    with closing(solve_apart(endless, check)) as messages:
        assert next(messages) == Size(6, 50)
        workers[0].send_signal(signal.SIGINT)
        workers[0].send_signal(signal.SIGTERM)
        statuses.append(workers[0].poll())
        with pytest.raises(Stopped):
            list(messages)
    assert set(statuses) == {None}
    assert workers[0].returncode == -signal.SIGKILL


def test_the_worker_ends_when_its_parents_pipe_closes(workers, endless):
    with closing(solve_apart(endless, lambda: None)) as messages:
        next(messages)
        workers[0].stdin.close()
        assert workers[0].wait(timeout=30) == 0
