import pytest

import unbuild
from unbuild.api import shop_of
from unbuild.problem.shop import Shop
from unbuild.problem.warnings import problem_warnings


def yard(product=(), part=(), **top):
    core = {"name": "core", "yields": {"a": 2}, "lead_time": {"0": 0.5, "1": 0.5}} | dict(product)
    part = {"name": "a", "holding_cost": 1, "backlog_cost": 9, "demand": 2} | dict(part)
    return {"format": 1, "periods": 3, "products": [core], "parts": [part]} | top


def demand(**law):
    return yard(part={"uncertain_demand": law})


def with_sub_assembly(product=(), part=()):
    data = yard(product, part)
    data["products"].append({"name": "a", "yields": {"b": 1}, "lead_time": {"0": 1}})
    data["parts"].append({"name": "b", "holding_cost": 1, "backlog_cost": 1})
    return data


def beside_a_fractional_yield():
    data = yard({"recovery": {"a": 0.5}}, periods=30)
    data["products"].append({"name": "other", "yields": {"a": 0.5}, "lead_time": {"0": 0.5, "20": 0.5}})
    return data


ORDER = {"id": "1", "part": "a", "period": 1, "quantity": 1}
OPEN = {"product": "core", "quantity": 1, "started": 0}


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (yard({"recovery": {"a": 1.2}}), 'recovery.a (product "core"): must be at most 1, but is 1.2'),
        (yard({"recovery": {"aa": 0.5}}), 'unknown part of this product "aa"; did you mean "a"?'),
        (yard({"recovery": {"a": 0.5}, "yields": {"a": 1.5}}), 'the yield of "a" must be whole'),
        (yard({"recovery": {"a": 1e-300}}), "must be 0, or at least 0.000001"),
        (yard({"recovery": 0.5}), "must be an object from part name"),
        (with_sub_assembly({"recovery": {"a": 0.5}}), "a sub-assembly must be there in every outcome"),
        (with_sub_assembly(part={"uncertain_demand": {"law": "poisson", "mean": 1}}), "cannot have uncertain_demand"),
        (
            demand(law="negative_binomial", mean=4, sd=[3, 2, 3]),
            '(part "a", period 2): a negative binomial law needs sd²',
        ),
        (demand(law="poison", mean=4), 'did you mean "poisson"?'),
        (demand(mean=4), 'law (part "a"): must be one of poisson, normal, negative_binomial, table, but is missing'),
        (demand(law="poisson", mean=4, sd=2), 'a poisson law takes mean, not "sd"'),
        (demand(law="normal", mean=4), "is required for a normal law"),
        (demand(law="poisson", mean=[1, 2]), "has 2 values, but the problem has 3 periods"),
        (demand(law="table", chances={"0.5": 1}), 'a quantity must be a whole number, 0 or more, not "0.5"'),
        (demand(law="table", chances={"1": 0.5}), "the probabilities sum to 0.5"),
        (demand(law="poisson", mean=1e11), '(part "a"): the law is too wide'),
        (demand(law="negative_binomial", mean=1, sd=1e4), "the law is too wide"),
        (demand(law="table", chances={"0": 0.5, "1": 0.25, "1000000000": 0.25}), "the law is too wide"),
        (demand(law="poisson", mean=1e6) | {"periods": 300}, "62,522,515 values in all periods"),
        (yard({"uncertain_supply": {"law": "normal", "mean": 1, "sd": 1}}), "which is not in whole numbers"),
        (yard({"supply_confidence": 0}), "must be above 0"),
        (yard({"uses": {"wash": {}}}), 'unknown work centre "wash"'),
        (yard({"uses": {"wash": {"time": 1}}}, work_centres=[{"name": "wash"}]), 'unknown field "time"'),
        (yard(work_centres=[{"name": "wash"}] * 2), "duplicate name"),
        (yard(orders=[ORDER | {"period": 4}]), "orders[0].period: must be at most 3"),
        (yard(orders=[ORDER | {"part": "z"}]), 'unknown part "z"'),
        (yard(orders=[ORDER | {"period": "April"}], periods=["Jan", "Feb", "Mar"]), 'unknown period "April"'),
        (yard(part={"safety_stock": 1, "safety_cost": [1, 10, 1]}), "period 2): must not exceed the backlog_cost of 9"),
        (yard(part={"buy_cost": 3, "scrap_value": 4}), '(part "a"): profit has no limit'),
        (yard(part={"buy_cost": [1, 9, 9], "scrap_value": [0, 0, 3.1]}), "only 3 to buy one in period 1 and sell it"),
        (yard(part={"scrap_value": 10}), "only 9 to sell one that never comes"),
        (yard({"recovery": {"a": 0.5}}, {"demand": 1e6}), '(part "a"): with a recovery chance, 6,0'),
        (yard({"recovery": {"a": 0.5}}, open_orders=[OPEN] * 501), "501 open orders yield it"),
        (beside_a_fractional_yield(), "20 lots with a fractional yield"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(data, said):
    with pytest.raises(unbuild.InputError) as refused:
        shop_of(unbuild.Problem.from_dict(data))
    assert said in str(refused.value)


@pytest.mark.parametrize(
    "part",
    [
        {"buy_cost": 3, "scrap_value": 3},
        {"buy_cost": 3, "scrap_value": 4, "max_buy": 5},
        {"buy_cost": 3, "scrap_value": 40, "max_scrap": 5},
        {"buy_cost": 3, "scrap_value": 4, "buy_lead_time": 3},
    ],
)
def test_a_profit_with_a_limit_is_allowed(part):
    assert unbuild.Problem.from_dict(yard(part=part)).parts[0].scrap_value == part["scrap_value"]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (demand(law="normal", mean=1, sd=5), "often gives demand below zero"),
        (demand(law="table", chances={"1": 0.33, "2": 0.33, "3": 0.33}), "they were rescaled"),
        (yard(part={"max_buy": 3}), 'max_buy has no effect for "a": there is no buy_cost'),
        (yard({"supply_confidence": 0.5}), "there is no uncertain_supply"),
        (yard(work_centres=[{"name": "wash", "max_overtime": 1}]), 'max_overtime has no effect at "wash"'),
        (yard(work_centres=[{"name": "wash"}]), 'No product uses the work centre "wash"'),
    ],
)
def test_what_is_idle_or_doubtful_is_warned_of(data, said):
    assert any(said in warning for warning in problem_warnings(Shop(unbuild.Problem.from_dict(data))))


