"""Cuts on the true cost of uneven parts, which is not convex. See docs/yard-method.md.

A cut counts the spread of the usable pieces in its reference plan. A plan with fewer pieces has less spread, so the
cut is lowered by as much as the fewest pieces in the present box can save. Its right side thus moves with the box.
"""

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem import limits
from unbuild.problem.arrays import Flags, Floats, Ints, least_from_here
from unbuild.solvers.exact.master import Master
from unbuild.solvers.lp.row_kernels import CUT


def suits(cost: CostModel, master: Master) -> bool:
    return bool(cost.groups.uneven) and master.chunk == 1


class NoiseCuts:
    def __init__(self, cost: CostModel, master: Master) -> None:
        self.cost, self.master, self.program = cost, master, master.program
        first = cost.first_uneven
        starts = cost.terms.entry_start[first:]
        place = np.arange(np.diff(starts).max())
        # A row for each uneven term. What is only padding stands on the constant column, which no cut has in it.
        self._entries = np.minimum(starts[:-1, None] + place, max(cost.entry_count - 1, 0))
        real = place < np.diff(starts)[:, None]
        self._columns = np.where(real, cost.terms.entries["column"][self._entries], master.layout.one).astype(np.int64)
        self._cost_columns = len(self.program.cost) - cost.term_count + np.arange(first, cost.term_count)
        self._costs, (self._slopes, self._noise) = np.zeros(cost.term_count), np.zeros((2, cost.entry_count))
        fields = [("row", "i8"), ("term", "i8"), ("rhs", "f8"), ("noise", "f8", place.shape), ("at", "f8", place.shape)]
        self._cuts = np.zeros(0, fields)
        self.fewest = self.reference = self.losses = np.zeros(master.layout.point_size)
        """By column: its least value in the box, the last cuts' plan, and what they lose by the difference."""
        shop, uneven = cost.shop, set(cost.groups.uneven)
        pieces = [(s.decision, s.yields[part]) for s in shop.streams for part in uneven & s.recovery.keys()]
        self.unsure = sorted({d for d, _ in pieces})
        """The products with a recovery chance of an uneven part."""
        self._most_totals = np.full(master.layout.decisions, np.inf)
        """A cut on more pieces than a problem may need would take long, and only be of use far from any good plan."""
        for d, count in pieces:
            self._most_totals[d] = min(self._most_totals[d], limits.RECOVERED_PIECES / count)
        self.program.on_forget = self._keep

    def _keep(self, kept: Flags) -> None:
        self._cuts = self._cuts[kept[self._cuts["row"]]]
        self._cuts["row"] = (np.cumsum(kept) - 1)[self._cuts["row"]]

    def enter(self, box: Floats) -> None:
        """Makes every cut hold in this box."""
        layout, cuts = self.master.layout, self._cuts
        (lots, totals), (largest, most) = box.reshape(2, 2, layout.decisions, layout.periods)
        summed, reach = np.cumsum(lots, axis=1), np.cumsum(largest, axis=1)
        totals = np.maximum(totals, reach - least_from_here(reach - totals))
        totals = summed + np.maximum.accumulate(np.maximum(totals - summed, 0), axis=1)
        lots = np.maximum(lots, totals - np.column_stack([np.zeros(len(most)), most[:, :-1]]))
        self.fewest, self.losses = np.concatenate([lots, totals, 1.0], axis=None), np.zeros(layout.point_size)
        lost = _lost(cuts["noise"], self.fewest[self._columns[cuts["term"]]], cuts["at"])
        self.program.move_rows(cuts["row"], cuts["rhs"] - lost.sum(axis=1))

    def cut(self, least: float) -> float:
        """Adds the cuts near the last solution that lift a cost column by over `least`. Returns the sum of lifts."""
        master, columns = self.master, self._columns
        lots, products = master.layout.lots_in(master.point).copy(), len(master.shop.products)
        lots[:products] = np.diff(np.floor(np.cumsum(lots[:products], axis=1) + 0.5), prepend=0)
        self.reference = master.layout.point(lots)
        if (lots.sum(axis=1) > self._most_totals).any():
            return 0.0
        self.cost.uneven_costs(self.reference, self._costs, self._slopes, self._noise)
        costs = self._costs[self.cost.first_uneven :]
        used = (columns != master.layout.one) & np.isfinite(costs)[:, None]
        slopes, noise, at = (
            self._slopes[self._entries] * used,
            self._noise[self._entries] * used,
            self.reference[columns],
        )
        heights = np.where(np.isfinite(costs), costs - (slopes * at).sum(axis=1), 0)
        under = np.maximum(
            heights + (slopes * master.point[columns]).sum(axis=1) - self.program.value[self._cost_columns], 0
        )
        lost = _lost(noise, self.fewest[columns], at)
        total = lost.sum(axis=1)
        total = np.maximum(total, 1e-300)
        shares = (np.minimum(under, total) / total)[:, None] * lost
        self.losses = np.bincount(columns.ravel(), shares.ravel(), len(self.fewest)).astype(float)
        lifts = np.maximum(under - total, 0)
        if len(new := np.flatnonzero(lifts > max(least, 0))):
            self._add(new, heights[new], slopes[new], noise[new], total[new])
        return float(lifts.sum())

    def _add(self, terms: Ints, heights: Floats, slopes: Floats, noise: Floats, lost: Floats) -> None:
        """A steep cut is mixed with its column's lower bound, which keeps it valid and the program well scaled."""
        program, own = self.program, self._cost_columns[terms]
        mix = np.minimum(self.master.steepest / np.maximum(np.abs(slopes).max(axis=1), 1e-30), 1)
        rhs = mix * heights + (1 - mix) * program.lower[own]
        columns, values = (
            np.column_stack([self._columns[terms], own]),
            np.column_stack([-mix[:, None] * slopes, np.ones(len(own))]),
        )
        rows = np.repeat(np.arange(len(terms)), columns.shape[1])
        lengths = program.add(rows, columns.ravel(), values.ravel(), rhs - mix * lost, CUT)
        cuts = np.zeros(len(terms), self._cuts.dtype)
        cuts["row"], cuts["term"], cuts["rhs"] = program.rows - len(terms) + np.arange(len(terms)), terms, rhs / lengths
        cuts["noise"], cuts["at"] = noise * (mix / lengths)[:, None], self.reference[self._columns[terms]]
        self._cuts = np.concatenate([self._cuts, cuts])


def _lost(noise: Floats, fewest: Floats, at: Floats) -> Floats:
    lost: Floats = noise * np.maximum(1 - fewest / np.maximum(at, 1), 0)
    return lost
