"""The usable pieces of one part that have arrived: their exact distribution, their mean cost, and a cut on it."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.spread_kernels import sorted_sums
from unbuild.costing.term_kernels import Terms, curve_of, entries_of
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NEGLIGIBLE

_PLACES = ("entry", "odds_at", "odds_count", "odds_first", "sum_at", "sum_count", "sum_first")
LAYER = np.dtype([*((name, "i8") for name in _PLACES), ("chance", "f8"), ("mean", "f8")], align=True)
"""A lot that has arrived with its `chance`, and where the room holds the odds of its usable pieces and those of the
sum up to it. Each run of odds starts at its `first` number of pieces. Layer 0 is the sum of nothing."""


class PieceRoom(NamedTuple):
    """Lots of whole pieces are convolved, each in a layer. The few with a fractional yield are listed."""

    layers: Records
    room: Floats
    fractions: Records
    outcomes: Records


@inner
def binomial_odds(count: int, chance: float, odds: Floats) -> tuple[int, int]:
    """Fills in the odds that count, from the start. Returns the first number, and how many there are; 0 if no room."""
    first, weight = min(int((count + 1) * chance), count), 1.0
    while chance < 1 and first > 0 and weight > NEGLIGIBLE:
        weight *= first * (1 - chance) / ((count - first + 1) * chance)
        first -= 1
    length, total = 0, 0.0
    while first + length <= count and (first + length <= count * chance + 1 or weight > NEGLIGIBLE):
        if length == len(odds):
            return first, 0
        odds[length], total = weight, total + weight
        weight *= (count - first - length) * chance / ((first + length + 1) * max(1 - chance, NEGLIGIBLE))
        length += 1
    for j in range(length):
        odds[j] /= total
    return first, length


@inner
def _add_layer(old: Records, new: Records, pieces: int, usable: float, room: Floats) -> bool:
    """False if there is no room."""
    new.odds_at, new.mean = old.sum_at + old.sum_count, pieces * usable
    new.odds_first, new.odds_count = binomial_odds(pieces, usable, room[new.odds_at :])
    shift = 0 if new.chance == 1 else new.odds_first
    new.sum_at, new.sum_first = new.odds_at + new.odds_count, old.sum_first + new.odds_first - shift
    new.sum_count = old.sum_count + shift + new.odds_count - 1
    # The backward pass needs two more runs of this length.
    if new.odds_count == 0 or new.sum_at + 3 * new.sum_count > len(room):
        return False
    sums, odds = room[new.sum_at : new.sum_at + new.sum_count], room[new.odds_at : new.sum_at]
    for z in range(len(sums)):
        sums[z] = 0.0
    for z in range(old.sum_count):
        before = room[old.sum_at + z]
        if before > 0:
            sums[z] += before * (1 - new.chance)
            arrived, share = sums[z + shift :], before * new.chance
            for j in range(np.uint64(len(odds))):
                arrived[j] += share * odds[j]
    return True


@inner
def convolve_pieces(
    entries: Records, usable: Floats, scale: float, chance: float, point: Floats, space: PieceRoom
) -> tuple[int, int]:
    """Returns the last layer, or −1 if there is no room, and the count of listed lots.

    An entry counts `scale × weight / usable` pieces, each usable with `usable × chance`. Those of a chance under 1
    must be whole in the point. The listed lots' outcomes start from what is sure, and from the last layer's first.
    """
    layers, last, listed, sure = space.layers, 0, 0, 0.0
    layers[0].sum_at, layers[0].sum_count, layers[0].sum_first, space.room[0] = 0, 1, 0, 1.0
    for e in range(len(entries)):
        entry, is_sure = entries[e], usable[e] * chance == 1
        pieces = scale * entry.weight / usable[e] * point[entry.column]
        if is_sure and entry.chance == 1:
            sure += pieces
        elif is_sure and abs(pieces - np.rint(pieces)) > 1e-13 * pieces:
            lot = space.fractions[listed]
            lot.amount, lot.chance, lot.entry, listed = pieces, entry.chance, e, listed + 1
        elif pieces > 0:
            last += 1
            layers[last].entry, layers[last].chance = e, entry.chance
            if not _add_layer(layers[last - 1], layers[last], int(np.rint(pieces)), usable[e] * chance, space.room):
                return -1, 0
    sorted_sums(sure + layers[last].sum_first, space.fractions[:listed], space.outcomes)
    return last, listed


@inner
def _mean_cost(curve: Records, scale: float, layer: Records, listed: int, space: PieceRoom) -> float:
    """Leaves the mean slope given each sum after the layer, and each outcome's odds times its mean slope in it."""
    odds, cost = space.room[layer.sum_at : layer.sum_at + layer.sum_count], 0.0
    slopes = space.room[layer.sum_at + layer.sum_count :]
    for z in range(len(odds)):
        slopes[z] = 0.0
    for outcome in space.outcomes[: 1 << listed]:
        s = segment_at(curve, outcome.x / scale)
        for z in range(len(odds)):
            if odds[z] > 0:
                x = (outcome.x + z) / scale
                while x >= curve[s].end:
                    s += 1
                cost += outcome.odds * odds[z] * (curve[s].value + curve[s].slope * (x - curve[s].anchor))
                slopes[z] += outcome.odds * curve[s].slope
                outcome.slope += outcome.odds * odds[z] * curve[s].slope
    return cost


