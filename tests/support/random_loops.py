"""Seeded loops that are small enough for the brute force, and the check that holds a solve against it."""

import math

import numpy as np
import pytest

import unbuild
from tests.support import brute_loop
from tests.support.shortcuts import forced, stopping_after

FIELDS = ("inputs", "no_backlog", "uncertain_receipts", "lost_sale_cost", "closed", "kind")
OLDER = (
    *("recovery", "uncertain_demand", "buy_cost", "scrap_value", "safety_stock", "orders", "open_orders", "receipts"),
    *("min_lot", "supply", "fixed_lots", "capacity", "part_lead_times", "sub_assembly", "no_caps"),
)
MOST_TRADED, FEW_BOXES = 3, 1500


def mixed_fields(seed):
    rng = np.random.default_rng([seed, 5])
    return tuple(name for name in (*FIELDS, *OLDER) if rng.random() < (0.55 if name in FIELDS else 0.3))


def small_loop(seed, fields):
    """The problem's JSON data, and the largest lot that the brute force tries."""
    rng = np.random.default_rng([seed, 6])
    count, periods, most = [(2, 2, 3), (2, 2, 3), (3, 2, 2), (2, 3, 2), (1, 3, 5)][rng.integers(5)]

    def pick(*options):
        return options[rng.integers(len(options))]

    def some(*options):
        return [pick(*options) for _ in range(periods)] if rng.random() < 0.3 else pick(*options)

    def drawn(name, chance=0.5):
        return name in fields and rng.random() < chance

    def table():
        return {"law": "table", "chances": some({"0": 0.6, "2": 0.4}, {"1": 0.5, "2": 0.25, "4": 0.25}, {"1": 1})}

    def lead_time():
        return pick({"0": 1}, {"0": 1}, {"1": 1}, {"0": 0.6, "1": 0.4}, {"0": 0.3, "1": 0.3, "2": 0.4})

    names, products, parts = ["core", "a", "b", "unit"], [], []
    for p in range(count):
        split = pick(1, 1, 2, 3)
        made = [name for name in names[split:] if rng.random() < 0.6] or [names[split]]
        product = {"name": f"process {p}", "yields": {name: pick(1, 1, 2, 0.5) for name in made}}
        product |= {"lead_time": lead_time(), "setup_cost": some(0, 2, 9), "unit_cost": some(0, 0.7, 2)}
        if drawn("inputs", 0.8):
            product["inputs"] = {name: pick(1, 1, 2, 0.5) for name in names[:split] if rng.random() < 0.7}
        for name in (name for name in made if drawn("recovery")):
            product["yields"][name] = pick(1, 2)
            product.setdefault("recovery", {})[name] = pick(0.5, 0.8)
        options = {
            "kind": pick("buy", "buy", "make", "use as"),
            "min_lot": 2,
            "supply": some(0, 1, 3),
            "fixed_lots": [pick(None, None, None, 1) for _ in range(periods)],
            "part_lead_times": {made[0]: lead_time()},
        }
        product |= {name: value for name, value in options.items() if drawn(name)}
        product |= {} if drawn("no_caps", 0.8) else {"max_lot": most}
        products.append(product | ({"time_per_unit": pick(0, 1, 1.5)} if "capacity" in fields else {}))
    for name in names:
        part = {"name": name, "holding_cost": some(0, 0.5, 1, 3), "initial_stock": pick(0, 0, 1, 2.5, 4)}
        part["demand"] = [pick(0, 1, 1.5, 2) * (name != "core") for _ in range(periods)]
        price = some(4, 7.5, 30, 30)
        if drawn("no_backlog", 0.7 if name == "core" else 0.25):
            part |= {"no_backlog": True, "demand": [0] * (periods - 1) + [pick(0, 0, 1, 2)]}
        else:
            part["lost_sale_cost" if drawn("lost_sale_cost") else "backlog_cost"] = price
            part |= {"uncertain_demand": table()} if drawn("uncertain_demand", 0.4) else {}
        part |= {"uncertain_receipts": table()} if drawn("uncertain_receipts", 0.4) else {}
        part |= {"receipts": some(0, 1, 2.5)} if drawn("receipts") else {}
        part |= {"safety_stock": some(0, 1, 2.5), "safety_cost": pick(0.5, 4)} if drawn("safety_stock", 0.3) else {}
        if drawn("buy_cost", 0.4):
            part |= {"buy_cost": some(1, 3, 9), "buy_lead_time": pick(0, 1)} | pick({}, {"max_buy": 2})
        if drawn("scrap_value", 0.4):
            part |= pick({"scrap_value": some(-0.5, 0.4, 0.9)}, {"scrap_value": some(0.4, 40), "max_scrap": 1})
        parts.append(part)
    data = {"format": 1, "periods": periods, "products": products, "parts": parts}
    last = products[-1]
    is_sure = {"uncertain_demand", "lost_sale_cost"}.isdisjoint(parts[1]) and "a" not in last["yields"]
    if "sub_assembly" in fields and is_sure and not any("a" in one.get("recovery", ()) for one in products):
        products[-1] = {key: value for key, value in last.items() if key != "inputs"} | {"name": "a"}
    if "closed" in fields:
        data["closed"] = [rng.random() < 0.4 for _ in range(periods)]
    if "capacity" in fields:
        data |= {"capacity": some(1, 3.5)} | pick({}, {"overtime_cost": 1.5})
    if "open_orders" in fields:
        data["open_orders"] = [{"product": pick(*products)["name"], "quantity": 2, "started": pick(0, 0, -1, -4)}]
    if "orders" in fields:
        data["orders"] = [{"id": "o", "part": pick(*names[1:]), "period": pick(1, periods), "quantity": pick(1, 0.5)}]
    return data, most


