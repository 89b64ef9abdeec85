import itertools
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute_yard
from tests.support.random_yards import MOST_TRADED
from tests.support.weekly import one_pump, pumps, solvable_yard, warned
from unbuild.report.wording import conditions

LAW = {"law": "poisson", "mean": 6}


def aimed(problem, target=0.95):
    return replace(problem, service_target=target, parts=[replace(part, backlog_cost=None) for part in problem.parts])


@pytest.mark.parametrize("seed", range(40))
def test_the_cost_and_the_proof_are_those_at_the_prices(seed):
    data, most = solvable_yard(seed)
    found = unbuild.solve(unbuild.Problem.from_dict(data | {"service_target": 0.9}), gap=0)
    priced = data | {"parts": [part | {"backlog_cost": found.backlog_prices[part["name"]]} for part in data["parts"]]}
    best, noise = (
        brute_yard.optimum(priced, most, MOST_TRADED - (data["periods"] > 2)),
        1e-7 * (1 + abs(found.expected_cost)),
    )
    assert found.expected_cost == pytest.approx(brute_yard.cost_of(priced, vars(found)), abs=noise)
    assert found.lower_bound - noise <= found.expected_cost <= best + noise
    assert all(one.is_met != bool(one.cause) for one in found.targets.values())


@pytest.mark.parametrize("name", ["engines", "yard"])
def test_the_examples_meet_a_target_and_little_more(name):
    found = unbuild.solve(aimed(unbuild.example(name)), gap=0.005)
    assert 0.95 <= min(part.on_time for part in found.parts.values()) < 0.965
    assert found.status == "optimal"


def test_a_backlog_cost_is_a_floor_and_a_part_may_have_its_own_target():
    problem = pumps(rotor={"uncertain_demand": LAW, "initial_stock": 70, "service_target": 0.999}, service_target=0.1)
    found = unbuild.solve(problem)
    assert found.backlog_prices["housing"] == 12
    assert found.backlog_prices["rotor"] > 8
    assert found.targets["rotor"].reached >= 0.999


def test_a_floor_by_period_shows_through():
    found = unbuild.solve(pumps(rotor={"backlog_cost": [1, 1, 1, 1, 1, 500], "service_target": 0.999}, look_ahead=2))
    assert len(found.backlog_prices["rotor"]) == 6
    assert found.backlog_prices["rotor"][-1] == 500
    assert unbuild.evaluate(found.problem, found).expected_cost == found.expected_cost


@pytest.mark.parametrize(
    ("changes", "cause", "least"),
    [
        ({"rotor": {"initial_stock": 0}}, "due before anything can arrive", 0.72),
        ({"product": {"supply": 4}}, 'supply of "pump" is used up', 0.3),
        ({"product": {"time_per_unit": 1}, "capacity": 4}, "the line is full", 0.3),
        ({"product": {"yields": {"housing": 1}}}, "no product yields it", 0.37),
    ],
)
def test_a_target_out_of_reach_gives_the_share_and_the_cause(changes, cause, least):
    found = unbuild.solve(aimed(pumps(**changes)))
    assert cause in found.targets["rotor"].cause
    assert least <= found.targets["rotor"].reached == found.parts["rotor"].on_time < 0.95
    assert warned(found, cause)


@pytest.mark.parametrize(
    ("cores", "changes", "cause"),
    [
        (6, {}, 'what is sure to be there of "core" is used up'),
        (60, {"capacity": 6}, "the line is full"),
        (6, {"closed": [False, True, False]}, 'of "core" is used up; the shop is closed for a time'),
    ],
)
def test_the_cause_of_a_miss_is_followed_through_inputs(cores, changes, cause):
    products = [
        unbuild.Product("strip", inputs={"core": 1}, yields={"rotor": 1}, lead_time={0: 1}, time_per_unit=1),
        unbuild.Product("build", inputs={"rotor": 1}, yields={"pump": 1}, lead_time={0: 1}, setup_cost=5),
    ]
    parts = [
        unbuild.Part("core", holding_cost=0.1, no_backlog=True, receipts=cores),
        unbuild.Part("rotor", holding_cost=0.2, no_backlog=True),
        unbuild.Part("pump", holding_cost=1, demand=10, service_target=0.95),
    ]
    found = unbuild.solve(unbuild.Problem(periods=3, products=products, parts=parts, **changes))
    assert found.targets["pump"].cause.endswith(cause)


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_saved_plan_brings_its_prices(kind, tmp_path):
    problem = aimed(pumps(rotor={"uncertain_demand": LAW, "scrap_value": 0.2, "safety_stock": 3}))
    found = unbuild.solve(problem)
    unbuild.write(found, tmp_path / f"r.{kind}")
    assert (
        unbuild.evaluate(problem, unbuild.read_plan(tmp_path / f"r.{kind}", problem)).expected_cost
        == found.expected_cost
    )
    assert unbuild.read_result(tmp_path / f"r.{kind}").backlog_prices == found.backlog_prices
    assert warned(unbuild.evaluate(problem, found.plan), "leaves out the backlog")


