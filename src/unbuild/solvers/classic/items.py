"""Restates a shop as items: each decision's cost as curves over the running total of its free lots.

Totals count in steps of the lot multiple. Fixed lots and open orders come off demand and capacity.
"""

from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Floats, Ints, least_from_here
from unbuild.problem.fractions import ROUNDING, common_step
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.shop import Shop
from unbuild.solvers.classic.state_kernels import Items


def limited_centres(shop: Shop) -> Ints:
    centres = shop.centres
    used = (centres.time_per_unit + centres.setup_time).any(axis=1)
    return np.flatnonzero(used & np.isfinite(centres.capacity).any(axis=1))


def _needs(shop: Shop, ranges: LotRanges, d: int) -> Iterator[tuple[int, float, Ints, Floats]]:
    """For each part of a decision: its number and a step's yield; by period, the last lot in and the net demand."""
    periods = np.arange(shop.periods)
    for stream in shop.streams_by_decision[d]:
        last = np.searchsorted(np.minimum(stream.arrival.latest, shop.periods), periods, side="right") - 1
        given = np.append(np.cumsum(ranges.lower[d]), 0)[last]
        for started, quantity in stream.ordered.items():
            given[stream.arrival.remaining(started)[0][0] :] += quantity
        for part, amount in stream.yields.items():
            need = _difference(shop.net_cumulative_demand[part], amount * given)
            yield part, amount * shop.decisions.multiple[d], last, need


def _difference(a: Floats, b: Floats) -> Floats:
    """Fractions that cancel must not leave a speck, which a dear backlog would turn into a cost."""
    return np.where(np.abs(a - b) <= ROUNDING * np.abs(a), 0.0, a - b)


def useful_totals(shop: Shop, ranges: LotRanges) -> Floats:
    """By decision, a total that covers all demand. More only adds stock and load."""
    needs = (_needs(shop, ranges, d) for d in range(len(shop.decisions)))
    return np.ceil([max([0.0, *(need.max() / amount for _, amount, _, need in parts)]) for parts in needs])


def highest_totals(shop: Shop, ranges: LotRanges) -> Floats:
    """By decision and period, the largest total that is of use and that the supply allows."""
    supplied = least_from_here(most_totals(shop) - np.cumsum(ranges.lower, axis=1))
    steps = np.floor(supplied / shop.decisions.multiple[:, None])
    highest: Floats = np.minimum(steps, useful_totals(shop, ranges)[:, None])
    return highest


def items_of(shop: Shop, ranges: LotRanges) -> Items:
    table, highest = shop.decisions, highest_totals(shop, ranges)
    found = [_curves(shop, ranges, d, highest[d]) for d in range(len(table))]
    counts = np.array([len(levels) for levels, _, _ in found])
    levels, curves = np.zeros((len(table), counts.max())), np.zeros((*shop.shape, counts.max()))
    for d, count in enumerate(counts):
        levels[d, :count], curves[d, :, :count], _ = found[d]
    unfed = np.array([not flows for flows in shop.flows], dtype=bool)
    constant = _stock_cost(shop.holding_cost, shop.backlog_cost, -shop.net_cumulative_demand)[unfed].sum()
    constant += sum(early for _, _, early in found) + shop.sure_costs(ranges.lower)[:2].sum()
    unit_cost = table.unit_cost * table.multiple[:, None]
    centres = _centres(shop, ranges, highest)
    return Items(table.setup_cost.copy(), unit_cost, levels, counts, curves, *centres, float(constant))


def _stock_cost(holding: Floats, backlog: Floats, position: Floats) -> Floats:
    cost: Floats = holding * np.maximum(position, 0) + backlog * np.maximum(-position, 0)
    return cost


def _curves(shop: Shop, ranges: LotRanges, d: int, highest: Floats) -> tuple[Floats, Floats, float]:
    """The levels, each period's cost at them, and the cost of the periods that no lot reaches.

    The levels are the whole totals on either side of each kink, so the cost is linear from one to the next.
    """
    needs = list(_needs(shop, ranges, d))
    kinks = np.concatenate([[0.0], highest, *(need / amount for _, amount, _, need in needs)]).clip(0, highest[-1])
    levels = np.unique([np.floor(kinks), np.ceil(kinks)]) + 0.0
    curves = np.zeros((shop.periods + 1, len(levels)))
    for part, amount, last, need in needs:
        position = -_difference(need[:, None], amount * levels)
        np.add.at(
            curves, last, _stock_cost(shop.holding_cost[part, :, None], shop.backlog_cost[part, :, None], position)
        )
    return levels, curves[:-1], float(curves[-1, 0])


def _centres(shop: Shop, ranges: LotRanges, highest: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of `Items` for work centres. Each centre counts time in a unit near the load of one lot."""
    centres, used = shop.centres, limited_centres(shop)
    per_step, setup_time = (centres.time_per_unit * shop.decisions.multiple)[used], centres.setup_time[used]
    fixed = centres.load(ranges.lower)[used]
    most = per_step @ highest + setup_time.sum(axis=1)[:, None]
    # No plan reaches twice the greatest load, so that limit only keeps the numbers finite.
    available = np.minimum(centres.available[used] - fixed, 2 * most)
    for c in range(len(used)):
        steps = common_step(sorted({*per_step[c].tolist(), *setup_time[c].tolist()} - {0.0}))
        if steps.whole:
            # Every load is a whole number of steps, give or take its rounding error.
            whole = np.floor(available[c] / steps.step * (1 + 1e-13)) * steps.step
            available[c] = np.minimum(available[c], whole * (1 + 1e-13))
    free = np.minimum(centres.free_time[used] - fixed, available)
    typical = (per_step * highest[:, -1] * 2 / shop.periods + setup_time).mean(axis=1)
    unit = 2.0 ** np.rint(np.log2(np.where(typical > 0, typical, 1.0)))[:, None]
    limits = np.column_stack([(free / unit).ravel(), (available / unit).ravel()])
    return per_step / unit, setup_time / unit, limits, (centres.overtime_cost[used] * unit).ravel()
