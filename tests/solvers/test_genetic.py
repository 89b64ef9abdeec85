import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, CASES
from tests.support.random_problems import mixed_rules, small_problem
from unbuild.costing.scenarios import draw_sample, scenario_costs
from unbuild.problem.shop import Shop
from unbuild.solvers.genetic import operators
from unbuild.solvers.genetic.first_population import first_population


def test_first_lots_cover_demand_up_to_the_next_setup(paper):
    shop = Shop(paper)
    lots = first_population(shop, 50, np.random.default_rng(0), None)[:, 0]
    need = [0, 0, 10, 30, 80, 100, 100]
    for plan in lots[lots.any(axis=1)]:
        first = np.flatnonzero(plan)[0]
        assert plan.sum() == 100
        assert (plan.cumsum()[first:] >= need[first:]).all()
    assert len(np.unique(lots, axis=0)) > 10


def test_the_literal_start_orders_late_lots_again(paper):
    shop, rng = Shop(paper), np.random.default_rng(0)
    assert first_population(shop, 50, rng, draw_sample(shop, 200, rng)).sum(axis=2).max() > 100


def test_crossover_and_swaps_make_no_new_lot_size():
    rng, parents = np.random.default_rng(0), np.arange(60.0).reshape(6, 10)
    children = operators.crossover(parents, 1, 10, rng)
    assert (np.sort(children, axis=0) == parents).all()
    assert [np.count_nonzero(np.diff(child // 10)) for child in children] == [1] * 6
    swapped = children.copy()
    operators.swap_genes(swapped, 1, 10, rng)
    assert (np.sort(swapped) == np.sort(children)).all()
    assert (swapped != children).sum(axis=1).tolist() == [2] * 6


def test_fitness_is_the_mean_on_one_sample_and_never_worsens(paper):
    result = unbuild.solve(paper, method=unbuild.Ga(generations=30, samples=80), seed=4)
    shop, history = Shop(paper), result.details["cost_by_generation"]
    sample = draw_sample(shop, 80, np.random.default_rng(4))
    assert history[-1] == pytest.approx(scenario_costs(shop, np.array([result.plan["product"]], float), sample).mean())
    assert (len(history), history) == (31, sorted(history, reverse=True))
    assert (result.status, result.lower_bound) == ("finished", None)


def test_the_number_of_cores_changes_nothing(paper):
    found = [unbuild.solve(paper, method=unbuild.Ga(generations=20), threads=count).details for count in (1, 3)]
    assert found[0] == found[1]


@pytest.mark.parametrize(("method", "within"), [("ga", 0.011), ("hybrid", 0.0005)])
def test_distance_from_the_optimum(method, within):
    result = unbuild.solve(unbuild.read(CASES / "size-15x20.json"), method=method, time_limit=None)
    assert result.expected_cost <= ANSWERS["size-15x20"]["best_known"] * (1 + within)


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.parametrize("kind", [unbuild.Ga, unbuild.Hybrid])
def test_every_rule_is_honoured_or_refused_by_name(kind, seed):
    data, _ = small_problem(seed, mixed_rules(seed))
    try:
        result = unbuild.solve(unbuild.Problem.from_dict(data), method=kind(population=11, generations=5))
    except unbuild.InputError as error:
        assert "fixed_lots" in str(error)
    else:
        cost, fine = brute.judge(data, brute.lots_in(data, result.plan)[None])
        assert fine[0]
        assert result.expected_cost == pytest.approx(cost[0])


def test_bad_settings_are_all_named():
    with pytest.raises(unbuild.InputError, match=r"population: must be 2 or more.*\nmutation: must be at most 1"):
        unbuild.Ga(population=1, mutation=2)
