"""Seeded problems with certain lead times and no shared parts."""

import math

import numpy as np

from tests.support import brute

RULES = (
    "hard_capacity",
    "overtime",
    "max_overtime",
    "setup_time",
    "odd_times",
    "fractions",
    "two_parts",
    "unfed_part",
    "lead_times",
    "part_lead_times",
    "open_orders",
    "lot_multiple",
    "closed_periods",
    "supply",
    "fixed_lots",
)


def mixed_rules(seed):
    rng = np.random.default_rng([seed, 1])
    return tuple(rule for rule in RULES if rng.random() < 0.4)


def classic_problem(seed, rules, count=2, periods=3, size=1):
    """The problem's JSON data. Its amounts grow with `size`; at 1, the brute force can list its plans."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def some(*options, times=1):
        return [times * pick(*options) for _ in range(periods)] if rng.random() < 0.5 else times * pick(*options)

    def lead_time():
        if rng.random() < 0.5:
            return {str(pick(0, 1, 1, 2)): 1}
        arrivals = np.maximum.accumulate(np.arange(periods) + rng.integers(0, 3, periods))
        return [{str(arrival - t): 1} for t, arrival in enumerate(arrivals)]

    def part(name):
        shares = (1, 0.5, 0.7) if "fractions" in rules else (1,)
        return {
            "name": name,
            "holding_cost": some(0, 0.5, 1, 3),
            "backlog_cost": some(2, 7.5, 30, 30, 999999 if seed % 5 == 0 else 0),
            "demand": [int(rng.integers(2 * size + (t == 1))) * pick(*shares) for t in range(periods)],
            "initial_stock": pick(0, 0, 0, 1, -1) * pick(*shares),
        }

    products, parts = [], [part("spare")] if "unfed_part" in rules else []
    for p in range(count):
        own = [part(f"{name}{p}") for name in "ab"[: 1 + bool({"two_parts", "part_lead_times"} & set(rules))]]
        product = {
            "name": f"core {p}",
            "yields": {each["name"]: pick(0.9, 1.25, 2) if "fractions" in rules else 1 for each in own},
            "lead_time": lead_time() if {"lead_times", "open_orders"} & set(rules) else {"0": 1},
            "time_per_unit": pick(0, 0.7, 1.3, 1.4142136) if "odd_times" in rules else 1,
            "setup_cost": some(0, 2, 5, 9, times=size),
            "unit_cost": some(0, 0, 0.7),
        }
        choices = {
            "setup_time": ("setup_time", size * pick(0.5, 1)),
            "part_lead_times": ("part_lead_times", {f"a{p}": lead_time()}),
            "lot_multiple": ("lot_multiple", pick(1, 2, 2)),
            "closed_periods": ("max_lot", [pick(0, 10_000, 10_000) for _ in range(periods)]),
            "supply": ("supply", some(0, 1, 1.5, 3, times=size)),
            "fixed_lots": ("fixed_lots", [pick(None, None, None, None, 0, 2) for _ in range(periods)]),
        }
        products.append(product | dict(value for rule, value in choices.items() if rule in rules))
        parts += own
    data = {"format": 1, "periods": periods, "products": products, "parts": parts}
    if {"hard_capacity", "overtime", "max_overtime", "setup_time", "odd_times"} & set(rules):
        data["capacity"] = some(1, 1.25, 1.5, 2, times=count * size)
        if {"overtime", "max_overtime"} & set(rules):
            data["overtime_cost"] = some(0, 0.5, 4, 4)
        if "max_overtime" in rules:
            data["max_overtime"] = some(0, 0.5, 1, times=size)
    if "open_orders" in rules:
        data["open_orders"] = [
            {"product": pick(*products)["name"], "quantity": size, "started": pick(0, 0, -1, -4)} for _ in range(2)
        ]
    return data


def optimum(data):
    """The brute force's, over lots up to one past all demand."""
    needs = {part["name"]: sum(part["demand"]) - part["initial_stock"] for part in data["parts"]}
    most = max(needs[name] / amount for product in data["products"] for name, amount in product["yields"].items())
    return brute.optimum(data, max(math.ceil(most) + 1, 2))
