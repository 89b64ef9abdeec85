"""Builds each term's curve from the kinks of its parts."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from unbuild import team
from unbuild.costing.curve_kernels import KINK, SEGMENT, build_curves
from unbuild.costing.groups import Groups
from unbuild.costing.jit import Records
from unbuild.costing.kinks import PartKinks
from unbuild.costing.pools import Pool
from unbuild.problem.arrays import Flags, Ints
from unbuild.problem.shop import Shop

BATCH_TERMS = 500


class Curves(NamedTuple):
    segment_start: Ints
    segments: Records
    error: float = 0.0
    """The most by which their sum is above the truth, apart from pools."""

    def between(self, first: int, stop: int | None) -> "Curves":
        """Those of some terms."""
        start = self.segment_start[first : None if stop is None else stop + 1]
        return Curves(start - start[0], self.segments[start[0] : start[-1]])


def joined(pieces: Sequence[Curves]) -> Curves:
    counts = np.concatenate([[0], *(np.diff(piece.segment_start) for piece in pieces)])
    return Curves(np.cumsum(counts), np.concatenate([np.empty(0, SEGMENT), *(piece.segments for piece in pieces)]))


def exact_curves(more: PartKinks, pools: dict[int, Pool], some: range) -> Curves:
    curves = _curves(more.shop, more.groups, pools, more.of, more.groups.whole, some)
    return curves._replace(error=float(more.errors.sum()))


def sketched_curves(
    shop: Shop, groups: Groups, pools: dict[int, Pool], kinks: Callable[[int], Records], some: range
) -> Curves:
    """For the terms of `some` groups, from each noisy part's `kinks`. A sketch is not shared between whole numbers."""
    is_noisy = np.bincount(groups.of_part, groups.is_noisy, len(groups)) > 0
    return _curves(shop, groups, pools, kinks, groups.whole & ~is_noisy, some)


def _curves(
    shop: Shop, groups: Groups, pools: dict[int, Pool], more: Callable[[int], Records], whole: Flags, some: range
) -> Curves:
    """`more` gives the kinks by period of a part that has more than one."""
    by_part = np.empty(shop.demand.shape, dtype=KINK)
    by_part["at"] = groups.kinks
    by_part["holding"] = shop.holding_cost * groups.scale[:, None]
    by_part["backlog"] = shop.backlog_cost * groups.scale[:, None]
    has_more, pooled = groups.is_noisy | shop.safety_cost.any(axis=1), {term // shop.periods for term in pools}

    def kinks_of(g: int) -> tuple[Records, list[int]]:
        """Each period's in rising order, and their counts."""
        members = groups.members(g)
        each = [by_part[members[~has_more[members]]].T, *map(more, members[has_more[members]].tolist())]
        if g not in pooled and not any(isinstance(rows, list) for rows in each):
            kinks = np.concatenate(each, axis=1) if len(members) > 1 else each[-1]
            kinks = np.take_along_axis(kinks, np.argsort(kinks["at"], axis=1, kind="stable"), axis=1)
            return kinks.ravel(), [kinks.shape[1]] * shop.periods
        rows = [np.concatenate(row) for row in zip(*each, strict=True)]
        rows = [_averaged(row, pools[k]) if k in pools else row for k, row in enumerate(rows, g * shop.periods)]
        return np.concatenate([row[np.argsort(row["at"], kind="stable")] for row in rows]), list(map(len, rows))

    size = BATCH_TERMS / shop.periods if has_more.any() else len(some)
    return joined(team.each(partial(_built, kinks_of, whole, shop.periods), team.batches(some, size)))


def _built(
    kinks_of: Callable[[int], tuple[Records, list[int]]], whole: Flags, periods: int, some: Sequence[int]
) -> Curves:
    pieces, counts = zip(*map(kinks_of, some), strict=True)
    kinks, whole = np.concatenate(pieces), np.repeat(whole[list(some)], periods)
    segment_start, segments = np.empty(len(whole) + 1, np.int64), np.empty(2 * len(kinks) + len(whole), SEGMENT)
    build_curves(np.cumsum(np.append(0, counts)), kinks, whole, segment_start, segments)
    return Curves(segment_start, segments[: segment_start[-1]])


def _averaged(kinks: Records, pool: Pool) -> Records:
    spread = np.empty((len(kinks), len(pool.odds)), dtype=KINK)
    spread["at"] = kinks["at"][:, None] - pool.amounts
    for cost in ("holding", "backlog"):
        spread[cost] = kinks[cost][:, None] * pool.odds
    return spread.ravel()
