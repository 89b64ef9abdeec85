"""Cuts on each `PartCost`, which lift the sum of its terms' cost columns to the true cost.

A cut with noise counts the spread of the usable pieces in its reference plan. A plan with fewer pieces has less spread,
so the cut is lowered by as much as the fewest pieces in the present box can save. Its right side moves with the box.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats, Ints, least_from_here
from unbuild.solvers.lp.row_kernels import CUT
from unbuild.solvers.relaxation.master import Master


class PartCuts:
    """It needs a cost column for each term."""

    def __init__(self, cost: CostModel, master: Master) -> None:
        self.cost, self.master, self.program = cost, master, master.program
        self._columns: Ints = _stacked((parts.columns for parts in cost.part_costs), master.layout.one)
        terms = _stacked((parts.terms for parts in cost.part_costs), -1)
        self._cost_columns, self._is_own = len(self.program.cost) - cost.term_count + terms, terms >= 0
        self.noisy_products, width = (
            sorted({d for each in cost.part_costs for d in each.noisy_products}),
            self._columns.shape[1:],
        )
        fields = [("row", "i8"), ("term", "i8"), ("rhs", "f8"), ("noise", "f8", width), ("at", "f8", width)]
        self._cuts = np.zeros(0, fields)
        self.fewest = self.reference = self.losses = np.zeros(master.layout.point_size)
        """By column: its least value in the box, the last cuts' plan, and what they lose by the difference."""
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
        cuts = [parts.cuts(self.cost, self.reference) for parts in self.cost.part_costs]
        costs, at = np.concatenate([each.costs for each in cuts]), self.reference[columns]
        used = (columns != master.layout.one) & np.isfinite(costs)[:, None]
        slopes, noise = (
            used * _stacked((each.slopes for each in cuts), 0),
            used * _stacked((each.noise for each in cuts), 0),
        )
        heights = np.where(np.isfinite(costs), costs - (slopes * at).sum(axis=1), -np.inf)
        paid = (self.program.value[self._cost_columns] * self._is_own).sum(axis=1)
        under = np.maximum(heights + (slopes * master.point[columns]).sum(axis=1) - paid, 0)
        lost = _lost(noise, self.fewest[columns], at)
        total = np.maximum(lost.sum(axis=1), 1e-300)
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
        rhs = mix * heights + (1 - mix) * (program.lower[own] * self._is_own[terms]).sum(axis=1)
        columns, values = (
            np.column_stack([self._columns[terms], own]),
            np.column_stack([-mix[:, None] * slopes, self._is_own[terms]]),
        )
        rows = np.repeat(np.arange(len(terms)), columns.shape[1])
        lengths = program.add(rows, columns.ravel(), values.ravel(), rhs - mix * lost, CUT)
        cuts = np.zeros(len(terms), self._cuts.dtype)
        cuts["row"], cuts["term"], cuts["rhs"] = program.rows - len(terms) + np.arange(len(terms)), terms, rhs / lengths
        cuts["noise"], cuts["at"] = noise * (mix / lengths)[:, None], self.reference[self._columns[terms]]
        self._cuts = np.concatenate([self._cuts, cuts])


def _stacked(tables: Iterable[Any], padding: int) -> Any:
    """The tables' rows in one table, which is as wide as the widest."""
    each = list(tables)
    width = max(table.shape[1] for table in each)
    return (
        np.concatenate([np.pad(t, ((0, 0), (0, width - t.shape[1])), constant_values=padding) for t in each])
        if each[1:]
        else each[0]
    )


def _lost(noise: Floats, fewest: Floats, at: Floats) -> Floats:
    lost: Floats = noise * np.maximum(1 - fewest / np.maximum(at, 1), 0)
    return lost
