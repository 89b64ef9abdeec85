import itertools

import numpy as np
import pytest

import unbuild
from tests.support import brute, brute_yard
from tests.support.cases import ANSWERS, CASES
from tests.support.random_yards import mixed_fields, small_yard
from unbuild.costing import kinks, pieces
from unbuild.costing.model import CostModel
from unbuild.problem import laws
from unbuild.problem.plans import lots_of
from unbuild.problem.shop import Shop

YARDS = [name for name in ANSWERS if name.startswith(("yard", "uneven"))]


def any_plan(data, rng):
    def row():
        return rng.choice([0, 0, 1, 2, 4], data["periods"]).tolist()

    return {
        "plan": {product["name"]: row() for product in data["products"]},
        "purchases": {part["name"]: row() for part in data["parts"] if "buy_cost" in part},
        "scrapped": {part["name"]: row() for part in data["parts"] if "scrap_value" in part},
    }


def one_part(periods=1, product=(), **part):
    return unbuild.Problem(
        periods=periods,
        products=[unbuild.Product("core", **{"yields": {"a": 1}, "lead_time": {0: 1}} | dict(product))],
        parts=[unbuild.Part("a", **{"holding_cost": 1, "backlog_cost": 9} | part)],
    )


@pytest.mark.parametrize("name", YARDS)
def test_reference_plans_with_their_service_and_a_simulation(name):
    answer = ANSWERS[name]
    found = unbuild.evaluate(unbuild.read(CASES / f"{name}.json"), answer, simulate=20_000)
    assert found.expected_cost == pytest.approx(answer["optimum"], rel=1e-8)
    for part, share in answer.get("on_time", {}).items():
        assert found.parts[part].on_time == pytest.approx(share, abs=1e-6)
    drawn = found.simulation
    assert abs(drawn.mean - found.expected_cost) <= drawn.mean_high - drawn.mean_low


@pytest.mark.parametrize("seed", range(120))
def test_cost_rules_outlook_and_orders_match_the_brute_force(seed):
    data, _ = small_yard(seed, [*mixed_fields(seed), *["orders"] * (seed % 2)])
    problem, rng = unbuild.Problem.from_dict(data), np.random.default_rng(seed)
    cost, exact = CostModel(Shop(problem)), CostModel(Shop(problem)).sharpen()
    for plan in (any_plan(data, rng) for _ in range(3)):
        found, true = unbuild.evaluate(problem, plan), brute_yard.cost_of(data, plan)
        assert bool(found.violations) == np.isinf(true)
        assert found.violations or found.expected_cost == pytest.approx(true, rel=1e-9, abs=1e-9)
        lots = lots_of(cost.shop, plan)
        assert [cost.total(lots), exact.total(lots)] == pytest.approx([found.expected_cost] * 2, rel=1e-9, abs=1e-9)
        assert cost.convex_total(lots) <= exact.convex_total(lots) + 1e-9 * (1 + abs(found.expected_cost))
        assert sum(vars(found.costs).values()) == pytest.approx(found.expected_cost)
        for part in data["parts"]:
            check_part(brute_yard.Part(data, part), plan, found)


def check_part(part, plan, found):
    lots, nets, outlook = (
        brute.lots_in(part.data, plan["plan"]),
        part.trades_in(plan)[2],
        found.parts[part.part["name"]],
    )
    for t in range(part.periods):
        ours = outlook.shortage_chance[t], outlook.backlog[t], outlook.stock[t], outlook.late[t]
        assert ours == pytest.approx(np.ravel(part.figures(lots, nets[t : t + 1], t)[:4]), abs=1e-9)
        for level, position in (
            (0.05, outlook.position_p05),
            (0.5, outlook.position_p50),
            (0.95, outlook.position_p95),
        ):
            under, up_to = part.figures(lots, nets[t] - position[t] + np.array([1e-3, -1e-3]), t)[0]
            assert under - 1e-9 <= level <= up_to + 1e-9
    for order, ours in zip(part.data.get("orders", []), found.orders, strict=True):
        if order["part"] == part.part["name"]:
            chances = {t + 1: part.covered(lots, nets, order, t) for t in range(order["period"] - 1, part.periods)}
            assert (ours.id, ours.on_time_chance) == (order["id"], pytest.approx(chances[order["period"]], abs=1e-9))
            assert ours.sure_by == next((t for t, chance in chances.items() if chance >= 0.9 - 1e-12), None)


