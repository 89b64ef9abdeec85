"""A part with lost sales, as a Markov chain over its stock and over which of its lots in doubt have arrived.

The forward pass gives the cost. The backward pass gives the value of one more piece in each state, and so a cut.
Amounts that are not on the lattice are rounded at random, which keeps their mean. See docs/method.md.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.piece_kernels import binomial_odds
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NEGLIGIBLE

SURE, LOT, LAW, CLOSE = range(4)
_WHOLE = ("kind", "period", "lot", "first", "stop")
EVENT = np.dtype([*((name, "i8") for name in _WHOLE), ("hazard", "f8"), ("amount", "f8")], align=True)
"""A SURE event adds its `amount`. A LOT that is still out arrives with the chance `hazard`; `first` and `stop` say
whether this is its first and its last event. A LAW adds one of the values from `first` to `stop`. CLOSE ends the
period."""
VALUE = np.dtype([(name, "f8") for name in ("value", "odds", "moment")], align=True)
"""The `moment` is the mean of the true amount where it is taken for this `value`, times the `odds` of that."""
PIECES = np.dtype([(name, "f8") for name in ("count", "chance", "gain", "moment")] + [("bit", "i8")], align=True)
"""A lot's pieces and their recovery chance. Where it arrives: the mean value of a piece, and of all its usable ones."""
_PRICES = ("holding", "lost", "convex", "safety", "wanted", "least", "most", "value")
PERIOD = np.dtype([(name, "f8") for name in _PRICES], align=True)
"""Prices, the part of the price of a lost piece that keeps the cost convex, and the safety stock. A piece's mean
`value` is kept from the `least` to the `most`, as far as a cut can."""
_PLACES = ("at", "rows", "low", "width", "draw_at", "draw_low", "draw_width", "bit")
LAYER = np.dtype([(name, "i8") for name in _PLACES], align=True)
"""The odds before an event, by set of lots and cell from `low` on; and the odds, then moments, of what it adds."""


class Chain(NamedTuple):
    events: Records
    values: Records
    lots: Records
    periods: Records
    layers: Records
    room: Floats


@inner
def _share(room: Floats, layer: Records, cells: float, odds: float, moment: float) -> bool:
    """Adds an outcome to the two nearest cells of the layer's draw. Returns whether it lay between them."""
    below = np.floor(cells + 1e-9)
    above = cells - below if cells - below > 1e-9 else 0.0
    at = layer.draw_at + int(below) - layer.draw_low
    room[at] += odds * (1 - above)
    room[at + layer.draw_width] += moment * (1 - above)
    if above > 0:
        room[at + 1] += odds * above
        room[at + 1 + layer.draw_width] += moment * above
    return above > 0


@inner
def _draw(chain: Chain, event: Records, layer: Records, step: float) -> int:
    """Lays what the event adds onto the lattice. Returns 1 if that rounds, 0 if not, and −1 if there is no room."""
    room, at = chain.room, layer.at + layer.rows * layer.width
    least, count = event.amount, 1
    if event.kind == LOT:
        lot = chain.lots[event.lot]
        least = lot.count
        if lot.chance < 1:
            first, count = binomial_odds(int(np.rint(lot.count)), lot.chance, room[at:])
            least = float(first)
    most = least + count - 1
    if event.kind == LAW:
        least, most = chain.values[event.first].value, chain.values[event.stop - 1].value
    if count == 0 or at + count + 2 * ((most - least) / step + 3) > len(room):
        return -1
    layer.draw_at, layer.draw_low = at + count, int(np.floor(least / step + 1e-9))
    layer.draw_width = max(int(np.ceil(most / step - 1e-9)) - layer.draw_low + 1, 1)
    for z in range(layer.draw_at, layer.draw_at + 2 * layer.draw_width):
        room[z] = 0.0
    rounded = False
    if event.kind == LAW:
        for one in chain.values[event.first : event.stop]:
            rounded |= _share(room, layer, one.value / step, one.odds, one.moment)
    for j in range(0 if event.kind == LAW else count):
        odds = room[at + j] if count > 1 else 1.0
        rounded |= _share(room, layer, (least + j) / step, odds, odds * (least + j))
    return 1 if rounded else 0


