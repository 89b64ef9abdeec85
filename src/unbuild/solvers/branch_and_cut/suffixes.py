"""Bounds on the later lots of a single decision, proven from the end backwards.

Setups that are far apart in time hardly interact, so a plain tree multiplies their choices. Here the root's duals
split the cost into a share for each lot. The least total share from some lot on is found by its own small tree, and
becomes a cut. A tree that branches in the order of time then never explores the later lots twice.
"""

import math

import numpy as np

from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.branch_and_cut.branching import WHOLE, InOrder
from unbuild.solvers.branch_and_cut.tree import Tree
from unbuild.solvers.lp.row_kernels import CELLS
from unbuild.solvers.relaxation.cutting_planes import Relaxation
from unbuild.solvers.relaxation.master import Master


def stride(master: Master) -> int:
    """The lots between suffixes, or 0 where there are too few beside the lead times' spread to split."""
    shop, tuning = master.shop, master.tuning.probing
    spread = max((int((s.arrival.latest - s.arrival.earliest).mean()) for s in shop.streams), default=0)
    periods = max(spread, tuning.least_stride)
    return periods if shop.layout.lot_count >= tuning.least_suffixes * periods else 0


def _ranks(relaxation: Relaxation) -> Ints:
    """For each column, the period of the lot that it belongs with."""
    master, shop = relaxation.master, relaxation.master.shop
    periods, lags = np.arange(shop.periods), [int(s.arrival.mean.mean() + 0.75) for s in shop.streams]
    firsts = [min((lags[k] for k, _ in feed.weights), default=0) for feed in relaxation.cost.groups.feeds]
    by_term = np.ravel([np.maximum(periods - lag, 0) for lag in firsts])
    return np.concatenate([periods, periods, [-1], periods, master.tight % shop.periods, by_term[:: master.chunk]])


def bound_suffixes(relaxation: Relaxation, lots: Floats, margin: float, nodes: int) -> None:
    """Adds the cuts, each within `margin` of the best if so many nodes suffice. `lots` is a good plan.

    The program must have just been solved in the root box. Any shares give a valid cut, since a tree proves it on the
    master's own rows. That needs bounds from the program, which Newton's method does not price by.
    """
    master, program = relaxation.master, relaxation.program
    relaxation.drop_newton()
    ranks, whole = _ranks(relaxation), program.cost.copy()
    rows, cells = program.table.rows[: program.rows], program.table.cells[: program.table.size[CELLS]]
    row_of = np.repeat(np.arange(len(rows)), rows["stop"] - rows["start"])
    columns = cells["column"].astype(np.int64)
    # A row belongs with its earliest setup, overtime or cost column. Rows of lots alone need no share.
    earliest = np.full(len(rows), np.inf)
    np.minimum.at(earliest, row_of, np.where(columns > master.layout.one, ranks[columns], np.inf))
    earliest[: 2 * len(whole)] = -np.inf
    shares, reduced = rows["dual"][row_of] * cells["value"], program.reduced.copy()
    free = master.has_setup & (master.box[0, : master.count] == 0) & (master.box[1, : master.count] > 0)
    undecided = np.unique(ranks[: master.count][free])
    step = stride(master)
    try:
        for first in undecided[:0:-1][step:-1:step].tolist():
            later = earliest[row_of] >= first
            share = np.bincount(columns[later], shares[later], len(whole)) + reduced * (ranks >= first)
            share[np.abs(share) * program.scale < 1e-11 * master.cost_scale] = 0
            program.reprice(share)
            least = _least(relaxation, first, lots, margin, nodes)
            if math.isfinite(least):
                program.add(np.zeros(len(share), np.int64), np.arange(len(share)), share, np.array([least]))
    finally:
        program.reprice(whole)


def _least(relaxation: Relaxation, first: int, lots: Floats, margin: float, nodes: int) -> float:
    """A lower bound on the program's objective, with whole setups from period `first` on."""
    master, known = relaxation.master, math.inf

    def offer(plan: Floats) -> None:
        nonlocal known
        whole = np.where(plan > WHOLE, plan, 0).reshape(lots.shape)
        known = min(known, float(master.program.cost @ master.columns_of(relaxation.exact, whole)))

    offer(lots)
    tree = Tree(relaxation, InOrder(master, first), lambda: known - margin, offer)
    tree.plant(-math.inf)
    tree.grow(nodes)
    return tree.bound
