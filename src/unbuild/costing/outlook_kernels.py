"""Each part's stock, backlog, risk and quantiles, from the distribution of its group's arrivals.

The distribution is held as a + b for two sorted lists of outcomes, so that it can be exact at any volume.
"""

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.spread_kernels import sorted_sums
from unbuild.costing.term_kernels import MOST_HALVED, Scratch, Terms, lattice_step, uncertain_lots
from unbuild.problem.shop import Flags, Floats, Ints

# Yields with no common step add up with rounding error, which must not count as a shortage.
SPECK = 1e-13
LEVELS = (0.05, 0.5, 0.95)
SHORTAGE, BACKLOG, STOCK, LATE = range(4)


@inner
def _on_lattice(lots: Records, step: float, b: Records) -> int:
    """Convolves in place and returns the count. A lot between two steps is shared, which keeps its mean."""
    b[0].odds, count = 1.0, 1
    for j in range(len(lots)):
        shift, chance = int(lots[j].amount / step), lots[j].chance
        over = (lots[j].amount / step - shift) * chance
        grown = count + shift + (over > 0)
        for z in range(count, grown + 1):
            b[z].odds = 0.0
        for z in range(count - 1, -1, -1):
            odds = b[z].odds
            b[z].odds = odds * (1 - chance)
            b[z + shift].odds += odds * (chance - over)
            b[z + shift + 1].odds += odds * over
        count = grown
    mass = moment = 0.0
    for z in range(count + 1):
        b[z].x, b[z].mass, b[z].moment = z * step, mass, moment
        mass, moment = mass + b[z].odds, moment + b[z].odds * z * step
    return count


@inner
def _around(a: Records, b: Records, x: float) -> tuple[float, float, float, float, float]:
    """For a + b: the chance of being below x, the mean shortfall and excess, and the sums next to x."""
    count = len(b) - 1
    low, below = 0, count
    while low < below:
        middle = (low + below) // 2
        if a[0].x + b[middle].x < x:
            low = middle + 1
        else:
            below = middle
    chance = short = excess = 0.0
    under, over = -np.inf, np.inf
    for z in range(len(a) - 1):
        while below > 0 and a[z].x + b[below - 1].x >= x:
            below -= 1
        gap, mass, moment = x - a[z].x, b[below].mass, b[below].moment
        chance += a[z].odds * mass
        short += a[z].odds * (gap * mass - moment)
        excess += a[z].odds * (b[count].moment - moment - gap * (b[count].mass - mass))
        if below > 0:
            under = max(under, a[z].x + b[below - 1].x)
        if below < count:
            over = min(over, a[z].x + b[below].x)
    return min(chance, 1.0), max(short, 0.0), max(excess, 0.0), under, over


@kernel
def fill_figures(
    terms: Terms,
    point: Floats,
    first: Ints,
    parts: Ints,
    kinks: Floats,
    w: Scratch,
    figures: Floats,
    quantiles: Floats,
    coarse: Flags,
) -> None:
    """Fills `figures` by kind, part and period, and `quantiles` and `coarse` by term, in the group's units.

    Group g is the parts from `first[g]` to `first[g + 1]`. The LATE figures come in as the demand.
    """
    periods = kinks.shape[1]
    for k in range(len(coarse)):
        g, t = k // periods, k % periods
        base, n, span, whole = uncertain_lots(terms.entries[terms.first[0, k] : terms.first[0, k + 1]], point, w.lots)
        step = lattice_step(n, span, terms.effort)
        rough = step > 1 or not whole
        few = n <= 12 and (rough or 1 << n < span)
        listing = few or (rough and n <= MOST_HALVED and 6 << (n + 1) // 2 <= terms.effort)
        coarse[k] = rough and not listing
        split = n // 2 if listing and not few else 0
        a, b = w.outcomes[: (1 << split) + 1], w.outcomes[(1 << split) + 1 :]
        sorted_sums(base, w.lots[:split], a)
        if listing:
            sorted_sums(0.0, w.lots[split:n], b)
            count = 1 << (n - split)
        else:
            count = _on_lattice(w.lots[:n], step if whole else span / max(terms.effort / (n + 2), 2.0 * n), b)
        b = b[: count + 1]
        for m in range(first[g], first[g + 1]):
            i = parts[m]
            _, short, figures[STOCK, i, t], _, _ = _around(a, b, kinks[i, t])
            figures[SHORTAGE, i, t] = _around(a, b, kinks[i, t] - SPECK * abs(kinks[i, t]))[0]
            figures[BACKLOG, i, t] = short
            figures[LATE, i, t] = max(short - _around(a, b, kinks[i, t] - figures[LATE, i, t])[1], 0.0)
        for q in range(len(LEVELS)):
            low, high = base, a[len(a) - 2].x + b[count - 1].x
            while low < high:
                middle = (low + high) / 2
                chance, _, _, under, over = _around(a, b, middle if middle > low else high)
                low, high = (low, under) if chance >= LEVELS[q] - 1e-12 else (over, high)
            quantiles[k, q] = low
