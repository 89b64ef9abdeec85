"""The true cost of parts with lost sales, which is no sum over periods. See docs/method.md."""

import numpy as np

from unbuild.costing.lost_chain import LostPart, Passed
from unbuild.costing.part_costs import Cuts, Model, PartCost
from unbuild.costing.term_model import TermModel
from unbuild.problem.arrays import Floats

SHORT_PERIODS = 4.0
"""For steering, a piece that would be lost is taken to be owed for about so many periods."""


class LostSales(PartCost):
    """Each part is one row."""

    def __init__(self, model: TermModel) -> None:
        shop, groups = model.shop, model.groups
        self.parts = model.lost_parts
        self.terms = groups.of_part[groups.lost, None] * shop.periods + np.arange(shop.periods)
        self._places = [np.unique(part.columns, return_inverse=True) for part in self.parts]
        self.columns = np.full((len(self.parts), max(len(own) for own, _ in self._places) + 1), shop.layout.one)
        for row, (own, _) in zip(self.columns, self._places, strict=True):
            row[: len(own)] = own
        self.noisy_products = sorted({s.decision for s in shop.streams if shop.is_lost[list(s.recovery)].any()})

    def passed(self, model: TermModel, part: LostPart, point: Floats) -> Passed:
        passed = part.forward(point, model.piece_room.room)
        model.work += passed.work
        return passed

    def costs(self, model: TermModel, point: Floats) -> Floats:
        each = (self.passed(model, part, point) for part in self.parts)
        return np.array([passed.cost + passed.padding for passed in each])

    def error(self, model: TermModel, point: Floats) -> float:
        return sum(part.error(self.passed(model, part, point)) for part in self.parts)

    def cuts(self, model: TermModel, point: Floats) -> Cuts:
        cuts = Cuts(np.empty(len(self.parts)), *np.zeros((2, *self.columns.shape)))
        for n, (part, (_, places)) in enumerate(zip(self.parts, self._places, strict=True)):
            passed = self.passed(model, part, point)
            cuts.costs[n], slopes, noise = part.cut(passed)
            cuts.slopes[n], cuts.noise[n] = (
                np.bincount(places, each, self.columns.shape[1]) for each in (slopes, noise)
            )
            model.work += 2 * passed.work
        return cuts

    def stand_in(self, model: Model) -> Model:
        """A backlog, at a price that gives about the same service. What is lost before any lot can come is let go."""
        shop, parts, every = model.shop, model.groups.lost, np.arange(model.shop.periods)
        backlog, net = shop.backlog_cost.copy(), shop.net_sure_demand.copy()
        backlog[parts, :-1] /= SHORT_PERIODS
        for part in parts:
            first = min((shop.streams[k].arrival.earliest.min() for k, _ in shop.sources[part]), default=0)
            coming = sum(y * sum(shop.streams[k].ordered.values()) for k, y in shop.sources[part])
            net[part] -= (shop.net_cumulative_demand[part, :first].max(initial=coming) - coming) * (every >= first)
        first_group = model.groups.even_count
        other = shop.varied(backlog_cost=backlog, net_sure_demand=net)
        return model.with_curves(range(first_group, first_group + len(parts)), other, model.groups.chance)
