"""Forecasts as they are exported and learnt, and what becomes of them. All data is invented."""

import json
import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import unbuild
from tests.support.tables import folder
from unbuild import TableOptions
from unbuild.analysis.variation import scaled
from unbuild.problem.look_ahead import planned

START = date(2027, 3, 1)
PARTS = "part,holding_cost,backlog_cost,{}\nrotor,1,9,{}\nvane,1,9,{}\n"
SHOP = {
    "products": "product,lead_time,setup_cost\npump,1,20\n",
    "parts": PARTS.format("initial_stock", 12, 0),
    "yields": "product,part,quantity\npump,rotor,1\npump,vane,1\n",
    **dict.fromkeys(("demand", "periods", "lead_times")),
}
ORDERS = "id,part,date,quantity\nA,rotor,2027-03-03,9\nB,rotor,2027-03-10,12\nC,rotor,2027-02-10,5\n"


@pytest.fixture
def read(tmp_path):
    def reader(options=(), **tables):
        given = {"start": START, "period": "week", "periods": 4} | dict(options)
        return unbuild.read(folder(tmp_path / "p", **SHOP | tables), TableOptions(**given))

    return reader


def week(n):
    return START + timedelta(weeks=n)


def sales(**series):
    rows = (f"{name},{week(t - len(own))},{q}\n" for name, own in series.items() for t, q in enumerate(own) if q)
    return "part,date,quantity\n" + "".join(rows)


def seasonal(t):
    return 60 + 40 * math.sin(2 * math.pi * t / 52.18)


SEASONAL = sales(rotor=np.random.default_rng(1).poisson([seasonal(t) for t in range(-156, 0)]))


def means(problem, part=0):
    return np.broadcast_to(problem.parts[part].uncertain_demand["mean"], len(problem.labels)).tolist()


def warned(problem, words):
    return any(words in warning for warning in problem.warnings)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("part,law,month,quantity\nrotor,poisson,2027-03,62\n", [14] * 4),
        ("part,law,Month,quantity\nrotor,poisson,2027-03-01,62\n", [14] * 4),
        ("part,law,date,quantity\n" + "".join(f"rotor,poisson,2027-0{m}-01,62\n" for m in (2, 3, 4)), [14] * 4),
        (
            "part,law,date,quantity\n" + "".join(f"rotor,poisson,2027-{d},62\n" for d in ("02-28", "03-31", "04-30")),
            [14] * 4,
        ),
        ("part,law,date,quantity\n" + "".join(f"rotor,poisson,2027-0{m}-01,90\n" for m in (1, 4, 7)), [7] * 4),
        ("part,law,Feb 2027,Mar 2027\nrotor,poisson,99,31\n", [7] * 4),
        ("Month,rotor\n2027-03,31\n2027-04,99\n", [7] * 4),
        ("part,From,To,quantity\nrotor,2027-02-22,2027-03-14,30\nrotor,2027-03-18,2027-03-21,8\n", [10, 10, 8, 0]),
        ("part,From,To,quantity\nrotor,2027-03-01,2027-03-15,30\nrotor,2027-03-15,2027-03-29,8\n", [15, 15, 4, 4]),
        ("part,date,Forecast,Consumed\nrotor,2027-03-01,10,12\nrotor,2027-03-08,10,4\n", [0, 6, 0, 0]),
        ("part,date,Forecast,Consumed,Net Forecast\nrotor,2027-03-08,10,4,6\n", [0, 6, 0, 0]),
        ("part,From,To,Forecast,Consumed\nrotor,2027-02-15,2027-03-14,40,30\n", [5, 5, 0, 0]),
    ],
)
def test_a_forecast_as_it_is_exported(read, text, wanted):
    assert means(read({"spread": 0}, forecast=text)) == pytest.approx(wanted)


def test_weeks_add_up_to_months_and_the_horizon_reaches_the_end_of_the_last_span(read):
    weeks = "part,law,week,quantity\nrotor,poisson,2027-W12,7\nrotor,poisson,2027-W13,14\n"
    assert means(read({"period": "month", "periods": None}, forecast=weeks)) == pytest.approx([13, 8])
    assert means(read({"periods": None}, forecast="part,law,month,quantity\nrotor,poisson,2027-03,31\n")) == [7] * 4 + [
        3
    ]


def test_spreading_keeps_the_variance_of_the_whole(read):
    law = read(forecast="part,from,to,quantity,sd\nrotor,2027-03-01,2027-03-28,40,12\n").parts[0].uncertain_demand
    assert law == {"law": "negative_binomial", "mean": 10, "sd": 6}


