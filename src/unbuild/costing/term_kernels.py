"""The expected holding and backlog cost of each term, and its slopes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, hot, inlined, inner, kernel
from unbuild.costing.scratch_kernels import LEAST_LAYER, MOST_HALVED, Scratch
from unbuild.costing.spread_kernels import halves, lattice, listed
from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.layout import Layout

ENTRY = np.dtype([("column", "i4"), ("draw", "i4"), ("weight", "f8"), ("chance", "f8")], align=True)
LISTED, HALVES, LATTICE = range(3)


class Terms(NamedTuple):
    """A term is one group of parts in one period: the mean of a curve over what has arrived.

    That is the sum over its entries of `weight × point[column]`, each counted with its `chance`. Term k has the
    entries from `entry_start[k]` and the segments from `segment_start[k]`, up to the next term's.
    """

    layout: Layout
    entry_start: Ints
    entries: Records
    segment_start: Ints
    segments: Records
    whole: Flags
    """By term, whether every plan's arrivals are whole numbers."""
    max_lattice_cells: float
    """For one term. Past it, the lattice is coarsened."""


@inlined
def entries_of(terms: Terms, k: int) -> Records:
    return terms.entries[terms.entry_start[k] : terms.entry_start[k + 1]]


@inlined
def curve_of(terms: Terms, k: int) -> Records:
    return terms.segments[terms.segment_start[k] : terms.segment_start[k + 1]]


@inner
def uncertain_lots(entries: Records, point: Floats, lots: Records) -> tuple[float, int, float, bool]:
    """Lists the lots under way. Returns the sure arrivals, and those lots' count, sum and wholeness."""
    base = span = 0.0
    n, whole = 0, True
    for e in range(len(entries)):
        amount = entries[e].weight * point[entries[e].column]
        if entries[e].chance == 1.0:
            base += amount
        elif amount > 0:
            lots[n].amount, lots[n].chance, lots[n].entry = amount, entries[e].chance, e
            span += amount
            whole &= amount == np.rint(amount)
            n += 1
    return base, n, span, whole


@inner
def lattice_step(n: int, span: float, most_cells: float, whole: bool) -> float:
    """The finest step at which n lots fit in so many cells. For `whole` amounts it is a whole step."""
    step = span / max(most_cells / (n + 2), min(2.0 * n, LEAST_LAYER))
    return max(1.0, float(np.ceil(step))) if whole else step


