"""The first stage of the MILP: lots (Z), setups (Y), overtime (O) and the rules of the line."""

import numpy as np

from unbuild.problem import rules
from unbuild.problem.lot_ranges import LotRanges
from unbuild.problem.shop import Floats, Shop
from unbuild.solvers.milp.matrix import Matrix


class LineModel:
    """Sub-assembly lots need sure stock in the first `fed_periods` periods; by default, in all."""

    def __init__(self, shop: Shop, ranges: LotRanges, fed_periods: int | None = None) -> None:
        self.shop = shop
        self.matrix = m = Matrix()
        self.lots = m.add_columns("Z", shop.unit_cost, ranges.lower, np.maximum(ranges.upper, ranges.lower), whole=True)
        self.setups = m.add_columns("Y", shop.setup_cost, ranges.lower > 0, ranges.upper > 0, whole=True)
        overtime = m.add_columns("O", shop.overtime_cost, 0, shop.max_overtime)

        rows = m.add_rows("setup", -np.inf, np.zeros(shop.shape))
        m.put(rows, self.lots, 1)
        m.put(rows, self.setups, -ranges.upper)
        if np.isfinite(shop.capacity).all():
            rows = m.add_rows("capacity", -np.inf, shop.capacity)
            m.put(rows, self.lots, shop.time_per_unit[:, None])
            m.put(rows, self.setups, shop.setup_time[:, None])
            m.put(rows, overtime, -1)
        for p in range(len(shop.products)):
            self._lot_rules(p, ranges)
        for p, part in shop.sub_assemblies.items():
            self._sub_assembly(p, part, shop.periods if fed_periods is None else fed_periods)

    def _lot_rules(self, p: int, ranges: LotRanges) -> None:
        shop, m, lots = self.shop, self.matrix, self.lots[p]
        zeros = np.zeros(shop.periods)
        if shop.min_lot[p] > 1:
            rows = m.add_rows(f"min_lot_{p + 1}", zeros, np.inf)
            m.put(rows, lots, 1)
            m.put(rows, self.setups[p], -ranges.smallest[p])
        if shop.multiple[p] > 1:
            rows = m.add_rows(f"multiple_{p + 1}", zeros, zeros)
            m.put(rows, lots, 1)
            m.put(rows, m.add_columns(f"N_{p + 1}", zeros, 0, ranges.upper[p], whole=True), -shop.multiple[p])
        if np.isfinite(shop.supplied[p]).all():
            rows = m.add_rows(f"supply_{p + 1}", -np.inf, rules.whole_supply(shop)[p])
            m.put(rows[:, None], lots, np.tri(shop.periods))

    def _sub_assembly(self, p: int, part: int, periods: int) -> None:
        """Without a lot, the sure position is still at least what it was after the last one."""
        shop, m = self.shop, self.matrix
        need = -rules.sure_stock(shop, part, np.zeros(shop.shape))[:periods]
        floor = min(0.0, need.min())
        rows = m.add_rows(f"sub_assembly_{p + 1}", np.full(periods, floor), np.inf)
        m.put(rows[:, None], self.lots[p], -np.tri(periods, shop.periods))
        m.put(rows, self.setups[p, :periods], np.where(np.abs(floor - need) > 1e-9, floor - need, 0))
        for k, amount in shop.sources[part]:
            stream = shop.streams[k]
            m.put(
                rows[:, None],
                self.lots[stream.product],
                amount * (stream.arrival.latest <= np.arange(periods)[:, None]),
            )

    def lots_in(self, solution: Floats) -> Floats:
        return solution[self.lots]
