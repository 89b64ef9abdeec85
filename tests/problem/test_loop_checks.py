import copy

import pytest

import unbuild

LOOP = {
    "format": 1,
    "periods": 4,
    "products": [
        {"name": "strip", "inputs": {"core": 1}, "yields": {"a": 1}, "lead_time": {"1": 1}, "unit_cost": 1},
        {"name": "build", "inputs": {"a": 1}, "yields": {"unit": 1}, "lead_time": {"0": 1}, "unit_cost": 1},
    ],
    "parts": [
        {"name": "core", "holding_cost": 1, "no_backlog": True, "buy_cost": 3},
        {"name": "a", "holding_cost": 1, "no_backlog": True},
        {"name": "unit", "holding_cost": 1, "backlog_cost": 50, "demand": 2},
    ],
}


def changed(listed, n, **fields):
    data = copy.deepcopy(LOOP)
    (data[listed][n] if listed else data).update(fields)
    return data


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (
            changed("products", 0, inputs={"unit": 1}),
            'cycle: "strip" turns "unit" into "a", "build" turns "a" into "unit"',
        ),
        (changed("products", 0, inputs={"cores": 1}), 'did you mean "core"'),
        (changed("products", 0, inputs={"core": -1}), "must not be negative"),
        (changed("products", 1, name="unit", inputs=None), 'give it "inputs": {}'),
        (changed("products", 0, kind="sell"), 'must be one of "take apart", "make", "buy", "use as"'),
        (changed("parts", 1, uncertain_demand={"law": "poisson", "mean": 1}), "cannot go with no_backlog"),
        (changed("parts", 2, lost_sale_cost=9), "takes the place of backlog_cost"),
        (changed("parts", 1, lost_sale_cost=9), "takes the place of no_backlog"),
        (changed("parts", 1, no_backlog=False), "is required for an input"),
        (changed("parts", 1, safety_stock=3), "is required for a safety_stock"),
        (changed("parts", 0, uncertain_receipts={"law": "normal", "mean": 3, "sd": 1}), "not in whole numbers"),
        (changed("parts", 2, scrap_value=9), 'profit has no limit: it pays to run "strip"'),
        (changed("parts", 1, demand=[1, 0, 0, 0]), '(part "a"): period 1: no plan within the other rules'),
        (changed(None, 0, closed=[True]), "true or false for each period, but has 1 entries"),
    ],
)
def test_bad_input_is_refused_with_the_names_and_the_cause(data, said):
    with pytest.raises(unbuild.InputError) as refused:
        unbuild.solve(unbuild.Problem.from_dict(data))
    assert said in str(refused.value)


def shutdown(**top):
    product = unbuild.Product("core", yields={"a": 1}, lead_time={2: 1}, time_per_unit=1)
    part = unbuild.Part("a", holding_cost=1, backlog_cost=20, demand=[0, 0, 0, 40])
    return unbuild.Problem(periods=4, products=[product], parts=[part], **top)


def test_lots_stand_still_and_nothing_starts_while_the_shop_is_closed():
    problem = shutdown(closed=[False, True, True, False])
    found = unbuild.evaluate(problem, [40, 1, 0, 0])
    assert found.parts["a"].on_time == 0
    assert [violation.rule for violation in found.violations] == ["closed"]


@pytest.mark.parametrize(("more", "said"), [({}, "under way go on"), ({"overtime_cost": 9}, "overtime is allowed")])
def test_a_capacity_of_0_is_no_shutdown_and_is_warned_of(more, said):
    def warnings(**closed):
        return " ".join(unbuild.solve(shutdown(capacity=[50, 0, 0, 50], **more, **closed)).warnings)

    assert said in warnings()
    assert "Capacity is 0" not in warnings(closed=[False, True, True, False])
