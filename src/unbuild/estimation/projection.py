"""The mean and variance of each part's future sales, from its past ones."""

from contextlib import nullcontext
from typing import NamedTuple, Self

import numpy as np
from threadpoolctl import threadpool_limits

from unbuild.estimation.demand import FEW_PERIODS, estimate_demand
from unbuild.estimation.season import MOST_POOLED, YEAR, fit_season
from unbuild.estimation.smoothing import Smoothed, smooth
from unbuild.problem.arrays import Flags, Floats

MOST_YEARS = 8
"""Older sales would take time, and change nothing."""
MOST_GROWTH = 2.0
"""No period is forecast at more than this, times the most that the part ever sold in one."""
CLEAR_SEASON = 1.25
"""A season is called one where its peak is so many times its trough."""
LEAST_TO_BORROW = 20
"""Fewer parts say too little of what a part's level usually is."""


class Past(NamedTuple):
    """Sales by part and period, up to the first that is planned."""

    sold: Floats
    open_share: Floats
    """The share of the period in which the part could be sold, and a sale would be on record."""
    days: Floats
    """The middle of each of those periods as an ordinal, and then of each that is to be forecast."""

    @property
    def periods(self) -> int:
        return int(self.sold.shape[1])

    @property
    def per_year(self) -> float:
        return float(YEAR * (len(self.days) - 1) / (self.days[-1] - self.days[0]))

    @property
    def is_counted(self) -> Flags:
        """By part, whether it sells in whole numbers."""
        found: Flags = np.abs(self.sold - np.rint(self.sold)).max(axis=1) <= 1e-6
        return found

    def between(self, first: int, stop: int, ahead: int) -> Self:
        return self._replace(
            sold=self.sold[:, first:stop],
            open_share=self.open_share[:, first:stop],
            days=self.days[first : stop + ahead],
        )


class Projection(NamedTuple):
    """By part and future period."""

    mean: Floats
    variance: Floats
    """Of each period alone."""
    variance_so_far: Floats
    methods: list[str]
    deviance: Floats
    """By part, how badly each next period of the past was forecast."""

    def widened(self, factor: float) -> Self:
        return self._replace(variance=self.variance * factor, variance_so_far=self.variance_so_far * factor)


def flat(past: Past) -> Projection:
    """One law for all periods, from those that were wholly open. It takes the mean as known."""
    mean, variance = np.zeros((2, len(past.sold), len(past.days) - past.periods))
    for i, (sold, share) in enumerate(zip(past.sold, past.open_share, strict=True)):
        if share.any():
            found = estimate_demand(sold[share == 1] if share.max() == 1 else sold[share > 0] / share[share > 0])
            mean[i], variance[i] = found.mean, found.mean if found.name == "poisson" else found.sd**2
    return Projection(mean, variance, np.cumsum(variance, axis=1), ["flat"] * len(mean), np.zeros(len(mean)))


def project(past: Past, driver: Floats | None = None) -> Projection:
    """A `driver` gives each part's factor in each past and future period, in place of a season."""
    first = max(past.periods - round(MOST_YEARS * past.per_year), 0)
    past = past.between(first, past.periods, len(past.days))
    past = past._replace(sold=past.sold * (past.open_share > 0))
    found = _plain(past)
    rows = np.flatnonzero(((past.open_share > 0).sum(axis=1) >= FEW_PERIODS) & past.sold.any(axis=1))
    if len(rows):
        own = Past(past.sold[rows], past.open_share[rows], past.days)
        # The matrices are small, so BLAS's own threads would only hold ours up.
        with threadpool_limits(1, "blas") if len(rows) > MOST_POOLED else nullcontext():
            better = _smoothed(own, None if driver is None else driver[rows, first:])
        for name in ("mean", "variance", "variance_so_far", "deviance"):
            getattr(found, name)[rows] = getattr(better, name)
        for i, method in zip(rows.tolist(), better.methods, strict=True):
            found.methods[i] = method
    return found


def _plain(past: Past) -> Projection:
    """For a short history: the mean so far, with the doubt that so few periods leave."""
    periods, steps = np.maximum(past.open_share.sum(axis=1), 1e-9), np.arange(1, len(past.days) - past.periods + 1)
    mean, free = past.sold.sum(axis=1) / periods, np.maximum((past.open_share > 0).sum(axis=1) - 1, 1)
    squares = ((past.sold - mean[:, None] * past.open_share) ** 2 / np.maximum(past.open_share, 1e-9)).sum(axis=1)
    noise = np.maximum(squares / free, mean * past.is_counted)[:, None]
    doubt, ones = noise / periods[:, None], np.ones(len(steps))
    so_far = noise * steps + doubt * steps**2
    return Projection(np.outer(mean, ones), (noise + doubt) * ones, so_far, ["plain"] * len(mean), np.zeros(len(mean)))


def _smoothed(past: Past, driver: Floats | None) -> Projection:
    count, per_year = past.periods, past.per_year
    season = fit_season(past.sold, past.open_share, past.days, YEAR / per_year) if driver is None else None
    index = season.factors if season else driver
    assert index is not None
    found = smooth(past.sold, np.hstack([index[:, :count] * past.open_share, index[:, count:]]), per_year)
    pull = _pull(found, index[:, count:], per_year) if season else np.ones(len(index))
    most = MOST_GROWTH * (past.sold / np.maximum(past.open_share, 0.5)).max(axis=1, keepdims=True)
    mean = np.minimum(found.mean * pull[:, None], most)
    each, so_far = found.variance * pull[:, None], found.variance_so_far * pull[:, None]
    for i, doubt in enumerate(season.doubt if season and season.waves.size else ()):
        assert season is not None
        errors = mean[i, :, None] * (season.waves[count:] @ doubt)
        each[i] += (errors**2).sum(axis=1)
        so_far[i] += (np.cumsum(errors, axis=0) ** 2).sum(axis=1)
    has_season = index.max(axis=1) > CLEAR_SEASON * index.min(axis=1)
    words = zip(found.has_trend.tolist(), has_season.tolist(), strict=True)
    methods = ["level" + ", trend" * trend + ", season" * waves for trend, waves in words]
    return Projection(mean, each, so_far, methods, found.deviance)


def _pull(found: Smoothed, index: Floats, per_year: float) -> Floats:
    """A factor for each part that moves its level towards those of the others, as far as it is in doubt.

    Among slow sellers, the one that has sold most lately has mostly been lucky. This is Bühlmann's credibility, on
    the logarithm of the level over the next quarter.
    """
    if len(index) < LEAST_TO_BORROW:
        return np.ones(len(index))
    steps = min(max(round(per_year / 4), 1), index.shape[1])
    total = np.maximum(found.mean[:, :steps].sum(axis=1), 1e-9)
    level, doubt = np.log(total / index[:, :steps].sum(axis=1)), np.log1p(found.doubt_so_far[:, steps - 1] / total**2)
    weights = 1 / (doubt + level.var() + 1e-9)
    pull: Floats = np.exp(doubt * weights * (np.average(level, weights=weights) - level))
    return pull
