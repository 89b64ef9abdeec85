import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, CASES, PAPER_OPTIMUM, SOLVED
from tests.support.random_problems import RULES, mixed_rules, small_problem
from tests.support.shortcuts import check_against_brute_force, forced, setting


@pytest.fixture
def no_heuristics():
    """The search alone has to find the optimum, so a cut that is not valid shows."""
    with forced("no_heuristics"):
        yield


def test_the_papers_example(paper):
    result = unbuild.solve(paper)
    assert result.plan == {"product": [30, 50, 16, 4, 0, 0, 0]}
    assert result.expected_cost == pytest.approx(PAPER_OPTIMUM, abs=1e-5)
    assert (result.status, result.method) == ("optimal", "exact")


@pytest.mark.parametrize("name", SOLVED)
def test_reference_optima(name):
    result = unbuild.solve(unbuild.read(CASES / f"{name}.json"))
    assert result.expected_cost == pytest.approx(ANSWERS[name]["optimum"], abs=1e-4)
    assert result.lower_bound <= ANSWERS[name]["optimum"] + 1e-4
    assert result.status == "optimal"


@pytest.mark.parametrize("name", ["size-15x10", "size-15x20", "size-15x30", "size-40x20"])
def test_the_papers_sizes(name):
    result = unbuild.solve(unbuild.read(CASES / f"{name}.json"), time_limit=None)
    assert result.lower_bound <= ANSWERS[name]["best_known"] + 1e-4
    assert result.gap <= 1e-4


@pytest.mark.parametrize("seed", range(100))
def test_one_product(seed, no_heuristics):
    check_against_brute_force(seed, ())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule, seed, no_heuristics):
    check_against_brute_force(seed, (rule,))


@pytest.mark.parametrize("seed", range(150))
def test_rules_mixed(seed):
    check_against_brute_force(seed, mixed_rules(seed))


@pytest.mark.parametrize("seed", range(300, 340))
def test_a_loose_gap_still_gives_a_valid_bound(seed, no_heuristics):
    data, most = small_problem(seed, [rule for rule in mixed_rules(seed) if rule != "fixed_lots"])
    with setting(("root", "outright_work", 0)):
        result = unbuild.solve(unbuild.Problem.from_dict(data), gap=0.1)
    assert result.lower_bound <= brute.optimum(data, most) + 1e-9
    assert result.gap <= 0.1


def wagner_whitin(demand, setup, holding):
    best = [0.0]
    for end in range(1, len(demand) + 1):
        carried = [sum(holding * (t - s) * demand[t] for t in range(s, end)) for s in range(end)]
        best.append(min(best[s] + setup[s] + carried[s] for s in range(end)))
    return best[-1]


@pytest.mark.parametrize("backlog_cost", [999999, 10**12])
@pytest.mark.parametrize("periods", [12, 80])
def test_classical_lot_sizing(periods, backlog_cost):
    rng = np.random.default_rng(periods)
    demand, setup = rng.integers(10, 200, periods), rng.integers(300, 900, periods)
    problem = unbuild.Problem(
        periods=periods,
        products=[unbuild.Product("p", yields={"a": 1}, lead_time={0: 1}, setup_cost=setup)],
        parts=[unbuild.Part("a", holding_cost=1.5, backlog_cost=backlog_cost, demand=demand)],
    )
    result = unbuild.solve(problem, gap=1e-6)
    assert result.expected_cost == pytest.approx(wagner_whitin(demand, setup, 1.5))
    assert result.status == "optimal"


def test_fixed_lots_that_cannot_be_met_name_product_period_and_rule(data):
    data["products"][0] |= {"fixed_lots": [None, 7, None, None, None, None, None], "min_lot": 10}
    with pytest.raises(unbuild.InputError, match=r'"product", period 2: the lot of 7 is below.*rule: min_lot'):
        unbuild.solve(unbuild.Problem.from_dict(data))
