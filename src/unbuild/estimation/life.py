"""What a part's sales show of its life, where no column says it: a launch, a stock-out, a one-off, and an end."""

import math
from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints

RARELY = 1e-3
"""A run of periods without a sale means something if luck gives it less often than this."""
STEADY, LEAST_MISSED = 0.9, 20
"""Only a part that sells in this share of its periods, shows a stock-out by its zeros, and only
where it would have sold so many, going by the periods around them."""
ONE_OFF, ONE_OFF_SDS, LEAST_OTHER_SALES = 4, 8, 8
"""A one-off is so many times the next largest sale, and so many sds above the mean of at least so many others."""


class Life(NamedTuple):
    """Each is a list of periods, and may be empty."""

    before_launch: list[int]
    stock_out: list[int]
    one_off: list[int]
    since_last_sale: list[int]


def _is_no_luck(selling: int, periods: int, run: int) -> bool:
    """Whether so many periods with a sale would rarely all miss a given run, of so many periods in all."""
    rest = periods - run
    ways = math.lgamma(rest + 1) - math.lgamma(rest - selling + 1)
    return ways - math.lgamma(periods + 1) + math.lgamma(periods - selling + 1) < math.log(RARELY)


def _stock_out(sold: Floats, selling: Ints, per_year: float) -> range:
    """The longest pause of a steady seller."""
    if len(selling) < LEAST_OTHER_SALES:
        return range(0)
    n, periods = int(np.diff(selling).argmax()), int(selling[-1] - selling[0] + 1)
    pause = range(selling[n] + 1, selling[n + 1])
    is_steady = 2 <= len(pause) <= per_year / 4 and len(selling) >= STEADY * (periods - len(pause))
    if not is_steady or np.median(sold[selling[max(n - 3, 0) : n + 5]]) * len(pause) < LEAST_MISSED:
        return range(0)
    return (
        pause
        if _is_no_luck(len(selling), periods, len(pause) - 1) or len(selling) + len(pause) == periods
        else range(0)
    )


def _one_off(sold: Floats, selling: Ints) -> list[int]:
    """What has happened twice is no one-off, so at most the largest sale is."""
    if len(selling) <= LEAST_OTHER_SALES:
        return []
    *others, most = np.sort(sold[selling]).tolist()
    is_far = most > ONE_OFF * others[-1] and most > np.mean(others) + ONE_OFF_SDS * max(np.std(others), 1)
    return [int(sold.argmax())] if is_far else []


def life_of(sold: Floats, is_open: Flags, per_year: float) -> Life:
    """Of one part."""
    periods = np.flatnonzero(is_open)
    sold = sold[periods]
    selling = np.flatnonzero(sold)
    if not len(selling):
        return Life([], [], [], [])
    first, stop, year = int(selling[0]), int(selling[-1]) + 1, round(per_year)
    first *= _is_no_luck(len(selling), stop, first)
    was_as_quiet = stop - year >= first and not sold[stop - year : len(sold) - year].any()
    has_ended = _is_no_luck(len(selling), len(sold) - first, len(sold) - stop) and not was_as_quiet
    spans = (
        range(first),
        _stock_out(sold, selling, per_year),
        _one_off(sold, selling),
        range(stop, len(sold) * has_ended),
    )
    return Life(*(periods[list(span)].tolist() if span else [] for span in spans))
