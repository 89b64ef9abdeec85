from dataclasses import replace

import highspy
import numpy as np
import pytest

import unbuild
from tests.support import brute_loop
from tests.support.cases import ANSWERS, CASES, LOOPS
from tests.support.random_loops import FIELDS, MOST_TRADED, check_loop, mixed_fields, small_loop
from tests.support.shortcuts import SHORTCUTS, setting, stopping_after
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.mean_flow import mean_flow
from unbuild.solvers.task import Task


@pytest.mark.parametrize("name", LOOPS)
def test_the_reference_cases_from_json_and_from_a_workbook(name, tmp_path):
    problem, answer = unbuild.read(CASES / f"{name}.json"), ANSWERS[name]
    unbuild.write(problem, tmp_path / "problem.xlsx")
    assert unbuild.read(tmp_path / "problem.xlsx") == problem
    result = unbuild.solve(problem, gap=0, time_limit=None)
    assert (result.expected_cost, result.status) == (pytest.approx(answer["optimum"], abs=1e-6), "optimal")
    found = unbuild.evaluate(problem, answer, simulate=20_000)
    assert found.expected_cost == pytest.approx(answer["optimum"], abs=1e-6)
    assert abs(found.simulation.mean - found.expected_cost) < found.simulation.mean_high - found.simulation.mean_low


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("field", FIELDS)
def test_each_field_alone(field, seed):
    check_loop(seed, [field], "no_heuristics")


@pytest.mark.parametrize("seed", range(90))
def test_fields_mixed(seed):
    check_loop(
        seed, mixed_fields(seed), list(SHORTCUTS)[seed % len(SHORTCUTS)], "no_heuristics" if seed % 2 else "none"
    )


@pytest.mark.parametrize("seed", range(100, 130))
def test_lots_that_only_their_cost_caps(seed):
    check_loop(seed, ["inputs", "no_caps", "buy_cost", "scrap_value", *mixed_fields(seed)[:2]])


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_costs_less_than_the_mean_flow_allows(seed):
    data, most = small_loop(seed, [name for name in mixed_fields(seed) if name not in ("fixed_lots", "no_caps")])
    task = Task(Shop(unbuild.Problem.from_dict(data)), Run(), 0.0, 0)
    if (flow := mean_flow(task.shop, task.ranges)) is None:
        pytest.skip("some purchase without a limit costs next to nothing")
    assert flow.bound <= brute_loop.optimum(data, most, MOST_TRADED - 1) + 1e-9
    for _ in range(20):
        lots = task.local.repaired(task.rng.integers(0, 4, task.shop.shape))
        if not unbuild.problem.rules.violations(task.shop, lots):
            assert flow.bound + (flow.reduced.clip(0) * lots).sum() <= task.cost.total(lots) + 1e-9


def test_a_lot_that_is_free_to_make_and_to_keep_does_not_keep_the_proof_open():
    check_loop(5947, mixed_fields(5947))