@inner
def _step_back(old: Records, new: Records, room: Floats, later: Floats, earlier: Floats) -> tuple[float, float]:
    """From the mean slope given the new sum to that given the old.

    Returns the mean of the slope where the lot has arrived, and of that times its usable pieces above their mean.
    """
    odds, shift = room[new.odds_at : new.sum_at], 0 if new.chance == 1 else new.odds_first
    gain = covariance = 0.0
    for z in range(old.sum_count):
        before, mean, moment = room[old.sum_at + z], 0.0, 0.0
        if before > 0:
            arrived = later[z + shift :]
            for j in range(np.uint64(len(odds))):
                mean += odds[j] * arrived[j]
                moment += odds[j] * arrived[j] * np.int32(j)
        gain += before * mean
        covariance += before * (moment + mean * (new.odds_first - new.mean))
        earlier[z] = new.chance * mean + (1 - new.chance) * later[z]
    return new.chance * gain, new.chance * covariance


@inner
def _fill_cut(
    entries: Records, scale: float, last: int, listed: int, space: PieceRoom, slopes: Floats, noise: Floats
) -> None:
    layers, outcomes, mean_slope = space.layers, space.outcomes[: 1 << listed], 0.0
    for outcome in outcomes:
        mean_slope += outcome.slope
    for e in range(len(entries)):
        slopes[e], noise[e] = entries[e].weight * entries[e].chance * mean_slope, 0.0
    for j in range(listed):
        e, gain = space.fractions[j].entry, 0.0
        for outcome in outcomes:
            gain += outcome.slope if (outcome.marks >> j) & 1 else 0.0
        slopes[e] = entries[e].weight * gain
    later, earlier = layers[last].sum_at + layers[last].sum_count, layers[last].sum_at + 2 * layers[last].sum_count
    for j in range(last, 0, -1):
        gain, covariance = _step_back(layers[j - 1], layers[j], space.room, space.room[later:], space.room[earlier:])
        e, later, earlier = layers[j].entry, earlier, later
        slopes[e], noise[e] = entries[e].weight * gain, max(covariance, 0.0) / scale


@kernel
def uneven_costs(
    terms: Terms,
    usable: Floats,
    scales: Floats,
    point: Floats,
    space: PieceRoom,
    costs: Floats,
    slopes: Floats,
    noise: Floats,
) -> float:
    """The true cost of the last terms, one for each of the `scales`; infinity where there is no room. Returns the work.

    Unless `slopes` is empty, it and `noise` are filled in by entry. With x for the entry's column in any plan and x₀
    for that in the point, the term costs at least `cost + Σ slope × (x − x₀) − Σ noise × (1 − x / x₀)⁺`.
    """
    first, work = len(terms.whole) - len(scales), 0.0
    for k in range(first, len(terms.whole)):
        entries, start, scale = entries_of(terms, k), terms.entry_start[k], scales[k - first]
        last, listed = convolve_pieces(entries, usable[start:], scale, 1.0, point, space)
        if last < 0:
            costs[k] = np.inf
            continue
        costs[k] = _mean_cost(curve_of(terms, k), scale, space.layers[last], listed, space)
        for j in range(last):
            work += 100 + (space.layers[j].sum_count + 20) * space.layers[j + 1].odds_count / 4
        work += (3 << listed) * space.layers[last].sum_count
        if len(slopes):
            _fill_cut(entries, scale, last, listed, space, slopes[start:], noise[start:])
    return work * (3 if len(slopes) else 1)
