"""What a figure on service takes for granted, in words that stand beside it."""

import math
from functools import cache

from unbuild.problem.faults import quoted, some
from unbuild.problem.lead_times import distributions
from unbuild.problem.processes import inputs_of
from unbuild.problem.results import SURE, Evaluation
from unbuild.report.wording import percent

NOTICEABLE = 0.005
"""A smaller chance of running out of cores is not pointed out."""


def any_of(chances: list[float]) -> float:
    """Products come in independently of each other."""
    return 1 - math.prod(1 - chance for chance in chances)


def supply_risks(result: Evaluation) -> dict[str, float]:
    """By product, the chance that it runs out before the look-ahead; the greatest first."""
    risks = {name: chances[-1 - result.look_ahead] for name, chances in result.supply_risk.items()}
    return {name: risks[name] for name in sorted(risks, key=risks.__getitem__, reverse=True) if risks[name] > 0}


def on_service(result: Evaluation) -> list[str]:
    """Sentences on the share of demand that is on time."""
    found, risks, without = [], supply_risks(result), result.on_time_without_overdue
    if (chance := any_of(list(risks.values()))) >= NOTICEABLE:
        each = [quoted(name) + f" {percent(risk)}" * (len(risks) > 1) for name, risk in risks.items()]
        found.append(
            f"Service and cost count on cores that may not come in: the chance that some lot finds too few is "
            f"{percent(chance)} ({some(each)})."
        )
    own = len(result.periods) - result.look_ahead
    lots = (
        (chance, name, t)
        for name, row in result.input_chances.items()
        for t, chance in enumerate(row[:own])
        if chance is not None
    )
    if doubtful := [f"{quoted(name)} in {result.periods[t]} {percent(p)}" for p, name, t in sorted(lots) if p < SURE]:
        found.append(f"Service counts on lots that are under 90 % sure to have their inputs in time: {some(doubtful)}.")
    if without is not None and percent(without) != percent(result.on_time):
        found.append(
            f"Service counts on overdue deliveries arriving in the first period; "
            f"without them, {percent(without)} is on time."
        )
    return found


class CoreRisks:
    """The chance that a lot which could still serve an order finds too few cores."""

    def __init__(self, result: Evaluation) -> None:
        self.risk, products = result.supply_risk, result.problem.products if result.supply_risk else ()
        makers: dict[str, list[tuple[str, int]]] = {}
        inputs = {product.name: inputs_of(vars(product), result.parts) for product in products}
        for product in products:
            for part in (part for part, amount in product.yields.items() if amount):
                laws = distributions(product.part_lead_times.get(part, product.lead_time))
                makers.setdefault(part, []).append((product.name, min(min(law) for law in laws)))

        @cache
        def behind(part: str) -> dict[str, int]:
            """The products that it comes from, through any inputs, and the least time that this takes."""
            found: dict[str, int] = {}
            for maker, lead in makers.get(part, ()):
                for name, before in [(maker, 0), *(pair for taken in inputs[maker] for pair in behind(taken).items())]:
                    found[name] = min(found.get(name, lead + before), lead + before)
            return found

        self._behind = behind

    def of(self, part: str, due: int) -> float | None:
        """`due` counts from 1. None where it is too small to point out."""
        starts = ((name, due - 1 - lead) for name, lead in self._behind(part).items() if name in self.risk)
        chance = any_of([self.risk[name][t] for name, t in starts if t >= 0])
        return chance if chance >= NOTICEABLE else None
