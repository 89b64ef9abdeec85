"""Costs one edit after another, and works out again only the parts that an edit touches."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.evaluation import evaluation
from unbuild.costing.figures import Figures, Known
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.plans import FullPlan, at_prices_of, lots_of
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Prices


class Costed(NamedTuple):
    prices: Prices
    cost: CostModel
    lots: Floats
    figures: Figures
    found: Evaluation


def costed(shop: Shop, plan: FullPlan, last: Costed | None) -> Costed:
    """As `unbuild.evaluate`. The `last` was for the same problem, but for the edits that the page allows."""
    cost = last.cost if last and last.cost.shop.problem is shop.problem and last.prices == plan.backlog_prices else None
    cost, lots = cost or CostModel(at_prices_of(shop, plan)), lots_of(shop, plan)
    if last and cost is last.cost and np.array_equal(lots, last.lots):
        return last
    figures = Figures(cost, shop.layout.point(lots), True, last and _known(last, cost.shop, lots))
    return Costed(plan.backlog_prices, cost, lots, figures, evaluation(cost, lots, figures=figures))


def _known(last: Costed, shop: Shop, lots: Floats) -> Known | None:
    old = last.cost.shop
    if lots.shape != last.lots.shape:
        return None
    is_same = np.array([a is b or a == b for a, b in zip(old.problem.parts, shop.problem.parts, strict=True)])
    is_same &= ((old.backlog_cost == shop.backlog_cost) & (old.safety_cost == shop.safety_cost)).all(axis=1)
    for d in np.flatnonzero((lots != last.lots).any(axis=1)).tolist():
        is_same[[part for stream in shop.streams_by_decision[d] for part in stream.yields]] = False
    return Known(last.figures, is_same)
