"""Arrival inequalities: demand is late unless a lot arrives for it, or it was in stock. See docs/method.md."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.term_kernels import Terms
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.layout import Layout
from unbuild.solvers.lp.row_kernels import CELLS, ROWS, Table, close_row, put

PERIOD = np.dtype([("mean", "f8"), ("lots", "f8"), ("backlog", "f8"), ("taken", "?")], align=True)
"""In the last solution: the `mean` arrivals, the mean count of `lots` arrived, and the cost column less the
holding cost at the mean. `taken` is whether the inequality being written has the period in it."""


class Group(NamedTuple):
    """A group of parts, in its own units."""

    first_term: int
    parts: Records
    """By part and period: the `kink`, the net demand `so_far` and in the period (`demand`), the `holding` cost,
    the `weight` (holding plus backlog cost), and the `share` of that weight which the inequality uses."""
    periods: Records
    chosen: Flags
    """Room: whether the inequality being written has the part in it."""


@inner
def _setups_in(layout: Layout, column: int) -> tuple[int, int]:
    """The run of setup columns whose lots a lot or a total is made of."""
    if column == layout.one:
        return 0, 0
    last = layout.first_setup + column % layout.lot_count
    return last if column < layout.first_total else last - column % layout.periods, last + 1


@inner
def _measure(table: Table, terms: Terms, chances: Floats, group: Group, costs: int) -> None:
    for t in range(len(group.periods)):
        k, mean, arrived = group.first_term + t, 0.0, 0.0
        for e in range(terms.entry_start[k], terms.entry_start[k + 1]):
            j = int64(terms.entries[e].column)
            mean += chances[e] * terms.entries[e].weight * table.value[j]
            if j == terms.layout.one:
                arrived += chances[e] * terms.entries[e].weight
            first, stop = _setups_in(terms.layout, j)
            for setup in range(first, stop):
                arrived += chances[e] * table.value[setup]
        period = group.periods[t]
        period.mean, period.lots, period.backlog = mean, arrived, table.value[costs + t]
        for i in range(len(group.parts)):
            period.backlog -= group.parts[i, t].holding * (mean - group.parts[i, t].kink)


@inner
def _choose(group: Group, k: int) -> tuple[int, float]:
    """Picks the periods and parts of the inequality from period k. Returns where it stops, and how far it is broken."""
    parts, periods = group.parts, group.periods
    before, stop = periods[k - 1].lots if k else 0.0, k
    while stop < len(periods) and periods[stop].lots - before < 1:
        demand = 0.0
        for i in range(len(parts)):
            demand += parts[i, stop].share * parts[i, stop].demand
        periods[stop].taken = demand * (1 - periods[stop].lots + before) > periods[stop].backlog
        stop += 1
    if k:
        periods[k - 1].taken = True
    broken = 0.0
    for t in range(max(k - 1, 0), stop):
        if periods[t].taken:
            broken -= periods[t].backlog
    for i in range(len(parts)):
        # A part joins where its inequality says more than its mean position does.
        gain = parts[i, k - 1].so_far - periods[k - 1].mean if k else 0.0
        for t in range(max(k - 1, 0), stop):
            if periods[t].taken:
                short = max(parts[i, t].kink - periods[t].mean, 0.0)
                broken += parts[i, t].weight * short
                gain += (parts[i, t].demand * (1 - periods[t].lots + before) if t >= k else 0.0) - short
        group.chosen[i] = gain > 0
        broken += max(gain, 0.0) * parts[i, 0].share
    return stop, broken


@inner
def _write(table: Table, terms: Terms, chances: Floats, group: Group, costs: int, k: int, stop: int) -> None:
    rhs = all_demand = 0.0
    for t in range(stop - 1, max(k - 2, -1), -1):
        if not group.periods[t].taken:
            continue
        on_mean = demand = 0.0
        for i in range(len(group.parts)):
            part = group.parts[i, t]
            share = part.share if group.chosen[i] else 0.0
            linear = (part.weight - share if part.kink > group.periods[t].mean else 0.0) - part.holding
            on_mean += linear
            rhs += linear * part.kink
            if t < k:
                on_mean += share
                rhs += share * part.so_far
            else:
                demand += share * part.demand
        rhs += demand
        all_demand += demand
        on_lots = demand if t >= k else -all_demand
        put(table, costs + t, 1.0)
        for e in range(terms.entry_start[group.first_term + t], terms.entry_start[group.first_term + t + 1]):
            j, weight = int64(terms.entries[e].column), terms.entries[e].weight
            put(table, j, chances[e] * weight * (on_mean + on_lots if j == terms.layout.one else on_mean))
            first, after = _setups_in(terms.layout, j)
            for setup in range(first, after):
                put(table, setup, chances[e] * on_lots)
    close_row(table, rhs)


@kernel
def add_arrival_cuts(table: Table, terms: Terms, chances: Floats, group: Group, least: float) -> None:
    """Adds the group's inequalities that the last solution breaks by over `least`, while the table has room."""
    costs = len(table.cost) - len(terms.whole) + group.first_term
    _measure(table, terms, chances, group, costs)
    for k in range(len(group.periods)):
        if table.size[CELLS] + len(table.cost) > len(table.cells) or table.size[ROWS] == len(table.rows):
            return
        stop, broken = _choose(group, k)
        if broken > least:
            _write(table, terms, chances, group, costs, k, stop)
