import json
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

import unbuild
from tests.support.weekly import one_pump, pumps, warned
from unbuild.api import Limits, checked_limits
from unbuild.cli.commands import simulate as command
from unbuild.problem.labels import periods_in_a_year
from unbuild.problem.plans import lots_of
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.report.weekly import summaries
from unbuild.solvers.task import Task
from unbuild.weekly.simulation.mrp import Mrp, choices_for
from unbuild.weekly.simulation.planner import Planner
from unbuild.weekly.simulation.tuning import tuned_mrp
from unbuild.weekly.simulation.world import World
from unbuild.weekly.simulation.years import estimate

UNSURE = {"uncertain_demand": {"law": "poisson", "mean": 3}}


def following(lots):
    """A policy that never reacts."""
    later = (np.pad(lots[:, k:], ((0, 0), (0, k))) for k in range(lots.shape[1]))
    return lambda _shop, _last: next(later)


def test_a_plan_that_is_followed_costs_on_average_what_it_is_said_to():
    product = {"recovery": {"rotor": 0.8}, "part_lead_times": {"housing": {"0": 0.5, "3": 0.5}}, "time_per_unit": 1}
    rotor = UNSURE | {
        "buy_cost": 3,
        "buy_lead_time": 2,
        "scrap_value": 1,
        "safety_stock": 5,
        "receipts": [0, 4, 0, 0, 0, 0],
    }
    orders = [{"id": "A", "part": "housing", "period": 3, "quantity": 5}]
    under_way = [{"product": "pump", "quantity": 6, "started": 0}]
    problem = pumps(product, rotor, capacity=15, overtime_cost=2, orders=orders, open_orders=under_way)
    plan = {
        "plan": [20, 0, 18, 9, 0, 0],
        "purchases": {"rotor": [7, 0, 0, 3, 0, 0]},
        "scrapped": {"rotor": [2, 0, 0, 0, 0, 0]},
    }
    exact, lots = unbuild.evaluate(problem, plan), lots_of(Shop(problem), plan)
    years = [World(problem, 6, (1, n)).live(following(lots)) for n in range(300)]
    for kind, cost in vars(exact.costs).items():
        found = estimate([year.costs[kind] for year in years])
        assert abs(found.mean - cost) <= 2 * (found.high - found.mean) + 1e-9, kind
    assert np.mean([year.on_time for year in years]) == pytest.approx(exact.on_time, abs=0.015)
    assert {year.change for year in years} == {0}


def test_policies_meet_the_same_luck():
    problem = pumps(rotor=UNSURE)
    worlds = [World(problem, 20, (0, 0)) for _ in range(2)]
    for world, policy in zip(worlds, (Mrp(), Mrp(3.0, 1, 2)), strict=True):
        world.live(policy)
    assert (worlds[0].due == worlds[1].due).all()
    assert worlds[0].costs != worlds[1].costs


@pytest.mark.parametrize("name", ["engines", "yard"])
def test_mrp_keeps_to_time_supply_and_lot_sizes(name):
    shop = Shop(unbuild.example(name))
    for mrp in (Mrp(), Mrp(8.0, 3, 4, True)):
        assert {violation.rule for violation in violations(shop, mrp(shop, None))} <= {"sub_assembly"}


def test_the_figures_depend_on_the_seed_alone():
    problem, settings = pumps(rotor=UNSURE, look_ahead="auto"), {"years": 3, "year_length": 8}
    with ThreadPoolExecutor(2) as executor:
        here, there = (unbuild.simulate(problem, executor=where, **settings) for where in (None, executor))
    assert here.to_dict() == there.to_dict() != unbuild.simulate(problem, seed=1, **settings).to_dict()
    assert here.saving.mean == pytest.approx(here.policies["mrp"]["cost"].mean - here.policies["unbuild"]["cost"].mean)


def test_a_least_saving_steadies_the_plan():
    problem = pumps(rotor=UNSURE, look_ahead="auto")
    restless, steady = (unbuild.simulate(problem, years=2, year_length=10, min_saving=by) for by in (None, 1e9))
    assert restless.policies["unbuild"]["plan_change"].mean > steady.policies["unbuild"]["plan_change"].mean == 0


def test_the_interval_is_students():
    found = estimate([1, 2, 3])
    assert (found.low, found.high) == pytest.approx((2 - 4.302653 / 3**0.5, 2 + 4.302653 / 3**0.5), rel=1e-5)


def test_the_command_with_workers_proofs_and_targets(cli, tmp_path):
    unbuild.write(replace(pumps(rotor=UNSURE), service_target=0.9), "p.json")
    done = cli("simulate", "p.json", "--years", 2, "--year-length", 3, "--gap", 0.01, "--workers", 2, "-o", "s.csv")
    assert done.status == 0
    assert "95 % interval" in done.out
    assert "mrp,plan_change" in (tmp_path / "s.csv").read_text()
    assert "--years" in cli("simulate", "p.json", "--years", 1).err


