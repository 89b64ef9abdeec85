"""The simpler problems that a planner solves who takes something uncertain at its mean."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from unbuild.analysis import variation
from unbuild.problem.laws import Law
from unbuild.problem.lead_times import distributions, rescaled
from unbuild.problem.model import LawData, Problem


class StandIn(NamedTuple):
    subject: str
    make: Callable[[Problem], Problem]


STAND_INS = {
    "mean_lead_time": StandIn("mean lead times", variation.at_mean_lead_times),
    "mean_recovery": StandIn("mean recovery", variation.at_mean_recovery),
    "mean_demand": StandIn("mean demand", variation.at_mean_demand),
    "mean_supply": StandIn("mean supply", variation.at_mean_supply),
    "mean_values": StandIn("all mean values", variation.at_means),
}
"""By the names of their plans in a `Comparison`."""


def uncertainties(problem: Problem) -> list[str]:
    """For each kind of thing that varies in this problem, the name of the stand-in that ignores it alone."""

    def varies(laws: Iterable[LawData | None]) -> bool:
        return any(Law(law, len(problem.labels)).variance.any() for law in laws if law)

    products = problem.products
    lead_times = (lead for product in products for lead in (product.lead_time, *product.part_lead_times.values()))
    found = {
        "mean_lead_time": any(len(rescaled(one)) > 1 for lead in lead_times for one in distributions(lead)),
        "mean_recovery": any(0 < chance < 1 for product in products for chance in product.recovery.values()),
        "mean_demand": varies(part.uncertain_demand for part in problem.parts),
        "mean_supply": varies(
            [*(p.uncertain_supply for p in products), *(p.uncertain_receipts for p in problem.parts)]
        ),
    }
    return [name for name, is_there in found.items() if is_there]
