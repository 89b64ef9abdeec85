import numpy as np
import pytest

import unbuild
from tests.support import brute_yard
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.open_lots import ranges_of
from unbuild.solvers.stages.ties import without_ties
from unbuild.solvers.task import Task

NO_LIMIT = r'scrap_value \(part "a"\): profit has no limit: it pays to take apart any number of "core"'


def yard(product=(), part=(), periods=2, **top):
    core = {"name": "core", "yields": {"a": 1}, "lead_time": {"0": 1}, "unit_cost": 2, "setup_cost": 3} | dict(product)
    part = {"name": "a", "holding_cost": 1, "backlog_cost": 9, "demand": 2, "scrap_value": 3} | dict(part)
    return {"format": 1, "periods": periods, "products": [core], "parts": [part]} | top


def solved(data):
    return unbuild.solve(unbuild.Problem.from_dict(data), gap=0, time_limit=20)


@pytest.mark.parametrize(
    "data",
    [
        yard(),
        yard({"recovery": {"a": 0.7}}),
        yard({"lead_time": {"0": 0.5, "1": 0.5}}),
        yard({"time_per_unit": 1}, capacity=5, overtime_cost=0.9),
        yard({"max_lot": [4, 10**12]}),
    ],
)
def test_taking_apart_only_to_sell_is_refused(data):
    with pytest.raises(unbuild.InputError, match=NO_LIMIT):
        solved(data)


@pytest.mark.parametrize(
    "data",
    [
        yard(part={"scrap_value": 1.9}),
        yard(part={"scrap_value": 2}),
        yard({"unit_cost": 0}, {"scrap_value": 0}),
        yard({"recovery": {"a": 0.6}}),
        yard({"time_per_unit": 1}, capacity=5, overtime_cost=1.2),
        yard({"time_per_unit": 1}, capacity=5),
        yard({"supply": 4}),
        yard(part={"max_scrap": 4}),
        yard({"lead_time": {"0": 0.9, "5": 0.1}}, {"scrap_value": 2.5}),
        yard({"unit_cost": 0, "setup_cost": 0}, {"scrap_value": -1, "demand": 0}),
    ],
)
def test_a_profit_with_a_limit_is_found(data):
    """In the last but one, selling pays at the mean, and only the risk of a late lot stops it."""
    result = solved(data)
    assert result.expected_cost == pytest.approx(brute_yard.optimum(data, 10, 10), abs=1e-9)
    assert result.status == "optimal"


@pytest.mark.parametrize(("value", "is_refused"), [(2.4, False), (2.6, True)])
def test_buying_a_sub_assembly_to_sell_its_parts(value, is_refused):
    data = yard(part={"scrap_value": value})
    data["parts"].append({"name": "core", "holding_cost": 0.1, "backlog_cost": 0, "buy_cost": 0.5})
    if is_refused:
        with pytest.raises(unbuild.InputError, match=NO_LIMIT):
            solved(data)
    else:
        result = solved(data)
        assert (result.expected_cost, result.status) == (pytest.approx(brute_yard.optimum(data, 6, 6)), "optimal")


@pytest.mark.parametrize("seed", range(30))
def test_the_caps_lose_no_plan(seed):
    rng = np.random.default_rng(seed)
    product = {"lead_time": {"0": 0.7, "1": 0.3}, "unit_cost": rng.uniform(1, 3), "yields": {"a": 1, "b": 1}}
    data = yard(product, {"scrap_value": rng.uniform(0, 1), "buy_cost": rng.uniform(1, 9), "demand": 1})
    data["parts"].append({"name": "b", "holding_cost": 1, "backlog_cost": 15, "demand": rng.integers(0, 3, 2).tolist()})
    result = solved(data)
    assert (result.expected_cost, result.status) == (pytest.approx(brute_yard.optimum(data, 7, 6)), "optimal")


@pytest.mark.parametrize("seed", range(30))
def test_the_caps_lose_no_plan_where_selling_just_breaks_even(seed):
    rng = np.random.default_rng(seed)
    values, lead = rng.choice([-1, 0, 1, 2], 2).tolist(), {str(seed % 2): 1}
    data = yard({"lead_time": lead, "unit_cost": 2 * max(*values, 0), "yields": {"a": 2}}, {"scrap_value": values})
    data["parts"][0] |= {"demand": rng.integers(0, 4, 2).tolist(), "initial_stock": int(rng.integers(-1, 3))}
    result = solved(data)
    assert (result.expected_cost, result.status) == (pytest.approx(brute_yard.optimum(data, 12, 24)), "optimal")


def test_a_dear_backlog_leaves_the_cap_on_open_lots_near_the_demand():
    product = {"recovery": {"a": 0.8}, "lead_time": {"0": 0.5, "1": 0.5}}
    data = yard(product, {"scrap_value": 0.3, "backlog_cost": [1, *[999999] * 5], "demand": [0, *[20] * 5]}, periods=6)
    assert 125 < ranges_of(Shop(unbuild.Problem.from_dict(data))).upper[0, 0] < 5000


def test_a_stop_while_open_lots_are_capped_still_gives_a_plan():
    problem = unbuild.Problem.from_dict(yard({"recovery": {"a": 0.6}}))
    result = unbuild.solve(problem, time_limit=0)
    assert result.status == "time_limit"
    assert result.lower_bound <= unbuild.solve(problem).expected_cost <= result.expected_cost


def test_of_plans_that_tie_a_small_one_is_given():
    shop = Shop(
        unbuild.Problem.from_dict(yard({"unit_cost": 0, "recovery": {"a": 0.5}}, {"scrap_value": 0, "backlog_cost": 0}))
    )
    task, huge = Task(shop, Run(), 0.0, 0), np.array([[0.0, 0], [1e12, 1e12]])
    assert without_ties(task, Incumbent(task.cost, huge)).max() < 10