@pytest.mark.parametrize("seed", range(60))
def test_no_cut_on_an_uneven_part_passes_its_true_cost(seed):
    data, _ = small_yard(seed, ["recovery", "buy_cost", *mixed_fields(seed)])
    cost, rng = CostModel(Shop(unbuild.Problem.from_dict(data))).sharpen(), np.random.default_rng(seed)
    points = [cost.shop.layout.point(rng.integers(0, 9, cost.shop.shape).astype(float)) for _ in range(12)]
    true = np.array([cost.estimates(point) for point in points])
    for point, costs in zip(points, true, strict=True):
        convex = costs.copy()
        cost.put_true_costs(point, costs)
        assert (convex <= costs + 1e-9 * (1 + costs)).all()
    for parts, at in itertools.product(cost.part_costs, points):
        costs, slopes, noise = parts.cuts(cost, at)
        for point, by_term in zip(points, true, strict=True):
            fewer = np.maximum(1 - point / np.maximum(at, 1), 0)
            rise = (slopes * (point - at)[parts.columns] - noise * fewer[parts.columns]).sum(axis=1)
            there = by_term[parts.terms].sum(axis=1)
            assert (costs + rise <= there + 1e-9 * (1 + there + costs)).all()


@pytest.mark.parametrize("share", [0.01, 0.2])
def test_a_thinned_curve_is_under_the_true_one_by_its_share_at_most(share):
    cost = CostModel(Shop(one_part(uncertain_demand={"law": "poisson", "mean": 400}))).sharpen()
    thin, points = cost.thinned(share), [cost.shop.layout.point(np.array([[lot]])) for lot in np.arange(200, 600, 0.7)]
    lost = np.array([cost.estimates(point)[0] - thin.estimates(point)[0] for point in points])
    assert len(thin.terms.segments) < len(cost.terms.segments) / 5
    assert -1e-9 <= lost.min() <= lost.max() <= share * cost.least_by_term()[0]


def test_a_normal_law_on_a_coarse_lattice_is_costed_truly_and_its_error_comes_off_the_bound(monkeypatch):
    problem = one_part(uncertain_demand={"law": "normal", "mean": 900, "sd": 60})
    exact = unbuild.solve(problem, gap=0)
    monkeypatch.setattr(kinks, "MOST_NORMAL_CELLS", 30)
    coarse = unbuild.solve(problem, gap=0)
    assert coarse.expected_cost == unbuild.evaluate(problem, coarse).expected_cost >= exact.expected_cost
    assert 0.8 * exact.expected_cost < coarse.lower_bound < exact.lower_bound


@pytest.mark.parametrize(("mean", "variance"), [(1e-3, 0.5), (3, 3.0001), (40, 4000), (1e6, 1e6), (1e5, 3e5)])
def test_wide_and_skewed_laws_keep_their_mean_and_variance(mean, variance):
    spread = laws.negative_binomial(mean, variance)
    assert spread.odds @ spread.values == pytest.approx(mean, rel=1e-9)
    assert spread.odds @ (spread.values - mean) ** 2 == pytest.approx(variance, rel=1e-7)


@pytest.mark.parametrize("chance", [0.02, 0.5, 0.999])
def test_the_curve_of_one_recovery_chance_matches_the_convolution_at_volume(chance):
    law = {"law": "negative_binomial", "mean": 5000, "sd": 300}
    product = {"recovery": {"a": chance}, "lead_time": {0: 0.9, 1: 0.1}}
    problem = one_part(2, product, uncertain_demand=law, initial_stock=4800.5, safety_stock=90, safety_cost=2)
    lots = np.rint(np.array([[400, 5000]]) / chance)
    assert CostModel(Shop(problem)).total(lots) == pytest.approx(
        unbuild.evaluate(problem, lots[0]).expected_cost, rel=1e-9
    )


def test_a_plan_with_too_many_pieces_to_cost_is_refused_and_never_kept(monkeypatch):
    problem = one_part(1, {"recovery": {"a": 0.5}, "lead_time": {0: 0.5, 1: 0.5}}, demand=3, buy_cost=4)
    with pytest.raises(unbuild.InputError, match='too many pieces of "a" are under way in period 1'):
        unbuild.evaluate(problem, [10**9])
    monkeypatch.setattr(pieces, "ROOM", 30)
    low, high = CostModel(Shop(problem)).bracket(np.array([[50.0], [0]]))
    assert (low, high) == (pytest.approx(0.5 * 27 + 0.5 * 22), np.inf)


def test_arrivals_count_usable_pieces_receipts_and_purchases():
    problem = one_part(
        2, {"yields": {"a": 2}, "recovery": {"a": 0.25}}, receipts=[0, 3], buy_cost=2, buy_lead_time=1, scrap_value=1
    )
    found = unbuild.evaluate(problem, {"plan": [10, 0], "purchases": {"a": [4, 0]}, "scrapped": {"a": [1, 0]}})
    assert found.parts["a"].arrivals == pytest.approx([5, 7])
    assert (found.costs.purchase, found.costs.scrap, found.costs.unit) == (8, -1, 0)
