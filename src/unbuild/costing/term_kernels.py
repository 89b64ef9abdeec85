"""The expected holding and backlog cost of each term, and its slopes.

Kernels take few arrays and call each other through few levels, because each one more adds to the time that
the first run spends compiling.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.spread_kernels import halves, lattice, listed
from unbuild.problem.shop import Floats, Ints

MOST_HALVED = 32
ENTRY = np.dtype([("column", "i4"), ("draw", "i4"), ("weight", "f8"), ("chance", "f8")], align=True)


class Terms(NamedTuple):
    """A term is one group of parts in one period: the mean of a curve over what has arrived.

    That is the sum over its entries of `weight × point[column]`, each counted with its `chance`. The
    point is the lots, then their running totals, then the constant 1.
    """

    first: Ints
    """Term k has the entries from `first[0, k]` and the segments from `first[1, k]`."""
    entries: Records
    segments: Records
    effort: float
    """The most lattice cells for one term. Past it, the lattice is coarsened."""


class Scratch(NamedTuple):
    """Working memory for one thread. `room` and `outcomes` are the same memory."""

    lots: Records
    room: Floats
    outcomes: Records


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
def lattice_step(n: int, span: float, effort: float) -> float:
    """The finest whole step at which the lattice fits the effort."""
    return max(1.0, float(np.ceil(span / max(effort / (n + 2), 2.0 * n))))


@kernel
def exact_costs(terms: Terms, start: int, stop: int, point: Floats, w: Scratch, costs: Floats, slopes: Floats) -> float:
    """The cost of each term from `start` to `stop`, and each entry's slope unless `slopes` is empty.

    Off the lattice, the cost is that of the nearest lattice point with the same mean or, with slopes, of
    that point's tangent, which by convexity is never too high. Returns the work: roughly nanoseconds, but
    the same on every run.
    """
    want, work = len(slopes) > 0, 0.0
    for k in range(start, stop):
        at = terms.first[0, k]
        entries = terms.entries[at : terms.first[0, k + 1]]
        curve = terms.segments[terms.first[1, k] : terms.first[1, k + 1]]
        base, n, span, whole = uncertain_lots(entries, point, w.lots)
        lots, cells, shift = w.lots[:n], (n + 2) * span, 0.0
        step, pairs = 1.0, np.inf
        few = n <= 3 or (n <= 5 and (not whole or cells > 40 << n))
        if not few:
            step = lattice_step(n, span, terms.effort)
            if n <= MOST_HALVED:
                crossed = segment_at(curve, base + span) - segment_at(curve, base)
                pairs = (crossed + 5.0) * (1 << (n + 1) // 2) * 24
        if few:
            work += 20 + (6 << n)
            cost, mean_slope = listed(curve, base, lots, w.room, want)
        elif pairs < cells + 4000 * (not whole) or (step > 1 and pairs <= 16 * terms.effort):
            work += pairs / 5
            cost, mean_slope = halves(curve, base, lots, w.outcomes, want)
        else:
            work += 60 + 10 * n + (cells / 6 + span) / step
            for j in range(n):
                rounded = np.rint(lots[j].amount / step) * step
                shift += lots[j].chance * (lots[j].amount - rounded)
                lots[j].amount = rounded
            cost, mean_slope = lattice(curve, base + shift, lots, step, w.room, want)
        if want:
            cost -= mean_slope * shift
            for e in range(len(entries)):
                slopes[at + e] = entries[e].weight * entries[e].chance * mean_slope
            for j in range(n):
                entry = entries[lots[j].entry]
                slopes[at + lots[j].entry] = entry.weight * lots[j].gain
                cost += lots[j].gain * (entry.weight * point[entry.column] - lots[j].amount)
        costs[k] = cost
    return work


@kernel
def sampled_costs(
    terms: Terms,
    sample: NDArray[np.float32],
    start: int,
    stop: int,
    point: Floats,
    w: Scratch,
    costs: Floats,
    slopes: Floats,
) -> float:
    """The same over a sample. An entry has arrived where its row of `sample` is below its chance."""
    count, work = sample.shape[1], 0.0
    sums, cells = w.room[:count], w.room[count:].view(np.uint64)
    for k in range(start, stop):
        entries = terms.entries[terms.first[0, k] : terms.first[0, k + 1]]
        curve = terms.segments[terms.first[1, k] : terms.first[1, k + 1]]
        base, n, span, _ = uncertain_lots(entries, point, w.lots)
        for z in range(count):
            sums[z] = 0.0
        for j in range(n):
            lot = w.lots[j]
            draws, chance, amount = sample[entries[lot.entry].draw], np.float32(lot.chance), lot.amount
            for z in range(count):
                sums[z] += amount if draws[z] < chance else 0.0
        # A table of segments at even steps spares a search in each scenario.
        step = max(1.0, span / count)
        s = np.uint64(segment_at(curve, base))
        for cell in range(int(span / step) + 2):
            while base + cell * step >= curve[s].end:
                s += np.uint64(1)
            cells[cell] = s
        cost = mean_slope = 0.0
        per_step = 1 / step
        for z in range(count):
            x, s = base + sums[z], cells[np.uint64(sums[z] * per_step)]
            while x >= curve[s].end:
                s += np.uint64(1)
            cost += curve[s].value + curve[s].slope * (x - curve[s].anchor)
            sums[z] = curve[s].slope
            mean_slope += sums[z]
        costs[k] = cost / count
        work += count * (3 + n / 8)
        for e in range(len(entries) * (len(slopes) > 0)):
            gain = mean_slope
            if entries[e].chance < 1.0:
                draws, chance, gain = sample[entries[e].draw], np.float32(entries[e].chance), 0.0
                for z in range(count):
                    gain += sums[z] if draws[z] < chance else 0.0
            slopes[terms.first[0, k] + e] = entries[e].weight * gain / count
    return work
