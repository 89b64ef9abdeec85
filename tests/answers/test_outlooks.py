import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from unbuild import OpenOrder, Order, Part, Problem, Product
from unbuild.interrupts import obeying

LEAD, MEAN, ORDERED = {0: 0.5, 1: 0.5}, 3, [0, 0, 4, 0]


def shop(first=0, stock=2, under_way=()):
    law = {"law": "poisson", "mean": MEAN}
    return Problem(
        periods=4 - first,
        products=[Product("pump", yields={"rotor": 1}, lead_time=LEAD, setup_cost=2)],
        parts=[Part("rotor", holding_cost=1, backlog_cost=6, initial_stock=stock, uncertain_demand=law)],
        orders=[Order("SO", part="rotor", period=3 - first, quantity=4)] if first < 3 else [],
        open_orders=[OpenOrder("pump", quantity=size, started=0) for size in under_way],
    )


def test_it_agrees_with_a_simulation_that_solves_each_period():
    rng, plans, runs = np.random.default_rng(5), {}, []
    for _ in range(2000):
        position, late_lot, cost, late, due = 2, 0, 0, 0, 0
        for t in range(4):
            # A lot that is late is sure to come now, so it is as good as stock.
            position += late_lot
            if (t, position) not in plans:
                plans[t, position] = unbuild.solve(shop(t, position), gap=0).plan["pump"][0]
            lot, wanted = plans[t, position], ORDERED[t] + int(rng.poisson(MEAN))
            late_lot = lot * (rng.random() < 0.5)
            position += lot - late_lot
            covered = position >= ORDERED[t] if t == 2 else covered if t > 2 else None  # noqa: F821
            position -= wanted
            cost += 2 * (lot > 0) + max(position, 0) + 6 * max(-position, 0)
            late, due = late + min(wanted, max(-position, 0)), due + wanted
        runs.append((cost, late, due, covered))
    cost, late, due, covered = np.mean(runs, axis=0)
    result = unbuild.solve(shop(), gap=0)
    found = unbuild.outlook(result, runs=300, time_limit=None)
    for own, other in ((found.cost, cost), (found.on_time, 1 - late / due), (found.orders[0], covered)):
        assert abs(own.mean - other) < 0.85 * (own.high - own.low)
    assert found.cost.high < result.expected_cost


def test_with_nothing_left_to_chance_it_is_the_plan():
    paper = unbuild.example("paper")
    result = unbuild.solve(replace(paper, products=[replace(paper.products[0], lead_time={1: 1})], look_ahead=2), gap=0)
    found = unbuild.outlook(result, runs=2)
    assert (found.cost.mean, found.on_time.mean) == pytest.approx((result.expected_cost, result.on_time))


def test_a_plan_that_is_frozen_throughout_is_lived_at_its_own_cost():
    result = unbuild.solve(shop(under_way=[3]), gap=0)
    found = unbuild.outlook(unbuild.solve(result.problem, start=result, freeze=4), runs=600)
    assert abs(found.cost.mean - result.expected_cost) < 0.85 * (found.cost.high - found.cost.low)
    assert found.orders[0].low - 0.01 < result.orders[0].on_time_chance < found.orders[0].high + 0.01


def test_targets_that_hold_as_lived_cost_less_than_those_of_a_fixed_plan():
    part = replace(shop().parts[0], backlog_cost=None, initial_stock=9, service_target=0.9)
    result = unbuild.solve(replace(shop(), periods=9, parts=[part]))
    fixed, lived = (unbuild.outlook(result, runs=30, time_limit=None, lived_targets=how) for how in (False, True))
    assert 0.88 < lived.on_time.mean < fixed.on_time.mean
    assert lived.costs["holding"].mean < fixed.costs["holding"].mean and lived.targets == {"rotor": 0.9}


def test_workers_give_the_same_and_a_stop_keeps_the_runs_so_far():
    result, stop = unbuild.solve(shop()), threading.Event()
    with ThreadPoolExecutor(2) as executor:
        assert unbuild.outlook(result, runs=6, executor=executor).to_dict() == unbuild.outlook(result, runs=6).to_dict()
    with obeying(stop):
        found = unbuild.outlook(result, progress=lambda _, done, __: done == 3 and stop.set())
    assert (found.runs, found.interrupted) == (3, True) and not math.isnan(found.cost.low)


@pytest.mark.parametrize("name", ["yard", "rebuilder"])
def test_the_command(cli, name):
    cli("examples")
    assert "never changed" in cli("solve", f"examples/{name}.json", "--gap", "0.05", "-o", "r.json").out
    data = cli("outlook", "r.json", "--runs", "3", "--json", "-o", "o.html", "-o", "o.xlsx").json()
    assert data["runs"] == 3 and data["cost"]["low"] <= data["cost"]["mean"] and "Only 3 runs" in data["warnings"][-1]
