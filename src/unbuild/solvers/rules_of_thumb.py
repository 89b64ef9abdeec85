"""The plan that every method begins with."""

from collections.abc import Iterator

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.task import Task

RULES = ((0, 1.0), (1, 1.0), (0, 0.6), (1, 0.6))
"""Each is a safety lead time, and the quantile of its parts' needs that a product covers."""


def offer_reverse_mrp(task: Task, best: Incumbent) -> None:
    def plans() -> Iterator[Floats]:
        for safety, share in RULES:
            yield task.local.repaired(lot_for_lot(task.shop, safety, share))
            task.run.raise_if_stopped()

    best.offer_each(plans())


def rules_of_thumb(task: Task, cost: CostModel, first: Floats) -> Incumbent:
    """The best of `first` and a few kinds of reverse MRP, however soon the run is stopped."""
    best = Incumbent(cost, first, task.show if cost is task.cost else lambda _: None)
    with task.run.until_stopped():
        offer_reverse_mrp(task, best)
    return best
