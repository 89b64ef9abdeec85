import itertools
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute_yard
from unbuild import Part, Problem, Product, WorkCentre
from unbuild.analysis.variation import scaled


def small(seed):
    rng = np.random.default_rng(seed)
    product = Product(
        "pump",
        yields={"rotor": 1},
        lead_time={0: 0.3, 1: 0.5, 2: 0.2},
        recovery={"rotor": round(rng.uniform(0.6, 0.9), 2)},
        setup_cost=int(rng.integers(1, 6)),
        initial_supply=int(rng.integers(3, 6)),
        max_lot=3,
        uses={"wash": {"time_per_unit": 1}},
    )
    part = Part("rotor", holding_cost=1, backlog_cost=int(rng.integers(5, 30)), demand=rng.integers(0, 3, 3).tolist())
    return Problem(periods=3, products=[product], parts=[part], work_centres=[WorkCentre("wash", capacity=2)])


def least(problem):
    plans = (unbuild.evaluate(problem, lots) for lots in itertools.product(range(4), repeat=3))
    return min(brute_yard.cost_of(problem.to_dict(), vars(one)) for one in plans if not one.violations)


@pytest.mark.parametrize(("seed", "gap"), [(seed, gap) for seed in range(4) for gap in (0, 0.3)])
def test_each_range_holds_the_brute_forces_saving(seed, gap):
    problem = small(seed)
    pump = problem.products[0]
    changes = {
        "core": {"initial_supply": pump.initial_supply + 1},
        "recovery": {"recovery": {"rotor": pump.recovery["rotor"] + 0.01}},
        "lead_time": {"lead_time": {0: 0.8, 1: 0.2}},
    }
    eased = {kind: replace(problem, products=[replace(pump, **change)]) for kind, change in changes.items()}
    eased["time"] = replace(problem, work_centres=[WorkCentre("wash", capacity=3)])
    found, base = unbuild.worth(problem, gap=gap), least(problem)
    assert sorted(one.kind for one in found.limits) == sorted(eased)
    assert [one.saving.value for one in found.limits] == sorted(
        (one.saving.value for one in found.limits), reverse=True
    )
    for one in found.limits:
        assert one.saving.low - 1e-7 <= base - least(eased[one.kind]) <= one.saving.high + 1e-7
        if not gap:
            kept = unbuild.evaluate(eased[one.kind], found.plan.plan).expected_cost
            assert one.saving.settled and one.saving_as_planned == pytest.approx(base - kept, abs=1e-9)


def test_an_unfinished_search_is_not_sold_as_a_finding(cli):
    cli("examples")
    done = cli("worth", "examples/engines.json", "--time-limit", "0.2", "-o", "w.html")
    assert done.status == 0 and "not settled" in done.out and "go by their ranges" in done.err


def test_a_sweep_takes_one_name_and_the_supply():
    yard = unbuild.example("yard")
    first, part, centre = yard.products[0].name, yard.parts[0].name, yard.work_centres[0].name
    assert scaled(yard, "setup_cost", 2, first).products == (
        scaled(yard, "setup_cost", 2).products[0],
        *yard.products[1:],
    )
    assert scaled(yard, "demand", 2, part).parts == (scaled(yard, "demand", 2).parts[0], *yard.parts[1:])
    assert scaled(yard, "capacity", 2, centre).capacity == yard.capacity != scaled(yard, "capacity", 2, "line").capacity
    with pytest.raises(unbuild.InputError, match="has no capacity"):
        unbuild.sweep(yard, "capacity", of=part)
    problem = small(0)
    found = unbuild.sweep(problem, "supply", [0.5, 1], gap=0, of="pump")
    fewer = replace(problem.products[0], initial_supply=problem.products[0].initial_supply / 2)
    assert found.steps[0].result.expected_cost == pytest.approx(least(replace(problem, products=[fewer])))
