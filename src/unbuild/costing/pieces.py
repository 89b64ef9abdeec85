"""The memory in which a thread convolves usable pieces."""

import threading

import numpy as np

from unbuild.costing.piece_kernels import LAYER, PieceRoom
from unbuild.costing.spread_kernels import LOT, OUTCOME
from unbuild.problem import limits

ROOM = 1 << 24
_thread = threading.local()


def piece_room(entries: int) -> PieceRoom:
    """For a term with up to so many entries. Pages that are never touched cost nothing."""
    found: PieceRoom | None = getattr(_thread, "room", None)
    if found is None or len(found.layers) <= entries or len(found.room) != ROOM:
        listed = np.empty(limits.FRACTIONAL_LOTS, LOT), np.empty((1 << limits.FRACTIONAL_LOTS) + 1, OUTCOME)
        _thread.room = found = PieceRoom(np.empty(entries + 1, LAYER), np.empty(ROOM), *listed)
    return found
