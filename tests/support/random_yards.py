"""Seeded yards that are small enough for the brute force, and the check that holds a solve against it."""

import math

import numpy as np
import pytest

import unbuild
from tests.support import brute_yard
from tests.support.random_problems import RULES, small_problem
from tests.support.shortcuts import SHORTCUTS, forced, stopping_after
from unbuild.costing.groups import Groups
from unbuild.problem.shop import Shop

FIELDS = (
    "uncertain_demand",
    "recovery",
    "initial_supply",
    "uncertain_supply",
    "receipts",
    "safety_stock",
    "orders",
    "buy_cost",
    "scrap_value",
    "work_centres",
)
MOST_TRADED = 4


def mixed_fields(seed):
    """Most of them mix recovery with another chance, a purchase or scrap, which is not convex."""
    rng = np.random.default_rng([seed, 3])
    often = {"recovery": 0.75, "buy_cost": 0.5, "scrap_value": 0.5, "shared_parts": 0.5, "uncertain_demand": 0.4}
    return tuple(name for name in (*FIELDS, *RULES) if rng.random() < often.get(name, 0.2))


def _cut(value, periods):
    if isinstance(value, dict):
        return {key: _cut(item, periods) for key, item in value.items()}
    return value[:periods] if isinstance(value, list) else value


def small_yard(seed, fields):
    """The problem's JSON data, and the largest lot that the brute force tries."""
    data, _ = small_problem(seed, fields)
    rng, products = np.random.default_rng([seed, 4]), data["products"]
    periods, most = (2, 3) if len(products) == 2 else (2, 9) if data["periods"] == 2 else (3, 4)
    lists = {
        name: [_cut(item, periods) for item in data[name]]
        for name in ("products", "parts", "open_orders")
        if name in data
    }
    data = _cut(data, periods) | lists | {"periods": periods}

    def pick(*options):
        return options[rng.integers(len(options))]

    def some(*options):
        return [pick(*options) for _ in range(periods)] if rng.random() < 0.4 else pick(*options)

    def law(*kinds):
        tables = {"0": 0.9, "3": 0.1}, {"1": 0.5, "2": 0.25, "4": 0.25}, {"2": 1}, {"0": 0.1, "2": 0.9}
        return pick(
            {"law": "poisson", "mean": some(0, 0.4, 2)},
            {"law": "negative_binomial", "mean": some(0, 0.8, 1.5), "sd": 1.6},
            {"law": "table", "chances": some(*tables)},
            *kinds,
        )

    def drawn(name, chance=0.7):
        return name in fields and rng.random() < chance

    pieces, chance = [part["name"] for part in data["parts"] if len(part["name"]) == 1], pick(0.45, 0.8)
    for product in data["products"]:
        product |= {} if drawn("scrap_value", 0.15) else {"max_lot": product.get("max_lot", most)}
        for name in (name for name in pieces if name in product["yields"] and drawn("recovery", 0.75)):
            product["yields"][name] = pick(1, 1, 2, 3)
            product.setdefault("recovery", {})[name] = pick(chance, chance, chance, 0.3, 0.93, 0, 1)
        product |= {"initial_supply": pick(0, 2, 3.5)} if drawn("initial_supply") else {}
        if drawn("uncertain_supply"):
            product |= {"uncertain_supply": law(), "supply_confidence": pick(0.3, 0.5, 0.9, 0.95)}
        if drawn("work_centres", 0.9):
            product["uses"] = {
                "wash": {"time_per_unit": pick(0, 1, 1.5), "setup_time": pick(0, 1)},
                "bench": {"time_per_unit": 1},
            }
    for part in data["parts"]:
        if part["name"] in pieces and drawn("uncertain_demand"):
            part["uncertain_demand"] = law({"law": "normal", "mean": some(0, 1, 2.3), "sd": some(0, 0.4, 1.5)})
        part |= {"receipts": some(0, 0, 1, 2.5)} if drawn("receipts") else {}
        if drawn("safety_stock"):
            part["safety_stock"] = some(0, 1, 2.5)
            part |= {"safety_cost": (np.array(part["backlog_cost"]) * 0.3).tolist()} if rng.random() < 0.5 else {}
        if drawn("buy_cost"):
            part |= {"buy_cost": some(1, 3, 9), "buy_lead_time": pick(0, 0, 1, 5)} | pick(
                {}, {}, {"max_buy": some(0, 1, 2.5)}
            )
        if drawn("scrap_value"):
            part |= pick(
                {"scrap_value": some(-0.5, 0, 0.4)}, {"scrap_value": some(0.4, 4, 40), "max_scrap": some(0, 1, 3)}
            )
            if np.min(part["backlog_cost"]) == 0 and "max_scrap" not in part:
                part["scrap_value"] = -0.2
    if "work_centres" in fields:
        wash = {"name": "wash", "capacity": some(1, 2.5), "overtime_cost": some(0.5, 3)} | pick({}, {"max_overtime": 2})
        data["work_centres"] = [wash, {"name": "bench", "capacity": some(2, 4)}]
    if "orders" in fields:
        data["orders"] = [
            {
                "id": f"order {o}",
                "part": pick(*data["parts"])["name"],
                "period": pick(1, 2, periods),
                "quantity": pick(1, 2, 0.5),
            }
            for o in range(pick(1, 2, 4))
        ]
    return data, most


FEW_BOXES = 1000


def check_yard(seed, fields, *shortcuts, time_limit=None):
    """Where a lot or a trade has no limit, the engine may beat the brute force, which tries only the smaller ones."""
    data, most = small_yard(seed, [*fields, *(rule for name in shortcuts for rule in SHORTCUTS[name][0])])
    problem, best = unbuild.Problem.from_dict(data), brute_yard.optimum(data, most, MOST_TRADED - (data["periods"] > 2))
    # Shared cost columns have no noise cuts, so such a proof is valid, but must list every plan of an uneven part.
    may_stop = "shared_cost_columns" in shortcuts and bool(Groups(Shop(problem)).uneven)
    try:
        with forced(*shortcuts), stopping_after(FEW_BOXES if may_stop else math.inf) as stop:
            result = unbuild.solve(problem, gap=0, time_limit=time_limit, stop=stop)
    except unbuild.InputError as error:
        if "profit has no limit" in str(error):
            assert any("max_lot" not in product for product in data["products"])
        else:
            assert math.isinf(best), error
        return
    true, noise = brute_yard.cost_of(data, vars(result)), 1e-9 * (1 + abs(result.expected_cost))
    assert result.expected_cost - result.cost_error - noise <= true <= result.expected_cost + noise
    assert result.lower_bound <= best + noise
    if may_stop and result.status == "interrupted":
        return
    assert result.status != "time_limit", "only the long run gives a time limit, to catch a search that never ends"
    if not {"coarse_costs", "blurred_pools", "coarse_normal"} & set(shortcuts):
        assert result.gap == pytest.approx(0, abs=1e-6)
        assert result.expected_cost <= best + noise + result.gap * abs(result.expected_cost)
