import dataclasses
import datetime

import numpy as np
import pytest

import unbuild
from tests.support.cases import ANSWERS, case_data
from unbuild.problem import limits


def changed(data, path, value):
    *steps, last = path
    item = data
    for step in steps:
        item = item[step]
    item[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("format",), 2, "format 2 is newer"),
        (("periods",), 0, "periods: must be 1 or more"),
        (("periods",), limits.PERIODS + 1, "must be at most 2,000"),
        (("capacity",), float("nan"), "capacity: must be a finite number, but is NaN"),
        (("capacity",), "80", 'must be a number, but is "80"'),
        (("capacity",), True, "must be a number, but is true"),
        (("capcity",), 80, 'did you mean "capacity"'),
        (("parts", 1, "demand", 3), -1, r'parts\[1\].demand\[3\] \(part "part 2", period 4\): must not be negative'),
        (("parts", 0, "demand"), [1, 2], "has 2 values, but the problem has 7 periods"),
        (("parts", 1, "name"), "part 1", "duplicate name"),
        (("parts", 0, "holding_cost"), None, "is required"),
        (("parts",), [{}] * (limits.PARTS + 1), "the limit is 20,000"),
        (("products", 0, "yields", "prat 1"), 1, 'unknown part "prat 1"; did you mean "part 1"'),
        (("products", 0, "lead_time"), {"1": 0.5}, "sum to 0.5"),
        (("products", 0, "lead_time"), {"-1": 1}, "whole number of periods"),
        (("products", 0, "min_lot"), 2.5, "whole number"),
        (("open_orders",), [{"product": "product", "quantity": 1, "started": 1}], "must be at most 0"),
    ],
)
def test_faults_name_the_place_and_the_cause(data, path, value, words):
    with pytest.raises(unbuild.InputError, match=words):
        unbuild.Problem.from_dict(changed(data, path, value))


def test_all_faults_are_listed_at_once(data):
    data["capacity"], data["parts"][0]["demand"], data["products"][0]["colour"] = -1, [1], "red"
    with pytest.raises(unbuild.InputError) as caught:
        unbuild.Problem.from_dict(data)
    assert len(caught.value.faults) == 3


def test_a_cycle_of_sub_assemblies_is_named(data):
    data["parts"].append({"name": "product", "holding_cost": 1, "backlog_cost": 1})
    data["products"][0]["yields"]["product"] = 1
    with pytest.raises(unbuild.InputError, match='cycle: "product" yields "product"'):
        unbuild.Problem.from_dict(data)


def test_probabilities_near_one_are_rescaled_with_a_warning(data):
    lots = [30, 50, 16, 4, 0, 0, 0]
    near, exact = (
        unbuild.evaluate(
            unbuild.Problem.from_dict(changed(data, ("products", 0, "lead_time"), dict.fromkeys("123", p))), lots
        )
        for p in (0.33, 1 / 3)
    )
    assert near.expected_cost == pytest.approx(exact.expected_cost)
    assert ("rescaled" in "".join(near.warnings), "rescaled" in "".join(exact.warnings)) == (True, False)


def test_a_problem_built_from_arrays_is_a_checked_copy():
    demand = np.array([0, 3, 4])
    problem = unbuild.Problem(
        periods=[datetime.date(2027, 1, day) for day in (4, 11, 18)],
        products=[unbuild.Product("p", yields={"a": np.float32(2)}, lead_time={1: 1})],
        parts=[unbuild.Part("a", holding_cost=1, backlog_cost=5, demand=demand)],
    )
    demand[1] = 99
    assert problem.parts[0].demand == (0, 3, 4)
    assert problem.labels[1] == "2027-01-11"
    with pytest.raises(unbuild.InputError, match="capacity"):
        dataclasses.replace(problem, capacity=-1)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_problem_survives_to_dict(name):
    problem = unbuild.Problem.from_dict(case_data(name))
    assert unbuild.Problem.from_dict(problem.to_dict()) == problem
