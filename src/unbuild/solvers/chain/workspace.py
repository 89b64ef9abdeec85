"""The memory in which a thread works on chains, and a way to stop a long pass."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

import numpy as np

from unbuild.costing.jit import Records
from unbuild.solvers.chain.grid_kernels import LAYER, ROW, Grid
from unbuild.solvers.chain.pass_kernels import STATE, Room
from unbuild.solvers.chain.stage_kernels import KINK
from unbuild.solvers.windows.outcome_kernels import MOST_LISTED, OUTCOME

T = TypeVar("T")
MOST_STATES, MOST_ROWS, MOST_CELLS, MOST_KINKS = 8_000_000, 1_000_000, 1_000_000, 1_000_000
_thread = threading.local()


class Workspace(NamedTuple):
    """Pages that are never touched cost nothing."""

    room: Room
    kinks: Records
    outcomes: Records

    def watched(self, work: Callable[[], T], raise_if_stopped: Callable[[], None]) -> T:
        """Runs a kernel on a thread of its own, so that this one can tell it to halt."""
        try:
            with ThreadPoolExecutor(1) as thread:
                future = thread.submit(work)
                try:
                    while wait([future], 0.05).not_done:
                        raise_if_stopped()
                finally:
                    self.room.halt[0] = not future.done()
        finally:
            self.room.halt[0] = False
        return future.result()


def workspace(periods: int) -> Workspace:
    if getattr(_thread, "periods", None) != periods:
        grids = (Grid(np.empty(periods + 1, LAYER), np.empty(MOST_ROWS, ROW)) for _ in range(2))
        room = Room._make([*grids, np.empty(MOST_STATES, STATE), *np.empty((3, MOST_CELLS)), np.zeros(1, bool)])
        _thread.workspace = Workspace(room, np.empty(MOST_KINKS, KINK), np.empty(2 << MOST_LISTED, OUTCOME))
        _thread.periods = periods
    found: Workspace = _thread.workspace
    return found
