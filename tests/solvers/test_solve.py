import dataclasses
import signal
import subprocess
import sys
import threading

import pytest

import unbuild
from tests.support.cases import ANSWERS, CASES, PAPER_OPTIMUM
from unbuild import compiling, run
from unbuild.costing.outlook_kernels import fill_figures
from unbuild.solvers.lp.simplex_kernels import dual_simplex
from unbuild.solvers.relaxation.arrival_kernels import add_arrival_cuts
from unbuild.solvers.relaxation.cut_kernels import add_tangents

METHODS = ["exact", "saa", "ga", "hybrid"]


@pytest.fixture
def hard(monkeypatch):
    monkeypatch.setattr(run, "REPORT_EVERY", 0)
    return unbuild.read(CASES / "line-3x20x13.json")


def assert_honest(problem, result):
    assert unbuild.evaluate(problem, result).expected_cost == result.expected_cost
    assert result.violations == []
    assert result.lower_bound is None or result.lower_bound <= ANSWERS["line-3x20x13"]["best_known"]


@pytest.mark.parametrize("method", [*METHODS, unbuild.Milp(samples=50)])
def test_no_time_at_all_still_gives_a_plan(hard, method):
    result = unbuild.solve(hard, method=method, time_limit=0)
    assert result.status == "time_limit"
    assert_honest(hard, result)


@pytest.mark.parametrize("method", [*METHODS, unbuild.Milp(samples=50)])
def test_ctrl_c_keeps_the_best_plan(hard, method):
    reports = []

    def press(progress):
        reports.append(progress)
        if len(reports) == 3:
            signal.raise_signal(signal.SIGINT)

    result = unbuild.solve(hard, method=method, progress=press)
    assert result.status == "interrupted"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert_honest(hard, result)


@pytest.mark.parametrize("after", [5, 400, 1500])
def test_a_stop_at_any_stage_leaves_a_valid_bound(hard, after):
    stop, reports = threading.Event(), []
    result = unbuild.solve(
        hard, stop=stop, progress=lambda p: reports.append(p) or (len(reports) > after and stop.set())
    )
    assert result.status == "interrupted"
    assert_honest(hard, result)
    costs = [report.cost for report in reports[:-1] if report.cost is not None]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_gives_the_same_plan(method):
    problem = unbuild.read(CASES / "size-15x20.json")
    first, second = (unbuild.solve(problem, method=method, seed=3, time_limit=None) for _ in range(2))
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)


def test_a_starting_plan_is_never_lost(paper):
    result = unbuild.solve(paper, start=[30, 50, 16, 4, 0, 0, 0], time_limit=0)
    assert result.expected_cost == pytest.approx(PAPER_OPTIMUM)


def test_a_starting_plan_that_breaks_a_rule_is_a_hint(paper):
    result = unbuild.solve(dataclasses.replace(paper, overtime_cost=None), start=[30, 50, 16, 4, 0, 0, 0])
    assert max(result.plan["product"]) == 16
    assert "only a hint" in result.warnings[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"gap": -1}, "gap: must not be negative"),
        ({"time_limit": float("nan")}, "time_limit: must be a finite number"),
        ({"seed": 1.5}, "seed: must be a whole number"),
        ({"method": "exakt"}, 'did you mean "exact"'),
        ({"start": [1, 2]}, "has 2 values, but the problem has 7 periods"),
    ],
)
def test_bad_arguments(paper, settings, words):
    with pytest.raises(unbuild.InputError, match=words):
        unbuild.solve(paper, **settings)


def test_warnings_name_what_the_model_hides(data):
    data["parts"][0]["demand"][0] = 5
    data["parts"][1]["demand"][-1] = 500
    data["parts"].append({"name": "orphan", "holding_cost": 1, "backlog_cost": 1, "demand": 2})
    found = " ".join(unbuild.evaluate(unbuild.Problem.from_dict(data), [30, 50, 16, 4, 0, 9, 0]).warnings)
    for words in (
        '5 of "part 1" by period 1',
        "unmet at the end",
        'No product yields "orphan"',
        "after the last period",
    ):
        assert words in found


def test_importing_is_silent_and_light():
    heavy = {"numba", "scipy", "highspy", "matplotlib"}
    code = f"import sys, unbuild.cli.main as m; m.parser(); assert not {heavy} & set(sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_what_is_compiled_beforehand_is_what_a_solve_uses(paper):
    compiling.compile_here()
    unbuild.solve(paper)
    for kernel in (add_tangents, add_arrival_cuts, fill_figures, dual_simplex):
        assert len(kernel.signatures) == 1
