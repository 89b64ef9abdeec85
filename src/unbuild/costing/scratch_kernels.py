"""The kernels' working memory. Each thread has one block, which all its cost models share."""

import threading
from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records
from unbuild.costing.spread_kernels import LOT, OUTCOME
from unbuild.problem.arrays import Floats

MOST_HALVED = 32
"""The most lots whose outcomes are listed, half by half."""
LEAST_LAYER = 256.0
"""However many lots there are, a lattice may have two cells for each of them, up to this many."""

_thread = threading.local()


class Scratch(NamedTuple):
    """`room` and `outcomes` are the same memory. Nothing in it outlasts one call of a kernel."""

    lots: Records
    room: Floats
    outcomes: Records


def outcomes_needed(lots: int, lattice_cells: float) -> int:
    """For a term with so many lots under way. A lattice keeps a layer for each lot, for the slopes."""
    layer = max(lattice_cells / (lots + 2), min(2.0 * lots, LEAST_LAYER))
    # Rounding adds under a cell for each lot, and at most doubles a lot.
    layer += min(lots, layer) + 2
    lattice = max((lots + 3) * layer * 8 / OUTCOME.itemsize, layer + lots)
    return int(max(lattice, 2 << (min(lots, MOST_HALVED) + 1) // 2)) + 5_000


def scratch_for(lots: int, outcomes: int) -> Scratch:
    """This thread's memory, grown if it has to be. Pages that are never touched cost nothing."""
    old: Scratch | None = getattr(_thread, "scratch", None)
    if old is not None:
        if len(old.lots) >= lots and len(old.outcomes) >= outcomes:
            return old
        lots, outcomes = max(lots, len(old.lots)), max(outcomes, len(old.outcomes))
    memory = np.empty(outcomes, dtype=OUTCOME)
    _thread.scratch = scratch = Scratch(np.empty(lots, dtype=LOT), memory.view(np.float64), memory)
    return scratch
