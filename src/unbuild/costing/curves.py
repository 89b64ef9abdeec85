"""Builds each term's curve from the kinks of its parts."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.curve_kernels import KINK, SEGMENT, build_curves
from unbuild.costing.groups import Groups
from unbuild.costing.jit import Records
from unbuild.costing.kinks import Noise, PartKinks
from unbuild.costing.pools import Pool
from unbuild.problem.arrays import Ints
from unbuild.problem.shop import Shop


class Curves(NamedTuple):
    segment_start: Ints
    segments: Records
    error: float
    """The most by which their sum is above the truth, apart from pools."""


def curves_of(shop: Shop, groups: Groups, pools: dict[int, Pool], noise: Noise, some: range) -> Curves:
    """For the terms of `some` groups."""
    by_part = np.empty(shop.demand.shape, dtype=KINK)
    by_part["at"] = groups.kinks
    by_part["holding"] = shop.holding_cost * groups.scale[:, None]
    by_part["backlog"] = shop.backlog_cost * groups.scale[:, None]
    has_more = groups.is_noisy | shop.safety_cost.any(axis=1)
    more, pooled = PartKinks(shop, groups, noise), {term // shop.periods for term in pools}
    pieces, counts = [by_part[:0].ravel()], [0]
    for g in some:
        members = groups.members(g)
        kinks, others = by_part[members[~has_more[members]]].T, members[has_more[members]].tolist()
        if g not in pooled and not others:
            pieces.append(np.take_along_axis(kinks, np.argsort(kinks["at"], axis=1), axis=1).ravel())
            counts += [len(members)] * shop.periods
            continue
        for t, row in enumerate(kinks):
            found = np.concatenate([row, *(each for part in others for each in more.of(part, t))])
            if g * shop.periods + t in pools:
                found = _averaged(found, pools[g * shop.periods + t])
            pieces.append(found[np.argsort(found["at"], kind="stable")])
            counts.append(len(found))
    kinks, whole = np.concatenate(pieces), np.repeat(groups.whole[some.start : some.stop], shop.periods)
    del pieces
    segment_start, segments = np.empty(len(counts), dtype=np.int64), np.empty(2 * len(kinks) + len(whole), SEGMENT)
    build_curves(np.cumsum(counts), kinks, whole, segment_start, segments)
    return Curves(segment_start, segments[: segment_start[-1]], more.error)


def _averaged(kinks: Records, pool: Pool) -> Records:
    spread = np.empty((len(kinks), len(pool.odds)), dtype=KINK)
    spread["at"] = kinks["at"][:, None] - pool.amounts
    for cost in ("holding", "backlog"):
        spread[cost] = kinks[cost][:, None] * pool.odds
    return spread.ravel()