def test_rivals_are_costed_at_the_same_prices():
    found = unbuild.compare(aimed(pumps()), [10] * 6)
    assert all(one.is_met for one in found.best.targets.values())
    assert (
        found.own.expected_cost
        == unbuild.evaluate(
            found.best.problem, {"plan": [10] * 6, "backlog_prices": found.best.backlog_prices}
        ).expected_cost
    )
    assert all(plan.expected_cost >= found.best.lower_bound for plan in found.plans.values())


def test_a_freeze_holds_while_prices_are_sought():
    found = unbuild.solve(aimed(pumps()), start=[40, 0, 0, 0, 0, 0], freeze=2)
    assert found.plan["pump"][:2] == [40, 0]
    assert all(one.is_met for one in found.targets.values())


def test_with_no_time_there_is_still_a_plan_and_no_false_claim():
    found = unbuild.solve(aimed(unbuild.example("yard")), time_limit=0)
    assert found.status == "time_limit"
    assert all(one.is_met or one.cause for one in found.targets.values())


def test_tables_take_a_target_in_place_of_a_cost(tmp_path):
    unbuild.write(aimed(pumps()), tmp_path / "shop")
    assert unbuild.read(tmp_path / "shop") == aimed(pumps())
    (tmp_path / "shop/line.csv").write_text("Service target,Look-ahead\n95%,Auto\n")
    assert unbuild.read(tmp_path / "shop") == replace(aimed(pumps()), look_ahead="auto")
    (tmp_path / "shop/line.csv").unlink()
    with pytest.raises(unbuild.InputError, match="or give a service_target"):
        unbuild.read(tmp_path / "shop")


def test_what_cannot_honour_a_target_refuses_it():
    with pytest.raises(unbuild.InputError, match="service_target"):
        unbuild.solve(aimed(pumps()), method="milp")
    with pytest.raises(unbuild.InputError, match="is required, unless there is a service_target"):
        aimed(pumps(), None)


@pytest.mark.parametrize("demand", [0, 1e-7])
def test_a_part_with_next_to_no_demand_gets_no_absurd_price(demand):
    data = aimed(pumps()).to_dict()
    data["products"][0]["yields"]["seal"] = 1
    data["parts"].append({"name": "seal", "holding_cost": 0.1, "demand": demand, "initial_stock": 1})
    found = unbuild.solve(unbuild.Problem.from_dict(data), time_limit=0)
    assert found.backlog_prices["seal"] <= (2 if demand else 0)


def test_parts_that_compete_do_not_outbid_each_other():
    products = [unbuild.Product(name, yields={name + "'s": 1}, lead_time={0: 1}, time_per_unit=1) for name in "ab"]
    parts = [unbuild.Part(name + "'s", holding_cost=1, demand=10) for name in "ab"]
    problem = unbuild.Problem(periods=4, products=products, parts=parts, capacity=16, service_target=0.95)
    found = unbuild.solve(problem)
    assert max(found.backlog_prices.values()) <= 10 * 19
    assert [sum(lots) for lots in zip(*found.plan.values(), strict=True)] == [16] * 4
    assert all(one.is_met or "the line is full" in one.cause for one in found.targets.values())