@inner
def _targets(event: Records, layer: Records, row: int) -> tuple[bool, int, int]:
    """Whether the event can happen in this row; the row that follows if it does not, and if it does or did."""
    if event.kind != LOT or (event.first and event.stop):
        return True, row, row
    bit = 1 << layer.bit
    if event.stop:
        rest = (row & (bit - 1)) | (row >> 1 & -bit)
        return not row & bit, rest, rest
    return not row & bit, row, row | bit


@inner
def _add(target: Floats, source: Floats, count: int, share: float) -> None:
    for z in range(np.uint64(count)):
        target[z] += share * source[z]


@inner
def _dot(first: Floats, second: Floats, count: int) -> float:
    total = 0.0
    for z in range(np.uint64(count)):
        total += first[z] * second[z]
    return total


@inner
def _span(event: Records, old: Records) -> tuple[int, int]:
    """The first cell and the count of cells that the event can lead to."""
    if event.kind == CLOSE:
        return max(old.low, 0), max(old.low + old.width, 1) - max(old.low, 0)
    low, high = old.draw_low, old.draw_low + old.draw_width - 1
    if event.hazard < 1 or (event.kind == LOT and not event.first):
        low, high = min(low, 0), max(high, 0)
    return old.low + low, old.width + high - low


@inner
def _trim(room: Floats, layer: Records) -> None:
    """Drops the cells at either end whose odds are far under rounding error."""
    first, last = layer.width - 1, 0
    for row in range(layer.rows):
        odds, low, high = room[layer.at + row * layer.width :], 0, layer.width - 1
        while low < first and odds[low] <= NEGLIGIBLE:
            low += 1
        while high > last and odds[high] <= NEGLIGIBLE:
            high -= 1
        first, last = low, high
    width = max(last - first + 1, 1)
    for row in range(layer.rows if width < layer.width else 0):
        for z in range(width):
            room[layer.at + row * width + z] = room[layer.at + row * layer.width + first + z]
    layer.low, layer.width = layer.low + first * (width < layer.width), width


@inner
def _close(room: Floats, period: Records, old: Records, new: Records, step: float) -> float:
    cost = 0.0
    for row in range(old.rows):
        for z in range(old.width):
            odds, cell = room[old.at + row * old.width + z], old.low + z
            stock = max(cell, 0) * step
            room[new.at + row * new.width + max(cell, 0) - new.low] += odds
            cost += odds * (period.holding * stock + period.lost * max(-cell, 0) * step)
            cost += odds * period.safety * max(period.wanted - stock, 0.0)
    return cost


@inner
def _happen(room: Floats, event: Records, old: Records, new: Records) -> None:
    for row in range(old.rows):
        is_out, stays, moves = _targets(event, old, row)
        odds, shift = room[old.at + row * old.width :], new.at + old.low - new.low
        if not is_out or event.hazard < 1:
            to = shift + (stays if is_out else moves) * new.width
            _add(room[to:], odds, old.width, 1 - event.hazard if is_out else 1.0)
        for j in range(old.draw_width if is_out else 0):
            share = room[old.draw_at + j] * event.hazard
            if share > 0:
                _add(room[shift + moves * new.width + old.draw_low + j :], odds, old.width, share)


@kernel
def run_forward(chain: Chain, step: float, most_work: float) -> tuple[float, bool, float]:
    """The cost, which is infinite if room or work runs out; whether any amount was rounded; and the work."""
    layers, room = chain.layers, chain.room
    layers[0].at, layers[0].rows, layers[0].low, layers[0].width, room[0] = 0, 1, 0, 1, 1.0
    cost, rounded, work, bits, largest = 0.0, False, 0.0, int64(0), 0
    for e in range(len(chain.events)):
        event, old, new = chain.events[e], layers[e], layers[e + 1]
        found = _draw(chain, event, old, step)
        if found < 0:
            return np.inf, True, work
        rounded |= found > 0
        if event.kind == LOT and event.first and not event.stop:
            chain.lots[event.lot].bit, bits = bits, bits + 1
        old.bit = chain.lots[event.lot].bit if event.kind == LOT else 0
        if event.kind == LOT and event.stop and not event.first:
            bits -= 1
            for lot in chain.lots:
                lot.bit -= lot.bit > old.bit
        new.at, new.rows = old.draw_at + 2 * old.draw_width, 1 << bits
        new.low, new.width = _span(event, old)
        work += 50.0 + old.rows * (old.width + 10.0) * (old.draw_width / 3 + 1) + new.rows * new.width
        # The backward pass needs two more layers of the largest size.
        largest = max(largest, new.rows * new.width)
        if work > most_work or new.at + 3 * largest > len(room):
            return np.inf, True, work
        for z in range(new.at, new.at + new.rows * new.width):
            room[z] = 0.0
        if event.kind == CLOSE:
            cost += _close(room, chain.periods[event.period], old, new, step)
        else:
            _happen(room, event, old, new)
        _trim(room, new)
    return cost, rounded, work


