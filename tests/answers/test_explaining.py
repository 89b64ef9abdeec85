from dataclasses import replace

import pytest

import unbuild
from tests.support import random_loops, random_yards
from unbuild import Order, Part, Problem, Product


def moved(result, name, action, changes):
    """The plan with something added to one decision, by period."""
    data = {key: {n: list(row) for n, row in getattr(result, key).items()} for key in ("plan", "purchases", "scrapped")}
    kind = (
        "scrapped"
        if action == "scrap"
        else "plan"
        if name in data["plan"] and (action != "buy" or name not in data["purchases"])
        else "purchases"
    )
    for t, more in changes.items():
        data[kind][name][t] += more
    return unbuild.evaluate(result.problem, data | {"backlog_prices": result.backlog_prices})


def solved(problem):
    try:
        return unbuild.solve(problem, gap=0.05, time_limit=2)
    except unbuild.InputError:
        pytest.skip("no plan obeys its rules")


MAKERS = ((random_yards.small_yard, random_yards.mixed_fields), (random_loops.small_loop, random_loops.mixed_fields))
SHOPS = [
    lambda n=n, make=make, fields=fields: Problem.from_dict(make(n, fields(n))[0])
    for make, fields in MAKERS
    for n in range(12)
]
SHOPS += [lambda name=name: unbuild.example(name) for name in ("yard", "rebuilder")]


@pytest.mark.parametrize("make", SHOPS, ids=range(len(SHOPS)))
def test_each_figure_is_the_difference_of_two_evaluations(make):
    result = solved(make())
    found, cost = unbuild.explain(result), pytest.approx(result.expected_cost, rel=1e-9, abs=1e-7)
    rows = [row for key in ("plan", "purchases", "scrapped") for row in getattr(result, key).values()]
    assert sorted(one.quantity for one in found.decisions) == sorted(row[0] for row in rows if row[0])
    for one in found.decisions:
        size = one.quantity
        changes = {
            "dropped": {0: -size},
            "delayed": {0: -size, 1: size},
            "smaller": {0: -one.step},
            "larger": {0: one.step},
        }
        for key in (key for key in changes if getattr(one, f"extra_if_{key}") is not None):
            other = moved(result, one.name, one.action, changes[key])
            assert other.expected_cost - getattr(one, f"extra_if_{key}") == cost
            assert bool(other.violations) == (key in one.breaks)
    for one in (one for one in found.not_started if any(result.plan[one.name])):
        t, size = next(pair for pair in enumerate(result.plan[one.name]) if pair[1])
        assert moved(result, one.name, one.action, {0: size, t: -size}).expected_cost - one.extra_if_started == cost
    for one in (one for one in found.orders if one.remedy):
        remedy = one.remedy
        other = moved(
            result, remedy["name"], remedy["action"], {result.periods.index(remedy["period"]): remedy["quantity"]}
        )
        assert other.expected_cost - remedy["extra_cost"] == cost
        assert any(o.id == one.id and o.on_time_chance == pytest.approx(remedy["on_time_chance"]) for o in other.orders)
        assert remedy["on_time_chance"] >= 0.9


def shop(**line):
    products = [Product("pump", yields={"rotor": 1}, lead_time={1: 1}, time_per_unit=1, setup_cost=100, unit_cost=3)]
    products.append(Product("fan", yields={"blade": 2}, lead_time={0: 1}, time_per_unit=0, setup_cost=5))
    parts = [
        Part("rotor", holding_cost=1, backlog_cost=50, demand=[0, 0, 10, 0]),
        Part("blade", holding_cost=2, backlog_cost=9, demand=[0, 0, 8, 0]),
    ]
    orders = [Order("SO-1", part="rotor", period=2, quantity=20), Order("SO-0", part="rotor", period=1, quantity=1)]
    return Problem(periods=4, products=products, parts=parts, orders=orders, **line)


def test_a_lot_names_what_it_is_for_and_until_when():
    found = unbuild.explain(unbuild.solve(shop(), gap=0))
    (lot,), (waiting,), (late,) = found.decisions, found.not_started, found.orders
    assert (lot.quantity, lot.parts, lot.orders, lot.lasts_until, lot.limit) == (31, ["rotor"], ["SO-1"], "4", None)
    assert waiting.why == "Its next lot is 4 in period 3; starting that now costs 32.00."
    assert (late.id, late.remedy) == ("SO-0", None) and "No lot or purchase of rotor can arrive by then" in late.why


def test_the_limit_that_holds_a_lot_back_is_named():
    found = unbuild.explain(unbuild.solve(shop(capacity=15), gap=0))
    assert "but for capacity at the line" in found.decisions[0].limit
    assert "ruled out by capacity" in next(one.why for one in found.orders if one.id == "SO-1")


def test_the_command_the_report_and_the_workbook_give_the_reasons(cli, tmp_path):
    import openpyxl

    problem = shop()
    result = unbuild.solve(replace(problem, orders=[replace(problem.orders[0], id="<b>=1")]), gap=0)
    for name in ("r.json", "r.html", "r.xlsx"):
        unbuild.write(result, tmp_path / name)
    why = unbuild.explain(result).decisions[0].why
    assert cli("explain", "r.json", "--json", "-o", "e.csv", "-o", "e.html").json()["decisions"][0]["why"] == why
    assert "It is for rotor" in cli("explain", "r.xlsx").out
    assert "(order &lt;b&gt;=1)" in (tmp_path / "r.html").read_text()
    assert any(why in row for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["now"].values)
