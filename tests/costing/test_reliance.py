"""What figures rest on: cores that may not come, deliveries that are overdue, and scrap that may not be there."""

import itertools
import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import unbuild
from tests.support.weekly import pumps, solvable_yard, warned
from unbuild.problem.laws import Law

TABLES = {
    "parts": "part,holding_cost,backlog_cost|ARM,0.2,20",
    "periods": "period|2027-06-07|2027-06-14|2027-06-21|2027-06-28",
    "products": "product,setup_cost|CORE,20",
    "yields": "product,part,quantity|CORE,ARM,1",
    "lead_times": "product,lead_time,probability|CORE,1,1",
    "orders": "id,part,date,quantity|SO1,ARM,2027-06-22,40",
}
HISTORY = "product,quantity,start,end,status|CORE,30,2027-05-03,2027-05-11,done|CORE,30,2027-06-07,,open"


@pytest.fixture
def folder(tmp_path):
    def with_tables(**tables):
        (tmp_path / "shop").mkdir(exist_ok=True)
        for name, text in (TABLES | tables).items():
            (tmp_path / "shop" / f"{name}.csv").write_text(text.replace("|", "\n"))
        return tmp_path / "shop"

    return with_tables


def said(done):
    return " ".join((done.out + done.err).split())


@pytest.mark.parametrize("seed", range(30))
def test_the_chance_of_running_out_agrees_with_listing_every_outcome(seed):
    rng, step = np.random.default_rng(seed), 1 + seed % 3
    tables = [
        dict(zip(map(str, rng.choice(6, 3, False) * step), rng.dirichlet([1] * 3), strict=True)) for _ in range(6)
    ]
    product = {
        "uncertain_supply": {"law": "table", "chances": tables},
        "supply": seed % 2 / 2,
        "initial_supply": seed % 4,
    }
    lots = rng.integers(6, size=6) * step
    expected = np.zeros(6)
    for draws in itertools.product(*(table.items() for table in tables)):
        come = seed % 4 + np.cumsum([int(n) + seed % 2 / 2 for n, _ in draws])
        expected += math.prod(chance for _, chance in draws) * np.maximum.accumulate(np.cumsum(lots) > come)
    assert unbuild.evaluate(pumps(product), lots).supply_risk["pump"] == pytest.approx(expected)


@pytest.mark.parametrize("law", [{"law": "poisson", "mean": 9}, {"law": "negative_binomial", "mean": 9, "sd": 6}])
def test_and_with_draws_of_a_law_of_counts(law):
    lots = [5, 9, 0, 19, 8, 9]
    short = np.cumsum(lots) > np.cumsum(Law(law, 6).draw(100_000, np.random.default_rng(1)), axis=1)
    found = unbuild.evaluate(pumps({"uncertain_supply": law}), lots).supply_risk["pump"]
    assert found == pytest.approx(np.maximum.accumulate(short, axis=1).mean(axis=0), abs=0.006)


def test_that_chance_stands_beside_the_service_in_every_output(cli, tmp_path):
    coin = {"uncertain_supply": {"law": "table", "chances": {"0": 0.5, "100": 0.5}}, "supply_confidence": 0.5}
    orders = [
        {"id": "A", "part": "housing", "period": 1, "quantity": 1},
        {"id": "B", "part": "housing", "period": 4, "quantity": 1},
    ]
    unbuild.write(pumps(coin, orders=orders), "p.json")
    (tmp_path / "plan.json").write_text('{"plan": [60, 0, 0, 0, 0, 0]}')
    text = said(cli("evaluate", "p.json", "plan.json", "-o", "r.html", "-o", "r.xlsx"))
    book = openpyxl.load_workbook("r.xlsx")
    for shown in (text, (tmp_path / "r.html").read_text(), str(list(book["now"].values))):
        assert "some lot finds too few is 50.0 %" in shown
    assert [row[-1] for row in book["orders"].values] == ["Risk of too few cores", None, 0.5]


@pytest.mark.parametrize("seed", range(40))
def test_without_what_is_overdue_is_the_problem_that_lacks_it(seed):
    data, _ = solvable_yard(seed, "orders")
    first = data["parts"][0] | {"receipts": [1] + [0] * (data["periods"] - 1)}
    late = {"product": data["products"][0]["name"], "quantity": 2, "started": -40}
    bare = unbuild.Problem.from_dict(data | {"parts": [first, *data["parts"][1:]], "open_orders": []})
    first |= {"receipts": [3, *first["receipts"][1:]], "overdue_receipts": 2}
    problem = unbuild.Problem.from_dict(
        data | {"parts": [first, *data["parts"][1:]], "open_orders": [late] * (seed % 2)}
    )
    plan = {"plan": {product.name: [1] * data["periods"] for product in problem.products}}
    found, without = unbuild.evaluate(problem, plan), unbuild.evaluate(bare, plan)
    assert without.on_time_without_overdue is None
    assert found.on_time_without_overdue == pytest.approx(without.on_time)
    chances = [
        one.on_time_chance if one.chance_without_overdue is None else one.chance_without_overdue for one in found.orders
    ]
    assert chances == pytest.approx([one.on_time_chance for one in without.orders])


