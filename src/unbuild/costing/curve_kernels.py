"""Curves: the holding and backlog cost of a group of parts in one period, against what has arrived.

A curve is convex, and is an array of segments. Below its `end`, a segment is
`value + slope × (x − anchor)`. The anchor is its cheaper end, so a backlog cost of 999999 cancels nothing.
"""

import math

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.problem.arrays import Flags, Floats, Ints

SEGMENT = np.dtype([("end", "f8"), ("slope", "f8"), ("anchor", "f8"), ("value", "f8")], align=True)
KINK = np.dtype([("at", "f8"), ("holding", "f8"), ("backlog", "f8")], align=True)
"""A cost of `holding` for each unit above `at`, and of `backlog` for each unit below."""


@inner
def segment_at(curve: Records, x: float) -> int:
    low, count = 0, len(curve)
    while count > 1:
        half = count >> 1
        low = low + half if x >= curve[low + half - 1].end else low
        count -= half
    return low


@inner
def _add_kink(curve: Records, count: int, at: float, holding: float, backlog: float) -> int:
    """Adds to the kink that is there already, or else appends one. Returns the new count.

    Until `_join`, a segment holds a kink: its holding cost in `slope` and its backlog cost in `value`.
    """
    s = count
    while s > 0 and curve[s - 1].end >= at:
        s -= 1
    if s == count:
        curve[s].end, curve[s].slope, curve[s].value = at, 0.0, 0.0
        count += 1
    curve[s].slope += holding
    curve[s].value += backlog
    return count


@inner
def _join(curve: Records) -> None:
    """Turns kinks into segments, of which there is one more."""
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
def build_curves(kink_start: Ints, kinks: Records, whole: Flags, segment_start: Ints, segments: Records) -> None:
    """Fills in a curve for each term, from its kinks in rising order.

    Where a term's arrivals are `whole`, a kink between two whole numbers is shared between them. Every plan then
    costs what it did, and points between plans cost more, which tightens bounds and leaves them valid.
    """
    segment_start[0] = 0
    for k in range(len(whole)):
        curve, count = segments[segment_start[k] :], int64(0)
        for kink in kinks[kink_start[k] : kink_start[k + 1]]:
            low = np.floor(kink.at) if whole[k] else kink.at
            above = kink.at - low
            count = _add_kink(curve, count, low, (1 - above) * kink.holding, (1 - above) * kink.backlog)
            if above > 0:
                count = _add_kink(curve, count, low + 1, above * kink.holding, above * kink.backlog)
        _join(curve[: count + 1])
        segment_start[k + 1] = segment_start[k] + count + 1


@kernel
def thin_curves(start: Ints, segments: Records, shares: Floats, few: int, thin_start: Ints, thin: Records) -> None:
    """Keeps some segments of each curve that has more than a `few`, and extends them until they meet.

    The result is convex, and under the curve by at most its share of its least value.
    """
    count = thin_start[0] = 0
    for k in range(len(start) - 1):
        curve, least = segments[start[k] : start[k + 1]], math.inf
        for segment in curve:
            least = min(least, segment.value)
        i = 0
        while i < len(curve):
            kept, j = thin[count], i + 1
            kept.end, kept.slope, kept.anchor, kept.value = (
                curve[i].end,
                curve[i].slope,
                curve[i].anchor,
                curve[i].value,
            )
            moment = 0.0
            while len(curve) > few and j + 1 < len(curve):
                if (curve[j + 1].slope - kept.slope) * (curve[j].end - kept.end) > 4 * shares[k] * least:
                    break
                moment += (curve[j + 1].slope - curve[j].slope) * (curve[j].end - kept.end)
                j += 1
            if moment > 0 and curve[j].slope > kept.slope:
                kept.end = min(kept.end + moment / (curve[j].slope - kept.slope), curve[j - 1].end)
            count, i = count + 1, j
        thin_start[k + 1] = count
