"""Curves: the holding and backlog cost of a group of parts in one period, against what has arrived.

A curve is convex, and is an array of segments. Below its `end`, a segment is
`value + slope × (x − anchor)`. The anchor is its cheaper end, so a backlog cost of 999999 cancels nothing.
"""

import math

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.problem.shop import Flags, Floats, Ints

SEGMENT = np.dtype([("end", "f8"), ("slope", "f8"), ("anchor", "f8"), ("value", "f8")], align=True)


@inner
def segment_at(curve: Records, x: float) -> int:
    low, count = 0, len(curve)
    while count > 1:
        half = count >> 1
        low += half * (x >= curve[low + half - 1].end)
        count -= half
    return low


@inner
def _join(curve: Records) -> None:
    """Turns kinks into segments. A kink comes with its right slope in `slope` and its left in `value`."""
    last = len(curve) - 1
    rising = cost = 0.0
    for s in range(last):
        at = curve[s]
        cost += rising * (at.end - curve[max(s - 1, 0)].end)
        at.anchor = cost
        rising, at.slope = rising + at.slope, rising
    curve[last].end, curve[last].slope = math.inf, rising
    falling = cost = 0.0
    for s in range(last - 1, -1, -1):
        at = curve[s]
        cost += falling * (curve[min(s + 1, last - 1)].end - at.end)
        falling += at.value
        at.slope -= falling
        at.value = at.anchor + cost
    for s in range(last, -1, -1):
        at = curve[s]
        kink = curve[s if s == 0 or (s < last and at.slope < 0) else s - 1]
        at.anchor, at.value = kink.end, kink.value


@kernel
def build_curves(
    first: Ints, segments: Records, members: Ints, order: Ints, kinks: Floats, slopes: Floats, whole: Flags
) -> None:
    """One curve for each group and period. `order[t]` lists the parts by group, then by kink.

    `slopes` holds the holding costs, then the backlog costs. Where arrivals are `whole`, a kink between
    two whole numbers is shared between them: the same cost for every plan, and a tighter one in between.
    """
    periods = order.shape[0]
    stop = 0
    for k in range(len(first) - 1):
        g, t = k // periods, k % periods
        first[k] = stop
        for m in range(members[g], members[g + 1]):
            i = order[t, m]
            low = np.floor(kinks[i, t]) if whole[g] else kinks[i, t]
            for side in range(1 + (kinks[i, t] > low)):
                s = stop
                while s > first[k] and segments[s - 1].end >= low + side:
                    s -= 1
                at = segments[s]
                if s == stop:
                    at.end, at.slope, at.value = low + side, 0.0, 0.0
                    stop += 1
                share = kinks[i, t] - low if side else 1 - (kinks[i, t] - low)
                at.slope += share * slopes[0, i, t]
                at.value += share * slopes[1, i, t]
        stop += 1
        _join(segments[first[k] : stop])
    first[len(first) - 1] = stop
