"""The level and damped trend of each part's sales, by exponential smoothing in the form of a Kalman filter.

The filter takes periods that were closed or only partly open, and knows how unsure its level is. Every part is run
under every candidate model. Each forecast of the next period is held against what was sold, and the candidates are
weighed by that backtest: by the part's own, and by how they did for all parts.
"""

from typing import NamedTuple

import numpy as np

from unbuild import team
from unbuild.problem.arrays import Flags, Floats

ALPHAS = (0, 0.01, 0.03, 0.08, 0.18, 0.35, 0.6)
"""The weight of the latest period in the level. At 0 the level is constant."""
TRENDS = ((0.0, 1.0), (0.3, 5.0), (0.3, 0.5))
"""None, a lasting one and a passing one: its sd as a share of the mean in a year, and the years in which it fades.
A lasting trend starts from the one that is usual among the parts."""
LEAST_MEMORY = 12
"""Errors fade over a year, or over so many periods if that is longer."""
LEAST_LEVEL = 0.25
"""Of its own sd. No run of zeros proves that a part will never sell again."""
PRIOR_PARTS = 4
"""The weight of an even choice among the candidates, counted in parts."""
_AT_ONCE, _UNKNOWN, _TINY = 500, 1e4, 1e-9


class Smoothed(NamedTuple):
    """By part and future period."""

    mean: Floats
    variance: Floats
    """Of each period alone."""
    variance_so_far: Floats
    doubt_so_far: Floats
    """The part of that which comes from the level, and not from chance in single periods."""
    has_trend: Flags
    deviance: Floats
    """By part, the mean Poisson deviance of the backtest, with all periods counted alike."""


class _Filter:
    """Arrays run by candidate and part. Quantities are shares of the part's mean, and variances of its noise."""

    def __init__(self, sold: Floats, exposure: Floats, per_year: float, power: float, usual_slope: float) -> None:
        self.unit = np.maximum(sold.sum(axis=1), _TINY) / np.maximum(exposure.sum(axis=1), _TINY)
        sold = sold / self.unit[:, None]
        self.noise, self.power = _noise(sold, exposure), power
        models = np.array([(alpha**2 / (1 - alpha), *trend) for alpha in ALPHAS for trend in TRENDS])
        self.drift, steepness, years = models.T[:, :, None]
        self.damping, self.has_trend = np.exp(-1 / (years * per_year)), steepness > 0
        self.slope_variance = (steepness / per_year) ** 2 / self.noise
        self.jolt = self.slope_variance * (1 - self.damping**2)
        self.slope, self.covariance, self.deviance, self.all_deviance, self.errors, self.sizes = np.zeros(
            (6, len(models), len(sold))
        )
        self.level, self.level_variance = self.slope + 1, self.slope + _UNKNOWN
        self.usual_slope = usual_slope * (years > 1)
        self.slope += self.usual_slope
        self.tries = np.zeros(len(sold))
        is_tried = (exposure > 0) & (np.cumsum(sold, axis=1) > sold)
        self.all_tries, self._keep = is_tried.sum(axis=1), np.exp(-1 / max(per_year, LEAST_MEMORY))
        for column in zip(sold.T.copy(), exposure.T.copy(), is_tried.T, strict=True):
            self._learn(*column)
            self._move_on()
            self.slope += self.usual_slope * (1 - self.damping)

    def least_level(self) -> Floats:
        least: Floats = LEAST_LEVEL * np.minimum(np.sqrt(self.level_variance * self.noise), 1)
        return least

    def _learn(self, sold: Floats, exposure: Floats, is_tried: Flags) -> None:
        error, spread = sold - exposure * self.level, 1 / (1 + exposure * self.level_variance)
        expected = np.maximum(exposure * np.maximum(self.level, self.least_level()), _TINY)
        deviance = is_tried * (sold * np.log(np.maximum(sold, _TINY) / expected) - sold + expected)
        keep, size = np.where(is_tried, self._keep, 1), (expected + sold) / 2
        self.tries, self.deviance = self.tries * keep + is_tried, self.deviance * keep + deviance
        self.all_deviance += deviance
        self.errors = self.errors * keep + is_tried * error * error * spread
        self.sizes = self.sizes * keep + is_tried * size**self.power
        self.slope_variance = self.slope_variance - self.covariance**2 * spread * exposure
        self.level_variance, self.covariance = self.level_variance * spread, self.covariance * spread
        self.level = self.level + self.level_variance * error
        self.slope = self.slope + self.covariance * error

    def _move_on(self) -> None:
        self.level, self.slope = np.maximum(self.level + self.slope, 0), self.slope * self.damping
        self.level_variance = self.level_variance + 2 * self.covariance + self.slope_variance + self.drift
        self.covariance = (self.covariance + self.slope_variance) * self.damping
        self.slope_variance = self.slope_variance * self.damping**2 + self.jolt

    def likelihood(self) -> Floats:
        """Of each candidate, beside the part's best. The part's dispersion is taken as unknown."""
        deviance = np.maximum(self.deviance, _TINY)
        found: Floats = (deviance.min(axis=0) / deviance) ** (self.tries / 2)
        return found

    def ahead(self, weights: Floats, exposure: Floats) -> Smoothed:
        """It uses the filter up. A sum's variance holds what its periods share: the errors of level and slope."""
        least = self.least_level()
        now = np.maximum((weights * np.maximum(self.level, least)).sum(axis=0), _TINY)
        noise = weights * (self.errors + self.noise) / (self.sizes + 1) * now**self.power
        total, chance, own, with_level, with_slope = np.zeros((5, *weights.shape))
        found = []
        for share in exposure.T:
            rate = share * np.maximum(self.level, least)
            by_chance, of_level = (rate / now) ** self.power, share**2 * self.level_variance
            total, chance, own = total + rate, chance + by_chance, own + 2 * share * with_level + of_level
            with_slope = with_slope + share * self.covariance
            with_level, with_slope = with_level + share * self.level_variance + with_slope, with_slope * self.damping
            mean, mean_so_far = (weights * rate).sum(axis=0), (weights * total).sum(axis=0)
            alone = (noise * (by_chance + of_level) + weights * (rate - mean) ** 2).sum(axis=0)
            doubt = (noise * own + weights * (total - mean_so_far) ** 2).sum(axis=0)
            found.append((mean, alone, doubt + (noise * chance).sum(axis=0), doubt))
            self._move_on()
        (means, *variances), unit = np.transpose(found, (1, 2, 0)), self.unit[:, None]
        each, so_far, doubts = (variance * unit**2 for variance in variances)
        deviance = (weights * self.all_deviance).sum(axis=0) * self.unit / np.maximum(self.all_tries, 1)
        return Smoothed(means * unit, each, so_far, doubts, (weights * self.has_trend).sum(axis=0) > 0.9, deviance)