def test_a_price_passes_its_ceiling_where_that_buys_the_target():
    """The last piece needs a setup of its own, which is worth far more than a piece usually is."""
    pump = unbuild.Product("pump", yields={"h": 1}, lead_time={0: 1}, setup_cost=10_000)
    part = unbuild.Part("h", holding_cost=0.01, demand=100, initial_stock=399)
    found = unbuild.solve(unbuild.Problem(periods=4, products=[pump], parts=[part], service_target=0.999))
    assert found.targets["h"].is_met
    assert found.backlog_prices["h"] == pytest.approx(10_000, rel=0.01)


@pytest.mark.parametrize(
    ("product", "look_ahead", "cause"),
    [
        ({"supply": 10}, 0, 'the supply of "pump" is used up'),
        ({"supply": 10}, 2, 'the supply of "pump" is used up'),
        ({"max_lot": 10}, 0, "at their maximum"),
        ({"time_per_unit": 1}, 0, "the line is full"),
    ],
)
def test_late_is_better_than_never(product, look_ahead, cause):
    pump = unbuild.Product("pump", yields={"h": 1}, lead_time={1: 1}, setup_cost=40, unit_cost=20, **product)
    given = {"service_target": 0.95, "capacity": 10, "look_ahead": look_ahead}
    found = unbuild.solve(
        unbuild.Problem(periods=8, products=[pump], parts=[unbuild.Part("h", holding_cost=1, demand=10)], **given)
    )
    assert found.plan["pump"][:7] == [10] * 7
    assert cause in found.targets["h"].cause
    assert 'misses the service target for "h"' in " ".join(conditions(found))


def test_demand_that_no_lot_reaches_in_time_is_still_met():
    found = unbuild.solve(one_pump(0, 0.95, part={"demand": [30, 0, 0, 0, 0, 0]}))
    assert (found.plan["pump"], found.targets["h"].reached) == ([30, 0, 0, 0, 0, 0], 0)


def shop_of_seed(seed):
    """One product, whose cores may be too few and whose first lot may come too late."""
    rng = np.random.default_rng(seed)
    pump = {"setup_cost": int(rng.choice([5, 40, 300])), "unit_cost": int(rng.integers(20))}
    pump |= {"supply": int(rng.integers(8, 16))} if seed % 3 == 0 else {}
    part = {"demand": rng.integers(20, size=6).tolist(), "initial_stock": int(rng.integers(40))}
    part |= {"uncertain_demand": {"law": "poisson", "mean": 3}} if seed % 2 else {}
    product = unbuild.Product("pump", yields={"h": 1}, lead_time={1: 0.6, 2: 0.4}, **pump)
    return unbuild.Problem(
        periods=6, products=[product], parts=[unbuild.Part("h", holding_cost=1, **part)], service_target=0.5
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_higher_target_never_gives_less_service(seed):
    found = [
        unbuild.solve(aimed(shop_of_seed(seed), target), gap=0).targets["h"] for target in (0.3, 0.6, 0.8, 0.9, 0.97, 1)
    ]
    for lower, higher in itertools.pairwise(found):
        # A target that is out of reach is planned for a fifth of a point under the most that can be reached.
        assert higher.reached >= lower.reached - (1e-9 if higher.is_met else 0.002)


def competing(seed):
    rng = np.random.default_rng(seed)
    lead = {0: 0.5, 1: 0.5}
    products = [
        unbuild.Product(f"k{n}", yields={f"p{n}": 1}, lead_time=lead, time_per_unit=1, setup_cost=20) for n in range(4)
    ]
    parts = [unbuild.Part(f"p{n}", holding_cost=1, demand=rng.integers(4, 14, 6), initial_stock=10) for n in range(4)]
    return unbuild.Problem(
        periods=6, products=products, parts=parts, capacity=int(rng.integers(28, 45)), service_target=0.9
    )


@pytest.mark.parametrize("seed", range(4))
def test_solving_again_never_hands_back_a_worse_plan(seed):
    def met(result):
        return sum(one.is_met for one in result.targets.values())

    first = unbuild.solve(problem := competing(seed), gap=0.02, time_limit=2)
    stopped = unbuild.solve(problem, start=first, time_limit=0)
    assert (stopped.plan, stopped.backlog_prices) == (first.plan, first.backlog_prices)
    assert not warned(stopped, "line is full")
    for start, limit in ((first.plan, 0), (first, 0.05), (first, 0.5)):
        assert met(unbuild.solve(problem, start=start, gap=0.02, time_limit=limit, seed=1)) >= met(first)