def test_a_fault_in_a_turned_sheet_names_its_true_cell(read):
    with pytest.raises(unbuild.InputError, match="cell C4"):
        read(demand="Plan\nWeek,rotor,vane\n2027-03-01,1,2\n2027-03-08,3,lots\n")
    assert read(demand="Date,rotor,vane,Total\n2027-03-08,3,4,7\nTotal,3,4,7\n").parts[1].demand == (0, 4, 0, 0)


def test_a_forecast_without_a_law_takes_its_spread_from_an_option_or_the_sales(read):
    text = "part,quantity\nrotor,100\nvane,50\n"
    with pytest.raises(unbuild.InputError, match=r'no law for "rotor", "vane".*--spread 30%'):
        read(forecast=text)
    law = read({"spread": "30%"}, forecast=text).parts[0].uncertain_demand
    assert law == {"law": "negative_binomial", "mean": 100, "sd": 30}
    problem = read({"learn": "flat"}, forecast=text, sales=sales(rotor=[2, 18] * 8))
    assert [part.uncertain_demand["sd"] ** 2 for part in problem.parts] == pytest.approx([682.667, 341.333], rel=1e-5)
    assert warned(problem, 'With no sales of their own, "vane"')


def test_orders_use_up_a_forecast_only_when_that_is_said_and_arrears_never_do(read):
    tables = {"forecast": "part,law,quantity\nrotor,poisson,10\n", "orders": ORDERS}
    asked, extra, total = (read({"forecast": said}, **tables) for said in (None, "extra", "total"))
    assert (means(asked), means(extra), means(total)) == ([10] * 4, [10] * 4, [1, 0, 10, 10])
    assert [warned(one, "--forecast total") for one in (asked, extra, total)] == [True, False, False]
    ahead = planned(replace(total, look_ahead=2)).parts[0]
    assert (ahead.uncertain_demand["mean"][4:], np.max(ahead.demand)) == ((10, 10), 0)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("part,law,from,to,quantity\nrotor,poisson,2027-03-01,2027-03-28,24\n", [0, 0, 1.5, 1.5]),
        (
            "part,law,date,quantity,consumed\nrotor,poisson,2027-03-01,10,9\nrotor,poisson,2027-03-08,20,2\n",
            [1, 8, 0, 0],
        ),
        ("part,law,date,net forecast\nrotor,poisson,2027-03-01,3\n", [3, 0, 0, 0]),
    ],
)
def test_orders_use_up_their_whole_span_and_nothing_twice(read, text, wanted):
    assert means(read({"forecast": "total"}, forecast=text, orders=ORDERS)) == pytest.approx(wanted)


def test_orders_use_up_each_outcome_of_a_table_law(read):
    text = "part,law,quantity,probability\nrotor,table,5,0.5\nrotor,table,15,0.5\n"
    chances = read({"forecast": "total"}, forecast=text, orders=ORDERS).parts[0].uncertain_demand["chances"]
    assert chances[:3] == ({0: 0.5, 6: 0.5}, {0: 0.5, 3: 0.5}, {5: 0.5, 15: 0.5})


def test_a_look_ahead_takes_the_forecast_and_the_orders_that_lie_in_it(read):
    text = "part,law,date,quantity\n" + "".join(f"rotor,poisson,{week(t)},{10 + t}\n" for t in range(6))
    orders = f"id,part,date,quantity\nA,rotor,{week(5)},4\n"
    part = planned(read({"forecast": "total"}, forecast=text, orders=orders, line="look_ahead\n2\n")).parts[0]
    assert (part.uncertain_demand["mean"][4:], part.demand[4:]) == ((14, 11), (0, 4))


def test_options_that_have_nothing_to_work_on_say_so(read):
    problem = read({"forecast": "total", "learn": "flat", "spread": 0.3, "since": START}, orders=ORDERS)
    assert sum("has no effect without" in warning for warning in problem.warnings) == 4


def test_a_new_part_is_forecast_from_its_launch(read):
    text = sales(rotor=[0] * 70 + [40] * 10, vane=[5] * 80)
    found, flat = read(sales=text), read({"learn": "flat"}, sales=text)
    assert (means(found), means(flat)) == ([40] * 4, [5] * 4)
    assert warned(found, "before a launch") and warned(flat, "before a launch")


def test_a_one_off_and_a_stock_out_are_left_out_aloud(read):
    problem = read(sales=sales(rotor=[8] * 20 + [300, 8], vane=[20] * 17 + [0, 0, 0, 20, 20]))
    assert means(problem) + means(problem, 1) == [8] * 4 + [20] * 4
    assert warned(problem, '300 of "rotor"') and warned(problem, '"vane" (3 periods from 2027-01-25)')


