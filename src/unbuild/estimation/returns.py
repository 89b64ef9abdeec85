"""Returned cores as a share of the units that were sold some periods before."""

import math
from typing import NamedTuple

import numpy as np

from unbuild.estimation.demand import FEW_PERIODS
from unbuild.estimation.projection import Past, Projection, project
from unbuild.problem.arrays import Floats

CLEARLY = 14.0
"""Twice the log of the likelihood ratio that a delay must reach. It is high, since the best of many delays is tried."""
MOST_DELAYS = 60


class Following(NamedTuple):
    projection: Projection
    """Of the one part."""
    delay: int


def _kernels(longest: int) -> list[tuple[int, Floats]]:
    """For each usual delay, the share that comes back after each number of periods: all at once, or spread out."""
    lags, found = np.arange(2 * longest + 1), []
    for delay in range(0, longest + 1, math.ceil((longest + 1) / MOST_DELAYS)):
        for width in (0.1, 0.5 + delay / 6, 1 + delay / 2):
            bell = np.exp(-(((lags - delay) / width) ** 2) / 2)
            found.append((delay, bell / bell.sum()))
    return found


def following_sales(returns: Past, own_deviance: float, sales: Floats, sales_variance: Floats) -> Following | None:
    """The forecast of one part's returns from a unit's sales, if that beats its own past by far.

    `sales` runs over past and future periods, and ends with those of `returns`. `sales_variance` is that of the future
    sales so far.
    """
    count, ahead, share = returns.periods, len(returns.days) - returns.periods, returns.open_share[0]
    tries, longest = int((share > 0).sum()) - 1, min(round(returns.per_year), (len(sales) - ahead) // 3)
    if tries < 2 * FEW_PERIODS or not sales[:-ahead].any():
        return None
    # Sales before the record began are taken to be like its first.
    padded = np.append(np.full(2 * longest + count, sales[:FEW_PERIODS].mean()), sales)
    kernels = _kernels(longest)
    drivers = np.array([np.convolve(padded, kernel, "valid")[-count - ahead :] for _, kernel in kernels])
    drivers = np.maximum(drivers / sales[:-ahead].mean(), 0.01)
    expected = drivers[:, :count] * share
    best = int((np.log(np.maximum(expected / expected.sum(axis=1, keepdims=True), 1e-12)) @ returns.sold[0]).argmax())
    found, (delay, kernel) = project(returns, drivers[best, None]), kernels[best]
    if not found.deviance[0] * math.exp(CLEARLY / tries) < own_deviance:
        return None
    # What is yet to be sold is itself unsure.
    rate = found.mean[0].sum() / drivers[best, count:].sum() / sales[:-ahead].mean()
    unsold = rate**2 * np.convolve(sales_variance, kernel)[:ahead]
    variance = found.variance + np.diff(unsold, prepend=0)
    return Following(found._replace(variance=variance, variance_so_far=found.variance_so_far + unsold), delay)
