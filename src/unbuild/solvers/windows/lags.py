"""How well a decision's lead time fits a chain."""

import numpy as np

from unbuild.problem.lead_times import Arrival
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream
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


def main_stream(shop: Shop, d: int) -> Stream | None:
    """That of its parts, if they arrive together, three lots at most are under way, and no setup pays."""
    streams = [stream for stream in shop.streams_by_decision[d] if min(stream.yields.values()) > 0]
    fits = len(streams) == 1 and _is_narrow(streams[0].arrival) and (shop.decisions.setup_cost[d] >= 0).all()
    return streams[0] if fits else None


def fits_window(shop: Shop, d: int) -> bool:
    """Whether it has a main stream, and no other."""
    return len(shop.streams_by_decision[d]) == 1 and main_stream(shop, d) is not None