@inner
def _widen(source: Floats, new: Records, target: Floats, low: int, width: int) -> None:
    """Values for the cells that were trimmed off, which are those of the nearest cell that was kept."""
    for row in range(new.rows):
        for z in range(width):
            target[row * width + z] = source[row * new.width + min(max(low + z - new.low, 0), new.width - 1)]


@inner
def _value_at_close(room: Floats, period: Records, old: Records, later: Floats, width: int, values: Floats) -> float:
    """Fills in the values, and returns their mean.

    Any value from that of keeping a piece to that of a lost one is valid. It is the first unless the part runs short,
    and all move towards one of the two where their mean would pass a limit.
    """
    shift, mean, kept_mean = min(old.low, 0), 0.0, 0.0
    for row in range(old.rows):
        for z in range(old.width):
            kept, odds = later[row * width + max(shift + z, 0)] - period.holding, room[old.at + row * old.width + z]
            values[row * old.width + z] = period.convex if old.low + z < 0 else kept
            mean, kept_mean = mean + odds * values[row * old.width + z], kept_mean + odds * kept
    up = min((period.least - mean) / (period.convex - mean), 1.0) if mean < min(period.least, period.convex) else 0.0
    down = min((mean - period.most) / (mean - kept_mean), 1.0) if not up and mean > max(period.most, kept_mean) else 0.0
    for row in range(old.rows if up or down else 0):
        for z in range(old.width):
            kept, value = later[row * width + max(shift + z, 0)] - period.holding, values[row * old.width + z]
            values[row * old.width + z] += up * (period.convex - value) + down * (kept - value)
    return float(mean + up * (period.convex - mean) + down * (kept_mean - mean))


@kernel
def run_backward(chain: Chain) -> float:
    """After `run_forward`: fills in each period's `value` and each lot's `gain` and `moment`.

    Returns the mean value of what the laws add.
    """
    layers, room, last, total = chain.layers, chain.room, chain.layers[len(chain.events)], 0.0
    free = last.at + last.rows * last.width
    values, later = room[free:], room[(free + len(room)) // 2 :]
    for z in range(last.rows * last.width):
        values[z] = 0.0
    for e in range(len(chain.events) - 1, -1, -1):
        event, old, new = chain.events[e], layers[e], layers[e + 1]
        period, (low, width), gain, moment = chain.periods[event.period], _span(event, old), 0.0, 0.0
        _widen(values, new, later, low, width)
        if event.kind == CLOSE:
            period.value = _value_at_close(room, period, old, later, width, values)
            continue
        for row in range(old.rows):
            is_out, stays, moves = _targets(event, old, row)
            odds, own, shift = room[old.at + row * old.width :], values[row * old.width :], old.low - low
            for z in range(old.width):
                own[z] = 0.0
            if not is_out or event.hazard < 1:
                source = shift + (stays if is_out else moves) * width
                _add(own, later[source:], old.width, 1 - event.hazard if is_out else 1.0)
            for j in range(old.draw_width if is_out else 0):
                share = room[old.draw_at + j] * event.hazard
                if share > 0:
                    reached = later[shift + moves * width + old.draw_low + j :]
                    _add(own, reached, old.width, share)
                    mean = _dot(odds, reached, old.width)
                    gain += share * mean
                    moment += event.hazard * room[old.draw_at + old.draw_width + j] * mean
        if event.kind == LOT:
            chain.lots[event.lot].gain += gain
            chain.lots[event.lot].moment += moment
        elif event.kind == LAW:
            total += moment
    return total