@inner
def _cheapest_way(
    curve: Records, base: float, n: int, span: float, whole: bool, has_step: bool, most_cells: float
) -> tuple[int, float, float]:
    """How to sum n lots, the lattice's step, and the work. Only the lattice can be inexact.

    `whole` is said of these lots, and `has_step` of the lots of every plan: those are whole at a step of 1.
    """
    cells = (n + 2) * span
    if n <= 3 or (n <= 5 and (not whole or cells > 40 << n)):
        return LISTED, 1.0, 20.0 + (6 << n)
    step = lattice_step(n, span, most_cells, whole or has_step)
    if n <= MOST_HALVED:
        crossed = segment_at(curve, base + span) - segment_at(curve, base)
        pairs = (crossed + 5.0) * (1 << (n + 1) // 2) * 24
        lattice_work = cells if whole else cells + 4000
        if pairs < (lattice_work if step == 1 else 16 * most_cells):
            return HALVES, 1.0, pairs / 5
    return LATTICE, step, 60 + 10 * n + (cells / 6 + span) / step


@inner
def _round_lots(lots: Records, step: float) -> tuple[float, bool]:
    """Rounds each lot to the lattice. Returns the sure amount that keeps the mean, and whether any lot moved."""
    shift, moved = 0.0, False
    for lot in lots:
        rounded = np.rint(lot.amount / step) * step
        shift += lot.chance * (lot.amount - rounded)
        moved |= rounded != lot.amount
        lot.amount = rounded
    return shift, moved


@inner
def _fill_slopes(entries: Records, point: Floats, lots: Records, mean_slope: float, slopes: Floats) -> float:
    """Fills in each entry's slope. Returns how far the tangent rises from the `lots` as rounded to the point."""
    for e in range(len(entries)):
        slopes[e] = entries[e].weight * entries[e].chance * mean_slope
    rise = 0.0
    for lot in lots:
        entry = entries[lot.entry]
        slopes[lot.entry] = entry.weight * lot.gain
        rise += lot.gain * (entry.weight * point[entry.column] - lot.amount)
    return rise


@hot
def term_cost(
    terms: Terms, k: int, point: Floats, extra: float, scratch: Scratch, slopes: Floats
) -> tuple[float, float, float, bool]:
    """As `exact_costs`, for one term with `extra` sure arrivals. Returns cost, mean slope, work and any rounding."""
    entries, curve, with_slopes = entries_of(terms, k), curve_of(terms, k), len(slopes) > 0
    base, n, span, whole = uncertain_lots(entries, point, scratch.lots)
    base, lots, shift, moved = base + extra, scratch.lots[:n], 0.0, False
    way, step, effort = _cheapest_way(curve, base, n, span, whole, terms.whole[k], terms.max_lattice_cells)
    if way == LISTED:
        cost, mean_slope = listed(curve, base, lots, scratch.room, with_slopes)
    elif way == HALVES:
        cost, mean_slope = halves(curve, base, lots, scratch.outcomes, with_slopes)
    else:
        shift, moved = _round_lots(lots, step)
        cost, mean_slope = lattice(curve, base + shift, lots, step, scratch.room, with_slopes)
    if with_slopes:
        cost += _fill_slopes(entries, point, lots, mean_slope, slopes[terms.entry_start[k] :]) - mean_slope * shift
    return cost, mean_slope, effort, moved


@kernel
def exact_costs(
    terms: Terms, start: int, stop: int, point: Floats, scratch: Scratch, costs: Floats, slopes: Floats
) -> tuple[float, bool]:
    """The cost of each term from `start` to `stop`, and each entry's slope unless `slopes` is empty.

    Returns the work (roughly nanoseconds, but the same on every run), and whether any lot was rounded. If so, a cost
    with slopes is the rounded point's tangent, which by convexity is never too high. A cost without them is then
    only an estimate, which may steer a search but proves nothing.
    """
    work, rounded = 0.0, False
    for k in range(start, stop):
        costs[k], _, effort, moved = term_cost(terms, k, point, 0.0, scratch, slopes)
        work, rounded = work + effort, rounded | moved
    return work, rounded


@inner
def _sum_by_scenario(entries: Records, lots: Records, sample: NDArray[np.float32], sums: Floats) -> None:
    """A lot has arrived where its row of `sample` is below its chance."""
    for z in range(len(sums)):
        sums[z] = 0.0
    for lot in lots:
        draws, chance, amount = sample[entries[lot.entry].draw], np.float32(lot.chance), lot.amount
        for z in range(len(sums)):
            sums[z] += amount if draws[z] < chance else 0.0


@inner
def _cost_scenarios(curve: Records, base: float, span: float, sums: Floats, room: Floats) -> tuple[float, float]:
    """The total cost and slope at the sums, each of which is replaced by its slope."""
    # A table of segments at even steps spares a search in each scenario.
    cells, step = room.view(np.uint64), max(1.0, span / len(sums))
    s = np.uint64(segment_at(curve, base))
    for cell in range(int(span / step) + 2):
        while base + cell * step >= curve[s].end:
            s += np.uint64(1)
        cells[cell] = s
    cost = slope = 0.0
    per_step = 1 / step
    for z in range(len(sums)):
        x, s = base + sums[z], cells[np.uint64(sums[z] * per_step)]
        while x >= curve[s].end:
            s += np.uint64(1)
        cost += curve[s].value + curve[s].slope * (x - curve[s].anchor)
        sums[z] = curve[s].slope
        slope += sums[z]
    return cost, slope


@kernel
def sampled_costs(
    terms: Terms, sample: NDArray[np.float32], point: Floats, scratch: Scratch, costs: Floats, slopes: Floats
) -> float:
    """Every term's mean cost over a sample, and each entry's slope unless `slopes` is empty. Returns the work."""
    count, work = sample.shape[1], 0.0
    sums = scratch.room[:count]
    for k in range(len(costs)):
        entries = entries_of(terms, k)
        base, n, span, _ = uncertain_lots(entries, point, scratch.lots)
        _sum_by_scenario(entries, scratch.lots[:n], sample, sums)
        cost, slope = _cost_scenarios(curve_of(terms, k), base, span, sums, scratch.room[count:])
        costs[k] = cost / count
        work += count * (3 + n / 8)
        if len(slopes) == 0:
            continue
        for e in range(len(entries)):
            gain = slope
            if entries[e].chance < 1.0:
                draws, chance, gain = sample[entries[e].draw], np.float32(entries[e].chance), 0.0
                for z in range(count):
                    gain += sums[z] if draws[z] < chance else 0.0
            slopes[terms.entry_start[k] + e] = entries[e].weight * gain / count
    return work
