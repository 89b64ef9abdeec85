"""Costs a plan with one decision changed. Only the parts that it moves are worked out again."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from unbuild.costing.figures import Figures, Known
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError, listed
from unbuild.problem.rules import Violation, violations
from unbuild.problem.shop import Shop

_RULES = {
    "capacity": "capacity",
    "max_overtime": "the limit on overtime",
    "supply": "the supply of cores",
    "min_lot": "its minimum lot",
    "max_lot": "its maximum lot",
    "lot_multiple": "its lot multiple",
    "max_buy": "the limit on purchases",
    "max_scrap": "the limit on scrap",
    "fixed_lots": "being fixed",
    "closed": "the shop being closed",
    "sub_assembly": "the rule that only what is sure to be there is taken apart",
    "no_backlog": "the rule that {} is never short",
}


class Trial(NamedTuple):
    extra: float
    """The rise in expected cost."""
    broken: Violation | None
    """The first rule that it breaks and the plan does not."""
    limits: str
    """All such rules, in words that follow "but for"."""
    lots: Floats
    figures: Figures


class Trials:
    def __init__(self, shop: Shop, lots: Floats) -> None:
        self.shop, self.lots, self._cost = shop, lots, CostModel(shop)
        self.figures = Figures(self._cost, shop.layout.point(lots), in_full=True)
        self._total = self._total_of(lots, self.figures)
        self._broken = {_kind(one) for one in violations(shop, lots)}

    def _total_of(self, lots: Floats, figures: Figures) -> float:
        return float(self.shop.sure_costs(lots).sum()) + sum(figures.costs)

    def parts_of(self, d: int) -> list[int]:
        return [part for stream in self.shop.streams_by_decision[d] for part in stream.yields]

    def changed(self, d: int, changes: Mapping[int, float]) -> Floats:
        """`changes` holds what is added to decision `d`, by period."""
        lots = self.lots.copy()
        lots[d, list(changes)] += list(changes.values())
        return lots

    def figures_of(self, lots: Floats, parts: Iterable[int], with_orders: bool) -> Figures | None:
        """Right for those parts only. None where too many pieces would be under way to cost them."""
        is_same = np.ones(len(self.shop.parts), dtype=bool)
        is_same[list(parts)] = False
        try:
            return Figures(self._cost, self.shop.layout.point(lots), with_orders, Known(self.figures, is_same))
        except InputError:
            return None

    def tried(self, d: int, changes: Mapping[int, float], with_orders: bool = False) -> Trial | None:
        lots = self.changed(d, changes)
        if (figures := self.figures_of(lots, self.parts_of(d), with_orders)) is None:
            return None
        broken = [one for one in violations(self.shop, lots) if _kind(one) not in self._broken]
        limits = listed(list(dict.fromkeys(self._limit(one, lots) for one in broken)))
        return Trial(self._total_of(lots, figures) - self._total, next(iter(broken), None), limits, lots, figures)

    def _limit(self, broken: Violation, lots: Floats) -> str:
        text, centres = _RULES.get(broken.rule, f"the rule on {broken.rule}").format(broken.part), self.shop.centres
        if broken.rule not in ("capacity", "max_overtime"):
            return text
        over = (centres.load(lots) - centres.available)[:, broken.period - 1] > 1e-9
        names = [centres.names[c] or "the line" for c in np.flatnonzero(over).tolist()]
        return f"{'capacity' if len(names) > 1 else text} at {listed(names)}"


def _kind(violation: Violation) -> tuple[object, ...]:
    return violation.rule, violation.product, violation.part, violation.period
