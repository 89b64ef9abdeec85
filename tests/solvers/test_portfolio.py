import pickle
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import CASES
from tests.support.classic_problems import classic_problem
from tests.support.random_problems import mixed_rules, narrow_problem, small_problem
from tests.support.shortcuts import check_against_brute_force, setting
from unbuild.costing.part_costs import Cuts, PartCost
from unbuild.problem.model import FIELDS
from unbuild.problem.notices import Notice
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers import fields, refusals
from unbuild.solvers.portfolio import portfolio, solve_exactly
from unbuild.solvers.task import Task
from unbuild.solvers.tuning import SHORTCUTS, STAGES, Tuning


def task_of(problem):
    return Task(Shop(problem), Run(), 0.0, 0)


def names(problem):
    return [stage.name for stage in portfolio(task_of(problem))]


def test_equal_problems_get_equal_stages_and_keep_no_state(paper):
    problem = replace(paper, look_ahead=2)
    before, stages = dict(vars(problem)), portfolio(task_of(problem))
    unbuild.solve(problem)
    assert vars(problem) == before
    assert portfolio(task_of(unbuild.Problem.from_dict(problem.to_dict()))) == stages


def test_each_kind_of_problem_gets_its_engine(paper):
    assert names(paper) == ["reverse_mrp", "local_search", "root", "probing", "first_nodes", "tree", "local_search"]
    assert "lagrangian_bound" in names(unbuild.read(CASES / "line-10x100x26.json"))
    assert "dynamic_programming" in names(unbuild.Problem.from_dict(narrow_problem(1, 1, 45, 20)))


def test_a_stage_is_off_for_a_field_that_it_does_not_name():
    data = classic_problem(1, [], count=4, periods=8, size=9)
    assert "branch_and_price" in names(unbuild.Problem.from_dict(data))
    data["parts"][0]["receipts"] = 1
    assert "branch_and_price" not in names(unbuild.Problem.from_dict(data))
    task = task_of(unbuild.Problem.from_dict(data))
    task.fields |= {"parts.new"}
    assert portfolio(task) == []


def test_every_optional_field_is_named_by_some_stage():
    def optional(owner, known):
        for field in known:
            yield from [] if field.required else [f"{owner}.{field.name}"]
            yield from optional(field.name, field.members) if field.record else []

    assert set(optional("problem", FIELDS)) <= fields.LOOP


@pytest.mark.parametrize("method", ["exact", "milp", "saa", "ga", "hybrid"])
def test_a_field_that_no_stage_names_is_refused_by_name(paper, method, monkeypatch):
    monkeypatch.setattr(refusals, "fields_in_use", lambda _: frozenset({"parts.new"}))
    with pytest.raises(unbuild.InputError, match="new"):
        unbuild.solve(paper, method=method)


def test_the_result_lists_the_stages_that_ran(paper):
    result = unbuild.solve(paper)
    stages = result.details["stages"]
    assert [stage["name"] for stage in stages] == names(paper)[: len(stages)]
    assert [stage["cost"] for stage in stages] == sorted((stage["cost"] for stage in stages), reverse=True)
    assert [stage["bound"] for stage in stages] == sorted(stage["bound"] for stage in stages)
    assert (stages[-1]["cost"], stages[-1]["bound"]) == (result.expected_cost, result.lower_bound)
    assert 0 < sum(stage["seconds"] for stage in stages) <= result.seconds


def test_verbose_shows_each_stage_beside_clean_json(cli):
    done = cli("solve", CASES / "paper-example.json", "--verbose", "--json")
    assert all(f"\n{stage['name']} " in done.err for stage in done.json()["details"]["stages"])
    assert "reverse_mrp" not in cli("solve", CASES / "paper-example.json").err


def test_the_compile_command_says_where_the_code_is(cli):
    done = cli("compile")
    assert done.status == 0
    assert "The engine is ready" in done.err


@pytest.mark.parametrize("piece", [piece for piece in (*STAGES, *SHORTCUTS) if piece != "tree"])
def test_the_proof_holds_with_any_piece_off(piece):
    with setting(("off", piece, True)):
        for seed in range(900, 904):
            check_against_brute_force(seed, mixed_rules(seed))


def test_an_unknown_piece_cannot_be_turned_off():
    with pytest.raises(ValueError, match="kicks"):
        Tuning(off=frozenset({"kicks"}))


class PeakCharge(PartCost):
    """All the terms, and a charge for the largest lot, which is no sum over periods."""

    def __init__(self, model):
        self.terms = np.arange(model.term_count)[None]
        self.columns = np.arange(model.shop.layout.point_size)[None]

    def costs(self, model, point):
        return self.cuts(model, point).costs

    def cuts(self, model, point):
        on_entries, lots = np.empty(model.entry_count), point[model.shop.layout.lots]
        cost = model.cut(point, on_entries).sum() + 7 * lots.max()
        slopes = np.bincount(model.terms.entries["column"], on_entries, len(point))
        slopes[lots.argmax()] += 7
        slopes[model.shop.layout.one] = 0
        return Cuts(np.array([cost]), slopes[None], np.zeros((1, len(point))))


@pytest.mark.parametrize("seed", range(12))
def test_a_cost_that_is_no_sum_of_terms_is_proven(seed):
    data, most = small_problem(seed, ["shared_parts"] * (seed % 2))
    for product in data["products"]:
        product["max_lot"] = most
    task, plans = task_of(unbuild.Problem.from_dict(data)), brute.all_plans(data, most)
    task.cost.part_costs.append(PeakCharge(task.cost))
    costs, fine = brute.judge(data, plans)
    least = (costs + 7 * plans.max(axis=(1, 2)))[fine].min()
    found = solve_exactly(task, task.ranges.lower)
    assert task.cost.total(found.lots) == pytest.approx(least)
    assert least * (1 - 1e-8) <= found.bound <= least * (1 + 1e-12)


def test_a_warning_is_a_string_with_a_code_and_a_level(paper):
    warning = unbuild.solve(replace(paper, overtime_cost=None), start=[30, 50, 16, 4, 0, 0, 0]).warnings[0]
    for one in (warning, pickle.loads(pickle.dumps(warning))):
        assert isinstance(one, Notice)
        assert (one, one.code, one.level) == (str(warning), "start_breaks_rule", "caution")
