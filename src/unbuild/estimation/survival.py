"""Lead times from durations, some of which have not ended."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats


def kaplan_meier(durations: Floats, finished: Flags) -> dict[int, float]:
    """The chance of each whole lead time, floor(duration), for durations in periods.

    An unfinished order lasts longer than its duration so far. Where the longest is unfinished, the chance that
    is left over goes to its duration, which is the least that it can be.
    """
    order = np.lexsort((~finished, durations))
    ends = finished[order].copy()
    ends[-1] = True
    surviving = np.cumprod(1 - ends / np.arange(len(order), 0, -1))
    leads, which = np.unique(np.floor(durations[order] + 1e-9).astype(np.int64), return_inverse=True)
    chances = np.bincount(which, -np.diff(surviving, prepend=1.0))
    return {
        lead: round(chance, 13) for lead, chance in zip(leads.tolist(), chances.tolist(), strict=True) if chance > 1e-13
    }
