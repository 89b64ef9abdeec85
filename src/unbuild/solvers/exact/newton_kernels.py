"""Bounds a box of one product's plans by Newton's method, with no linear program.

Beside a cut, the cost falls apart by lot, so its least value in the box is known at once. That bound is valid
for every cut, and tight for the one at which the relaxed cost is level.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.term_kernels import Scratch, Terms
from unbuild.problem.shop import Floats, Ints
from unbuild.solvers.exact.smooth_kernels import fill_hessian, smooth_cut

_FIELDS = ("setup", "unit", "overtime", "full", "smallest", "lower", "upper", "bend", "before", "after", "ridge")
LOT_COST = np.dtype([(name, "f8") for name in _FIELDS], align=True)
"""A lot costs `setup`, `unit` for each one, and `overtime` more for each one past `full`.

In a box from `lower` to `upper`, the convex hull of that has the slope `before` up to `bend`, and `after` from there.
"""
POINT, SLOPES, LAST_POINT, LAST_SLOPES, MODEL_SLOPES, ROOM = range(6)
STEPS_A_HESSIAN = 10
MOST_SWEEPS = 12


class Model(NamedTuple):
    """The quadratic model of the expected cost, at the point where the last box ended."""

    lots: Records
    vectors: Floats
    curvatures: Floats
    hessian: Floats
    factor: Floats
    free: Ints


@inner
def _open_cost(lot: Records, size: float) -> float:
    return float(lot.setup + lot.unit * size + lot.overtime * max(size - lot.full, 0.0))


@inner
def _hull(lot: Records, size: float) -> float:
    return _open_cost(lot, size) if lot.lower > 0 or size > lot.bend else float(lot.before * size)


@inner
def _enter(lot: Records, lower: float, upper: float) -> None:
    lot.lower, lot.upper, lot.bend = lower, upper, min(max(lot.full, lower), upper)
    lot.before, lot.after = lot.unit, lot.unit + lot.overtime
    if lower == 0 < upper:
        lot.bend = min(max(lot.bend, lot.smallest), upper)
        if _open_cost(lot, upper) / upper < _open_cost(lot, lot.bend) / lot.bend:
            lot.bend = upper
        lot.before = _open_cost(lot, lot.bend) / lot.bend


@inner
def _minimise(model: Model) -> None:
    """Moves the point to the model's minimum: by single lots, then by all that are not at a corner of their cost."""
    lots, hessian, factor, free = model.lots, model.hessian, model.factor, model.free
    x, slopes, move = model.vectors[POINT], model.vectors[MODEL_SLOPES], model.vectors[ROOM]
    count, whole_step = len(lots), False
    for _ in range(MOST_SWEEPS):
        n, changed = 0, False
        for j in range(count):
            lot, steep = lots[j], hessian[j, j]
            best = x[j] - (slopes[j] + lot.before) / steep
            if best > lot.bend:
                best = max(x[j] - (slopes[j] + lot.after) / steep, lot.bend)
            best = min(max(best, lot.lower), lot.upper)
            change = best - x[j]
            changed |= abs(change) > 1e-7 * (1 + best)
            for i in range(count * (change != 0)):
                slopes[i] += hessian[j, i] * change
            x[j] = best
            if lot.lower < best < lot.upper and best != lot.bend:
                free[n] = j
                n += 1
        if whole_step and not changed:
            return
        for a in range(n):
            lot = lots[free[a]]
            rest = -slopes[free[a]] - (lot.before if x[free[a]] < lot.bend else lot.after)
            for b in range(a + 1):
                left = hessian[free[a], free[b]]
                for c in range(b):
                    left -= factor[a, c] * factor[b, c]
                if b < a:
                    factor[a, b] = left / factor[b, b]
                    rest -= factor[a, b] * move[b]
                else:
                    factor[a, a] = np.sqrt(max(left, lot.ridge))
            move[a] = rest / factor[a, a]
        share = 1.0
        for a in range(n - 1, -1, -1):
            move[a] /= factor[a, a]
            for b in range(a):
                move[b] -= factor[a, b] * move[a]
            lot, at = lots[free[a]], x[free[a]]
            low, high = (lot.lower, lot.bend) if at < lot.bend else (lot.bend, lot.upper)
            if move[a] != 0:
                share = min(share, ((high if move[a] > 0 else low) - at) / move[a])
        for a in range(n):
            j = free[a]
            x[j] = min(max(x[j] + share * move[a], lots[j].lower), lots[j].upper)
            for i in range(count):
                slopes[i] += hessian[j, i] * share * move[a]
        whole_step = share == 1


