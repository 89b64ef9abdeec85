"""The tables of a whole yard, as a planner would write them."""

import pytest

import unbuild
from tests.support.tables import CLEAN, folder, workbook
from unbuild import TableOptions

CENTRES = "Work Center,Capacity\nwash,40\nbench,\n"
PARTS = "part,holding_cost,backlog_cost,{}\n00123,3,100,{}\nÉcrou,0.5,100\n"
YIELDS = "product,part,quantity,{}\ncore,00123,1,{}\ncore,Écrou,2,{}\n"
BOOK = "Order No.,Item,Due,Qty\n0042,00123,2027-02-17,4\nB,Écrou,2027-02-09,1.5\n0042,Écrou,2027-01-05,2\n"


@pytest.fixture
def read(tmp_path):
    return lambda options=None, **tables: unbuild.read(folder(tmp_path / "p", **tables), TableOptions(**options or {}))


def orders_of(problem):
    return [(order.id, order.part, order.period, order.quantity) for order in problem.orders]


@pytest.mark.parametrize(
    "cells",
    [
        ("recovery", "0.85", "1"),
        ("Recovery Rate", "85%", "100 %"),
        ("Recovery (%)", "85", "100"),
        ("Recovery %", "0.85", "1"),
    ],
)
def test_recovery(read, cells):
    assert read(yields=YIELDS.format(*cells)).products[0].recovery == {"00123": 0.85, "Écrou": 1}


def test_columns_of_parts_and_products(read):
    problem = read(
        parts=PARTS.format("Purchase Price (€),Supplier lead time,Salvage value,Min. stock", "€20,2,(1.5),4"),
        products="product,Cores on hand,Supply confidence\ncore,0,90%\n",
    )
    part, product = problem.parts[0], problem.products[0]
    assert (part.buy_cost, part.buy_lead_time, part.scrap_value, part.safety_stock) == (20, 2, -1.5, 4)
    assert (problem.parts[1].buy_cost, product.initial_supply, product.supply_confidence) == (None, 0, 0.9)


def test_work_centres_and_a_routing(read):
    problem = read(
        work_centers=CENTRES,
        work_center_periods="resource,date,capacity\nWash,2027-02-15,0\nTotal,,0\n",
        routing="Item,Workstation,Run time,Setup\ncore,wash,1,5\ncore,bench,2,\ncore,wash,0.5,\nTotal,,3.5,5\n",
    )
    assert [(centre.name, centre.capacity) for centre in problem.work_centres] == [
        ("wash", (40, 0, 40)),
        ("bench", None),
    ]
    assert problem.products[0].uses == {"wash": {"time_per_unit": 1.5, "setup_time": 5}, "bench": {"time_per_unit": 2}}


def test_orders_keep_their_order_and_those_outside_are_counted(read):
    problem = read(orders=BOOK + "C,00123,2027-03-01,9\nTotal,,,16.5\n", demand=None)
    assert orders_of(problem) == [("0042", "00123", 2, 4), ("B", "Écrou", 1, 1.5), ("0042", "Écrou", 1, 2)]
    assert problem.warnings == (
        "Orders before the first period are due in it: 1 row, 2 in all.",
        "Orders after the last period are left out: 1 row, 9 in all.",
    )


def test_demand_with_order_numbers_is_the_same_demand(read):
    book = BOOK + ",00123,2027-02-17,3\nD,00123,2027-02-17,0\n"
    named, plain = read(demand=book), read(demand=book.replace("Order No.", "Remark"))
    assert orders_of(named) == [("0042", "00123", 2, 4), ("B", "Écrou", 1, 1.5), ("0042", "Écrou", 1, 2)]
    assert (named.parts[0].demand, plain.parts[0].demand) == ((0, 3, 0), (0, 7, 0))
    assert unbuild.evaluate(named, [3, 2, 0]).costs == unbuild.evaluate(plain, [3, 2, 0]).costs
    assert "without an order number is served after the orders: 1 row" in named.warnings[-1]


def test_too_many_order_numbers_stay_demand(read, monkeypatch):
    monkeypatch.setattr("unbuild.problem.limits.ORDERS", 2)
    problem = read(demand=BOOK)
    assert (problem.orders, problem.parts[0].demand) == ((), (0, 4, 0))
    assert "order numbers in demand were ignored" in problem.warnings[-1]


def test_an_order_book_is_not_counted_twice_in_silence(read):
    assert len(read({"tables": {"demand": "orders"}}, orders=BOOK, demand=None).orders) == 3
    assert 'count twice: "0042", "B"' in read(orders=BOOK, demand=BOOK).warnings[-1]


