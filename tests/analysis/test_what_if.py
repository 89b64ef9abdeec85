import csv
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import unbuild
from tests.support.cases import CASES, PAPER, PAPER_OPTIMUM, SOLVED
from unbuild.analysis.variation import SCALABLE, scaled

NOT_IN_THE_PAPER = ("recovery", "demand_spread", "safety_cost", "buy_cost", "scrap_value", "lost_sale_cost", "supply")


def fixed(problem, period, lot):
    lots = [lot if t == period else None for t in range(len(problem.labels))]
    return replace(problem, products=[replace(problem.products[0], fixed_lots=lots)])


def test_planning_on_the_mean_lead_time_costs_what_the_paper_example_says(paper):
    found = unbuild.compare(paper, [100, 0, 0, 0, 0, 0, 0])
    assert found.best.expected_cost == pytest.approx(PAPER_OPTIMUM)
    assert found.mean_lead_time.expected_cost == pytest.approx(8296.3097, abs=1e-4)
    assert found.own.plan == {"product": [100, 0, 0, 0, 0, 0, 0]}
    assert found.safety_periods == 1


@pytest.mark.parametrize("name", [name for name in SOLVED if name.startswith(("shop-", "one-"))])
def test_every_compared_plan_has_its_true_cost_and_rules(name):
    problem = unbuild.read(CASES / f"{name}.json")
    found = unbuild.compare(problem, gap=0)
    assert found.safety_lead_time.expected_cost <= found.lot_for_lot.expected_cost
    for plan in found.plans.values():
        again = unbuild.evaluate(problem, plan.plan)
        assert (plan.expected_cost, plan.violations) == (pytest.approx(again.expected_cost), again.violations)
        assert plan.violations or plan.expected_cost >= found.best.expected_cost * (1 - 1e-9)


@pytest.mark.parametrize("t", range(7))
def test_fixing_a_lot_that_mrp_chose_changes_nothing(paper, t):
    plan = unbuild.compare(paper).lot_for_lot.plan
    assert unbuild.compare(fixed(paper, t, plan["product"][t])).lot_for_lot.plan == plan


def test_mrp_bridges_the_time_until_a_fixed_lot_is_due(paper):
    assert unbuild.compare(fixed(paper, 2, 500)).lot_for_lot.plan == {"product": [10, 20, 500, 0, 0, 0, 0]}


def test_a_sweep_warns_as_a_solve_does(paper, tmp_path):
    problem = replace(paper, parts=[*paper.parts, unbuild.Part("ghost", holding_cost=1, backlog_cost=1, demand=5)])
    found = unbuild.sweep(problem, "demand", [0, 1])
    unbuild.write(found, tmp_path / "s.html")
    assert found.warnings == unbuild.solve(problem).warnings
    assert "ghost" in (tmp_path / "s.html").read_text()


@pytest.mark.parametrize("what", [what for what in SCALABLE if what not in NOT_IN_THE_PAPER])
def test_a_factor_of_one_changes_nothing(paper, what):
    assert unbuild.sweep(paper, what, [1]).steps[0].result.expected_cost == pytest.approx(PAPER_OPTIMUM)


def test_a_sweep_is_the_same_on_an_executor(paper):
    with ThreadPoolExecutor(2) as threads:
        found = unbuild.sweep(paper, "capacity", [2, 0.5], executor=threads)
    expected = [unbuild.solve(replace(paper, capacity=capacity)).plan for capacity in (40, 160)]
    assert [step.result.plan for step in found.steps] == expected


@pytest.mark.parametrize("factor", [0, 0.5, 1.5])
def test_the_spread_keeps_the_mean(paper, factor):
    def mean(problem):
        return sum(lead * chance for lead, chance in problem.products[0].lead_time.items())

    assert mean(scaled(paper, "lead_time_spread", factor)) == pytest.approx(mean(paper))


def test_a_step_without_a_plan_does_not_stop_the_others(paper):
    held = fixed(replace(paper, overtime_cost=None), 0, 16)
    low, usual = unbuild.sweep(held, "capacity", [0.5, 1]).steps
    assert low.result is None and "capacity" in low.error
    assert usual.result.plan["product"][0] == 16


def test_the_commands_save_a_table_and_a_plot(cli):
    assert "8,296.31" in cli("compare", PAPER, "-o", "c.png", "-o", "c.xlsx", "-o", "c.json").out
    done = cli("sweep", PAPER, "backlog-cost", "--factors", 1, 2, "--json", "-o", "s.csv", "-o", "s.pdf")
    with Path("s.csv").open(encoding="utf-8-sig") as file:
        costs = [float(row["expected_cost"]) for row in csv.DictReader(file)]
    assert costs == pytest.approx([step["expected_cost"] for step in done.json()["steps"]])
    assert Path("c.png").read_bytes().startswith(b"\x89PNG") and Path("s.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("factor", ["-1", "nan", "inf"])
def test_a_bad_factor_is_refused(cli, factor):
    done = cli("sweep", PAPER, "demand", "--factors", factor)
    assert done.status == 2 and "--factors" in done.err