def test_prices_suit_the_year_and_not_the_stock_of_today():
    found = unbuild.simulate(one_pump(100, 0.95, look_ahead="auto"), years=2, year_length=20)
    assert found.backlog_prices["h"] > 0
    assert found.missed == {"unbuild": {}, "mrp": {}}
    # The stock lasts for ten periods, and each of the other ten takes a lot, as does the first of the next year.
    for figures in found.policies.values():
        assert (figures["on_time"].mean, figures["cost"].mean) == (1, 450 + 11 * 5)


def test_a_policy_that_misses_a_target_is_named(cli):
    unbuild.write(replace(one_pump(10, 0.95), products=[replace(one_pump(0, 0.95).products[0], max_lot=5)]), "p.json")
    done = cli("simulate", "p.json", "--years", 2, "--year-length", 4)
    said = " ".join((done.out + done.err).split())
    assert all(f'{name} misses the service target for "h" (37.5 % of 95 %)' in said for name in ("unbuild", "MRP"))
    assert "not the saving at the service that you asked for" in said


def interrupting(after):
    def progress(stage, done, _total):
        if (stage, done) == ("living", after):
            signal.raise_signal(signal.SIGINT)

    return progress


def test_ctrl_c_keeps_the_years_that_both_finished():
    problem = pumps(rotor=UNSURE)
    found = unbuild.simulate(problem, years=9, year_length=3, progress=interrupting(5))
    short = unbuild.simulate(problem, years=2, year_length=3)
    assert (found.years, found.interrupted, found.rows()) == (2, True, short.rows())
    assert warned(found, "2 years of 9")
    with pytest.raises(KeyboardInterrupt):
        unbuild.simulate(problem, year_length=3, progress=interrupting(1))


def test_one_finished_year_is_saved_without_an_interval(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "simulate", lambda p, **kw: unbuild.simulate(p, **kw | {"progress": interrupting(2)}))
    unbuild.write(pumps(), "p.json")
    done = cli("simulate", "p.json", "--year-length", 3, "-o", "s.json", "-o", "s.csv", "-o", "s.xlsx")
    assert done.status == 130
    assert "nan" not in done.out + (tmp_path / "s.csv").read_text()
    saved = json.loads((tmp_path / "s.json").read_text())
    assert (saved["years"], saved["saving"]["low"]) == (1, None)


def test_tuning_trades_safety_stock_for_safety_lead_time():
    def year(mrp):
        cover = mrp.safety_stock + mrp.safety_lead_time
        return SimpleNamespace(cost=10 * abs(cover - 2) + mrp.safety_stock + mrp.lot_periods)

    choices = choices_for(Shop(unbuild.example("paper")))
    assert tuned_mrp(lambda settings, years: [*map(year, settings)] * len(years), choices) == Mrp(0.0, 2)


def greedy(rng):
    """A policy that starts, and sells, with no regard to what is there."""
    return lambda shop, _last: rng.integers(60, size=shop.shape).astype(float)


@pytest.mark.parametrize("seed", range(12))
def test_no_more_is_sold_or_used_than_came_in(seed):
    rng = np.random.default_rng(seed)
    supply, stock = int(rng.integers(1, 15)), int(rng.integers(20))
    pump = {"yields": {"housing": 1, "rotor": 2}, "supply": supply, "unit_cost": 1, "recovery": {"housing": 0.8}}
    rotor = {"demand": 0, "initial_stock": stock, "backlog_cost": 0, "scrap_value": 1, "max_scrap": 500}
    planner = Planner(checked_limits(0, 1, seed), False, None)
    year = World(pumps(pump, rotor), 12, (seed,)).live((greedy(rng), Mrp(), planner)[seed % 3])
    assert 0 < year.costs["unit"] <= 12 * supply
    assert -year.costs["scrap"] <= stock + 2 * year.costs["unit"]
    assert year.waited[1] == 0


def test_what_is_owed_at_the_end_has_to_be_made_good():
    problem = one_pump(0, part={"backlog_cost": [1, 1, 1, 1, 1, 7]})
    problem = replace(problem, products=[replace(problem.products[0], unit_cost=20)])
    year = World(problem, 3, (0,)).live(following(np.array([[0.0, 0, 12, 0, 0, 0]])))
    # Of the 30 that are owed, 12 are on their way, and the rest take a lot.
    assert (year.end_owed, year.costs["end_backlog"]) == (30, 30 * 7 + 5 + 18 * 20)


def test_a_purchase_that_takes_longer_than_the_horizon_is_ordered_once():
    seal = {"demand": 10, "initial_stock": 80, "buy_cost": 3, "buy_lead_time": 8}
    problem = pumps({"yields": {"housing": 1}}, seal, look_ahead="auto")
    for policy in (Mrp(0.0), Planner(checked_limits(0, 1, 0), False, None)):
        year = World(problem, 20, (0,)).live(policy)
        assert (year.costs["purchase"], year.late[1]) == (20 * 10 * 3, 0)


