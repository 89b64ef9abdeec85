"""The master program: the rules of the line, and a cost column for each term that cuts push up."""

from collections.abc import Callable

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem import rules
from unbuild.problem.shop import Floats, Ints
from unbuild.solvers.local.line import Line
from unbuild.solvers.lp.program import Program
from unbuild.solvers.lp.row_kernels import EQUAL, RULE

MOST_COST_COLUMNS = 10_000


def least_term_costs(cost: Cost) -> Floats:
    """No plan makes a term cheaper than the lowest point of its curve."""
    lowest: Floats = np.minimum.reduceat(cost.terms.segments["value"], cost.terms.first[1, :-1])
    return lowest


class Master:
    """Its columns are the point (lots, running totals, 1), then setups, overtime and the cost columns.

    It holds every plan that costs `known` or less. A box is the lower and upper bounds of the lots and totals.
    """

    def __init__(self, cost: Cost, line: Line, lots: Floats, known: float, check: Callable[[], None]) -> None:
        self.shop = shop = cost.shop
        self.count = count = lots.size
        self.lot, self.setup = np.arange(count), 2 * count + 1 + np.arange(count)
        lower, upper = line.lots["lower"], line.lots["upper"]
        self.smallest = line.lots["smallest"].ravel()
        self.step = np.tile(np.repeat(shop.multiple, shop.periods), 2)
        totals = np.minimum(
            np.cumsum(upper, axis=1),
            np.floor(line.lots["supply"] / shop.multiple[:, None]) * shop.multiple[:, None],
        )
        self.box = np.array([np.append(lower, np.cumsum(lower, axis=1)), np.append(upper, totals)])
        self.tight = np.flatnonzero(shop.load(upper) > shop.capacity)
        """The periods whose capacity can be passed."""
        self.chunk = -(-cost.count // MOST_COST_COLUMNS)
        floors = np.add.reduceat(least_term_costs(cost), np.arange(0, cost.count, self.chunk))
        refunds = float((np.minimum(shop.unit_cost, 0) * upper).sum())
        self.unit = max(float(cost.by_term(cost.point(lots)).sum()) + sum(map(abs, shop.line_costs(lots))), 1e-30)
        overtime = (np.minimum(rules.time_available(shop), shop.load(upper)) - shop.capacity)[self.tight]
        size = np.maximum(lots.sum(axis=1) / np.maximum((lots > 0).sum(axis=1), 1), line.lots["smallest"][:, 0])
        time = max(float((shop.time_per_unit * size + shop.setup_time).max()), 1e-30)
        sizes = np.repeat(size, shop.periods)
        blocks: list[tuple[Floats | float, ...]] = [
            (shop.unit_cost.ravel(), upper.ravel(), sizes),
            (0.0, totals.ravel(), sizes),
            (0.0, 1.0, np.ones(1)),
            (shop.setup_cost.ravel(), 1.0, np.ones(count)),
            (shop.overtime_cost[self.tight], overtime, time),
            (
                1.0,
                floors + max(known - refunds - floors.sum(), 0) + 1e-6 * self.unit,
                self.unit / len(floors),
            ),
        ]
        prices, most, scale = np.concatenate([np.broadcast_arrays(*block) for block in blocks], axis=1)
        self.program = program = Program(prices, most, scale, self.unit, check)
        program.lower[2 * count], program.lower[-len(floors) :] = 1, floors
        self.point = program.value[: 2 * count + 1]
        self.setups = program.value[2 * count + 1 : 3 * count + 1]
        self.has_setup = (
            (shop.setup_cost > 0) | (shop.setup_time[:, None] > 0) | (line.lots["smallest"] > shop.multiple[:, None])
        )
        # Where nothing else wants a sub-assembly, the rule on its stock holds with or without a lot.
        self.has_setup |= line.lots["need"] > np.minimum(line.lots["need"][:, :1], 0)
        self.has_setup = self.has_setup.ravel()
        self._add_totals()
        self._add_capacity()
        self._add_sub_assemblies(cost, line)
        self.link(self.lot, RULE)
        linked = np.flatnonzero(self.has_setup)
        self._add_pairs(linked, 1.0, self.setup[linked], -self.smallest[linked], RULE)

    def _add_pairs(self, first: Ints, a: float, second: Ints, b: Floats, kind: int) -> None:
        row = np.arange(len(first))
        values = np.append(np.full(len(row), a), b)
        self.program.add(np.tile(row, 2), np.append(first, second), values, np.zeros(len(row)), kind)

    def link(self, lots: Ints, kind: int = RULE) -> None:
        """Ties lots to their setups by their upper bounds in the root box."""
        lots = lots[self.has_setup[lots]]
        self._add_pairs(lots, -1.0, self.setup[lots], self.box[1, lots], kind)

    def _add_totals(self) -> None:
        lot, total = self.lot, self.lot + self.count
        values = np.concatenate([np.ones(self.count), -np.ones(self.count), -1.0 * (lot % self.shop.periods > 0)])
        self.program.add(
            np.tile(lot, 3),
            np.concatenate([total, lot, total - 1]),
            values.astype(float),
            np.zeros(self.count),
            EQUAL,
        )

    def _add_capacity(self) -> None:
        shop, tight = self.shop, self.tight
        row = np.arange(len(tight))
        lots = (np.arange(len(shop.products))[:, None] * shop.periods + tight).ravel()
        times = np.repeat(np.append(shop.time_per_unit, shop.setup_time), len(tight))
        columns = np.concatenate([lots, self.setup[lots], 3 * self.count + 1 + row])
        self.capacity_rows = self.program.rows + row
        rows = np.tile(row, 2 * len(shop.products) + 1)
        self.program.add(rows, columns, np.append(-times, np.ones(len(row))), -shop.capacity[tight])

    def _add_sub_assemblies(self, cost: Cost, line: Line) -> None:
        """Without a lot, the sure stock is still at least what it was after the last one, or 0."""
        periods = self.shop.periods
        for p in self.shop.sub_assemblies:
            first = line.products[p]["group"] * periods
            entries = np.arange(cost.first[first], cost.first[first + periods])
            entries = entries[cost.terms.entries["chance"][entries] == 1]
            need = line.lots["need"][p]
            floor = min(0.0, need[0])
            self.program.add(
                np.append(cost.term_of[entries] - first, np.arange(periods)),
                np.append(cost.columns[entries], self.setup[p * periods : (p + 1) * periods]),
                np.append(cost.weights[entries], floor - need),
                np.full(periods, floor),
            )

    def columns_of(self, cost: Cost, lots: Floats) -> Floats:
        """The value of every column for a plan."""
        point = cost.point(lots)
        costs = np.add.reduceat(cost.by_term(point), np.arange(0, cost.count, self.chunk))
        return np.concatenate([point, lots.ravel() > 0, self.shop.overtime(lots)[self.tight], costs])

    def enter(self, box: Floats) -> None:
        """Sets the program's bounds to a box."""
        count, bounds = self.count, self.program.table.columns[1:3]
        bounds[:, : 2 * count] = box
        bounds[:, 2 * count + 1 : 3 * count + 1] = box[:, :count] > 0
