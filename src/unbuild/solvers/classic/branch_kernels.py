"""Picks the choice on which to split a node."""

import math

from unbuild.costing.jit import inner, int64
from unbuild.solvers.classic.simplex_kernels import solve
from unbuild.solvers.classic.state_kernels import AT_LEAST, AT_MOST, CLOSED, FREE, OPEN, Lane, choose, copy_node

WHOLE = 1e-8
TRIAL_PIVOTS = 20
MOST_TRIALS = 8


@inner
def learn(lane: Lane, choice: int, gain: float, distance: float) -> None:
    lane.gains[choice // 4, choice % 4, 0] += max(gain, 0.0) / max(distance, 0.01)
    lane.gains[choice // 4, choice % 4, 1] += 1


@inner
def _expected(lane: Lane, lot: int, kind: int, distance: float, room: float) -> float:
    total, count = lane.gains[lot, kind, 0], lane.gains[lot, kind, 1]
    return float(min(total / count * distance, room) if count else room * distance)


@inner
def split_setup(lane: Lane, slot: int, value: float) -> int:
    """The better choice for the fractional setup whose two choices promise most; −1 if there is no such setup.

    A setup with too short a record is tried both ways in the next slot.
    """
    mix, scores, tally = lane.room.mix, lane.room.scores, lane.tally[0]
    periods, room = mix.shape[1], tally.cutoff - value
    for lot in range(len(scores)):
        share, scores[lot] = mix[lot // periods, lot % periods, 1], -1.0
        if WHOLE < share < 1 - WHOLE and lane.nodes.setups[slot, lot // periods, lot % periods] == FREE:
            down, up = _expected(lane, lot, CLOSED, share, room), _expected(lane, lot, OPEN, 1 - share, room)
            scores[lot] = max(down, 1e-4 * room) * max(up, 1e-4 * room)
    best, highest = -1, -1.0
    for _ in range(MOST_TRIALS):
        lot = 0
        for other in range(len(scores)):
            lot = other if scores[other] > scores[lot] else lot
        if not scores[lot] >= 0:
            break
        share, scores[lot] = mix[lot // periods, lot % periods, 1], -1.0
        down, up = _expected(lane, lot, CLOSED, share, room), _expected(lane, lot, OPEN, 1 - share, room)
        if min(lane.gains[lot, CLOSED, 1], lane.gains[lot, OPEN, 1]) < tally.reliable:
            for kind in range(2):
                copy_node(lane.nodes, slot, slot + 1)
                choose(lane.nodes, slot + 1, 4 * lot + kind)
                gain = min(solve(lane, slot + 1, int64(TRIAL_PIVOTS))[0] - value, room)
                learn(lane, 4 * lot + kind, gain, abs(kind - share))
                down, up = (gain, up) if kind == CLOSED else (down, gain)
        score = max(down, 1e-4 * room) * max(up, 1e-4 * room)
        if score > highest:
            best, highest = 4 * lot + (CLOSED if down < up else OPEN), score
    return best


@inner
def split_total(lane: Lane, slot: int) -> int:
    """A choice on the total that is furthest from whole, or else on any that is still open; −1 if none is."""
    mix, limits = lane.room.mix, lane.nodes.limits[slot]
    count, periods, _ = mix.shape
    best, furthest = -1, -1.0
    for i in range(count):
        for t in range(periods):
            if limits[i, t, 0] < limits[i, t, 1]:
                below = min(math.floor(mix[i, t, 0]), limits[i, t, 1] - 1)
                distance = 0.5 - abs(mix[i, t, 0] - below - 0.5)
                if distance > furthest + WHOLE:
                    kind = AT_MOST if mix[i, t, 0] - below < 0.5 else AT_LEAST
                    total = int(below) + (kind == AT_LEAST)
                    best, furthest = ((total * count + i) * periods + t) * 4 + kind, distance
    return best


@inner
def opposite(choice: int, lots: int) -> int:
    kind = choice % 4
    return (choice ^ 1) + 4 * lots * (1 if kind == AT_MOST else -1 if kind == AT_LEAST else 0)
