"""How well a decision's lead time fits a chain."""

import numpy as np

from unbuild.problem.lead_times import Arrival
from unbuild.problem.shop import Shop
from unbuild.solvers.windows.outcome_kernels import UNDER_WAY


def _shortest(arrival: Arrival) -> int:
    return int((arrival.earliest - np.arange(arrival.periods)).min())


def _is_narrow(arrival: Arrival) -> bool:
    return arrival.longest - _shortest(arrival) <= UNDER_WAY


def window(arrival: Arrival) -> int:
    """The first of the three lags that a stage follows: the shortest lead time, or else where most is in doubt."""
    doubt = (arrival.arrived * (1 - arrival.arrived)).sum(axis=0)
    if _is_narrow(arrival) or not doubt.any():
        return _shortest(arrival)
    return int(np.convolve(doubt, np.ones(UNDER_WAY))[UNDER_WAY - 1 :].argmax())


def fits_window(shop: Shop, d: int) -> bool:
    """Whether its parts arrive together, three lots at most are under way, and no setup pays."""
    streams = shop.streams_by_decision[d]
    return len(streams) == 1 and _is_narrow(streams[0].arrival) and bool((shop.decisions.setup_cost[d] >= 0).all())
