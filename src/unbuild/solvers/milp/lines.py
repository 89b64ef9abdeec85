"""The first stage of the MILP: lots (Z), setups (Y), overtime (O) and the rules."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.rules import RULES, sure_stock
from unbuild.problem.rules.forms import LotRanges, Rows
from unbuild.problem.rules.lot_sizes import setup_rows
from unbuild.problem.shop import Shop
from unbuild.solvers.lp.matrix import Matrix


class LineModel:
    """The rule on sure stock holds in the first `fed_periods` periods; by default, in all."""

    def __init__(self, shop: Shop, ranges: LotRanges, fed_periods: int | None = None) -> None:
        self.shop, table, centres = shop, shop.decisions, shop.centres
        self.matrix = m = Matrix()
        self.lots = m.add_columns(
            "Z", table.unit_cost, ranges.lower, np.maximum(ranges.upper, ranges.lower), whole=True
        )
        self.setups = m.add_columns("Y", table.setup_cost, ranges.lower > 0, ranges.upper > 0, whole=True)
        self.overtime = np.array(
            [
                m.add_columns(f"O{c + 1}" if c else "O", centres.overtime_cost[c], 0, centres.max_overtime[c])
                for c in range(len(centres))
            ]
        )
        self._add(setup_rows(shop.layout, np.arange(shop.layout.lot_count), ranges.upper.ravel()))
        for rule in RULES:
            for rows in sure_stock.rows(shop, ranges, fed_periods) if rule is sure_stock else rule.rows(shop, ranges):
                self._add(rows)
        for d in np.flatnonzero(table.multiple > 1):
            zeros = np.zeros(shop.periods)
            steps = m.add_rows(f"multiple_{d + 1}", zeros, zeros)
            m.put(steps, self.lots[d], 1)
            m.put(steps, m.add_columns(f"N_{d + 1}", zeros, 0, ranges.upper[d], whole=True), -table.multiple[d])

    def _add(self, rows: Rows) -> None:
        """The MILP has no columns for running totals, so each is spelled out in its lots."""
        layout = self.shop.layout
        columns = np.concatenate([self.lots, self.lots, -1, self.setups, self.overtime], axis=None)
        is_total = (rows.column >= layout.first_total) & (rows.column < layout.one)
        counts = np.where(is_total, rows.column % layout.periods + 1, 1)
        back = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        places = np.repeat(rows.row, counts) * self.matrix.columns + columns[np.repeat(rows.column, counts) - back]
        distinct, which = np.unique(places, return_inverse=True)
        row, column = np.divmod(distinct, self.matrix.columns)
        added = self.matrix.add_rows(rows.name, rows.lower, np.inf)
        self.matrix.put(added[row], column, np.bincount(which, np.repeat(rows.value, counts)))

    def lots_in(self, solution: Floats) -> Floats:
        return solution[self.lots]