def test_a_sheet_that_is_something_else_can_be_left_out(read):
    with pytest.raises(unbuild.InputError, match="leave it out with --table stock="):
        read(stock="ticker,price\nX,1\n")
    assert read({"tables": {"stock": ""}}).warnings == ('Sheets or files that were ignored: "stock".',)


def test_the_horizon_runs_to_the_last_order(read):
    problem = read({"start": "2027-02-08", "period": "week"}, periods=None, orders=BOOK + "C,00123,2027-03-09,9\n")
    assert (len(problem.labels), problem.orders[-1].period) == (5, 5)


FORECASTS = {
    "every period": ("Item,Distribution,Mean\n00123,Poisson,4\n", {"law": "poisson", "mean": 4}),
    "wide": (
        "part,law,Std. dev.,2027-02-22,2027-02-15,2027-02-08,Total\n00123,Gaussian,2,5,,-,5\n",
        {"law": "normal", "mean": (0, 0, 5), "sd": 2},
    ),
    "means and variances add up": (
        "part,date,quantity,law,spread\n00123,2027-02-15,2,Neg. binomial,3\n00123,2027-02-17,6,,4\n",
        {"law": "negative_binomial", "mean": (0, 8, 0), "sd": (0, 5, 0)},
    ),
    "a table with an exception": (
        "part,law,period,quantity,chance\n00123,table,,0,70%\n00123,table,,10,30%\n00123,table,2,1,1\n",
        {"law": "table", "chances": ({0: 0.7, 10: 0.3}, {1: 1}, {0: 0.7, 10: 0.3})},
    ),
}


@pytest.mark.parametrize(("text", "law"), FORECASTS.values(), ids=FORECASTS)
def test_forecasts(read, text, law):
    assert read(forecast=text, demand=None).parts[0].uncertain_demand == law


def test_a_forecast_for_the_past_is_not_owed(read):
    problem = read(supply_forecast="core,law,2027-02-01,2027-02-08,2027-03-01\ncore,poisson,9,3,9\n")
    assert problem.products[0].uncertain_supply == {"law": "poisson", "mean": (3, 0, 0)}
    assert problem.warnings == tuple(
        f"The supply_forecast {side} period is left out: 1 cell." for side in ("before the first", "after the last")
    )


def test_receipts(read):
    problem = read(receipts="Item,ETA,Qty,Status\n00123,2027-02-01,2,\n00123,2027-02-16,3,\n00123,3,9,Cancelled\n")
    assert problem.parts[0].receipts == (2, 3, 0)
    assert problem.warnings[0] == "Left out 1 cancelled receipts row (row 4)."


@pytest.mark.parametrize(
    "text",
    [
        "Product,On Hand\nÉcrou,4\ncore,7\nÉcrou,-1.5\n00123,5\nTotal,14.5\n",
        "part,product,quantity\nÉcrou,,2.5\n,core,3\n,core,4\n",
    ],
)
def test_stock_adds_up(read, text):
    problem = read(stock=text, parts=CLEAN["parts"].replace(",0\n", ",\n"))
    assert ([part.initial_stock for part in problem.parts], problem.products[0].initial_supply) == ([5, 2.5], 7)
    assert problem.warnings == ('No more of "core" can be taken apart than the stock table has: none come in.',)


def test_the_stock_of_a_sub_assembly_is_a_parts(read):
    problem = read(
        products=CLEAN["products"] + "00123,1,1\n",
        parts=PARTS.format("initial_stock", ""),
        yields=CLEAN["yields"] + "00123,Écrou,1\n",
        lead_times=CLEAN["lead_times"] + "00123,0,1\n",
        stock="product,quantity\n00123,6\n",
    )
    assert (problem.parts[0].initial_stock, problem.products[1].initial_supply) == (6, None)


def forecast(*rows):
    return {"forecast": "part,law,period,quantity,sd,probability\n" + "".join(f"00123,{row}\n" for row in rows)}


