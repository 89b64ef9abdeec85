"""Narrows boxes: the ranges of lots and running totals in which a better plan may still lie."""

import numpy as np

from unbuild.problem.shop import Floats
from unbuild.solvers.exact.master import Master


def settle(master: Master, box: Floats) -> bool:
    """Draws a box in to the lots that the rules allow. False if none is left."""
    lower, upper = box
    np.multiply(np.ceil(lower / master.step - 1e-6), master.step, out=lower)
    np.multiply(np.floor(upper / master.step + 1e-6), master.step, out=upper)
    lots = box[:, : master.count]
    small = (lots > 0) & (lots < master.smallest)
    if small.any():
        lots[0, small[0]], lots[1, small[1]] = master.smallest[small[0]], 0
    return bool((lower <= upper).all())


def narrow(master: Master, box: Floats, room: float) -> bool:
    """Cuts off what the last solve's reduced costs put over `room` above its bound. False if nothing is left."""
    count, reduced = master.count, master.program.reduced
    prices, on_setups = reduced[: 2 * count], reduced[2 * count + 1 : 3 * count + 1]
    lower, upper = box
    free = (lower[:count] == 0) & (upper[:count] > 0) & (np.abs(on_setups) > room)
    for j in np.flatnonzero(np.abs(prices) * (upper - lower) > room).tolist():
        if prices[j] > 0:
            upper[j] = lower[j] + room / prices[j]
        else:
            lower[j] = upper[j] + room / prices[j]
    for j in np.flatnonzero(free).tolist():
        if on_setups[j] > 0:
            upper[j] = 0
        else:
            lower[j] = max(lower[j], master.smallest[j])
    return settle(master, box)