def _noise(sold: Floats, exposure: Floats) -> Floats:
    """A first estimate of the variance in one period, from differences, which a moving level hardly touches."""
    before, after = exposure[:, :-1], exposure[:, 1:]
    squares, sizes = (sold[:, 1:] * before - sold[:, :-1] * after) ** 2, before * after * (before + after)
    found = (squares * (sizes > 0)).sum(axis=1) / np.maximum(sizes.sum(axis=1), _TINY)
    return np.where(sizes.any(axis=1), np.maximum(found, 1e-4), 1)


def _taylor_power(sold: Floats, exposure: Floats) -> float:
    """The power of the mean that the variance grows as: 1 for counts, 2 for proportions, and in doubt between them.

    Each part's pairs of periods are split into busy and quiet ones by what was sold around them.
    """
    before, after = exposure[:, :-1], exposure[:, 1:]
    squares = (sold[:, 1:] * before - sold[:, :-1] * after) ** 2 / np.maximum(before**2 + after**2, _TINY)
    sums, padded = sold[:, 1:] + sold[:, :-1], np.pad(sold, ((0, 0), (3, 3)), "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, 8, axis=1).sum(axis=2) - sums
    is_busy, is_open = around > around.mean(axis=1, keepdims=True), before * after > 0
    totals = np.array(
        [[(each * is_open * half).sum(axis=1) for each in (1, sums, squares)] for half in (is_busy, ~is_busy)]
    )
    totals = totals[:, :, (totals > 0).all(axis=(0, 1))]
    busy, quiet = np.log(totals[:, 1:] / totals[:, :1])
    level, spread = busy - quiet
    return float(np.clip((level @ spread + 1.5) / (level @ level + 1), 1, 2))


def _usual_slope(sold: Floats, exposure: Floats) -> float:
    """The median over the parts of a period's growth, as a share of the part's mean, as far as they agree on it."""
    time = np.arange(sold.shape[1]) - (exposure @ np.arange(sold.shape[1]) / exposure.sum(axis=1))[:, None]
    slopes = (
        (sold * time).sum(axis=1)
        / sold.sum(axis=1)
        / np.maximum((exposure * time**2).sum(axis=1) / exposure.sum(axis=1), 1)
    )
    mean = float(np.median(slopes))
    # Three times the variance of a median, from the median deviation.
    doubt = 10 * np.median(np.abs(slopes - mean)) ** 2 / len(slopes) if len(slopes) > 4 else np.inf
    return mean * float(np.clip(1 - doubt / max(mean**2, _TINY**2), 0, 1))


def _weights(likelihood: Floats) -> Floats:
    """The prior over the candidates is that which fits all parts best, found by expectation and maximisation."""
    count, parts = likelihood.shape
    prior = np.full((count, 1), 1 / count)
    for _ in range(30):
        weights: Floats = likelihood * prior / (prior.T @ likelihood)
        prior = (weights.sum(axis=1, keepdims=True) + PRIOR_PARTS / count) / (parts + PRIOR_PARTS)
    return weights


def smooth(sold: Floats, exposure: Floats, per_year: float) -> Smoothed:
    """`exposure` is the factor on the level in each past period, 0 where it was closed, and then in each future one."""
    past, groups = sold.shape[1], [slice(n, n + _AT_ONCE) for n in range(0, len(sold), _AT_ONCE)]
    shared = _taylor_power(sold, exposure[:, :past]), _usual_slope(sold, exposure[:, :past])
    filters = team.each(lambda group: _Filter(sold[group], exposure[group, :past], per_year, *shared), groups)
    weights = _weights(np.hstack([one.likelihood() for one in filters]))
    found = team.each(lambda n: filters[n].ahead(weights[:, groups[n]], exposure[groups[n], past:]), range(len(groups)))
    return Smoothed(*map(np.concatenate, zip(*found, strict=True)))
