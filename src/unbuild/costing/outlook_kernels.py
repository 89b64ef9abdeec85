"""Each part's stock, backlog, risk and quantiles, from the distribution of its group's arrivals.

The distribution is held as a + b for two sorted lists of outcomes, so that it can be exact at any volume.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.scratch_kernels import MOST_HALVED, Scratch
from unbuild.costing.spread_kernels import sorted_sums
from unbuild.costing.term_kernels import Terms, entries_of, lattice_step, uncertain_lots
from unbuild.problem.arrays import Floats, Ints

# Yields with no common step add up with rounding error, which must not count as a shortage.
SPECK = 1e-13
LEVELS = (0.05, 0.5, 0.95)
MOST_LISTED = 12
FIGURES = np.dtype([(name, "f8") for name in ("shortage_chance", "backlog", "stock", "late")], align=True)


class GroupedParts(NamedTuple):
    """Group g has the `parts` from `part_start[g]`, and term k the pooled amounts and odds from `pool_start[k]`."""

    part_start: Ints
    parts: Ints
    kinks: Floats
    """By part and period, in its group's units, as is the `demand`."""
    demand: Floats
    pool_start: Ints
    pool_amounts: Floats
    pool_odds: Floats


@inner
def _on_lattice(lots: Records, step: float, b: Records) -> int:
    """Convolves in place and returns the count. A lot between two steps is shared, which keeps its mean."""
    b[0].odds, count = 1.0, 1
    for j in range(len(lots)):
        shift, chance = int(lots[j].amount / step), lots[j].chance
        over = (lots[j].amount / step - shift) * chance
        grown = count + shift + 1 if over > 0 else count + shift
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
def around(a: Records, b: Records, x: float) -> tuple[float, float, float, float, float]:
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


@inner
def distribution(
    terms: Terms, k: int, point: Floats, grouped: GroupedParts, scratch: Scratch, may_halve: bool
) -> tuple[Records, Records, bool]:
    """Term k's arrivals as a + b, and whether lots had to be shared between the steps of a lattice."""
    base, n, span, whole = uncertain_lots(entries_of(terms, k), point, scratch.lots)
    step = lattice_step(n, span, terms.max_lattice_cells, whole)
    fits_lattice = whole and step == 1
    pooled = grouped.pool_start[k + 1] - grouped.pool_start[k]
    few = n <= MOST_LISTED and 1 << n <= terms.max_lattice_cells
    listing, split = few and (not fits_lattice or 1 << n < span), 0
    may_halve &= not (listing or fits_lattice or pooled)
    if may_halve and n <= MOST_HALVED and 6 << (n + 1) // 2 <= terms.max_lattice_cells:
        listing, split = True, n // 2
    length = (pooled if pooled else 1 << split) + 1
    a, b = scratch.outcomes[:length], scratch.outcomes[length:]
    if pooled:
        for z in range(pooled):
            at = grouped.pool_start[k] + z
            a[z].x, a[z].odds = base + grouped.pool_amounts[at], grouped.pool_odds[at]
    else:
        sorted_sums(base, scratch.lots[:split], a)
    if listing:
        sorted_sums(0.0, scratch.lots[split:n], b)
        return a, b[: (1 << (n - split)) + 1], False
    return a, b[: _on_lattice(scratch.lots[:n], step, b) + 1], not fits_lattice


@inner
def quantile(a: Records, b: Records, level: float) -> float:
    low, high = a[0].x + b[0].x, a[len(a) - 2].x + b[len(b) - 2].x
    while low < high:
        middle = (low + high) / 2
        chance, _, _, under, over = around(a, b, middle if middle > low else high)
        if chance >= level - 1e-12:
            high = under
        else:
            low = over
    return float(low)


@kernel
def fill_figures(
    terms: Terms,
    some: Ints,
    point: Floats,
    grouped: GroupedParts,
    scratch: Scratch,
    figures: Records,
    quantiles: Floats,
) -> bool:
    """For `some` terms, fills in the `figures`, and `quantiles` by term. True if any lattice was coarse."""
    # A literal True would have `distribution` compiled a second time.
    any_coarse, may_halve = False, len(some) > 0
    for k in some:
        g, t = divmod(k, terms.layout.periods)
        a, b, coarse = distribution(terms, k, point, grouped, scratch, may_halve)
        any_coarse |= coarse
        for i in grouped.parts[grouped.part_start[g] : grouped.part_start[g + 1]]:
            kink, found = grouped.kinks[i, t], figures[i, t]
            _, found.backlog, found.stock, _, _ = around(a, b, kink)
            found.shortage_chance = around(a, b, kink - SPECK * abs(kink))[0]
            found.late = max(found.backlog - around(a, b, kink - grouped.demand[i, t])[1], 0.0)
        for q in range(quantiles.shape[1]):
            quantiles[k, q] = quantile(a, b, LEVELS[q])
    return any_coarse
