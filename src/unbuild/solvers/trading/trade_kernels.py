"""One part's *net*: its purchases that have arrived, less its scrap, up to each period.

The cost is convex in each net and in each change between two. So a net that no shift of some periods by one step
improves is the best of all on that step.
"""

import numpy as np

from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms, term_cost
from unbuild.problem.arrays import Floats

OFFER = np.dtype([(name, "f8") for name in ("price", "most_bought", "value", "most_scrapped")], align=True)
"""For one part and period. Purchases count in the period in which they arrive."""
PROBE = np.dtype([("net", "f8"), ("cost", "f8", 3), ("slope", "f8", 3), ("share", "f8", 3)], align=True)
"""A term's cost and slope at one step under the `net`, at it, and one above; and the `share` of each in a plane."""
SEARCH = np.dtype([("step", "f8"), ("grain", "f8"), ("is_open", "?"), ("has_middle", "?")], align=True)
"""It ends at a step of the `grain`, which is a power of two."""
DOWN, MIDDLE, UP = range(3)


@inner
def _change_cost(offer: Records, change: float) -> float:
    least, most = max(-change, 0.0), min(offer.most_scrapped, offer.most_bought - change)
    scrapped = most if offer.value > offer.price else least
    return np.inf if least > most else float(offer.price * (change + scrapped) - offer.value * scrapped)


@inner
def _shift_best(offers: Records, probes: Records, step: float, room: Floats) -> bool:
    """Shifts each net by a step, or not, for the least cost. False if no shift pays."""
    now = size = 0.0
    for t in range(len(probes)):
        change = probes[t].net - (probes[t - 1].net if t else 0.0)
        here = _change_cost(offers[t], change) + probes[t].cost[MIDDLE]
        now, size = now + here, size + abs(here)
        for way in range(3):
            least, came = np.inf, MIDDLE
            for before in range(0 if t else MIDDLE, 3 if t else UP):
                cost = _change_cost(offers[t], change + (way - before) * step) + (room[t - 1, before] if t else 0.0)
                if cost < least or (cost == least and before == MIDDLE):
                    least, came = cost, before
            room[t, way], room[t, 3 + way] = least + probes[t].cost[way], came
    last, way = len(probes) - 1, MIDDLE
    for other in range(3):
        if room[last, other] < room[last, way]:
            way = other
    if not room[last, way] < now - 1e-11 * size:
        return False
    for t in range(last, -1, -1):
        probe = probes[t]
        probe.net += (way - MIDDLE) * step
        probe.cost[MIDDLE], probe.slope[MIDDLE] = probe.cost[way], probe.slope[way]
        way = int(room[t, 3 + way])
    return True


@kernel
def shift_nets(offers: Records, probes: Records, searches: Records, grow: bool, room: Floats) -> int:
    """One round for each open search, whose probes are filled in. Returns how many are still open."""
    left = 0
    for n in range(len(searches)):
        search = searches[n]
        if search.is_open:
            search.has_middle = True
            if _shift_best(offers[n], probes[n], search.step, room):
                search.step *= 2 if grow else 1
            elif search.step > search.grain:
                search.step /= 2
            else:
                search.is_open = False
            left += search.is_open
    return left


@inner
def _worth_range(offer: Records, change: float, step: float) -> tuple[float, float]:
    """What one more part from this period on may be worth, if this change is the best one."""
    here = _change_cost(offer, change)
    return (here - _change_cost(offer, change - step)) / step, (_change_cost(offer, change + step) - here) / step


@kernel
def share_planes(offers: Records, probes: Records, searches: Records, room: Floats) -> float:
    """Mixes each term's three planes into one whose slope leaves no trade that pays, as far as their slopes allow.

    Returns the least cost of all trades at the mixed slopes, so any mix gives a valid bound.
    """
    periods, total = probes.shape[1], 0.0
    for n in range(len(probes)):
        for t in range(periods):
            probe = probes[n, t]
            change = probe.net - (probes[n, t - 1].net if t else 0.0)
            low, high = _worth_range(offers[n, t], change, searches[n].grain)
            if t:
                low = max(low, room[t - 1, 0] + probes[n, t - 1].slope[DOWN])
                high = min(high, room[t - 1, 1] + probes[n, t - 1].slope[UP])
            room[t, 0], room[t, 1] = low, high
        worth = 0.0
        for t in range(periods - 1, -1, -1):
            probe, offer = probes[n, t], offers[n, t]
            wanted = worth - min(max(worth - probe.slope[MIDDLE], room[t, 0]), room[t, 1])
            way = UP if wanted > probe.slope[MIDDLE] else DOWN
            rise = probe.slope[way] - probe.slope[MIDDLE]
            share = min(max((wanted - probe.slope[MIDDLE]) / rise, 0.0), 1.0) if rise else 0.0
            probe.share[DOWN] = probe.share[UP] = 0.0
            probe.share[MIDDLE], probe.share[way] = 1 - share, share
            worth -= probe.slope[MIDDLE] + share * rise
            total += min(offer.price - worth, 0.0) * offer.most_bought
            total += min(worth - offer.value, 0.0) * offer.most_scrapped
    return total


@kernel
def probe_terms(
    terms: Terms, groups: Records, point: Floats, probes: Records, searches: Records, scratch: Scratch, slopes: Floats
) -> float:
    """Fills in the open searches' probes, at a point without trades. Returns the work.

    Each of the `groups` has its `group`, and what one part is in its units (`per_part`). Unless `slopes` is empty,
    the costs are those of tangents, and the probes' slopes are filled in too.
    """
    periods, work = terms.layout.periods, 0.0
    for n in range(len(searches)):
        search, unit = searches[n], groups[n].per_part
        for t in range(periods if search.is_open else 0):
            probe, k = probes[n, t], groups[n].group * periods + t
            for way in range(0, 3, 2 if search.has_middle else 1):
                shift = (probe.net + (way - MIDDLE) * search.step) * unit
                probe.cost[way], slope, effort, _ = term_cost(terms, k, point, shift, scratch, slopes)
                probe.slope[way], work = slope * unit, work + effort + 100
    return work


@kernel
def add_term_planes(
    terms: Terms,
    groups: Records,
    point: Floats,
    probes: Records,
    searches: Records,
    scratch: Scratch,
    slopes: Floats,
    on_point: Floats,
) -> tuple[float, float]:
    """Adds the shares of the tangents to the slopes `on_point`. Returns their value at no net, and the work."""
    periods, value, work = terms.layout.periods, 0.0, 0.0
    for n in range(len(groups)):
        for t in range(periods):
            probe, k = probes[n, t], groups[n].group * periods + t
            for way in range(3):
                if probe.share[way] > 0:
                    shift = (probe.net + (way - MIDDLE) * searches[n].grain) * groups[n].per_part
                    cost, slope, effort, _ = term_cost(terms, k, point, shift, scratch, slopes)
                    value, work = value + probe.share[way] * (cost - slope * shift), work + effort
                    for e in range(terms.entry_start[k], terms.entry_start[k + 1]):
                        on_point[terms.entries[e].column] += probe.share[way] * slopes[e]
    return value, work
