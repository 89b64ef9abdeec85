"""Seeded small problems whose costs, quantities, times and chances lie many orders of magnitude apart."""

import numpy as np

from tests.support.random_problems import mixed_rules, small_problem

COSTS = ("holding_cost", "backlog_cost", "setup_cost", "unit_cost", "overtime_cost")


def _times(item, keys, factor):
    for key in set(keys) & set(item):
        item[key] = np.minimum(np.multiply(item[key], factor), 1e15).tolist()


def in_other_units(seed, mixed):
    """A problem and its largest lot, as from `small_problem`. With `mixed` 0, only its units change.

    Otherwise each cost is also moved by up to so many powers of ten, some yields move by a hair, and some lead times
    become rare.
    """
    rng = np.random.default_rng([seed, 2])
    data, most = small_problem(seed, [rule for rule in mixed_rules(seed) if rule != "fixed_lots"])
    money, time = 10 ** rng.uniform(-10, 4), 2.0 ** rng.integers(-10, 25)
    names = [product["name"] for product in data["products"]]
    for item in (data, *data["products"], *data["parts"]):
        for key in COSTS:
            _times(item, [key], money * 10 ** rng.uniform(-mixed, mixed))
        _times(item, ["capacity", "max_overtime", "time_per_unit", "setup_time"], time)
        _times(item, ["overtime_cost"], 1 / time)
    for part in data["parts"]:
        if part["name"] not in names:
            amount = 2.0 ** rng.integers(-12, 18)
            _times(part, ["demand", "initial_stock"], amount)
            _times(part, ["holding_cost", "backlog_cost"], 1 / amount)
            for product in data["products"]:
                _times(product["yields"], [part["name"]], amount)
    for product in data["products"]:
        if mixed and rng.random() < 0.5:
            _times(product["yields"], ["a"], 1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-10, -4))
        if mixed and rng.random() < 0.5:
            rare = 10 ** rng.uniform(-1.5 * mixed, -1)
            usual, other = rng.choice(3, size=2, replace=False)
            product["lead_time"] = {str(usual): 1 - rare, str(other): rare}
    return data, most


def with_odd_yields(seed):
    """A problem and its largest lot. Yields and times are fractions rounded to 5 to 8 places, such as 0.6666667."""
    rng = np.random.default_rng([seed, 4])
    data, most = small_problem(seed, {"shared_parts", *mixed_rules(seed)} - {"fixed_lots"})

    def odd():
        return round(float(rng.choice([1, 1 / 3, 2 / 3, 4 / 3, 5 / 6, 5 / 7])), int(rng.integers(5, 9)))

    for product in data["products"]:
        product |= {"yields": {part: odd() for part in product["yields"]}, "time_per_unit": 3 * odd()}
    return data, most


def with_large_lots(seed, digits, spread=0):
    """Demands of up to so many digits, some beside tiny ones. Yields lie up to `spread` powers of ten apart."""
    rng = np.random.default_rng([seed, 3])
    size, money, periods = 10.0**digits, 10 ** rng.uniform(-8, 1), 4

    def demand():
        return int(rng.choice([0, rng.integers(50), size * rng.random(), size * rng.random()]))

    products = [
        {
            "name": f"core {p}",
            "setup_cost": money * size * rng.uniform(0.1, 10),
            "lead_time": [{"0": 1}, {"1": 1}, {"0": 0.7, "1": 0.3}][rng.integers(3 - p)],
            "yields": {name: rng.choice([0.85, 0.9, 1, 2, 3]) * 10 ** -rng.uniform(0, spread) for name in "ab"},
            "time_per_unit": 1,
            "max_lot": int(2 * size),
        }
        for p in range(2)
    ]
    parts = [
        {
            "name": name,
            "holding_cost": money * rng.uniform(0.1, 5),
            "backlog_cost": money * rng.uniform(3, 80),
            "demand": [demand() for _ in range(periods)],
        }
        for name in "ab"
    ]
    data = {"format": 1, "periods": periods, "products": products, "parts": parts}
    if rng.random() < 0.4:
        data |= {"capacity": size * rng.uniform(0.2, 1), "overtime_cost": money * rng.uniform(1, 10)}
    return data
