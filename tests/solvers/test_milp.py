import math

import highspy
import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import CASES, PAPER_OPTIMUM
from tests.support.random_problems import RULES, mixed_rules, small_problem
from unbuild.costing.scenarios import draw_sample
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.shop import Shop
from unbuild.solvers.milp.model import scenario_model


def solved_export(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    return highs.getInfo().objective_function_value


def test_the_papers_example_over_all_2187_scenarios(paper):
    result = unbuild.solve(paper, method="milp", time_limit=None)
    assert result.expected_cost == pytest.approx(PAPER_OPTIMUM, abs=1e-5)
    assert (result.status, result.details["scenarios"]) == ("optimal", 2187)
    assert result.details["columns"] == 2 * 3 * 7 * 2187 + 3 * 7


@pytest.mark.parametrize(
    ("seed", "rules"), [*((1, (rule,)) for rule in RULES), *((s, mixed_rules(s)) for s in range(40))]
)
def test_the_exported_model_has_the_true_optimum(seed, rules, tmp_path):
    data, most = small_problem(5 * seed + 1, rules)
    best, path = brute.optimum(data, most), tmp_path / ("model.lp" if seed % 2 else "model.mps")
    if math.isinf(best):
        with pytest.raises(unbuild.InputError, match="fixed_lots"):
            unbuild.solve(unbuild.Problem.from_dict(data), method="milp")
    else:
        unbuild.write_milp(unbuild.Problem.from_dict(data), path)
        assert solved_export(path) == pytest.approx(best, rel=1e-6, abs=1e-5)


def test_a_sample_proves_nothing(paper, tmp_path):
    result = unbuild.solve(paper, method=unbuild.Milp(samples=40), seed=2, gap=0)
    assert (result.lower_bound, result.gap, result.status) == (None, None, "finished")
    assert result.expected_cost == unbuild.evaluate(paper, result).expected_cost != result.details["estimate"]
    unbuild.write_milp(paper, tmp_path / "model.mps", samples=40, seed=2)
    assert solved_export(tmp_path / "model.mps") == pytest.approx(result.details["estimate"])


def test_what_cannot_fit_is_refused_with_advice():
    with pytest.raises(unbuild.InputError, match=r"1.1e\+39 scenarios would not fit.*exact"):
        unbuild.solve(unbuild.read(CASES / "size-40x30.json"), method="milp")


@pytest.mark.parametrize("seed", range(30))
def test_decomposition_agrees_with_the_milp_on_the_same_sample(seed):
    data, _ = small_problem(5 * seed + 2, [rule for rule in mixed_rules(seed) if rule != "fixed_lots"])
    problem = unbuild.Problem.from_dict(data)
    shop = Shop(problem)
    sample = draw_sample(shop, 25, np.random.default_rng([seed, 25, 1]))
    highs = scenario_model(shop, lot_ranges(shop), sample).matrix.highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    result = unbuild.solve(problem, method=unbuild.Saa(samples=25, evaluation_samples=50), seed=seed, gap=0)
    optimum = highs.getInfo().objective_function_value
    assert result.details["replications"][0]["sample_optimum"] == pytest.approx(optimum, rel=1e-6, abs=1e-5)
