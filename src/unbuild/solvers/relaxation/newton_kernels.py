"""Bounds a box of one product's plans by Newton's method, with no linear program.

Beside a cut, the cost falls apart by lot, so its least value in the box is known at once. That bound is valid
for every cut, and tight for the one at which the relaxed cost is level.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.layout import Layout
from unbuild.solvers.relaxation.smooth_kernels import fill_hessian, smooth_cut

_FIELDS = ("setup", "unit", "overtime", "full", "smallest", "lower", "upper", "bend", "before", "after", "ridge")
LOT_COST = np.dtype([(name, "f8") for name in _FIELDS], align=True)
"""A lot costs `setup`, `unit` for each one, and `overtime` more for each one past `full`.

In a box from `lower` to `upper`, the convex hull of that has the slope `before` up to `bend`, and `after` from there.
"""
STEPS_A_HESSIAN = 10
MOST_SWEEPS = 12


class Model(NamedTuple):
    """The quadratic model of the expected cost, at the point where the last box ended."""

    lots: Records
    point: Floats
    slopes: Floats
    last_point: Floats
    last_slopes: Floats
    expected_slopes: Floats
    """The model's slopes at the point, as against the true `slopes`."""
    room: Floats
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
def _move_lot(model: Model, j: int, by: float) -> None:
    for i in range(len(model.lots)):
        model.expected_slopes[i] += model.hessian[j, i] * by
    model.point[j] = min(max(model.point[j] + by, model.lots[j].lower), model.lots[j].upper)


@inner
def _sweep(model: Model) -> tuple[int, bool]:
    """Moves each lot alone to its best. Lists the `free` ones, at no corner of their cost; and says if any moved."""
    x, slopes, n, changed = model.point, model.expected_slopes, 0, False
    for j in range(len(model.lots)):
        lot, steep = model.lots[j], model.hessian[j, j]
        best = x[j] - (slopes[j] + lot.before) / steep
        if best > lot.bend:
            best = max(x[j] - (slopes[j] + lot.after) / steep, lot.bend)
        best = min(max(best, lot.lower), lot.upper)
        changed |= abs(best - x[j]) > 1e-7 * (1 + best)
        if best != x[j]:
            _move_lot(model, j, best - x[j])
            x[j] = best
        if lot.lower < best < lot.upper and best != lot.bend:
            model.free[n] = j
            n += 1
    return n, changed


@inner
def _step_together(model: Model, n: int) -> bool:
    """Moves the free lots towards their joint best, by Cholesky's method. False if a corner cuts the step short."""
    lots, factor, free, x, move = model.lots, model.factor, model.free, model.point, model.room
    for a in range(n):
        lot = lots[free[a]]
        rest = -model.expected_slopes[free[a]] - (lot.before if x[free[a]] < lot.bend else lot.after)
        for b in range(a + 1):
            left = model.hessian[free[a], free[b]]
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
        _move_lot(model, free[a], share * move[a])
    return share == 1


@inner
def _minimise(model: Model, take_back: bool) -> None:
    """Moves to the model's minimum, from the point or from the one before it."""
    for j in range(len(model.lots)):
        if take_back:
            model.point[j], model.slopes[j] = model.last_point[j], model.last_slopes[j]
        model.last_point[j] = model.point[j]
        model.last_slopes[j] = model.expected_slopes[j] = model.slopes[j]
    whole_step = False
    for _ in range(MOST_SWEEPS):
        n, changed = _sweep(model)
        if whole_step and not changed:
            return
        whole_step = _step_together(model, n)


@inner
def _learn(model: Model) -> float:
    """The BFGS update, for the last step. Returns about how far that step raised the relaxed cost."""
    count, found, expected = len(model.lots), model.room, model.expected_slopes
    real = modelled = rise = 0.0
    for j in range(count):
        lot, now, last = model.lots[j], model.point[j], model.last_point[j]
        found[j] = model.slopes[j] - model.last_slopes[j]
        expected[j] -= model.last_slopes[j]
        real += (now - last) * found[j]
        modelled += (now - last) * expected[j]
        rise += (model.slopes[j] + model.last_slopes[j]) / 2 * (now - last) + _hull(lot, now) - _hull(lot, last)
    if real > 0.05 * modelled > 0:
        for i in range(count):
            for j in range(count):
                model.hessian[i, j] += found[i] * found[j] / real - expected[i] * expected[j] / modelled
    return rise


@inner
def _damp(model: Model, rise: float) -> None:
    """Far from the minimum, curves are straight for long stretches. This keeps the next step short."""
    length = 0.0
    for j in range(len(model.lots)):
        length += (model.point[j] - model.last_point[j]) ** 2
    for j in range(len(model.lots)):
        model.hessian[j, j] += 2 * rise / length


@inner
def _bound_beside_cut(layout: Layout, model: Model, height: float, reduced: Floats) -> tuple[float, float]:
    """The least cost in the box, less rounding error, and the relaxed cost at the point. Fills in `reduced`."""
    bound, estimate, size = height, height, abs(height)
    for j in range(len(model.lots)):
        lot, slope = model.lots[j], model.slopes[j]
        best = low = min(lot.smallest, lot.upper) if lot.lower == 0 else lot.lower
        if slope + lot.unit < 0:
            best = lot.upper if slope + lot.unit + lot.overtime < 0 else min(max(lot.full, low), lot.upper)
        least = slope * best + _open_cost(lot, best) if lot.upper > 0 else 0.0
        rising = slope + (lot.before if lot.lower < lot.bend else lot.after)
        falling = slope + (lot.after if lot.bend < lot.upper else lot.before)
        reduced[j] = rising if rising > 0 else min(falling, 0.0)
        reduced[layout.first_total + j], reduced[layout.first_setup + j] = 0.0, least
        bound += least if lot.lower > 0 else min(least, 0.0)
        size += abs(slope * best)
        estimate += slope * model.point[j] + _hull(lot, model.point[j])
    return bound - 1e-12 * size, estimate


@kernel
def newton_bound(
    terms: Terms,
    model: Model,
    scratch: Scratch,
    box: Floats,
    step: float,
    cutoff: float,
    patience: float,
    most: int,
    reduced: Floats,
) -> tuple[float, float, int]:
    """The bound, the relaxed cost at the last point, and the steps taken. Fills in the bound's `reduced` costs."""
    for j in range(len(model.lots)):
        _enter(model.lots[j], box[0, j], box[1, j])
    bound, estimate, steps, refresh, rise = -np.inf, np.inf, 0, 1, 0.0
    while steps < most and bound < cutoff and not estimate - bound < patience * (cutoff - bound):
        steps += 1
        # A step that went uphill is taken back, but the model keeps what it showed.
        _minimise(model, rise > 0)
        height = smooth_cut(terms, model.point, step, scratch, model.slopes, model.curvatures)
        rise = _learn(model) if steps > 1 else 0.0
        bound, estimate = _bound_beside_cut(terms.layout, model, height, reduced)
        if rise > 0:
            _damp(model, rise)
        elif steps >= refresh:
            refresh = steps + STEPS_A_HESSIAN
            fill_hessian(terms, model.curvatures, model.hessian, model.room)
            for j in range(len(model.lots)):
                model.hessian[j, j] += model.lots[j].ridge
    return bound, estimate, steps
