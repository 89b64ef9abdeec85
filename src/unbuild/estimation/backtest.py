"""How the forecast would have done: all is learnt again without the last periods, and held against them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unbuild.estimation.demand import FEW_PERIODS
from unbuild.estimation.projection import Past, Projection
from unbuild.problem.arrays import Floats
from unbuild.problem.forecasts import SURE, Backtest, quantiles

ROUNDS = 2
WIDENINGS = (1, 1.25, 1.5, 2, 3, 4)
"""The factors on the variance that are tried, where too many totals were above their limit."""


class Trials(NamedTuple):
    """By round and part, of the total over the periods that were held out. NaN where the part was not on sale."""

    periods: int
    sold: Floats
    mean: Floats
    variance: Floats
    flat_mean: Floats
    is_counted: Floats

    def _is_covered(self, widening: float) -> Floats:
        limits = quantiles(np.nan_to_num(self.mean), np.nan_to_num(self.variance) * widening, self.is_counted > 0, SURE)
        return (self.sold <= limits + 1e-9).astype(float)

    def widening(self) -> float:
        """The least that leaves no more misses than luck explains. A spread is never narrowed."""
        count = int((~np.isnan(self.sold)).sum())
        most = count * (1 - SURE) + 2 * math.sqrt(count * SURE * (1 - SURE)) + 0.5
        return next((one for one in WIDENINGS if count - self._is_covered(one).sum() <= most), WIDENINGS[-1])

    def results(self) -> tuple[Backtest | None, list[Backtest | None]]:
        """For all parts together, and for each."""
        errors = (np.abs(self.sold - mean) for mean in (self.mean, self.flat_mean))
        sums = np.nansum([~np.isnan(self.sold), self._is_covered(1), self.sold, *errors], axis=1)

        def result(tries: float, covered: float, sold: float, error: float, flat_error: float) -> Backtest | None:
            shares = (error / sold, flat_error / sold) if sold else (None, None)
            return Backtest(self.periods, int(tries), covered / tries, *shares) if tries else None

        return result(*sums.sum(axis=1).tolist()), [result(*column) for column in sums.T.tolist()]


def backtest(past: Past, as_stated: Floats, horizon: int, method: Callable[[Past], Projection]) -> Trials | None:
    """`as_stated` is the open share before anything was inferred, so that a period that was set aside still counts."""
    end = int(np.flatnonzero(as_stated.any(axis=0)).max(initial=-1)) + 1
    periods, rounds = min(horizon, max(round(past.per_year / 2), 1), max(end // 4, 1)), []
    for origin in (end - periods * (n + 1) for n in range(ROUNDS)):
        if origin < FEW_PERIODS:
            break
        known, share = past.between(0, origin, periods), as_stated[:, origin : origin + periods]
        found = method(known)
        mean = (found.mean * share).sum(axis=1)
        variance = found.variance_so_far[:, -1] * mean / np.maximum(found.mean.sum(axis=1), 1e-9)
        flat = known.sold.sum(axis=1) / np.maximum(as_stated[:, :origin].sum(axis=1), 1e-9) * share.sum(axis=1)
        sold = (past.sold[:, origin : origin + periods] * (share > 0)).sum(axis=1)
        rounds.append(np.where(mean > 0, [sold, mean, variance, flat, past.is_counted], np.nan))
    return Trials(periods, *np.transpose(rounds, (1, 0, 2))) if rounds else None