@inner
def _learn(model: Model) -> None:
    """The BFGS update, for the last step."""
    hessian, count, vectors = model.hessian, len(model.lots), model.vectors
    found, expected = vectors[ROOM], vectors[MODEL_SLOPES]
    real = modelled = 0.0
    for j in range(count):
        step = vectors[POINT, j] - vectors[LAST_POINT, j]
        found[j] = vectors[SLOPES, j] - vectors[LAST_SLOPES, j]
        expected[j] -= vectors[LAST_SLOPES, j]
        real += step * found[j]
        modelled += step * expected[j]
    if real > 0.05 * modelled > 0:
        for i in range(count):
            for j in range(count):
                hessian[i, j] += found[i] * found[j] / real - expected[i] * expected[j] / modelled


@kernel
def newton_bound(
    terms: Terms,
    model: Model,
    w: Scratch,
    box: Floats,
    step: float,
    cutoff: float,
    patience: float,
    most: int,
    reduced: Floats,
) -> tuple[float, float, int]:
    """The bound, the relaxed cost at the last point, and the steps taken. Fills in the bound's `reduced` costs."""
    lots, vectors, count = model.lots, model.vectors, len(model.lots)
    x, slopes = vectors[POINT], vectors[SLOPES]
    for j in range(count):
        _enter(lots[j], box[0, j], box[1, j])
    bound, estimate, steps, refresh, rise = -np.inf, np.inf, 0, 1, 0.0
    while steps < most and bound < cutoff and not estimate - bound < patience * (cutoff - bound):
        steps += 1
        for j in range(count):
            if rise > 0:
                x[j], slopes[j] = vectors[LAST_POINT, j], vectors[LAST_SLOPES, j]
            vectors[LAST_POINT, j] = x[j]
            vectors[LAST_SLOPES, j] = vectors[MODEL_SLOPES, j] = slopes[j]
        _minimise(model)
        bound = estimate = smooth_cut(terms, x, step, w, slopes, model.curvatures)
        size, rise = abs(bound), 0.0
        if steps > 1:
            _learn(model)
        for j in range(count):
            lot, slope = lots[j], slopes[j]
            low = min(max(lot.lower, lot.smallest), lot.upper) if lot.lower == 0 else lot.lower
            best = low
            if slope + lot.unit < 0:
                best = lot.upper if slope + lot.unit + lot.overtime < 0 else min(max(lot.full, low), lot.upper)
            least = slope * best + _open_cost(lot, best) if lot.upper > 0 else 0.0
            rising = slope + (lot.before if lot.lower < lot.bend else lot.after)
            falling = slope + (lot.after if lot.bend < lot.upper else lot.before)
            reduced[j] = rising if rising > 0 else min(falling, 0.0)
            reduced[count + j], reduced[2 * count + 1 + j] = 0.0, least
            bound += least if lot.lower > 0 else min(least, 0.0)
            size += abs(slope * best)
            estimate += slope * x[j] + _hull(lot, x[j])
            # A step that went uphill is taken back, but the model keeps what it showed.
            if steps > 1:
                last = vectors[LAST_POINT, j]
                rise += (slope + vectors[LAST_SLOPES, j]) / 2 * (x[j] - last) + _hull(lot, x[j]) - _hull(lot, last)
        bound -= 1e-12 * size
        if rise > 0:
            # Far from the minimum, curves are straight for long stretches. Damping keeps the next step short.
            length = 0.0
            for j in range(count):
                length += (x[j] - vectors[LAST_POINT, j]) ** 2
            for j in range(count):
                model.hessian[j, j] += 2 * rise / length
        elif steps >= refresh:
            refresh = steps + STEPS_A_HESSIAN
            fill_hessian(terms, model.curvatures, model.hessian, vectors[ROOM])
            for j in range(count):
                model.hessian[j, j] += lots[j].ridge
    return bound, estimate, steps
