"""A part's cost as a few kinks, which are quick to find and to use. See docs/method.md."""

import numpy as np

from unbuild.costing.curve_kernels import KINK
from unbuild.costing.groups import snapped
from unbuild.costing.jit import Records
from unbuild.costing.kinks import less
from unbuild.costing.law_tables import tables_from, tables_of
from unbuild.costing.pieces import piece_room
from unbuild.costing.sketch_kernels import THRESHOLD, sketch_part
from unbuild.problem.laws import NOTHING
from unbuild.problem.shop import Shop

SPACING = 0.4
"""Tangents so many standard deviations apart lose under 1 % of what a part's noise costs at its best stock."""
RARE, RAREST = 0.03, 1e-9
"""They end where shortages move the slope by this share of the holding cost, or else at this chance of one."""
REACH = 16.0


def sketch(shop: Shop, part: int, chance: float, worth: float, spacing: float) -> Records:
    """By period, the kinks in units of `worth` usable pieces, if each piece is usable with this `chance`."""
    law, returns, rows = shop.laws.get(part), shop.returns.get(part), np.zeros(shop.periods, THRESHOLD)
    holding, backlog, safety = shop.holding_cost[part], shop.backlog_cost[part], shop.safety_cost[part]
    rows["at"] = rows["mean"] = shop.net_sure_demand[part]
    for sign, each in ((1, law), (-1, returns)):
        if each is not None:
            rows["mean"] += sign * np.cumsum(each.mean)
            rows["variance"] += np.cumsum(each.variance)
    if returns is None or (law is not None and law.is_normal):
        # Beside a normal law, returns count at their mean, which Jensen's inequality allows too.
        tables = tables_of(law, shop.periods, chance < 1)
        rows["at"] -= 0 if returns is None else np.cumsum(returns.mean)
    else:
        demands = [NOTHING] * shop.periods if law is None else law.so_far()
        tables = tables_from(list(map(less, demands, returns.so_far())), chance < 1)
    rows["rare"] = np.maximum(RARE * holding / np.maximum(holding + backlog, 1e-300), RAREST)

    def kinks(above: object, holding: object, backlog: object) -> Records:
        moved, found = rows.copy(), np.zeros((shop.periods, int(REACH / spacing)), KINK)
        moved["at"] += above
        moved["mean"] += above
        moved["holding"], moved["backlog"] = holding, backlog
        found = found[:, : sketch_part(tables, moved, chance, worth, spacing, found, piece_room(0).room)]
        found["at"] = snapped(found["at"])
        return found

    plain = kinks(0.0, holding, backlog - safety)
    return np.concatenate([plain, kinks(shop.safety_stock[part], 0.0, safety)], axis=1) if safety.any() else plain