def test_an_exported_model_has_the_optimum_of_a_loop(tmp_path):
    problem = returns_problem(5)
    unbuild.write_milp(replace(problem, capacity=None), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    best = unbuild.solve(replace(problem, capacity=None), gap=0).expected_cost
    assert highs.getInfo().objective_function_value == pytest.approx(best, rel=1e-4)


def returns_problem(periods):
    rng = np.random.default_rng(periods)
    made = {"yields": {"unit": 1}, "lead_time": {0: 1}, "time_per_unit": 1, "setup_cost": 200}
    return unbuild.Problem(
        periods=periods,
        capacity=170,
        products=[unbuild.Product("rebuild", inputs={"core": 1}, **made), unbuild.Product("make new", **made)],
        parts=[
            unbuild.Part("core", holding_cost=0.2, no_backlog=True, receipts=rng.integers(20, 40, periods)),
            unbuild.Part("unit", holding_cost=1, no_backlog=True, demand=rng.integers(80, 120, periods)),
        ],
    )


def test_fix_and_optimise_finds_what_local_search_cannot():
    problem = returns_problem(14)
    with setting(("off", "tree", True), ("off", "probing", True), ("off", "first_nodes", True)):
        stages = {stage["name"]: stage["cost"] for stage in unbuild.solve(problem, time_limit=None).details["stages"]}
    best = unbuild.solve(problem, method="milp", gap=0, time_limit=None).expected_cost
    assert best * (1 - 1e-9) <= stages["fix_and_optimise"] <= 1.01 * best < stages["root"]


@pytest.mark.parametrize("method", ["milp", "saa"])
@pytest.mark.parametrize("name", ["flow-routes", "flow-supersede"])
def test_the_scenario_methods_take_inputs_and_no_backlog(method, name):
    method = unbuild.Milp(samples=100) if method == "milp" else unbuild.Saa(samples=300)
    result = unbuild.solve(unbuild.read(CASES / f"{name}.json"), method=method)
    assert 1 - 1e-8 <= result.expected_cost / ANSWERS[name]["optimum"] <= 1.03


@pytest.mark.parametrize("method", ["ga", "hybrid"])
def test_the_genetic_methods_take_inputs(method):
    result = unbuild.solve(unbuild.read(CASES / "flow-supersede.json"), method=method)
    assert 1 - 1e-8 <= result.expected_cost / ANSWERS["flow-supersede"]["optimum"] <= 1.3


@pytest.mark.parametrize(
    ("method", "name", "field"),
    [
        *((method, "lost-lead", "lost_sale_cost") for method in ("milp", "saa", "ga", "hybrid")),
        *((method, "flow-returns", "uncertain_receipts") for method in ("milp", "saa", "ga")),
        *((method, "flow-routes", "no_backlog") for method in ("ga", "hybrid")),
    ],
)
def test_the_papers_methods_refuse_the_rest_by_name(method, name, field):
    with pytest.raises(unbuild.InputError) as refused:
        unbuild.solve(unbuild.read(CASES / f"{name}.json"), method=method)
    assert field in [fault.place for fault in refused.value.faults]


def test_a_service_target_raises_the_cost_of_a_lost_sale():
    problem = unbuild.read(CASES / "lost-shared.json")
    parts = [replace(part, lost_sale_cost=1, initial_stock=25) for part in problem.parts]
    assert unbuild.solve(replace(problem, parts=parts)).on_time < 0.7
    result = unbuild.solve(replace(problem, parts=parts, service_target=0.9))
    assert min(part.on_time for part in result.parts.values()) >= 0.9
    assert result.costs.backlog == 0 < result.costs.lost_sales
    assert unbuild.evaluate(result.problem, result).expected_cost == pytest.approx(result.expected_cost)


def test_a_service_target_is_met_through_an_assembly():
    problem = unbuild.read(CASES / "flow-rebuild.json")
    unit = replace(problem.parts[-1], backlog_cost=None, service_target=0.9, initial_stock=6)
    result = unbuild.solve(replace(problem, parts=[*problem.parts[:-1], unit]))
    assert result.targets["unit"].is_met
    assert result.status == "optimal"


@pytest.mark.parametrize("shortage", [{"lost_sale_cost": 34}, {"backlog_cost": 34}])
@pytest.mark.parametrize("demand", [[0, 2, 2, 3], [0, 1, 3, 2]])
def test_lots_that_cost_nothing_and_have_no_cap_are_still_proven(shortage, demand):
    """A rotor can be made and used up at no cost, so the bound's rounding error is that of lots of 10¹²."""
    data = {
        "format": 1,
        "periods": 4,
        "products": [
            {"name": "build", "inputs": {"rotor": 1}, "yields": {"pump": 1}, "lead_time": {"1": 1}, "setup_cost": 20},
            {"name": "strip", "yields": {"rotor": 1}, "lead_time": {"2": 1}, "setup_cost": 20},
        ],
        "parts": [
            {"name": "rotor", "holding_cost": 1, "backlog_cost": 8, "initial_stock": 5},
            {"name": "pump", "holding_cost": 1, "demand": demand, **shortage},
        ],
    }
    with stopping_after(2_000) as stop:
        result = unbuild.solve(problem := unbuild.Problem.from_dict(data), stop=stop)
    capped = replace(problem, products=[replace(product, max_lot=20) for product in problem.products])
    assert result.status == "optimal"
    assert result.expected_cost == pytest.approx(unbuild.solve(capped, gap=0).expected_cost)