FAULTY = {
    "a chance over 1": ({"yields": YIELDS.format("recovery", "1.2", "")}, r'D2 \(recovery\): "1.2" must be a chance'),
    "two scales": ({"yields": YIELDS.format("recovery %", "85", "0.9")}, "D3.*write it with a % sign"),
    "two chances": ({"yields": YIELDS.format("recovery", "0.5", "") + "core,00123,1,0.6\n"}, "D4.*differs from row 2"),
    "recovery of a fraction": (
        {"yields": "product,part,quantity,recovery\ncore,00123,1,0.5\ncore,Écrou,2.5,0.5\n"},
        r'yields.csv: cell D3 \(recovery\), product "core": recovery counts whole pieces',
    ),
    "a dear safety stock": (
        {"parts": PARTS.format("safety_cost", 101)},
        r'parts.csv: cell D2 \(safety_cost\), part "00123": must not exceed the backlog_cost',
    ),
    "scrap that pays in one period": (
        {"parts": PARTS.format("buy_cost,scrap_value", "5,1"), "part_periods": "part,period,scrap_value\n00123,2,6\n"},
        r'part_periods.csv: cell C2 \(scrap_value\), part "00123", period 2: profit has no limit',
    ),
    "no confidence": ({"products": "product,supply_confidence\ncore,0\n"}, "products.csv: cell B2.*must be above 0"),
    "hours for weeks": ({"parts": PARTS.format("Buy lead time (h)", 7)}, "D1.*counts in hours"),
    "too little spread": (
        forecast("nb,1,4,3", "nb,2,9,3"),
        r'forecast.csv: cell E3 \(sd\), part "00123", period 2: a negative binomial law needs',
    ),
    "too wide": (forecast("poisson,,1e11"), r"forecast.csv: cell B2 \(law\).*too wide"),
    "a misspelt law": (forecast("poison,,4"), 'B2.*did you mean "poisson"'),
    "no law": (forecast(",,4"), 'has no law for "00123"'),
    "no law column": ({"forecast": "part,1\n00123,4\n"}, "--spread 30%, or add a law column"),
    "two laws": (forecast("poisson,1,4", "normal,2,4"), "B3.*a part has one law"),
    "an idle sd": (forecast("poisson,1,4,2"), "E2.*has no place in a poisson law"),
    "an idle probability": (forecast("poisson,1,4,,0.5"), "F2.*has no place in a poisson law"),
    "no sd": (forecast("normal,1,4,2", "normal,2,4"), "E3.*a normal law needs an sd"),
    "an sd for some periods": (forecast("normal,,4", "normal,2,,1"), "E2.*a normal law needs an sd"),
    "an sd without its mean": (forecast("normal,1,4,2", "normal,2,,2"), "D3.*since its row has an sd"),
    "no mean": (forecast("normal,,,2"), "D2.*must hold a number"),
    "an sd in per cent": ({"forecast": "part,law,mean,SD (%)\n00123,normal,4,20\n"}, "D1.*is in per cent"),
    "a forgotten date": (forecast("poisson,1,4", "poisson,,4"), "D3.*is for every period, but row 2"),
    "half a piece": (forecast("table,,0.5,,1"), "D2.*must be a whole number"),
    "chances that do not sum": (forecast("table,,1,,0.5"), "F2.*sum to 0.5"),
    "a normal supply": (
        {"supply_forecast": "product,law,mean,sd\ncore,normal,4,1\n"},
        "supply_forecast.csv: cell B2.*not in whole numbers",
    ),
    "an order without an id": ({"orders": "id,part,period,quantity\n,00123,1,1\n"}, "A2.*must name an order"),
    "an order without a quantity": ({"orders": BOOK.replace("1.5", "")}, "D3.*must hold a number"),
    "an unknown work centre": (
        {"work_centres": CENTRES, "uses": "product,work centre,setup_time\ncore,wsh,1\n"},
        'B2.*not in the work_centres table; did you mean "wash"',
    ),
    "no times": (
        {"work_centres": CENTRES, "uses": "product,work centre,t\ncore,wash,1\n"},
        'no column "time_per_unit"',
    ),
    "two stocks": ({"stock": "part,quantity\n00123,6\n"}, "parts.csv: cell D2.*is not the 6 that the stock table has"),
    "a stock of both": ({"stock": "part,product,quantity\n00123,core,5\n"}, "B2.*one or the other"),
    "a stock of neither": ({"stock": "item,quantity\ncor,5\n"}, 'A2.*did you mean "core"'),
    "cores that are owed": ({"stock": "item,quantity\ncore,-5\n"}, "stock.csv: cell B2.*must not be negative"),
    "two receipts": (
        {"parts": PARTS.format("receipts", 1), "receipts": "part,1\n00123,4\n"},
        "D2.*the receipts table has rows for this part too",
    ),
}


@pytest.mark.parametrize(("tables", "words"), FAULTY.values(), ids=FAULTY)
def test_faults_name_the_cell_and_the_cause(read, tables, words):
    with pytest.raises(unbuild.InputError, match=words):
        read(**tables)


def test_a_fault_of_the_problem_names_its_sheet(tmp_path):
    with pytest.raises(unbuild.InputError, match=r'p.xlsx: sheet "forecast", cell E2 \(sd\), part "00123": a negative'):
        unbuild.read(workbook(tmp_path / "p.xlsx", **forecast("nb,,9,3")))
