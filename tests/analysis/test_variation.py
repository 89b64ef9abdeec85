from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support.small_yard import small_yard
from unbuild.analysis.variation import at_means, scaled
from unbuild.problem.laws import Law

LAWS = [
    {"law": "poisson", "mean": [4, 0, 0.3]},
    {"law": "normal", "mean": 9, "sd": [1, 2, 0]},
    {"law": "negative_binomial", "mean": [2, 0, 5], "sd": [6, 0, 2.5]},
    {"law": "table", "chances": {0: 0.7, 10: 0.3}},
    {"law": "table", "chances": [{90: 0.5, 111: 0.5}, {4: 1}, {0: 0.1, 1: 0.6, 3: 0.3}]},
]


def with_law(law):
    problem = small_yard()
    return replace(problem, parts=[replace(problem.parts[0], demand=1, uncertain_demand=law), problem.parts[1]])


def mean_and_sd(problem):
    part = problem.parts[0]
    law = Law(part.uncertain_demand or {"law": "poisson", "mean": 0}, 3)
    return law.mean + part.demand, np.sqrt(law.variance)


@pytest.mark.parametrize("factor", [0, 0.01, 0.5, 0.93, 1, 1 + 1e-9, 1.5, 20])
@pytest.mark.parametrize("law", LAWS)
def test_the_spread_of_demand_is_scaled_about_the_same_mean(law, factor):
    mean, sd = mean_and_sd(with_law(law))
    new_mean, new_sd = mean_and_sd(scaled(with_law(law), "demand_spread", factor))
    assert new_mean == pytest.approx(mean) and new_sd == pytest.approx(factor * sd)


@pytest.mark.parametrize(
    ("law", "factor", "sure", "changed"),
    [
        ({"law": "poisson", "mean": 4}, 0, 5, None),
        ({"law": "poisson", "mean": 4}, 0.5, 4, {"law": "poisson", "mean": 1}),
        ({"law": "poisson", "mean": 4}, 2, 1, {"law": "negative_binomial", "mean": 4, "sd": 4}),
        ({"law": "table", "chances": {0: 0.7, 10: 0.3}}, 0.5, 2.5, {"law": "table", "chances": {0: 0.7, 5: 0.3}}),
        ({"law": "table", "chances": {8: 0.5, 12: 0.5}}, 2, 7, {"law": "table", "chances": {0: 0.5, 8: 0.5}}),
    ],
)
def test_the_law_that_holds_a_new_spread(law, factor, sure, changed):
    part = scaled(with_law(law), "demand_spread", factor).parts[0]
    assert (part.demand, part.uncertain_demand) == (sure, changed)


@pytest.mark.parametrize("factor", [0, 0.35, 3])
@pytest.mark.parametrize("law", LAWS)
def test_demand_is_scaled_with_its_orders_and_its_law(law, factor):
    found = scaled(with_law(law), "demand", factor)
    assert mean_and_sd(found)[0] == pytest.approx(factor * mean_and_sd(with_law(law))[0])
    assert [order.quantity for order in found.orders] == [5 * factor, 3 * factor, factor]


def test_capacity_and_overtime_reach_work_centres():
    assert [centre.capacity for centre in scaled(small_yard(), "capacity", 2).work_centres] == [20, 16]
    assert [centre.overtime_cost for centre in scaled(small_yard(), "overtime_cost", 2).work_centres] == [6, None]


def test_recovery_stops_at_one():
    problem = small_yard()
    problem = replace(problem, products=[replace(problem.products[0], recovery={"housing": 0.4, "seal": 0.9})])
    assert scaled(problem, "recovery", 1.25).products[0].recovery == {"housing": 0.5, "seal": 1}


@pytest.mark.parametrize(
    ("what", "given", "factor", "found"),
    [
        ("backlog_cost", 20, 0.5, 15),
        ("backlog_cost", 20, 2, 20),
        ("safety_cost", 20, 2, 30),
        ("safety_cost", None, 0.5, 15),
    ],
)
def test_the_safety_cost_stays_within_the_backlog_cost(what, given, factor, found):
    housing, seal = small_yard().parts
    problem = replace(small_yard(), parts=[housing, replace(seal, safety_cost=given)])
    assert scaled(problem, what, factor).parts[1].safety_cost == found


@pytest.mark.parametrize("what", ["recovery", "demand_spread", "safety_cost", "buy_cost", "scrap_value"])
def test_what_a_problem_lacks_cannot_be_swept(paper, what):
    with pytest.raises(unbuild.InputError, match=f"{what}: .*cannot be scaled"):
        unbuild.sweep(paper, what)


def test_at_its_means_a_problem_leaves_nothing_to_chance():
    problem = with_law(LAWS[3])
    uncertain = {"recovery": {"seal": 0.79}, "supply": 1, "uncertain_supply": {"law": "poisson", "mean": [1, 2.5, 0]}}
    found = at_means(replace(problem, products=[replace(problem.products[0], **uncertain)]))
    sure = {"yields": {"housing": 1, "seal": 1.58}, "supply": [2, 3.5, 1], "part_lead_times": {"housing": {1: 1}}}
    parts = [replace(problem.parts[0], demand=4, uncertain_demand=None), problem.parts[1]]
    assert found == replace(problem, products=[replace(problem.products[0], **sure)], parts=parts)
