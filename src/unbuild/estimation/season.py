"""A season for each part, which borrows strength from the others.

The logarithm of a part's rate is a wandering level plus waves of a year, half a year and so on, and an effect of the
weekday where periods are days. It is fitted as a Poisson regression with its own dispersion. Each wave has a normal
prior, whose mean and variance are estimated from all parts together (empirical Bayes). So a slow seller takes the
season that all share, a fast one keeps its own, and a wave that the data do not show shrinks to nothing. So
does the whole season of a part whose sales speak against one.
"""

from typing import NamedTuple

import numpy as np

from unbuild import team
from unbuild.problem.arrays import Floats, Ints

YEAR = 365.25
LEAST_YEARS = 1.25
"""With less, a season cannot be told from a trend."""
MOST_WAVES = 8
KNOT_DAYS = YEAR / 4
ROUNDS, MOST_POOLED = 12, 400
"""The priors are estimated in so many rounds, from so many parts, spread over all volumes."""
STEPS = 4
CLEAR = 3.0
"""A shared wave, or a variance between parts, counts as far as its square exceeds so many squared standard errors."""


class Season(NamedTuple):
    """By part and period, past and future."""

    factors: Floats
    """On the part's level."""
    doubt: Floats
    """By part, a square root of the covariance of its waves. Times `waves`, it gives errors of the log of a factor."""
    waves: Floats


def _waves(days: Floats, past: int, length: float) -> tuple[Floats, Ints]:
    """A column for each wave, and the group of columns that shares a variance."""
    span = days[past - 1] - days[0] + length
    turns = [days / YEAR * k for k in range(1, min(int(YEAR / length / 2 + 0.01), MOST_WAVES) + 1)]
    turns *= bool(span >= LEAST_YEARS * YEAR)
    turns += [days / 7 * k for k in (1, 2, 3)] * bool(length < 2 and span >= 28)
    columns = [wave(2 * np.pi * turn) for turn in turns for wave in (np.cos, np.sin)]
    return np.reshape(columns, (-1, len(days))).T, np.arange(len(columns)) // 2


