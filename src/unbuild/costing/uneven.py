"""The true cost of uneven parts, whose sources differ in their recovery chance. See docs/method.md."""

import numpy as np

from unbuild.costing.part_costs import Cuts, Model, PartCost
from unbuild.costing.piece_kernels import uneven_costs
from unbuild.costing.term_model import NO_SLOPES, TermModel
from unbuild.problem import limits
from unbuild.problem.arrays import Floats


class UnevenParts(PartCost):
    """Their terms hold only the spread that all their pieces have, which by Jensen's inequality is never too high."""

    def __init__(self, model: TermModel) -> None:
        shop, groups = model.shop, model.groups
        self._first = model.term_count - len(groups.uneven) * shop.periods
        starts = model.bare.entry_start[self._first :]
        place = np.arange(np.diff(starts).max())
        self._entries = np.minimum(starts[:-1, None] + place, max(model.entry_count - 1, 0))
        columns = model.bare.entries["column"][self._entries]
        self.columns = np.where(place < np.diff(starts)[:, None], columns, shop.layout.one).astype(np.int64)
        self.terms = np.arange(self._first, model.term_count)[:, None]
        self._scales, uneven = np.repeat(groups.scale[groups.uneven], shop.periods), set(groups.uneven)
        self._most_totals = np.full(len(shop.decisions), np.inf)
        """A cut on more pieces than a problem may need would take long, and only be of use far from any good plan."""
        for stream in shop.streams:
            for part in uneven & stream.recovery.keys():
                most = limits.RECOVERED_PIECES / stream.yields[part]
                self._most_totals[stream.decision] = min(self._most_totals[stream.decision], most)
        self.noisy_products = np.flatnonzero(np.isfinite(self._most_totals)).tolist()

    def _worked_out(self, model: TermModel, point: Floats, slopes: Floats, noise: Floats) -> Floats:
        costs, room = np.empty(model.term_count), model.piece_room
        model.work += uneven_costs(model.plain_terms, model.usable, self._scales, point, room, costs, slopes, noise)
        return costs[self._first :]

    def costs(self, model: TermModel, point: Floats) -> Floats:
        return self._worked_out(model, point, NO_SLOPES, NO_SLOPES)

    def cuts(self, model: TermModel, point: Floats) -> Cuts:
        layout, (slopes, noise) = model.shop.layout, np.zeros((2, model.entry_count))
        if (layout.lots_in(point).sum(axis=1) > self._most_totals).any():
            costs = np.full(len(self.terms), np.inf)
        else:
            costs = self._worked_out(model, point, slopes, noise)
        return Cuts(costs, slopes[self._entries], noise[self._entries])

    def stand_in(self, model: Model) -> Model:
        """Each part gets the curve that it would have with one recovery chance, the mean of its own."""
        shop, chances = model.shop, model.groups.chance.copy()
        for part in model.groups.uneven:
            chances[part] = np.mean([q for k, _ in shop.flows[part] if (q := shop.recovery(k, part)) < 1])
        return model.with_curves(range(self._first // shop.periods, len(model.groups)), shop, chances)