@pytest.mark.parametrize(("header", "cells"), [("Days out of stock", (0, 7, 3.5)), ("Stock-out", ("no", "yes", "yes"))])
def test_time_without_stock_says_nothing_of_demand(read, header, cells):
    rows = [(10, cells[0])] * 14 + [(0, cells[1])] * 3 + [(5, cells[2])] * (cells[2] != "yes")
    text = "".join(f"rotor,{week(t - len(rows))},{q},{out}\n" for t, (q, out) in enumerate(rows))
    assert means(read(sales=f"part,date,quantity,{header}\n{text}")) == [10] * 4


def test_a_ledger_is_read_by_its_kinds_of_row_or_asked_about(read):
    rows = "".join(f"{week(-t)},{{0}},rotor,-5\n" for t in range(1, 15)) + f"{week(-3)},{{1}},rotor,60\n"
    assert means(read(sales="date,Entry Type,part,quantity\n" + rows.format("Sale", "Output"))) == [5] * 4
    text = "date,Code,part,quantity\n" + rows.format("601", "101")
    with pytest.raises(unbuild.InputError, match=r"--column sales\.row_kind"):
        read(sales=text)
    said = {"columns": {"sales.row_kind": "Code"}, "statuses": {"601": "open", "101": "done"}}
    assert means(read(said, sales=text)) == [5] * 4


def test_an_invoice_that_is_reversed_in_a_later_week_never_happened(read):
    text = sales(rotor=[8] * 14) + f"rotor,{week(-6)},300\nrotor,{week(-4)},-300\nrotor,{week(-2)},-3\n"
    problem = read({"learn": "flat"}, sales=text)
    assert means(problem) == [8] * 4
    assert warned(problem, "2 (reversed in full), 1 (a return)")


def test_a_successor_inherits_the_history_and_the_stock(read):
    text = sales(rotor=[10] * 20 + [0] * 6, vane=[0] * 20 + [10] * 6)
    problem = read(parts=PARTS.format("Superseded by", "vane", ""), sales=text)
    assert (problem.parts[0].uncertain_demand, means(problem, 1)) == (None, [10] * 4)
    assert problem.products[-1].name == "rotor as vane"
    gone = read(parts=PARTS.format("Replaces", "", "old"), sales=text.replace("rotor", "old"))
    assert gone.provenance.forecast.parts["vane"].is_used.sum() == 26


def test_a_part_that_is_withdrawn_within_the_plan_leaves_its_demand_to_its_successor(read):
    problem = read(parts=PARTS.format("Discontinued,Successor", f"{week(2)},vane", ","), sales=sales(rotor=[10] * 20))
    assert (means(problem), means(problem, 1)) == ([10, 10, 0, 0], [0, 0, 10, 10])


def test_columns_on_a_life_are_listed_as_ignored_without_sales(read):
    assert warned(
        read(parts=PARTS.format("Discontinued", "yes", "no"), orders=ORDERS),
        '"Discontinued" of "parts.csv" ("yes", "no") is ignored',
    )


@pytest.mark.parametrize("follows", [True, False])
def test_returns_follow_the_sales_of_the_unit_only_where_the_records_show_it(read, follows):
    rng = np.random.default_rng(2)
    sold = rng.poisson(rng.gamma(4, 20, 110))
    back = rng.binomial(sold[:-6], 0.7) if follows else rng.poisson(56, 104)
    tables = {"products": "product,lead_time,core\npump,1,vane\n", "yields": "product,part,quantity\npump,rotor,1\n"}
    problem = read(**tables, sales=sales(rotor=sold), returns=sales(vane=back))
    found = problem.provenance.forecast.returns["vane"]
    assert found.method == ("sales of rotor, 6 periods before" if follows else "level")
    true = 0.7 * sold[-6:-2] if follows else np.full(4, 56)
    assert found.total_low < true.sum() < found.total_high
    assert found.mean == pytest.approx(true if follows else back[-26:].mean(), rel=0.06)
    assert problem.parts[1].uncertain_receipts["mean"] == pytest.approx(found.mean)


