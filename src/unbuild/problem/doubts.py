"""What a figure on service takes for granted: that cores come in, and that lots have their inputs."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, cast

from unbuild.problem.lead_times import distributions
from unbuild.problem.model import Order
from unbuild.problem.processes import inputs_of
from unbuild.problem.results import Evaluation

NOTICEABLE = 0.005
"""A smaller chance of running out of cores is not pointed out."""
LACKING = 0.05
"""Nor is a smaller chance that a lot lacks an input, or that scrap is not there."""


def any_of(chances: Iterable[float]) -> float:
    """Products come in independently of each other."""
    return 1 - math.prod(1 - chance for chance in chances)


class Lack(NamedTuple):
    """A lot that may have to borrow an input, and so in truth be cut. A piece that is got in a rush cuts no lot."""

    chance: float
    product: str
    t: int


class Doubts:
    """Each is None where it is too small to point out."""

    def __init__(self, result: Evaluation) -> None:
        self._supply, self._own = result.supply_risk, len(result.periods) - result.look_ahead
        products = result.problem.products
        self._inputs = {product.name: inputs_of(vars(product), result.parts) for product in products}
        self._lacks: dict[str, list[Lack]] = {}
        for name, row in result.input_chances.items():
            borrowed = [result.parts[part].shortage_chance for part in self._inputs[name] if part not in result.lost]
            for t, chance in enumerate(row[: self._own]):
                if chance is not None and (risk := min(1 - chance, sum(one[t] for one in borrowed))) >= LACKING:
                    self._lacks.setdefault(name, []).append(Lack(float(risk), name, t))
        self._makers: dict[str, list[tuple[str, int]]] = {}
        for product in products if self._supply or self._lacks else ():
            for part in (part for part, amount in product.yields.items() if amount):
                laws = distributions(product.part_lead_times.get(part, product.lead_time))
                self._makers.setdefault(part, []).append((product.name, min(min(law) for law in laws)))

    def _last_starts(self, order: Order | None) -> dict[str, int]:
        """By each product that its part comes from, through any inputs, the last period in which a lot can serve it."""
        if order is None:
            return dict.fromkeys(self._inputs, self._own - 1)
        found, wanted = dict[str, int](), deque([(order.part, cast(int, order.period) - 1)])
        while wanted:
            part, by = wanted.popleft()
            for maker, lead in self._makers.get(part, ()):
                if by - lead > found.get(maker, -1):
                    found[maker] = by - lead
                    wanted.extend((taken, by - lead) for taken in self._inputs[maker])
        return found

    def lack(self, order: Order | None = None) -> Lack | None:
        """The likeliest among the lots that could serve the order, or else among all."""
        each = (one for name, t in self._last_starts(order).items() for one in self._lacks.get(name, ()) if one.t <= t)
        return max(each, key=lambda one: one.chance, default=None)

    def risks(self, order: Order | None = None) -> dict[str, float | None]:
        """The chance that some such lot finds too few cores, and that of the `lack`."""
        cores = any_of(self._supply[name][t] for name, t in self._last_starts(order).items() if name in self._supply)
        lack = self.lack(order)
        return {"core_risk": cores if cores >= NOTICEABLE else None, "input_risk": lack.chance if lack else None}
