"""The differences that planners act on: each is like for like, and no surer than the proofs under it."""

import threading
from dataclasses import replace
from itertools import pairwise

import pytest

import unbuild
from tests.support.weekly import pumps, solvable_yard, warned
from unbuild.analysis.variation import scaled
from unbuild.problem.targets import at_prices
from unbuild.report.weekly import summaries
from unbuild.report.what_if import comparison_summary, sweep_summary
from unbuild.report.wording import conditions, verdict

POOR = [10, 70, 16, 4, 0, 0, 0]
LAW = {"law": "poisson", "mean": 6}


def holds(margin, truth):
    return margin.low - 1e-6 <= truth <= margin.high + 1e-6


def least(problem, **settings):
    return unbuild.solve(problem, gap=0, **settings).expected_cost


def busy(target=None):
    problem = pumps({"time_per_unit": 1}, {"uncertain_demand": LAW, "initial_stock": 70}, capacity=20, overtime_cost=30)
    parts = [replace(part, backlog_cost=None) for part in problem.parts]
    return replace(problem, service_target=target, parts=parts) if target else problem


@pytest.mark.parametrize(
    ("base", "other", "sign", "expected"),
    [
        ((100, 100), (110, 110), 0, (10, 10, 10, True)),
        ((100, 99.5), (110, 109), 0, (10, 9, 10.5, True)),
        ((100, 40), (46, 45), 0, (-54, -55, 6, False)),
        ((100, 40), (46, 45), -1, (-54, -55, 0, False)),
        ((100, 99.99), (100, 99.99), 1, (0, 0, 0.01, True)),
        ((100, None), (110, None), 0, (10, None, None, False)),
    ],
)
def test_a_margin_has_the_range_that_the_bounds_allow(base, other, sign, expected):
    assert tuple(vars(unbuild.Margin.between(base, other, sign)).values()) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_more_capacity_never_costs_more_and_each_range_holds_the_truth(seed):
    data, _ = solvable_yard(seed, "work_centres")
    problem = unbuild.Problem.from_dict(data | ({"service_target": 0.8} if seed % 3 == 0 else {}))
    found = unbuild.sweep(problem, "capacity", [1, 1.3, 2, 4], **({"gap": 0.5} if seed % 2 else {"time_limit": 0}))
    costs = [step.result.expected_cost for step in found.steps]
    assert all(more <= less + 1e-7 * (1 + abs(less)) for less, more in pairwise(costs))
    priced = at_prices(problem, found.steps[0].result.backlog_prices)
    truths = [least(scaled(priced, "capacity", step.factor)) for step in found.steps]
    assert all(step.result.lower_bound <= truth + 1e-6 for step, truth in zip(found.steps, truths, strict=True))
    assert all(holds(change, truth - truths[0]) for change, truth in zip(found.changes[1:], truths[1:], strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_more_supply_never_costs_more(seed):
    problem = unbuild.Problem.from_dict(solvable_yard(seed, "initial_supply")[0])
    products = [
        p if p.initial_supply is None else replace(p, initial_supply=p.initial_supply + 2) for p in problem.products
    ]
    scarce = unbuild.solve(problem, gap=0)
    ample = replace(problem, products=products)
    for found in (unbuild.solve(ample, gap=0), unbuild.solve(ample, start=scarce, time_limit=0)):
        assert found.expected_cost <= scarce.expected_cost + 1e-7


def test_a_sweep_with_targets_keeps_todays_prices_and_marks_a_miss():
    found = unbuild.sweep(busy(0.95), "capacity", [0.2, 1, 2], gap=0)
    less, today, more = (step.result for step in found.steps)
    assert less.backlog_prices == today.backlog_prices == more.backlog_prices
    assert less.expected_cost > today.expected_cost >= more.expected_cost
    assert [row["targets_missed"] > 0 for row in found.rows()] == [True, False, False]
    kept = found.steps[0].on_target
    assert all(one.is_met for one in kept.targets.values())
    assert kept.expected_cost == unbuild.evaluate(less.problem, kept).expected_cost > less.expected_cost
    summary = sweep_summary(found)
    assert "missed" in " ".join(summary.rows[0])
    assert f"keeps the targets costs {kept.expected_cost:,.2f}" in " ".join(summary.remarks)


def test_unfinished_searches_are_not_shown_as_findings(cli):
    yard = unbuild.example("yard")
    for summary in (
        sweep_summary(unbuild.sweep(yard, "capacity", [1, 1.05], time_limit=0)),
        comparison_summary(unbuild.compare(yard, time_limit=0)),
    ):
        assert {row[2] for row in summary.rows[1:]} == {"not settled"}
        assert all(" to " in row[3] for row in summary.rows[1:])


@pytest.mark.parametrize("seed", range(15))
def test_each_extra_of_a_comparison_holds_the_truth(seed):
    problem = unbuild.Problem.from_dict(solvable_yard(seed)[0])
    found, truth = unbuild.compare(problem, gap=0.3), least(problem)
    assert all(holds(extra, found.plans[name].expected_cost - truth) for name, extra in found.extras.items())
    assert all(
        plan.violations or plan.expected_cost >= found.best.expected_cost - 1e-7 for plan in found.plans.values()
    )


def test_a_comparison_marks_the_plans_that_miss_a_target():
    found = unbuild.compare(busy(0.95), [0] * 6)
    assert (found.rows()[0]["targets_missed"], found.rows()[-1]["targets_missed"]) == (0, 2)


def test_a_freeze_holds_in_every_row(paper, cli, tmp_path):
    (tmp_path / "plan.json").write_text(f'{{"plan": {POOR}}}')
    unbuild.write(paper, "p.json")
    plans = cli("compare", "p.json", "plan.json", "--freeze", 2, "--json").json()["plans"].values()
    steps = cli("sweep", "p.json", "demand", "--from-plan", "plan.json", "--freeze", 2, "--json").json()["steps"]
    assert {tuple(one["plan"]["product"][:2]) for one in (*plans, *steps)} == {(10, 70)}
    assert "--freeze: needs a plan" in cli("compare", "p.json", "--freeze", 2).err


def test_a_promise_is_not_charged_for_the_plans_own_distance_from_the_best(paper):
    found = unbuild.promise(paper, "part 2", 1, 7, start=POOR, gap=0)
    assert found.extra_cost == found.to_dict()["as_planned"]["extra_cost"] == pytest.approx(-3)
    assert found.changes == []
    assert warned(found, "planning again would save 1,376.71")


@pytest.mark.parametrize("seed", range(30))
def test_a_promises_extra_cost_is_the_difference_of_two_evaluations(seed):
    data, _ = solvable_yard(seed, "orders")
    problem = unbuild.Problem.from_dict(data | ({"service_target": 0.8} if seed % 3 == 0 else {}))
    start, part = unbuild.solve(problem, time_limit=0), problem.parts[0].name
    found = unbuild.promise(problem, part, 2, 2, start=start, gap=0.3 * (seed % 2))
    bare = at_prices(problem, found.backlog_prices)
    fuller = replace(bare, orders=[*bare.orders, unbuild.Order("new", part=part, period=2, quantity=2)])
    before, after = unbuild.evaluate(bare, start), unbuild.evaluate(fuller, start)
    kept = found.to_dict()["as_planned"]
    assert kept["extra_cost"] == pytest.approx(after.expected_cost - before.expected_cost)
    falls = [old.on_time_chance - new.on_time_chance for old, new in zip(before.orders, after.orders, strict=False)]
    assert all(
        any(row["chance_before"] - row["chance_after"] == pytest.approx(fall) for row in kept["at_risk"])
        for fall in falls
        if fall > 0.01
    )
    if not problem.service_target:
        costs = (unbuild.evaluate(*pair).expected_cost for pair in ((fuller, found.taken), (bare, found.without)))
        assert found.extra_cost == pytest.approx(next(costs) - next(costs))
    assert holds(found.margin, least(fuller) - least(bare))


def test_a_stopped_promise_quotes_no_figure():
    stop = threading.Event()
    stop.set()
    found = unbuild.promise(unbuild.example("yard"), "Bearing", 5, 4, stop=stop)
    assert summaries(found)[0].rows[0][1] == "not settled"
    assert (found.to_dict()["settled"], warned(found, "give it more time")) == (False, True)


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"gap": 0.5}, {"gap": 0}])
def test_the_cost_of_a_freeze_has_its_range(paper, limits, tmp_path):
    found = unbuild.solve(paper, start=POOR, freeze=1, **limits)
    assert holds(found.freeze_margin, least(paper, start=POOR, freeze=1) - least(paper))
    assert ("not settled" in conditions(found)[-1]) == (not found.freeze_margin.settled)
    assert found.freeze_margin.settled or limits != {"gap": 0}
    assert not found.freeze_margin.settled or "time_limit" not in limits
    unbuild.write(found, tmp_path / "r.json")
    assert unbuild.read_result(tmp_path / "r.json").freeze_margin == found.freeze_margin


def test_a_kept_plan_says_how_much_a_change_might_still_save(paper):
    found = unbuild.solve(paper, start=POOR, min_saving=1e9, time_limit=0)
    assert f"none saves more than {found.expected_cost - found.lower_bound:,.2f}" in conditions(found)[-1]


@pytest.mark.parametrize(
    ("share", "opening"),
    [(0.03, "Proven within 3 %"), (0.3, "Little is proven"), (0.94, "Next to nothing"), (186, "Next to nothing")],
)
def test_a_weak_proof_does_not_read_as_good_news(paper, share, opening):
    found = unbuild.solve(paper)
    assert verdict(replace(found, gap=share, lower_bound=(1 - share) * found.expected_cost)).startswith(opening)


def test_a_diff_does_not_count_a_change_of_backlog_prices():
    old = unbuild.solve(busy(0.95))
    new = unbuild.evaluate(old.problem, {"plan": old.plan, "backlog_prices": {"rotor": 900, "housing": 900}})
    found = unbuild.diff(old, new)
    assert found.to_dict()["cost_change"] == 0
    assert "costs 0.00 less" in summaries(found)[1].remarks[0]
    assert warned(unbuild.diff(old, unbuild.evaluate(old.problem, [0] * 6)), "new plan misses the service target")