@pytest.mark.parametrize(("confidence", "supplied"), [(0.9, [3, 4, 7]), (0.91, [1, 4, 7]), (1, [1, 2, 3])])
def test_uncertain_supply_is_what_comes_in_with_the_confidence(confidence, supplied):
    product = {"supply": 1, "uncertain_supply": {"law": "table", "chances": {"0": 0.1, "2": 0.9}}}
    shop = Shop(unbuild.Problem.from_dict(yard(product | {"supply_confidence": confidence})))
    assert shop.decisions.supplied[0].tolist() == supplied


def test_an_order_may_name_its_period_by_label():
    problem = unbuild.Problem.from_dict(yard(orders=[ORDER | {"period": "Feb"}], periods=["Jan", "Feb", "Mar"]))
    assert problem.orders[0].period == 2


def test_a_plan_may_not_trade_a_part_that_has_no_price_and_names_a_broken_limit():
    problem = unbuild.Problem.from_dict(yard(part={"buy_cost": 1, "max_buy": 2}))
    with pytest.raises(unbuild.InputError, match=r'scrapped\.a: must be all 0, since "a" has no scrap_value'):
        unbuild.evaluate(problem, {"plan": [0, 0, 0], "scrapped": {"a": [1, 0, 0]}})
    [broken] = unbuild.evaluate(problem, {"plan": [0, 0, 0], "purchases": {"a": [0, 3, 0]}}).violations
    assert (broken.rule, broken.part, broken.product, broken.period) == ("max_buy", "a", None, 2)


def test_a_poor_source_beside_a_good_one_is_within_the_limit_on_pieces():
    data = yard({"recovery": {"a": 0.9}}, {"demand": 7000})
    data["products"].append(data["products"][0] | {"name": "poor", "recovery": {"a": 0.001}, "max_lot": 10})
    assert Shop(unbuild.Problem.from_dict(data)).recovered == {0}
