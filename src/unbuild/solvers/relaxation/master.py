"""The master program: the rules, and a cost column for each term that cuts push up."""

from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats, Ints, typical_lots
from unbuild.problem.rules import rule_rows
from unbuild.problem.rules.forms import LotRanges, Rows
from unbuild.problem.rules.lot_sizes import setup_rows
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.rules.work_centres import most_overtime
from unbuild.solvers.lp.program import Program
from unbuild.solvers.lp.row_kernels import EQUAL, RULE
from unbuild.solvers.tuning import TUNED, Tuning


class Master:
    """Its columns follow the `Layout`, with only the overtime that can be needed. The cost columns come last.

    It holds every plan that costs `known` or less. A box is the lower and upper bounds of the lots and totals.
    """

    def __init__(
        self,
        cost: CostModel,
        ranges: LotRanges,
        lots: Floats,
        known: float,
        raise_if_stopped: Callable[[], None],
        tuning: Tuning = TUNED,
    ) -> None:
        self.tuning = tuning
        self.shop = shop = cost.shop
        self.layout = layout = shop.layout
        self.count = layout.lot_count
        table, multiple = shop.decisions, shop.decisions.multiple[:, None]
        self.smallest = ranges.smallest.ravel()
        self.step = np.tile(np.repeat(table.multiple, shop.periods), 2)
        totals = np.minimum(np.cumsum(ranges.upper, axis=1), np.floor(most_totals(shop) / multiple) * multiple)
        self.box = np.array([layout.point(ranges.lower)[: layout.one], np.append(ranges.upper, totals)])
        rules = [self._not_implied(rows) for rows in rule_rows(shop, ranges)]
        ruled = np.unique(np.concatenate([rows.column for rows in rules]))
        self.has_setup = (table.setup_cost.ravel() != 0) | np.isin(layout.columns(layout.setups).ravel(), ruled)
        self.tight = ruled[ruled >= layout.first_overtime] - layout.first_overtime
        """The overtime columns that are kept, by centre and period in one number."""
        self.chunk = max(-(-cost.term_count // tuning.root.most_cost_columns), 1)
        """The terms in one cost column. A sum of tangents is a tangent of the sum, so any number is valid."""
        by_term = cost.put_true_costs(layout.point(np.rint(lots)), cost.estimates(layout.point(lots)))
        stock_cost = float(by_term[np.isfinite(by_term)].sum())
        self.cost_scale = max(abs(stock_cost) + float(np.abs(shop.sure_costs(lots)).sum()), shop.price_scale, 1e-30)
        self.steepest = 1e3 * self.cost_scale
        """A cut with a steeper slope is mixed with its column's lower bound."""
        self.program = self._program(cost, ranges, lots, known, raise_if_stopped)
        self.point = self.program.value[: layout.point_size]
        self.lots, self.setups = self.program.value[layout.lots], self.program.value[layout.setups]
        self._add(self._total_rows(), EQUAL)
        for rows in rules:
            self._add(rows)
        self.link(np.arange(self.count))

    def _program(
        self, cost: CostModel, ranges: LotRanges, lots: Floats, known: float, raise_if_stopped: Callable[[], None]
    ) -> Program:
        """No term of a plan that costs `known` can be further above its floor than all floors leave room for."""
        shop, table, centres = self.shop, self.shop.decisions, self.shop.centres
        floors = self._by_column(cost.least_by_term())
        room = max(known - shop.least_sure_cost(ranges.lower, ranges.upper) - floors.sum(), 0)
        size = np.maximum(typical_lots(lots), table.smallest)
        sizes = np.repeat(size, shop.periods)
        time = np.repeat(
            np.maximum((centres.time_per_unit * size + centres.setup_time).max(axis=1), 1e-30), shop.periods
        )
        # Each block of columns has its price, upper bound and typical size.
        blocks: list[tuple[Floats | float, ...]] = [
            (table.unit_cost.ravel(), self.box[1, self.layout.lots], sizes),
            (0.0, self.box[1, self.layout.totals], sizes),
            (0.0, 1.0, np.ones(1)),
            (table.setup_cost.ravel(), 1.0, np.ones(self.count)),
            tuple(each.ravel()[self.tight] for each in (centres.overtime_cost, most_overtime(shop, ranges), time)),
            (1.0, floors + room + 1e-6 * self.cost_scale, self.cost_scale / max(len(floors), 1)),
        ]
        prices, most, scale = np.concatenate([np.broadcast_arrays(*block) for block in blocks], axis=1)
        is_dense = len(prices) <= self.tuning.root.most_dense_columns and self.tuning.uses("dense_simplex")
        program = Program(prices, most, scale, self.cost_scale, raise_if_stopped, is_dense)
        program.lower[self.layout.one], program.lower[len(prices) - len(floors) :] = 1, floors
        return program

    def _by_column(self, by_term: Floats) -> Floats:
        return np.bincount(np.arange(len(by_term)) // self.chunk, by_term).astype(float)

    def _not_implied(self, rows: Rows) -> Rows:
        """The rows that some point of the root box breaks, without overtime."""
        overtime = np.zeros((2, self.shop.centres.capacity.size))
        lower, upper = np.column_stack([self.box, np.ones(2), self.box[:, self.layout.lots] > 0, overtime])
        least = rows.value * np.where(rows.value > 0, lower[rows.column], upper[rows.column])
        needed = np.bincount(rows.row, least, len(rows.lower)) < rows.lower
        cells = needed[rows.row]
        row = (np.cumsum(needed) - 1)[rows.row[cells]]
        return Rows(rows.name, rows.lower[needed], row, rows.column[cells], rows.value[cells])

    def _total_rows(self) -> Rows:
        lot, total = np.arange(self.count), self.layout.first_total + np.arange(self.count)
        earlier = np.where(lot % self.shop.periods > 0, -1, 0)
        return Rows.of("total", np.zeros(self.count), (total, 1), (lot, -1), (total - 1, earlier))

    def _add(self, rows: Rows, kind: int = RULE) -> None:
        first = self.layout.first_overtime
        column = np.where(rows.column < first, rows.column, first + np.searchsorted(self.tight, rows.column - first))
        self.program.add(rows.row, column, rows.value, rows.lower, kind)

    def link(self, lots: Ints) -> None:
        """Ties lots to their setups by their upper bounds in the root box."""
        lots = lots[self.has_setup[lots]]
        self._add(setup_rows(self.layout, lots, self.box[1, lots]))

    def enter(self, box: Floats) -> None:
        """Sets the program's bounds to a box."""
        layout = self.layout
        for bounds, side in zip((self.program.lower, self.program.upper), box, strict=True):
            bounds[: layout.one], bounds[layout.setups] = side, side[layout.lots] > 0