def test_a_shift_in_recovery_is_told_and_can_be_learnt_from(read):
    rows = "".join(f"pump,rotor,{week(t)},100,{(90 if t < -8 else 60) + t % 3 - 1}\n" for t in range(-32, 0))
    text = "product,part,date,pieces,usable\n" + rows
    assert warned(read(orders=ORDERS, teardowns=text), f"(90 % before {week(-8)}, 60 % since)")
    recent = read({"since": week(-8)}, orders=ORDERS, teardowns=text)
    assert recent.products[0].recovery["rotor"] == pytest.approx(0.6, abs=0.005)
    assert not warned(recent, "shifted")


def test_a_shift_in_lead_times_is_told_and_can_be_learnt_from(read):
    rows = "".join(f"pump,{week(t)},{week(t + (1 if t < -15 else 3))}\n" for t in range(-50, -3))
    tables = {"products": "product\npump\n", "orders": ORDERS, "history": "product,start,end\n" + rows}
    assert warned(read(**tables), f"--since {week(-15)}")
    assert read({"since": week(-15)}, **tables).products[0].lead_time == {3: 1}


def test_the_look_ahead_and_roll_continue_a_learnt_season(read):
    problem = read(sales=SEASONAL)
    assert means(planned(replace(problem, look_ahead=30))) == pytest.approx([seasonal(t) for t in range(34)], rel=0.1)
    for _ in range(15):
        problem = unbuild.roll(unbuild.evaluate(problem, {"pump": [50] * 4}), 4)
    assert means(problem) == pytest.approx([seasonal(t) for t in range(60, 64)], rel=0.1)


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "shop"])
def test_later_periods_survive_saving_and_raise_no_question(read, tmp_path, name):
    problem = read(sales=SEASONAL, orders=ORDERS)
    unbuild.write(problem, tmp_path / name)
    back = unbuild.read(tmp_path / name)
    assert back == problem
    assert not back.warnings


def test_a_sweep_scales_the_later_periods_too(read):
    problem = read(sales=SEASONAL)
    old, larger, wilder = (
        one.parts[0].uncertain_demand["later"]
        for one in (problem, scaled(problem, "demand", 2), scaled(problem, "demand_spread", 2))
    )
    assert larger["mean"] == pytest.approx(np.multiply(old["mean"], 2))
    assert wilder["sd"] == pytest.approx(np.multiply(old.get("sd", np.sqrt(old["mean"])), 2))


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ({"mean": []}, "must give mean as a list"),
        ({"mean": [1], "sd": [1]}, "must give mean"),
        ({"mean": [-1]}, "later"),
    ],
)
def test_bad_later_periods_are_refused(later, words):
    problem = unbuild.example("paper")
    with pytest.raises(unbuild.InputError, match=words):
        replace(
            problem,
            parts=[replace(p, uncertain_demand={"law": "poisson", "mean": 1, "later": later}) for p in problem.parts],
        )


def test_the_command_writes_a_table_that_gives_the_same_problem_back(read, cli, tmp_path):
    learnt = read(sales=SEASONAL + sales(vane=[3, 0, 9] * 9).partition("\n")[2])
    options = "--start", str(START), "--period", "week", "--periods", "4"
    run = cli("forecast", "p", *options, "--part", "rotor", *("-o", "forecast.csv", "-o", "f.png", "-o", "f.html"))
    assert "level, season" in run.out and "within their 95 % limit" in run.out
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG") and "<svg" in (tmp_path / "f.html").read_text()
    (tmp_path / "p" / "sales.csv").unlink()
    assert read(forecast=(tmp_path / "forecast.csv").read_text()) == learnt


def test_sales_alone_are_forecast_from_where_they_end(cli, tmp_path):
    (tmp_path / "export.csv").write_text("Month,<b>,=1+1\n" + "".join(f"2026-{m:02}-01,5,{m}\n" for m in range(1, 13)))
    found = json.loads(cli("forecast", "export.csv", "--json", "-o", "f.html").out)
    assert (found["periods"][0], found["parts"]["<b>"]["mean"]) == ("2027-01-01", [5] * 6)
    assert "<b>" not in (tmp_path / "f.html").read_text()
    assert '"x" has no forecast' in cli("forecast", "export.csv", "--part", "x").err
    assert "input" in cli("forecast", "export.csv", "-o", "export.csv").err


def test_the_report_shows_the_forecast(read, tmp_path):
    unbuild.write(unbuild.evaluate(read(sales=SEASONAL), {"pump": [60] * 4}), tmp_path / "r.html")
    assert "rotor: level, season" in (tmp_path / "r.html").read_text()


def test_sales_beside_a_broken_parts_table_leave_its_fault(read):
    with pytest.raises(unbuild.InputError, match='has no column "part"'):
        read(parts="holding_cost\n1\n", sales=SEASONAL)
