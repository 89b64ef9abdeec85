"""Narrows boxes: the ranges of lots and running totals in which a better plan may still lie."""

import numpy as np

from unbuild.costing.jit import kernel
from unbuild.problem.arrays import Floats
from unbuild.solvers.relaxation.master import Master


@kernel
def narrow_box(box: Floats, step: Floats, smallest: Floats, reduced: Floats, on_setups: Floats, room: float) -> bool:
    """The slack in rounding to a step only keeps more."""
    count, left = len(smallest), True
    for j in range(box.shape[1]):
        lower, upper, price = box[0, j], box[1, j], reduced[j]
        on_setup = on_setups[j] if j < count and lower == 0 < upper else 0.0
        if price > 0:
            upper = min(upper, lower + room / price)
        elif price < 0:
            lower = max(lower, upper + room / price)
        lower, upper = np.ceil(lower / step[j] - 1e-6) * step[j], np.floor(upper / step[j] + 1e-6) * step[j]
        if j < count and (on_setup > room or 0 < upper < smallest[j]):
            upper = 0.0
        if j < count and (on_setup < -room or lower > 0):
            lower = max(lower, smallest[j])
        box[0, j], box[1, j] = lower, upper
        left &= lower <= upper
    return left


def narrow(master: Master, box: Floats, room: float) -> bool:
    """Cuts off what the last solve's reduced costs put over `room` above its bound. False if nothing is left."""
    reduced = master.program.reduced
    return narrow_box(box, master.step, master.smallest, reduced, reduced[master.layout.setups], float(room))


def settle(master: Master, box: Floats) -> bool:
    """Draws a box in to the lots that the rules allow. False if none is left."""
    return narrow(master, box, np.inf)