def is_convex(part, periods):
    """Whether cuts can meet its true cost. If not, a proof must list plans, and may not end."""
    price, holding = (np.broadcast_to(part.get(name, 0), periods) for name in ("lost_sale_cost", "holding_cost"))
    return "lost_sale_cost" not in part or ("safety_stock" not in part and (np.diff(price) <= holding[:-1]).all())


def is_free_of_charge(product, data):
    """Whether a lot of any size costs nothing to start or keep, and its parts can be sold. Nothing then caps it."""
    parts = [part for part in data["parts"] if part["name"] in product["yields"]]
    is_free = np.min(product["unit_cost"]) == 0 and not any(np.ravel(part["holding_cost"])[-1] for part in parts)
    return is_free and "max_lot" not in product and any("scrap_value" in part for part in parts)


def check_loop(seed, fields, *shortcuts, time_limit=None):
    """Where a lot or a trade has no limit, the engine may beat the brute force, which tries only the smaller ones."""
    data, most = small_loop(seed, fields)
    problem, best = unbuild.Problem.from_dict(data), brute_loop.optimum(data, most, MOST_TRADED - (data["periods"] > 2))
    may_stop = "shared_cost_columns" in shortcuts or not all(is_convex(part, data["periods"]) for part in data["parts"])
    may_stop |= any(is_free_of_charge(product, data) for product in data["products"])
    try:
        with forced(*shortcuts), stopping_after(FEW_BOXES if may_stop else math.inf) as stop:
            result = unbuild.solve(problem, gap=0, time_limit=time_limit, stop=stop)
    except unbuild.InputError as error:
        if "profit has no limit" in str(error):
            assert any("max_lot" not in product for product in data["products"])
        else:
            assert math.isinf(best), error
        return
    true, noise = brute_loop.cost_of(data, vars(result)), 1e-9 * (1 + abs(result.expected_cost))
    assert result.expected_cost - result.cost_error - noise <= true <= result.expected_cost + noise
    if may_stop and result.status == "interrupted":
        assert result.lower_bound is None or result.lower_bound <= best + noise
        return
    assert result.lower_bound <= best + noise
    assert result.status != "time_limit", "only the long run gives a time limit, to catch a search that never ends"
    if "coarse_costs" not in shortcuts:
        assert result.gap == pytest.approx(0, abs=1e-6)
        assert result.expected_cost <= best + noise + result.gap * abs(result.expected_cost)