def _steps(days: Floats) -> Floats:
    """A level, a slope, and a ramp for each quarter, whose sum wanders."""
    knots = np.linspace(days[0], days[-1], max(round((days[-1] - days[0]) / KNOT_DAYS), 1) + 1)
    ramps = np.clip((days[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
    return np.column_stack([np.ones(len(days)), (days - days.mean()) / YEAR, ramps - ramps.mean(axis=0)])


class _Fit:
    """The regressions of some parts, which Newton's steps improve."""

    def __init__(self, sold: Floats, open_share: Floats, columns: Floats) -> None:
        self.sold, self.open_share, self.columns = sold, open_share, columns
        self.pairs = (columns[:, :, None] * columns[:, None, :]).reshape(len(columns), -1)
        self.scale = (sold.sum(axis=1) / open_share.sum(axis=1))[:, None]
        self.weights = np.zeros((len(sold), columns.shape[1]))
        self.used = np.ones(len(sold))

    def step(self, centre: Floats, variance: Floats) -> None:
        count, rate = len(centre), self.scale * self.open_share * np.exp(self.weights @ self.columns.T)
        # Pearson's dispersion. Weighing it by the rate keeps a sale in a dead season from swamping it.
        seen = (self.open_share > 0).sum(axis=1)
        dispersion = ((self.sold - rate) ** 2).sum(axis=1) / rate.sum(axis=1) * seen / np.maximum(seen - self.used, 1)
        dispersion = np.maximum(dispersion, 1e-4 * self.scale[:, 0])[:, None]
        self.precision = (rate / dispersion @ self.pairs).reshape(-1, count, count) + np.diag(1 / variance)
        slope = (self.sold - rate) / dispersion @ self.columns - (self.weights - centre) / variance
        move = np.linalg.solve(self.precision, slope[:, :, None])[:, :, 0]
        self.weights += move / np.maximum(np.abs(move @ self.columns.T).max(axis=1, keepdims=True), 1)

    def known(self, variance: Floats) -> Floats:
        """By part and column, the share of the prior's variance that the sales take away."""
        self.covariance = np.linalg.inv(self.precision)
        known: Floats = 1 - np.einsum("pii->pi", self.covariance) / variance
        self.used = known.sum(axis=1)
        return known


def _priors(fit: _Fit, groups: Ints, is_wave: Floats) -> tuple[Floats, Floats]:
    """By MacKay's updates. `groups` numbers the columns that share a variance; the level, first, is left free."""
    centre, variance = np.zeros(len(groups)), np.where(groups == 0, 100.0, 0.05)

    def pooled(values: Floats) -> Floats:
        return np.bincount(groups, values)[groups].astype(float)

    for _ in range(ROUNDS):
        fit.step(centre, variance)
        known = np.maximum(fit.known(variance).sum(axis=0), 1e-9)
        shared = centre + (fit.weights - centre).sum(axis=0) / known
        clearness = pooled(shared**2 * known / variance) / pooled(np.ones(len(groups)))
        spread = pooled(((fit.weights - centre) ** 2).sum(axis=0)) / pooled(known)
        centre = is_wave * shared * np.clip(1 - CLEAR / np.maximum(clearness, 1e-9), 0, 1)
        variance = np.where(groups == 0, variance, np.clip(spread, 1e-6, 4))
    columns = pooled(np.ones(len(groups))) * len(fit.weights)
    excess = pooled(known) / np.maximum(columns - pooled(known), 1e-9) * np.sqrt(columns / 2)
    return centre, np.maximum(variance * (1 - is_wave * CLEAR / np.maximum(excess**2, CLEAR)), 1e-6)


def _chance_of_a_season(weights: Floats, doubt: Floats, centre: Floats, variance: Floats) -> Floats:
    """By part, from the Savage-Dickey ratio, and the share of all parts that have one."""
    distance = np.linalg.solve(doubt, weights[:, :, None])[:, :, 0]
    odds = (distance**2).sum(axis=1) / 2 + np.log(np.einsum("pii->pi", doubt)).sum(axis=1)
    odds, share = np.exp(np.clip(odds - (centre**2 / variance + np.log(variance)).sum() / 2, -30, 30)), 0.5
    for _ in range(ROUNDS):
        chance: Floats = share * odds / (share * odds + 1 - share)
        share = (chance.sum() + 1) / (len(chance) + 2)
    return chance


def fit_season(sold: Floats, open_share: Floats, days: Floats, length: float) -> Season:
    """`days` holds the middle of each past period and then of each future one, and `length` is a period's."""
    parts, past = sold.shape
    waves, wave_groups = _waves(days, past, length)
    count, sellers = len(wave_groups), np.flatnonzero(sold.any(axis=1))
    weights, doubt = np.zeros((parts, count)), np.zeros((parts, count, count))
    if count and len(sellers):
        steps = _steps(days[:past])
        columns = np.column_stack([steps, waves[:past]])
        groups = np.concatenate([np.minimum(np.arange(steps.shape[1]), 2), 3 + wave_groups])
        pool = sellers[np.argsort(sold[sellers].sum(axis=1))][:: -(-len(sellers) // MOST_POOLED)]
        pooled = _Fit(sold[pool], open_share[pool], columns)
        centre, variance = _priors(pooled, groups, (groups > 2).astype(float))

        def fit_each(some: Ints) -> None:
            fit = _Fit(sold[some], open_share[some], columns)
            fit.weights, fit.used = fit.weights + centre, np.full(len(some), pooled.used.mean())
            for _ in range(STEPS):
                fit.step(centre, variance)
            fit.known(variance)
            weights[some], doubt[some] = (
                fit.weights[:, -count:],
                np.linalg.cholesky(fit.covariance[:, -count:, -count:]),
            )

        team.each(fit_each, np.array_split(sellers, -(-len(sellers) // MOST_POOLED)))
        chance = _chance_of_a_season(weights[sellers], doubt[sellers], centre[-count:], variance[-count:])
        weights[sellers] *= chance[:, None]
        doubt[sellers] *= np.sqrt(chance)[:, None, None]
    index = np.exp(weights @ waves.T)
    return Season(index / index[:, :past].mean(axis=1, keepdims=True), doubt, waves)
