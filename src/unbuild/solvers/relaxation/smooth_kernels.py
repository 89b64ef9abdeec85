"""A cut on the expected cost whose slopes change smoothly with one product's lots.

Any segment of a curve lies below it, so a segment that is picked at random gives a valid cut. Here it is the
segment at the arrivals, after each lot is rounded at random to a lattice and the sum is blurred by one step.
"""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms, curve_of, entries_of, uncertain_lots
from unbuild.problem.arrays import Floats


@inner
def _blurred(curve: Records, base: float, lots: Records, step: float, room: Floats) -> tuple[float, float, float]:
    """The mean intercept, slope and curvature. Leaves the slope in each lot in its `gain`."""
    one = np.uint64(1)
    room[0] = 1.0
    old, count = np.uint64(0), one
    for j in range(len(lots)):
        shift, chance, new = np.uint64(lots[j].amount / step), lots[j].chance, old + count
        up = chance * (lots[j].amount / step - shift)
        for z in range(count):
            room[new + z] = room[old + z] * (1 - chance)
        for z in range(shift + one):
            room[new + count + z] = 0.0
        room[new + shift] += room[old] * (chance - up)
        for z in range(one, count):
            room[new + shift + z] += room[old + z] * (chance - up) + room[old + z - one] * up
        room[new + shift + count] += room[new - one] * up
        old, count = new, count + shift + one
    later, s = old + count, segment_at(curve, base - step / 2)
    intercept = curvature = 0.0
    for z in range(count):
        top, slope, height, left = base + step * (z + 0.5), 0.0, 0.0, 1.0
        while left > 0:
            at = curve[s]
            beyond = min((top - at.end) / step, left) if top > at.end else 0.0
            slope += (left - beyond) * at.slope
            height += (left - beyond) * (at.value - at.slope * at.anchor)
            left = beyond
            if beyond > 0:
                curvature += room[old + z] * (curve[s + 1].slope - at.slope) / step
                s += 1
        intercept += room[old + z] * height
        room[later + z] = slope
    # Backwards through the same steps: `later` holds the mean slope given the sum of the lots up to j.
    for j in range(len(lots) - 1, -1, -1):
        shift, chance = np.uint64(lots[j].amount / step), lots[j].chance
        up = chance * (lots[j].amount / step - shift)
        count -= shift + one
        gain, before = 0.0, old - count
        for z in range(count):
            arrived = (chance - up) * room[later + shift + z] + up * room[later + shift + z + one]
            gain += room[before + z] * arrived
            room[old + z] = (1 - chance) * room[later + z] + arrived
        lots[j].gain = gain
        later, old = old, before
    return intercept, room[later], curvature


@inner
def smooth_cut(terms: Terms, point: Floats, step: float, scratch: Scratch, slopes: Floats, curvatures: Floats) -> float:
    """Fills in a slope for each lot, and each term's mean curvature. Returns the cut's height at no lots.

    `point` holds the lots; their running totals and 1 are filled in after them. `slopes` is as long.
    """
    layout = terms.layout
    total = height = 0.0
    for j in range(layout.lot_count):
        total += point[j]
        point[layout.first_total + j], slopes[j], slopes[layout.first_total + j] = total, 0.0, 0.0
    point[layout.one], slopes[layout.one] = 1.0, 0.0
    for k in range(len(curvatures)):
        entries, curve = entries_of(terms, k), curve_of(terms, k)
        base, n, span, _ = uncertain_lots(entries, point, scratch.lots)
        fitting = max(step, span * (n + 2) / terms.max_lattice_cells)
        intercept, mean_slope, curvatures[k] = _blurred(curve, base, scratch.lots[:n], fitting, scratch.room)
        height += intercept
        for e in range(len(entries)):
            slopes[entries[e].column] += entries[e].weight * entries[e].chance * mean_slope
        for j in range(n):
            entry = entries[scratch.lots[j].entry]
            slopes[entry.column] += entry.weight * (scratch.lots[j].gain - entry.chance * mean_slope)
    total = 0.0
    for j in range(layout.lot_count - 1, -1, -1):
        total += slopes[layout.first_total + j]
        slopes[j] += total
    return height + float(slopes[layout.one])


@inner
def fill_hessian(terms: Terms, curvatures: Floats, hessian: Floats, means: Floats) -> None:
    """As if each term's curve were a parabola. `means` is room."""
    count = len(hessian)
    for i in range(count):
        for j in range(count):
            hessian[i, j] = 0.0
    for k in range(len(curvatures)):
        for j in range(count):
            means[j] = 0.0
        for entry in entries_of(terms, k):
            if entry.column < count:
                means[entry.column] += entry.weight * entry.chance
                hessian[entry.column, entry.column] += (
                    curvatures[k] * entry.weight**2 * entry.chance * (1 - entry.chance)
                )
            elif entry.column < terms.layout.one:
                for j in range(entry.column - terms.layout.first_total + 1):
                    means[j] += entry.weight
        for i in range(count):
            share = curvatures[k] * means[i]
            if share != 0:
                for j in range(count):
                    hessian[i, j] += share * means[j]
