"""Seeded problems that give the fields of a whole yard every shape that a table has to keep."""

import random

NAMES = ["00123", "=A1", "Total", " a ", "1,5", "part", "law", "sd", "quantity", "-", "Écrou", "4.10", "order"]
HORIZONS = [
    1,
    4,
    ["2027-01-04", "2027-01-11", "2027-01-18"],
    ["2027-01-04"],
    ["3", "2", "1"],
    ["mean", "law", "Total"],
    ["order", "Order", "id"],
    ["JAN96", "=1", "date"],
]


class Dice(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.horizon = HORIZONS[seed % len(HORIZONS)]
        self.periods = self.horizon if isinstance(self.horizon, int) else len(self.horizon)

    def amount(self):
        return self.choice([0, 0, 1, 7, 1.125, 0.1 + 0.2, 1e-7, 20 * self.random()])

    def by_period(self, draw):
        return self.choice([draw(), [draw()] * self.periods, [draw() for _ in range(self.periods)]])

    def some(self, **fields):
        return {name: value for name, value in fields.items() if self.random() < 0.6}

    def chances(self):
        odds = self.choice([[1], [0.25, 0.75], [1 / 3] * 3, [0.33] * 3, [0, 1]])
        return dict(zip(map(str, self.sample(range(12), len(odds))), odds, strict=True))

    def law(self, *more):
        name = self.choice(["poisson", "negative_binomial", "table", *more])
        if name == "table":
            return {"law": name, "chances": self.by_period(self.chances)}
        if name == "negative_binomial":
            mean = self.by_period(lambda: self.choice([0, 1, 1.125, 1 + 20 * self.random()]))
            return {"law": name, "mean": mean, "sd": self.by_period(lambda: 5 + self.amount())}
        spread = {"sd": self.by_period(self.amount)} if name == "normal" else {}
        return {"law": name, "mean": self.by_period(self.amount), **spread}

    def amounts(self, names):
        return self.some(**{name: self.by_period(self.amount) for name in names.split()})


def any_yard(seed):
    dice = Dice(seed)
    names = dice.sample(NAMES, 6)
    parts, centres = names[2:], dice.sample(NAMES, dice.randrange(3))
    return {
        "format": 1,
        "periods": dice.horizon,
        "products": [_product(dice, name, parts, centres) for name in names[:2]],
        "parts": [_part(dice, name) for name in parts],
        "work_centres": [{"name": name, **dice.amounts("capacity overtime_cost max_overtime")} for name in centres],
        "orders": [
            {
                "id": dice.choice(NAMES),
                "part": dice.choice(parts),
                "period": dice.randint(1, dice.periods),
                "quantity": dice.amount(),
            }
            for _ in range(dice.choice([0, 1, 9]))
        ],
    }


def _product(dice, name, parts, centres):
    times = [dice.some(time_per_unit=dice.amount(), setup_time=dice.amount()) for _ in centres]
    return {"name": name, "yields": dict.fromkeys(parts, 2), "lead_time": {"1": 1}} | dice.some(
        uses=dice.some(**dict(zip(centres, times, strict=True))),
        recovery=dice.some(**{part: dice.choice([0, 1, 0.85, dice.random()]) for part in parts}),
        initial_supply=dice.amount(),
        uncertain_supply=dice.law(),
        supply_confidence=dice.choice([1, 0.95, 2 / 3]),
    )


def _part(dice, name):
    part = {"name": name, "holding_cost": 1, "backlog_cost": 50, "max_scrap": dice.by_period(dice.amount)}
    part |= dice.amounts("demand receipts safety_stock safety_cost buy_cost max_buy")
    return part | dice.some(
        uncertain_demand=dice.law("normal", "normal"),
        buy_lead_time=dice.randrange(3),
        scrap_value=dice.by_period(lambda: dice.amount() - dice.amount()),
    )
