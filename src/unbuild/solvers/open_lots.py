"""Lots that nothing caps, as their parts can be sold without limit. Either that always pays, or cost caps them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem import limits
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.faults import quoted, refusal, some
from unbuild.problem.lot_ranges import lot_ranges, open_lots
from unbuild.problem.rules import sure_stock, violations
from unbuild.problem.rules.forms import LotRanges, Rows
from unbuild.problem.shop import Shop
from unbuild.run import Stopped
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.mean_flow import mean_flow
from unbuild.solvers.relaxation.cutting_planes import Relaxation
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.trading.nets import Trader

RAY = 1024.0
"""The open lots of a ray add up to this. Any size would do, since its cost is in proportion."""
GROWTH = 3.0
CELLS, WORK_A_LOT, MOST_WORK = float(1 << 13), 3e5, 3e8
Check: TypeAlias = Callable[[], None]
MOST_ROUNDS = 60


def ranges_of(shop: Shop, cost: CostModel | None = None, raise_if_stopped: Check = lambda: None) -> LotRanges:
    """Raises InputError where profit has no limit. A stop leaves the open lots at the limit on quantities."""
    is_open = open_lots(shop)
    with suppress(Stopped):
        if (
            is_open.any()
            and not _has_dear_means(shop, raise_if_stopped)
            and _has_dear_rays(shop, is_open, raise_if_stopped)
        ):
            return _capped(shop, is_open, _most_open(cost or CostModel(shop), is_open, raise_if_stopped))
    return lot_ranges(shop)


def refuse_endless_profit(shop: Shop) -> None:
    if (is_open := open_lots(shop)).any() and not _has_dear_means(shop):
        _has_dear_rays(shop, is_open, lambda: None)


def _has_dear_means(shop: Shop, raise_if_stopped: Check = lambda: None) -> bool:
    """A quicker test, for processes. If it passes, `Task.narrow` caps the lots once a plan is known."""
    return shop.has_processes and mean_flow(shop, lot_ranges(shop), raise_if_stopped) is not None


def _capped(shop: Shop, is_open: Flags, size: float) -> LotRanges:
    return lot_ranges(shop, np.where(is_open, size, math.inf))


def _convex(shop: Shop) -> Shop:
    """Without setups, and with recovery and demand at their means. No plan costs more than it did."""
    table, ones = shop.decisions, np.ones(len(shop.decisions))
    streams = [
        replace(s, yields={i: y * s.recovery.get(i, 1) for i, y in s.yields.items()}, recovery={}) for s in shop.streams
    ]
    return shop.varied(
        decisions=replace(table, setup_cost=0 * table.setup_cost, min_lot=ones, multiple=ones),
        centres=replace(shop.centres, setup_time=0 * shop.centres.setup_time),
        streams=streams,
        laws={},
        returns={},
        no_backlog=[],
        net_sure_demand=shop.net_cumulative_demand,
    )


def _has_dear_rays(shop: Shop, is_open: Flags, raise_if_stopped: Check) -> bool:
    """Whether ever larger lots cost ever more. Far out, demand, stock, limits and setups no longer count."""
    table, centres, nothing = shop.decisions, shop.centres, np.zeros(shop.demand.shape)
    is_free = is_open.copy()
    is_free[list(shop.trades)] = table.max_lot[list(shop.trades)] >= limits.QUANTITY
    overtime = centres.time_per_unit.T @ (centres.overtime_cost * np.isfinite(centres.capacity))
    convex = _convex(shop)
    ray = convex.varied(
        streams=[replace(stream, orders=()) for stream in convex.streams],
        centres=centres.unlimited_for(np.arange(len(table))),
        **dict.fromkeys(("net_sure_demand", "net_cumulative_demand", "safety_stock", "safety_cost"), nothing),
    )
    unlimited, free = np.where(is_free, math.inf, 0), np.full(shop.shape, math.nan)
    changes = {"unit_cost": table.unit_cost + overtime, "max_lot": unlimited, "fixed": free}
    cost = CostModel(ray.varied(decisions=replace(ray.decisions, **changes))).coarsened(CELLS)
    noise = 1e-9 * RAY * float(np.abs(changes["unit_cost"]).max() + shop.holding_cost.max())

    def refuse_if_it_pays(lots: Floats) -> None:
        raise_if_stopped()
        if cost.total(lots) < -noise:
            raise _no_limit(shop, lots, is_open)

    rows = [each._replace(lower=0 * each.lower) for each in _never_short(shop)]
    return _reaches(cost, _capped(cost.shop, is_open, RAY), is_open, RAY, noise, rows, refuse_if_it_pays)


def _never_short(shop: Shop) -> list[Rows]:
    return [sure_stock.stock_rows(shop, guard) for guard in sure_stock.guards(shop) if guard.decision is None]


def _most_open(cost: CostModel, is_open: Flags, raise_if_stopped: Check) -> float:
    """The least convex cost is itself convex in the sum of the open lots.

    So once a sum that is above a known plan's must cost more than that plan, every larger sum must too.
    """
    shop, wish = cost.shop, lot_for_lot(cost.shop)
    size = max(float(wish.sum()), float(shop.decisions.smallest.max()), 16.0)
    local = LocalSearch(cost, _capped(shop, is_open, GROWTH * size), raise_if_stopped)
    lots = local.repaired(wish)
    if violations(shop, lots):
        return math.inf
    Trader(cost, local.ranges, raise_if_stopped).trade(traded := lots.copy())
    plans = [lots, local.improve(lots if violations(shop, traded) else traded, min(WORK_A_LOT * lots.size, MOST_WORK))]
    known, best = min((cost.total(plan), n) for n, plan in enumerate(plans) if not violations(shop, plan))
    size, convex = max(float(plans[best][is_open].sum()), 1.0), CostModel(_convex(shop))
    upper = lot_ranges(shop).upper
    target = known + convex.curve_error + 1e-6 * abs(known)
    while known < math.inf and (size := size * GROWTH) < limits.QUANTITY:
        if _reaches(
            convex,
            lot_ranges(convex.shop, np.where(is_open, size, upper)),
            is_open,
            size,
            target,
            _never_short(shop),
            lambda _: raise_if_stopped(),
        ):
            return size
    return math.inf


def _reaches(
    cost: CostModel,
    ranges: LotRanges,
    is_open: Flags,
    size: float,
    target: float,
    rules: list[Rows],
    seen: Callable[[Floats], None],
) -> bool:
    """Whether every plan whose open lots add up to `size` is proven to cost over the target."""
    shop, layout = cost.shop, cost.shop.layout
    even = np.where(is_open, size / is_open.sum(), ranges.lower)
    free = cost.of_varied(shop.varied(sub_assemblies={})).coarsened(CELLS)
    cutoff = 2 * abs(target) + abs(free.total(even)) + 1e-30
    master = Master(free, ranges, even, cutoff, lambda: None)
    lots = np.flatnonzero(is_open)
    for sign in (1.0, -1.0):
        master.program.add(0 * lots, lots, np.full(len(lots), sign), np.array([sign * size]))
    for rows in rules:
        master.program.add(rows.row, rows.column, rows.value, rows.lower)
    for d, part in shop.sub_assemblies.items():
        rows = sure_stock.standing_rows(shop, sure_stock.Guard(part, d))
        master.program.add(rows.row, rows.column, rows.value, rows.lower)
    relaxation = Relaxation(free, master, lambda: None)
    for _ in range(MOST_ROUNDS):
        bound = relaxation.bound(master.box, cutoff, 0.0, most=1)
        if bound > target or not master.program.solved:
            return bound > target
        seen(layout.lots_in(master.point))
        if relaxation.estimate - bound <= 1e-11 * master.cost_scale:
            break
    return False


def _no_limit(shop: Shop, ray: Floats, is_open: Flags) -> Exception:
    income = -(shop.decisions.unit_cost * ray).sum(axis=1)
    part = shop.trades[max(shop.trades, key=lambda d: income[d])].part
    used = [quoted(shop.products[d]) for d in shop.parents_first if d not in shop.trades and ray[d].sum() > 1e-6 * RAY]
    product = shop.products[int((ray * is_open)[: len(shop.products)].sum(axis=1).argmax())]
    way = f"run {some(used)} at any size" if shop.has_processes else f"take apart any number of {quoted(product)}"
    return refusal(
        f"parts[{part}].scrap_value (part {quoted(shop.parts[part])})",
        f"profit has no limit: it pays to {way} only to sell the parts. "
        "Lower the scrap_value, or give a max_scrap, a supply, a max_lot or a limit on time",
    )
