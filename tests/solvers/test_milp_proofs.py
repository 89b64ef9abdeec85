"""The `milp` and `saa` methods claim nothing false, whatever the units of a problem."""

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, case_data
from tests.support.scaled_problems import in_other_units, with_large_lots, with_odd_yields
from unbuild.costing.scenarios import draw_sample
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.shop import Shop
from unbuild.solvers.milp import method
from unbuild.solvers.milp.model import scenario_model
from unbuild.solvers.milp.solving import Bound, Doubt, End, Solution, solve_matrix

ODD_YIELDS = ["odd-yields-1", "odd-yields-2", "odd-yields-3"]
SCALES = ["scale-tiny-costs", "scale-huge-lots"]
# The brute force has its own rounding error.
HAIR = 1 + 1e-12


def solved_here(data, seed, gap=0.0, sample=None):
    """The bound, or None if it is in doubt, and the plans found. Without a worker, this takes milliseconds."""
    shop = Shop(unbuild.Problem.from_dict(data))
    model, messages = scenario_model(shop, lot_ranges(shop), sample), []
    idle = brute.judge(data, np.zeros((1, *shop.shape)))[0][0]
    solve_matrix(model.matrix, idle, gap, seed, messages.append)
    plans = [np.rint(model.lots_in(m.values)) for m in messages if isinstance(m, Solution)]
    doubted = any(isinstance(m, Doubt) for m in messages)
    return None if doubted else max(m.value for m in messages if isinstance(m, Bound)), plans


def known_cost(name):
    data = case_data(name)
    return brute.judge(data, [brute.lots_in(data, ANSWERS[name]["plan"])])[0][0]


def solved_case(name, **settings):
    return unbuild.solve(unbuild.Problem.from_dict(case_data(name)), gap=0, time_limit=None, **settings)


def test_tiny_costs_are_solved_and_proven():
    result, best = solved_case("scale-tiny-costs", method="milp"), known_cost("scale-tiny-costs")
    assert result.status == "optimal"
    assert result.lower_bound <= best
    assert result.expected_cost == pytest.approx(best, rel=1e-9, abs=0)


def test_huge_lots_get_a_fair_plan_and_no_bound():
    result = solved_case("scale-huge-lots", method="milp")
    assert (result.status, result.lower_bound, result.gap) == ("finished", None, None)
    assert "No bound is claimed" in result.warnings[0]
    assert result.expected_cost < 1.05 * known_cost("scale-huge-lots")


def test_huge_lots_get_no_bound_for_a_sample_either():
    assert solved_case("scale-huge-lots", method=unbuild.Milp(samples=3)).details["sample_bound"] is None


@pytest.mark.parametrize("name", ODD_YIELDS[1:])
def test_odd_yields_reach_their_optimum(name):
    """The first case takes three times as long, and is of the same kind."""
    bound, _ = solved_here(case_data(name), 0)
    assert known_cost(name) * (1 - 1e-8) <= bound <= known_cost(name)


@pytest.mark.parametrize("seed", range(40))
def test_units_change_nothing(seed):
    data, most = in_other_units(seed, mixed=0)
    best, (bound, plans) = brute.optimum(data, most), solved_here(data, seed)
    assert best * (1 - 1e-5) <= bound <= best * HAIR
    assert brute.judge(data, plans[-1:])[0][0] <= best * (1 + 1e-6)


# HiGHS's own bound is above the optimum with seeds 91 and 175, from rounding in presolve, and with 435 if it restarts.
@pytest.mark.parametrize(("seed", "mixed"), [(91, 5), (175, 5), (435, 5), *((s, m) for s in range(30) for m in (2, 5))])
def test_the_bound_holds_when_costs_and_chances_lie_far_apart(seed, mixed):
    data, most = in_other_units(seed, mixed)
    assert solved_here(data, seed)[0] <= brute.optimum(data, most) * HAIR


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_holds_for_yields_a_hair_from_a_fraction(seed):
    data, most = with_odd_yields(seed)
    assert solved_here(data, seed)[0] <= brute.optimum(data, most) * HAIR


@pytest.mark.parametrize(("digits", "spread"), [(3, 3), (5.6, 0), (5.6, 5)])
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_holds_for_large_lots(seed, digits, spread):
    data = with_large_lots(seed, digits, spread)
    bound, plans = solved_here(data, seed, gap=1e-5)
    rival = unbuild.solve(unbuild.Problem.from_dict(data), time_limit=1)
    costs, allowed = brute.judge(data, [brute.lots_in(data, rival.plan), *plans])
    assert bound is not None or spread == 5
    assert bound is None or bound <= costs[allowed].min() * HAIR


@pytest.mark.parametrize("digits", [7, 9])
def test_larger_lots_are_in_doubt(digits):
    assert solved_here(with_large_lots(0, digits), 0, gap=1e-2)[0] is None


@pytest.mark.parametrize("late", [Bound(1e9), Doubt("of a test")])
def test_a_bound_is_withdrawn_once_refuted_or_in_doubt(paper, monkeypatch, late):
    monkeypatch.setattr(method, "solve_apart", lambda *_: (m for m in [Bound(10.0), late, Bound(20.0), End()]))
    result = unbuild.solve(paper, method="milp")
    assert (result.status, result.lower_bound) == ("finished", None)
    assert "No bound is claimed" in result.warnings[0]


@pytest.mark.parametrize("name", ODD_YIELDS + SCALES)
def test_saa_proves_nothing_and_its_interval_covers_the_gap(name):
    problem = unbuild.Problem.from_dict(case_data(name))
    result = unbuild.solve(problem, method=unbuild.Saa(samples=200, replications=4), time_limit=None)
    assert (result.status, result.lower_bound) == ("finished", None)
    assert result.expected_cost <= known_cost(name) * HAIR + result.details["gap_interval"]["high"]


@pytest.mark.parametrize(("seed", "mixed"), [(s, m) for s in range(10) for m in (0, 3)])
def test_saa_finds_the_optimum_of_its_sample_in_any_units(seed, mixed):
    data, _ = in_other_units(seed, mixed)
    problem = unbuild.Problem.from_dict(data)
    sample = draw_sample(Shop(problem), 25, np.random.default_rng([seed, 25, 1]))
    result = unbuild.solve(problem, method=unbuild.Saa(samples=25, evaluation_samples=50), seed=seed, gap=0)
    bound, _ = solved_here(data, seed, sample=sample)
    assert result.details["replications"][0]["sample_optimum"] == pytest.approx(bound, rel=1e-4, abs=0)
