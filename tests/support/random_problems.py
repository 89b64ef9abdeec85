"""Seeded problems that are small enough for the brute force, with any mix of the shop's rules."""

import numpy as np

RULES = (
    "shared_parts",
    "sub_assembly",
    "part_lead_times",
    "open_orders",
    "min_lot",
    "lot_multiple",
    "max_lot",
    "setup_time",
    "max_overtime",
    "hard_capacity",
    "supply",
    "fixed_lots",
)
# "odd_yields" have no common step, and keep every lot under way. With "no_caps", only the engine limits two products.
TWISTS = ("odd_yields", "no_caps", "many_orders")


def small_problem(seed, rules=()):
    """The problem's JSON data, and a lot size up to which all plans can be listed and some best plan lies."""
    rng = np.random.default_rng(seed)
    count = 2 if {"shared_parts", "sub_assembly", "odd_yields"} & set(rules) else 1
    periods = 3 if count == 2 else int(rng.integers(2, 5))
    most = 4 if count == 2 else 8
    if "no_caps" in rules and count == 2:
        periods, most = 2, 11

    def pick(*options):
        return options[rng.integers(len(options))]

    def some(*options):
        return [pick(*options) for _ in range(periods)] if rng.random() < 0.4 else pick(*options)

    def distribution():
        if "odd_yields" in rules:
            soon = pick(0.3, 0.5, 0.85)
            return {"0": soon, "9": 1 - soon}
        leads = rng.choice(3, size=pick(1, 2, 2, 2, 3 if count == 1 else 1), replace=False)
        weights = rng.integers(1, 6, len(leads))
        return {str(lead): float(weight / weights.sum()) for lead, weight in zip(leads, weights, strict=True)}

    def lead_time():
        return [distribution() for _ in range(periods)] if rng.random() < 0.25 else distribution()

    parts = [
        {
            "name": name,
            "holding_cost": some(0, 0.5, 1, 3),
            "backlog_cost": some(2, 7.5, 30, 30, 999999 if seed % 5 == 0 else 0),
            "demand": [pick(0, 0, 1, 1.5, 1.5) for _ in range(periods)],
            "initial_stock": pick(0, 0, 0, 1, 2.5, -1),
        }
        for name in "abc"[: pick(1, 2, 3) if count == 1 else 2]
    ]
    products = []
    for p in range(count):
        product = {
            "name": f"core {p}",
            "yields": {part["name"]: pick(1, 1, 2, 0.9, 1.25) for part in parts},
            "lead_time": lead_time(),
            "time_per_unit": pick(0, 1, 1, 2.5),
            "setup_cost": some(0, 2, 9, 25),
            "unit_cost": some(0, 0, 0.7),
        }
        if "odd_yields" in rules:
            product["yields"]["a"] = pick(0.6666666, 1.4142136, 0.3333333) if p else 1
        choices = {
            "part_lead_times": {"a": lead_time()},
            "min_lot": pick(2, 3),
            "lot_multiple": 2,
            "max_lot": some(0, 2, 3, 4),
            "setup_time": pick(0.5, 2),
            "supply": some(0, 1, 1.5, 3),
            "fixed_lots": [pick(None, None, None, 0, 2) for _ in range(periods)],
        }
        product |= {"max_lot": most} if count == 2 and "no_caps" not in rules else {}
        products.append(product | {rule: value for rule, value in choices.items() if rule in rules})
    data = {"format": 1, "periods": periods, "products": products, "parts": parts}
    if {"hard_capacity", "max_overtime", "setup_time"} & set(rules) or rng.random() < 0.6:
        data["capacity"] = some(2, 3.5, 6)
        if "hard_capacity" not in rules:
            data["overtime_cost"] = some(0.5, 4)
    if "max_overtime" in rules:
        data["max_overtime"] = some(0, 1, 2.5)
    if "sub_assembly" in rules:
        products[0]["yields"]["core 1"] = pick(1, 1, 2, 0.6)
        if "shared_parts" not in rules:
            del products[0]["yields"]["b"]
        stock = {"initial_stock": pick(0, 0, 2, -1), "demand": some(0, 0, 0, 1)}
        parts.append({"name": "core 1", "holding_cost": pick(0.2, 5), "backlog_cost": 6} | stock)
    if {"open_orders", "many_orders"} & set(rules):
        data["open_orders"] = [
            {"product": pick(*products)["name"], "quantity": pick(1, 3), "started": pick(0, 0, -1, -4)}
            for _ in range(4 if "many_orders" in rules else pick(1, 2))
        ]
    return data, most


def mixed_rules(seed):
    rng = np.random.default_rng([seed, 1])
    return tuple(rule for rule in RULES if rng.random() < 0.35)


def narrow_problem(seed, products, periods, most):
    """Lead times of up to four lengths in a row, lots up to `most`, and parts that are shared or not."""
    rng = np.random.default_rng([seed, 2])
    names = [f"own {p}" for p in range(products)] + ["shared"] * (products > 1) + ["last"]
    data = {"format": 1, "periods": periods, "capacity": float(rng.uniform(0.2, 1.2) * most * products)}
    data |= {"overtime_cost": float(rng.choice([0.5, 6])), "products": [], "parts": []}
    for p in range(products):
        chances = rng.dirichlet(np.ones(rng.integers(1, 5)))
        fed = [f"own {p}", *["shared"] * (products > 1), *["last"] * (p < 2)]
        product = {
            "name": f"core {p}",
            "yields": {name: float(rng.choice([1, 1, 2, 0.7])) for name in fed},
            "lead_time": {str(lead): float(chance) for lead, chance in enumerate(chances, seed % 3 // 2)},
            "setup_cost": rng.integers(0, 4 * most, periods).tolist(),
            "unit_cost": float(rng.choice([0, 1.5])),
            "time_per_unit": float(rng.choice([0, 1, 1, 1.3])),
            "setup_time": float(rng.choice([0, 0.3, 1.1]) * most),
            "min_lot": int(rng.choice([1, 1, 1 + most // 3])),
            "max_lot": most,
        }
        data["products"].append(product)
    for name in names:
        costs = {"holding_cost": float(rng.uniform(0, 2)), "backlog_cost": float(rng.uniform(1, 30))}
        data["parts"].append({"name": name, "demand": rng.uniform(0, 0.8 * most, periods).round(1).tolist()} | costs)
    if seed % 4 == 0:
        data["open_orders"] = [{"product": "core 0", "quantity": most // 2, "started": 0}]
    return data
