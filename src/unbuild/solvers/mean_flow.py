"""A linear bound on the cost, from the flow of parts at their means. It also caps lots that no rule limits.

Give a piece a value in each period, such that neither holding it nor being short of it gains. Then, in every outcome,
a part's cost is at least the value of all that leaves it less that of all that enters. So a plan costs at least a
constant plus a reduced cost for each unit of each lot. A linear program finds good values, and the bound is worked out
anew from them, so it holds whatever that program does.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import highspy
import numpy as np

from unbuild.costing.scenarios import stream_outcomes
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop
from unbuild.solvers.lp.matrix import Matrix

OPEN = 1e9
"""A lot that may be larger than this counts as one without a limit."""
MOST_ROWS = 1_500
MARGINS = (0.3, 0.03, 1e-3)
"""The reduced cost that each such lot is to have, in turn, as a share of the mean holding cost."""


class MeanFlow(NamedTuple):
    bound: float
    reduced: Floats
    """By decision and period. A plan costs at least the `bound`, plus this for each unit past a lot's lower end."""


def mean_flow(shop: Shop, ranges: LotRanges, raise_if_stopped: Callable[[], None] = lambda: None) -> MeanFlow | None:
    """None where some lots without a limit may pay."""
    cells, is_open = [], ranges.upper > OPEN
    needed = np.diff(shop.net_cumulative_demand, prepend=0)
    for k, stream in enumerate(shop.streams):
        arrivals = [
            (n, *one) for n, each in enumerate(stream_outcomes(shop, k)) for one in each if one[0] < shop.periods
        ]
        n, t, chance = np.array(arrivals).reshape(-1, 3).T
        n, t, sizes = n.astype(int), t.astype(int), np.array([0] * shop.periods + [size for size, _ in stream.orders])
        for part, amount in stream.yields.items():
            mean, own = amount * shop.recovery(k, part) * chance, n < shop.periods
            needed[part] -= np.bincount(t, mean * sizes[n], shop.periods)
            cells.append([part * shop.periods + t[own], stream.decision * shop.periods + n[own], mean[own]])
    row, lot, amount = np.concatenate([np.zeros((3, 0)), *cells], axis=1)
    row, lot, table = row.astype(int), lot.astype(int), shop.decisions
    for is_quick, values in _candidates(shop, ranges, needed, (row, lot, amount), raise_if_stopped):
        reduced = table.unit_cost - np.bincount(lot, amount * values.ravel()[row], is_open.size).reshape(is_open.shape)
        if (reduced[is_open] >= 0).all() and (reduced[is_open].all() or not is_quick):
            setups = np.minimum(table.setup_cost * (ranges.lower > 0), table.setup_cost * (ranges.upper > 0))
            sums = values * needed, np.minimum(reduced * ranges.lower, reduced * ranges.upper), setups
            return MeanFlow(sum(each.sum() - 1e-12 * np.abs(each).sum() for each in sums), reduced)
    return None


def _candidates(
    shop: Shop,
    ranges: LotRanges,
    needed: Floats,
    cells: tuple[Ints, Ints, Floats],
    raise_if_stopped: Callable[[], None],
) -> Iterator[tuple[bool, Floats]]:
    """Values to try in turn, and whether they are a mere guess.

    A large shop first tries a little over scrap, as its program would take long.
    """
    table, is_open, (row, lot, amount) = shop.decisions, ranges.upper > OPEN, cells
    scale = shop.holding_cost.mean() or np.abs(table.unit_cost).mean()
    if needed.size > MOST_ROWS:
        sold = np.zeros(needed.shape)
        for d, trade in shop.trades.items():
            sold[trade.part] += (trade.sign < 0) * (np.maximum(-table.unit_cost[d], 0).max() + MARGINS[1] * scale)
        yield True, _within_limits(shop, sold)
    # In the last try, lots that are free of charge may be free to keep too. They get no cap.
    for margin in (
        *(share * scale for share in MARGINS),
        np.clip(MARGINS[-1] * table.unit_cost, 0, MARGINS[-1] * scale),
    ):
        matrix, upper = Matrix(), np.where(is_open, np.inf, ranges.upper)
        lots = matrix.add_columns("lot", table.unit_cost - margin * is_open, ranges.lower, upper)
        balance = matrix.add_rows("balance", needed, needed)
        matrix.put(balance.ravel()[row], lots.ravel()[lot], amount)
        if (values := _duals(shop, matrix, balance, raise_if_stopped)) is not None:
            yield False, _within_limits(shop, values)


def _shortage_costs(shop: Shop) -> Floats:
    short = shop.backlog_cost.copy()
    short[shop.no_backlog] = np.inf
    return short


def _duals(shop: Shop, matrix: Matrix, balance: Ints, raise_if_stopped: Callable[[], None]) -> Floats | None:
    """Adds stock and shortage to the balance of each part and period."""
    is_owed, short = ~shop.is_lost, _shortage_costs(shop)
    stock = matrix.add_columns("stock", shop.holding_cost)
    lacking = matrix.add_columns("short", np.nan_to_num(short, posinf=0), 0, np.where(short < np.inf, np.inf, 0))
    matrix.put(balance, stock, -1)
    matrix.put(balance[:, 1:], stock[:, :-1], 1)
    matrix.put(balance, lacking, 1)
    matrix.put(balance[is_owed, 1:], lacking[is_owed, :-1], -1)
    highs = matrix.highs()
    if balance.size > MOST_ROWS:
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_iteration_limit", MOST_ROWS)
    highs.run()
    while highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
        raise_if_stopped()
        highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(highs.getSolution().row_dual)[balance] if is_solved else None


def _within_limits(shop: Shop, values: Floats) -> Floats:
    is_owed, holding, short = ~shop.is_lost, shop.holding_cost, _shortage_costs(shop)
    held, later = np.cumsum(holding, axis=1) - holding, np.zeros(len(values))
    ceiling = np.minimum.accumulate(np.where(is_owed[:, None], 0, short) - held, axis=1) + held
    for t in reversed(range(shop.periods)):
        most = np.where(is_owed, later + short[:, t], ceiling[:, t])
        later = values[:, t] = np.maximum(np.minimum(values[:, t], most), later - holding[:, t])
    return values
