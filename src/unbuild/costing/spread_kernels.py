"""The distribution of a sum of lots, each of which has arrived or not, and a curve's mean over it.

Each way takes `lots` that have arrived with their `chance`, on top of a sure `base`, and works in `room`.
It returns the mean cost and, with `slopes`, the mean slope; it then leaves the slope in each lot in its `gain`.
"""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner
from unbuild.problem.arrays import Floats

LOT = np.dtype([("amount", "f8"), ("chance", "f8"), ("gain", "f8"), ("entry", "i8")], align=True)
OUTCOME = np.dtype(
    [
        ("x", "f8"),
        ("odds", "f8"),
        ("marks", "i8"),
        ("mass", "f8"),
        ("moment", "f8"),
        ("slope", "f8"),
        ("done", "i8"),
    ],
    align=True,
)
"""A sum `x`, its `odds`, a bit for each lot in it, and the `mass` and `moment` of the outcomes before it."""


@inner
def listed(curve: Records, base: float, lots: Records, room: Floats, slopes: bool) -> tuple[float, float]:
    """Lists all 2^n outcomes. Bit j of an outcome's index says whether lot j has arrived."""
    count = 1 << len(lots)
    room[0], room[count] = 1.0, base
    for j in range(len(lots)):
        half = 1 << j
        for z in range(half):
            room[count + half + z] = room[count + z] + lots[j].amount
            room[half + z] = room[z] * lots[j].chance
            room[z] *= 1 - lots[j].chance
    cost = 0.0
    for z in range(count):
        at = curve[segment_at(curve, room[count + z])]
        cost += room[z] * (at.value + at.slope * (room[count + z] - at.anchor))
        room[z] *= at.slope
    if not slopes:
        return cost, 0.0
    for j in range(len(lots) - 1, -1, -1):
        gain = 0.0
        for z in range(1 << j):
            gain += room[(1 << j) + z]
            room[z] += room[(1 << j) + z]
        lots[j].gain = gain
    return cost, room[0]


@inner
def lattice(curve: Records, base: float, lots: Records, step: float, room: Floats, slopes: bool) -> tuple[float, float]:
    """Convolves the lots one by one. Their amounts are multiples of `step`.

    Unsigned indices spare Numba the test for negative ones, which lets it use vector instructions.
    """
    room[0] = 1.0
    old, count = np.uint64(0), np.uint64(1)
    for j in range(len(lots)):
        shift, chance, new = np.uint64(lots[j].amount / step + 0.5), lots[j].chance, old + count
        for z in range(count):
            room[new + z] = room[old + z] * (1 - chance)
        for z in range(shift):
            room[new + count + z] = 0.0
        for z in range(count):
            room[new + shift + z] += room[old + z] * chance
        old, count = new, count + shift
    later = old + count
    s = segment_at(curve, base)
    cost = 0.0
    for z in range(count):
        x = base + step * z
        while x >= curve[s].end:
            s += 1
        cost += room[old + z] * (curve[s].value + curve[s].slope * (x - curve[s].anchor))
        room[later + z] = curve[s].slope
    if not slopes:
        return cost, 0.0
    # Backwards through the same steps: `later` holds the mean slope given the sum of the lots up to j.
    for j in range(len(lots) - 1, -1, -1):
        shift, chance = np.uint64(lots[j].amount / step + 0.5), lots[j].chance
        count -= shift
        gain = 0.0
        for z in range(count):
            gain += room[old - count + z] * room[later + shift + z]
        for z in range(count):
            room[old + z] = (1 - chance) * room[later + z] + chance * room[later + shift + z]
        lots[j].gain = chance * gain
        later, old = old, old - count
    return cost, room[later]


@inner
def sorted_sums(base: float, lots: Records, outcomes: Records) -> None:
    """All the lots' outcomes, rising, by merging in place from the top. One more closes the list."""
    outcomes[0].x, outcomes[0].odds, outcomes[0].marks = base, 1.0, 0
    for j in range(len(lots)):
        amount, chance = lots[j].amount, lots[j].chance
        stay = move = (1 << j) - 1
        for z in range(2 * stay + 1, -1, -1):
            new = outcomes[z]
            if move >= 0 and outcomes[move].x + amount >= outcomes[stay].x:
                old = outcomes[move]
                new.x, new.odds, new.marks = old.x + amount, old.odds * chance, old.marks | 1 << j
                move -= 1
            else:
                old = outcomes[stay]
                new.x, new.odds, new.marks = old.x, old.odds * (1 - chance), old.marks
                stay -= 1
    mass = moment = 0.0
    for z in range((1 << len(lots)) + 1):
        at = outcomes[z]
        at.mass, at.moment, at.slope, at.done = mass, moment, 0.0, 0
        mass, moment = mass + at.odds, moment + at.odds * (at.x - base)


@inner
def _pair_up(curve: Records, a: Records, b: Records) -> float:
    """The mean cost at a + b. Leaves in each outcome of a its odds times its mean `slope`."""
    na, nb = len(a) - 1, len(b) - 1
    cost = 0.0
    for s in range(segment_at(curve, a[0].x + b[0].x), segment_at(curve, a[na - 1].x + b[nb - 1].x) + 1):
        segment, below = curve[s], nb
        for z in range(na):
            at = a[z]
            while below > 0 and at.x + b[below - 1].x >= segment.end:
                below -= 1
            share, beyond = b[below].mass - b[at.done].mass, b[below].moment - b[at.done].moment
            least = segment.value + segment.slope * (at.x + b[0].x - segment.anchor)
            cost += at.odds * (share * least + beyond * segment.slope)
            at.slope += at.odds * share * segment.slope
            at.done = below
    return cost


@inner
def _fill_gains(lots: Records, outcomes: Records) -> float:
    """Sums the slopes of the outcomes that hold each lot. Returns the sum over all outcomes."""
    for j in range(len(lots)):
        gain = 0.0
        for z in range(len(outcomes) - 1):
            gain += outcomes[z].slope if (outcomes[z].marks >> j) & 1 else 0.0
        lots[j].gain = gain
    total = 0.0
    for z in range(len(outcomes) - 1):
        total += outcomes[z].slope
    return total


@inner
def halves(curve: Records, base: float, lots: Records, outcomes: Records, slopes: bool) -> tuple[float, float]:
    """Lists the outcomes of each half of the lots and pairs them in order: 2^(n/2) work at any volume."""
    first, second = lots[: len(lots) // 2], lots[len(lots) // 2 :]
    a = outcomes[: (1 << len(first)) + 1]
    b = outcomes[len(a) : len(a) + (1 << len(second)) + 1]
    sorted_sums(base, first, a)
    sorted_sums(0.0, second, b)
    cost = _pair_up(curve, a, b)
    if not slopes:
        return cost, 0.0
    _pair_up(curve, b, a)
    _fill_gains(second, b)
    return cost, _fill_gains(first, a)