def days(count, step=1, weekdays=range(7)):
    every = (date(2027, 1, 4) + timedelta(step * n) for n in range(count))
    return [day.isoformat() for day in every if day.weekday() in weekdays]


@pytest.mark.parametrize(
    ("labels", "count"),
    [
        (days(6, 7), 52),
        (days(6, 14), 26),
        (days(6, 28), 13),
        (days(14), 365),
        (days(14, 1, range(5)), 260),
        (days(21, 1, range(6)), 312),
        (["2027-01-01", "2027-02-01", "2027-03-01"], 12),
        (["2027-01-01", "2027-04-01", "2027-07-01"], 4),
        (["2027-01-01", "2027-01-16", "2027-02-01", "2027-02-16"], 24),
        (["Q3 2027", "Q4 2027"], 4),
        (["2027-W07", "2027-W08"], 52),
        (["Feb 2027", "Mar 2027"], 12),
        (["Feb", "Mar"], 12),
        (["Q1", "Q2"], 4),
        (["1", "2"], None),
        (["early", "late"], None),
    ],
)
def test_a_year_is_as_long_as_the_calendar_says(labels, count):
    assert periods_in_a_year(labels) == count


def test_a_year_of_quarters_has_four():
    quarters = [f"{2027 + n // 4}-{1 + 3 * (n % 4):02}-01" for n in range(6)]
    assert unbuild.simulate(pumps(periods=quarters), years=2).periods == 4


def test_no_share_has_a_margin_past_all():
    found = unbuild.simulate(pumps(rotor=UNSURE), years=2, year_length=4)
    shares = [figures[key] for figures in found.policies.values() for key in ("on_time", "plan_change")]
    assert all(0 <= one.low <= one.mean <= one.high <= 1 for one in shares)
    assert estimate([0.9, 1], 0, 1).high == 1


@pytest.mark.parametrize(
    ("savings", "with_stock", "text"),
    [
        (
            [99, 101],
            [99, 101],
            "unbuild saves 100 a year, which is 10.0 % of MRP's cost; the 95 % interval is 87 to 113.",
        ),
        (
            [-99, -101],
            [-99, -101],
            "unbuild costs a further 100 a year, which is 10.0 % of MRP's cost; the 95 % interval is 87 to",
        ),
        (
            [10, 30],
            [10, 30],
            "not settled: by the 95 % interval, unbuild may cost up to 107 more a year than MRP, or up to 147 less",
        ),
        ([-330, -330], [70, 70], "not settled, as it turns on what is left"),
    ],
)
def test_the_saving_reads_the_right_way_round_and_no_surer_than_it_is(savings, with_stock, text):
    found = unbuild.simulate(pumps(), years=2, year_length=2)
    found.policies["mrp"]["cost"] = estimate([1000, 1000])
    found = replace(found, saving=estimate(savings), saving_with_stock=estimate(with_stock))
    assert text in summaries(found)[0].remarks[0]
    assert found.to_dict()["settled"] == ("not settled" not in text)


def test_a_target_out_of_reach_is_still_served_all_year():
    problem = one_pump(0, 0.95, look_ahead="auto")
    problem = replace(problem, products=[replace(problem.products[0], supply=10, unit_cost=20)])
    assert unbuild.simulate(problem, years=2, year_length=10).policies["unbuild"]["end_owed"].mean == 10


@pytest.mark.parametrize("name", ["yard", "rebuilder", "engines"])
def test_each_periods_shop_is_that_of_its_problem(name):
    def policy(shop, last):
        read = Shop(unbuild.Problem.from_dict(shop.problem.to_dict()))
        for key in ("initial_stock", "receipts", "net_sure_demand", "net_cumulative_demand"):
            assert getattr(shop, key) == pytest.approx(getattr(read, key))
        assert shop.decisions.supplied == pytest.approx(read.decisions.supplied)
        assert list(map(vars_of, shop.streams)) == list(map(vars_of, read.streams))
        return Mrp(buys=True)(shop, last)

    def vars_of(stream):
        return stream.decision, stream.yields, stream.arrival, stream.orders

    assert World(unbuild.example(name), 12, (0,)).live(policy).cost > 0


def test_the_quick_plan_moves_a_sub_assembly_with_its_parent(monkeypatch):
    def lived():
        planner = Planner(Limits(0, 60, 0), False, None)
        return sum(World(unbuild.example("engines"), 26, (0, year)).live(planner).cost for year in (1, 2))

    free = lived()
    monkeypatch.setattr(Task, "priced_cost", property(lambda task: task.cost))
    assert free < lived()
