"""The few tangents that stand in for a noisy part's curve, and the tables of a law that they are drawn from."""

import numpy as np
import pytest

import unbuild
from unbuild.costing import law_tables
from unbuild.costing.model import CostModel
from unbuild.problem.laws import Law
from unbuild.problem.shop import Shop

LAWS = {
    "poisson": {"law": "poisson", "mean": [0, 0.01, 40, 300]},
    "like": {"law": "negative_binomial", "mean": 30, "sd": 9},
    "unlike": {"law": "negative_binomial", "mean": [0.2, 0, 50, 90], "sd": [3, 0, 8, 40]},
    "normal": {"law": "normal", "mean": 60, "sd": 15},
    "table": {"law": "table", "chances": {0: 0.5, 20: 0.3, 90: 0.2}},
}


@pytest.mark.parametrize("name", ["poisson", "like", "unlike", "table"])
def test_tables_hold_the_law_of_the_sum_and_its_ends_hold_all_of_it(name):
    law = Law(LAWS[name], 4)
    tables, total = law_tables.tables_of(law, 4, True), np.ones(1)
    for t, one in enumerate(law.each()):
        total = np.convolve(total, np.append(np.zeros(int(one.first)), one.on_step(1).odds))
        start, count, first, _ = tables.sums[t + 1].tolist()
        values = np.arange(len(total))
        for j in range(1, count + 1, 7):
            left = first + j - 1 - values
            true = total[left < 0].sum(), total @ np.maximum(-left, 0), total @ np.maximum(left, 0)
            assert [row[start + j] for row in tables[2:]] == pytest.approx(true, rel=1e-9, abs=1e-12)
        assert total[(values < law.least_so_far()[t]) | (values > law.most_so_far()[t])].sum() < 1e-18


@pytest.mark.parametrize("name", [None, *LAWS])
@pytest.mark.parametrize("chance", [1, 0.6])
@pytest.mark.parametrize(
    "more", [{}, {"safety_stock": 25.5, "safety_cost": 3}, {"uncertain_receipts": LAWS["like"]}, {"backlog_cost": 1e6}]
)
def test_a_sketch_is_just_under_the_exact_curve(name, chance, more):
    fields = {"holding_cost": 1, "backlog_cost": 20, "demand": 20.5, "uncertain_demand": LAWS.get(name)} | more
    core = unbuild.Product("core", yields={"a": 2}, lead_time={0: 1}, recovery={"a": chance})
    shop = Shop(unbuild.Problem(periods=4, products=[core], parts=[unbuild.Part("a", **fields)]))
    points = [shop.layout.point(np.array([[lot, 0, 0, 0.0]])) for lot in range(700)]
    models = CostModel(shop), CostModel(shop).sharpen()
    sketch, exact = (np.array([model.estimates(point) for point in points]) for model in models)
    assert (sketch <= exact * (1 + 1e-9) + 1e-9).all()
    assert len(models[0].terms.segments) <= 4 * 60
    if not (name == "normal" and "uncertain_receipts" in more):
        assert sketch.min(axis=0).sum() >= 0.9 * exact.min(axis=0).sum()
    lots = np.array([[90.0, 10, 40, 0]])
    assert models[0].total(lots) == pytest.approx(models[1].total(lots), rel=1e-9)


def test_two_grades_of_core_keep_the_spread_of_the_better_in_their_terms():
    cores = [unbuild.Product(f"grade {q}", yields={"a": 1}, lead_time={0: 1}, recovery={"a": q}) for q in (0.4, 0.5)]
    part = unbuild.Part("a", holding_cost=1, backlog_cost=9, demand=20)
    cost = CostModel(Shop(unbuild.Problem(periods=1, products=cores, parts=[part]))).sharpen()
    for lots in np.array([[[0], [48]], [[30], [24]], [[60], [0]]], dtype=float):
        assert 0.85 * cost.total(lots) <= cost.convex_total(lots) <= cost.total(lots) * (1 + 1e-12)