def test_an_order_that_waits_for_an_overdue_purchase_is_at_risk(cli, folder, tmp_path):
    shop = folder(orders="id,part,date,quantity|SO1,ARM,2027-06-08,40", receipts="part,date,quantity|ARM,2027-02-15,40")
    text = said(cli("solve", shop, "-o", "r.json", "-o", "r.html"))
    assert "without them, 0.0 % is on time" in text
    assert "1 of them only if overdue deliveries come" in text
    assert "1 order at risk" in (tmp_path / "r.html").read_text()
    assert unbuild.read_result("r.json").orders == [unbuild.OrderOutlook("SO1", 1, 1, 0)]
    assert 'overdue have come in: 40 of "ARM"' in said(cli("roll", "r.json", "-o", "next.json"))


def test_a_core_that_the_stock_list_leaves_out_is_not_on_hand(folder):
    two = {
        "products": "product,setup_cost,supply|CORE,20,|OTHER,20,|RETURNED,20,0",
        "yields": "product,part,quantity|CORE,ARM,1|OTHER,ARM,1|RETURNED,ARM,1",
        "lead_times": "product,lead_time,probability|CORE,1,1|OTHER,1,1|RETURNED,1,1",
    }
    found = unbuild.solve(unbuild.read(folder(**two, stock="Item,On Hand|CORE,10")))
    assert [sum(lots) for lots in found.plan.values()] == [10, 0, 0]
    assert warned(found, 'but not "OTHER", so none is on hand')
    assert unbuild.read(folder(**two, stock="Item,On Hand|ARM,10")).products[1].initial_supply is None


def test_a_core_that_is_limited_twice_is_pointed_out():
    pump = {"name": "pump", "holding_cost": 1, "backlog_cost": 1, "buy_cost": 15}
    data = pumps({"initial_supply": 10}).to_dict()
    problem = unbuild.Problem.from_dict(data | {"parts": [*data["parts"], pump]})
    assert warned(unbuild.evaluate(problem, [0] * 6), "Buying it does not add to its supply")
    one_limit = replace(problem, products=[replace(problem.products[0], initial_supply=None)])
    assert not warned(unbuild.evaluate(one_limit, [0] * 6), "does not add")


@pytest.mark.parametrize("as_of", [[], ["--as-of", "2027-06-08"]])
@pytest.mark.parametrize("parts", [TABLES["parts"], TABLES["parts"] + "|CORE,0,9"], ids=["a core", "a sub-assembly"])
def test_a_midweek_export_deducts_mondays_lot_once(cli, folder, tmp_path, as_of, parts):
    shop = folder(history=HISTORY, stock="Item,On Hand|CORE,10|ARM,0", parts=parts)
    text = said(cli("solve", shop, *as_of, "-o", "r.json", "-o", "r.html", "-o", "r.csv"))
    found = unbuild.read_result("r.json")
    assert (found.plan["CORE"][0], sum(found.plan["CORE"]), found.on_time) == (30, 40, 1)
    assert "nothing to do. Already started, and counted in this period's lots: 30 × CORE" in text
    assert "Take apart 30" not in (tmp_path / "r.html").read_text()
    assert "30 already started" in (tmp_path / "r.csv").read_text()
    assert unbuild.roll(found).products[0].already_started == 0


def test_what_is_started_is_fixed_and_only_the_rest_is_to_do(cli):
    assert unbuild.solve(pumps({"already_started": 3})).plan["pump"][0] == 3
    unbuild.write(pumps({"already_started": 3, "fixed_lots": [10] + [None] * 5}), "p.json")
    assert "take apart 7 × pump" in cli("solve", "p.json").out
    with pytest.raises(unbuild.InputError, match=r"already_started.*must not exceed"):
        pumps({"already_started": 3, "fixed_lots": [2] + [None] * 5})


@pytest.mark.parametrize(
    ("period", "quantity", "is_doubtful"), [(0, 25, False), (0, 26, True), (1, 6, True), (1, 5, False)]
)
def test_scrap_of_what_is_not_there_gets_a_warning(period, quantity, is_doubtful):
    plan = {"plan": [0] * 6, "scrapped": {"rotor": [quantity * (t == period) for t in range(6)]}}
    found = unbuild.solve(pumps(rotor={"scrap_value": 1, "max_scrap": 30}), start=plan, freeze=2)
    assert warned(found, f'may not be there: {quantity} of "rotor" in period {period + 1}') == is_doubtful
