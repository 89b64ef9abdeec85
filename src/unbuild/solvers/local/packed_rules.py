"""The rules and the sure costs, packed for the kernels."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, records_of
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Ints
from unbuild.problem.layout import Layout
from unbuild.problem.rules import supply, sure_stock
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop


class PackedRules(NamedTuple):
    """They steer the search. `rules.violations` has the last word on every plan that is kept."""

    layout: Layout
    lots: Records
    """By decision and period: the lot's range and costs, the `most_total`, and the supply `spare` for free lots."""
    decisions: Records
    """Its `multiple`, and where its `feeds` and its `guarded` start and stop. `turn` lists them parents first."""
    uses: Records
    """By decision and work centre: the time `per_unit` and the `setup_time`."""
    centres: Records
    """By centre and period: `capacity`, the time `available` with overtime, `overtime_cost` and `fixed_load`."""
    feeds: Records
    """A `group` of parts that a decision moves, from `soonest` to `latest` periods after a lot's start."""
    guards: Records
    """By guard and period: its `guard_cells` from `first_cell` to `stop_cell` must add up to `needed`.

    That is only where its `decision` has a lot, unless that is −1.
    """
    guard_cells: Records
    """A `column` of the point, and its `value`."""
    guarded: Ints
    """The guards that a decision's lots count in."""


def packed_rules(cost: CostModel, ranges: LotRanges) -> PackedRules:
    shop, table, centres = cost.shop, cost.shop.decisions, cost.shop.centres
    feed_start, feeds = _feeds(cost)
    guards = _guards(shop)
    lots = records_of(
        **vars(ranges),
        setup=table.setup_cost,
        unit=table.unit_cost,
        most_total=supply.most_totals(shop),
        spare=supply.caps(shop, ranges),
    )
    decisions = records_of(
        multiple=table.multiple,
        turn=shop.parents_first,
        first_feed=feed_start[:-1],
        stop_feed=feed_start[1:],
        first_guarded=guards.guarded_start[:-1],
        stop_guarded=guards.guarded_start[1:],
    )
    uses = records_of(per_unit=centres.time_per_unit.T, setup_time=centres.setup_time.T)
    time = records_of(
        capacity=centres.capacity,
        available=centres.available,
        overtime_cost=centres.overtime_cost,
        fixed_load=centres.load(ranges.lower),
    )
    return PackedRules(shop.layout, lots, decisions, uses, time, feeds, guards.rows, guards.cells, guards.guarded)


def _feeds(cost: CostModel) -> tuple[Ints, Records]:
    shop = cost.shop
    soonest = [int((s.arrival.earliest - np.arange(shop.periods)).min()) for s in shop.streams]
    found = sorted(
        (shop.streams[k].decision, g, soonest[k], shop.streams[k].arrival.longest)
        for g, feed in enumerate(cost.groups.feeds)
        for k, _ in feed.weights
    )
    decision, group, first, last = np.array(found, dtype=np.int64).reshape(-1, 4).T
    return np.searchsorted(decision, np.arange(shop.shape[0] + 1)), records_of(group=group, soonest=first, latest=last)


class _Guards(NamedTuple):
    rows: Records
    cells: Records
    guarded_start: Ints
    guarded: Ints


def _guards(shop: Shop) -> _Guards:
    layout, guards = shop.layout, sure_stock.guards(shop)
    each, none = [sure_stock.stock_rows(shop, guard) for guard in guards], np.zeros(0, np.int64)
    row = np.concatenate([none, *(g * shop.periods + rows.row for g, rows in enumerate(each))])
    column, value = np.concatenate([none, *(r.column for r in each)]), np.concatenate([[], *(r.value for r in each)])
    order, shape = np.argsort(row, kind="stable"), (len(guards), shop.periods)
    starts = np.searchsorted(row[order], np.arange(len(guards) * shop.periods + 1))
    mover, guarded = np.unique([column % layout.lot_count // shop.periods, row // shop.periods], axis=1)
    rows = records_of(
        needed=np.array([rows.lower for rows in each], dtype=float).reshape(shape),
        first_cell=starts[:-1].reshape(shape),
        stop_cell=starts[1:].reshape(shape),
        decision=np.array([-1 if d is None else d for _, d in guards], dtype=np.int64)[:, None],
    )
    cells = records_of(column=column[order], value=value[order])
    return _Guards(rows, cells, np.searchsorted(mover, np.arange(layout.decisions + 1)), guarded.copy())
