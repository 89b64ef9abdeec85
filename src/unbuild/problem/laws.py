"""Laws of uncertain demand and supply, and the law of their sum up to each period."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats, by_period
from unbuild.problem.lead_times import distributions, rescaled

PARAMETERS = {
    "poisson": ("mean",),
    "normal": ("mean", "sd"),
    "negative_binomial": ("mean", "sd"),
    "table": ("chances",),
}
LATER = "later"
"""The key of a law's parameters for the periods after the last, which then repeat."""
NEGLIGIBLE = 1e-19
"""Tails with less chance than this are left out. That is far under the rounding error of any cost."""
NORMAL_REACH = 9.0
"""The same for a normal law, in standard deviations."""


class Spread(NamedTuple):
    """The values `first`, `first + step`, and so on, with their odds."""

    first: float
    step: float
    odds: Floats

    @property
    def values(self) -> Floats:
        return self.first + self.step * np.arange(len(self.odds), dtype=float)

    @property
    def last(self) -> float:
        return self.first + self.step * (len(self.odds) - 1)

    def trimmed(self) -> "Spread":
        low = int(np.searchsorted(np.cumsum(self.odds), NEGLIGIBLE))
        high = len(self.odds) - int(np.searchsorted(np.cumsum(self.odds[::-1]), NEGLIGIBLE))
        odds = self.odds[low:high]
        return Spread(self.first + low * self.step, self.step, odds / odds.sum())

    def negated(self) -> "Spread":
        return Spread(-self.last, self.step, self.odds[::-1])

    def on_step(self, step: float) -> "Spread":
        """The same law on a step that divides its own."""
        cells = round(self.step / step)
        odds = np.zeros((len(self.odds) - 1) * cells + 1)
        odds[::cells] = self.odds
        return Spread(self.first, step, odds)

    def plus(self, other: "Spread") -> "Spread":
        """The sum with an independent amount of the same step."""
        return Spread(self.first + other.first, self.step, convolved(self.odds, other.odds)).trimmed()


NOTHING = Spread(0.0, 1.0, np.ones(1))


def convolved(a: Floats, b: Floats) -> Floats:
    length = len(a) + len(b) - 1
    if len(a) * len(b) <= 2_000 * length:
        return np.convolve(a, b)
    size = 1 << length.bit_length()
    odds = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[:length]
    # What is this small is the transform's own noise, which would otherwise keep the tails from being trimmed.
    return np.where(odds > 1e-15 * odds.max(), odds, 0.0)


def reach(variance: float, largest: float) -> float:
    """By Bernstein's inequality, a sum strays further from its mean with odds under 1e-17: less than rounding."""
    return 9 * math.sqrt(variance) + 27 * largest


def _window(mean: float, variance: float, most: float = math.inf) -> Floats:
    """The whole numbers that a count can be. One that varies more than its mean has a long upper tail."""
    low = max(math.floor(mean - reach(variance, 1)), 0)
    return np.arange(low, min(math.ceil(mean + reach(variance, max(2 * variance / mean - 1, 1))), most) + 1.0)


def _by_ratios(values: Floats, ratios: Floats) -> Spread:
    """From each value's odds over those of the one before."""
    logs = np.append(0, np.cumsum(np.log(ratios)))
    odds = np.exp(logs - logs.max())
    return Spread(float(values[0]), 1.0, odds / odds.sum()).trimmed()


def poisson(mean: float) -> Spread:
    if mean < NEGLIGIBLE:
        return NOTHING
    values = _window(mean, mean)
    return _by_ratios(values, mean / values[1:])


def negative_binomial(mean: float, variance: float) -> Spread:
    if mean < NEGLIGIBLE or variance <= mean:
        return poisson(mean)
    values, failure = _window(mean, variance), (variance - mean) / variance
    return _by_ratios(values, (values[:-1] * failure + mean * mean / variance) / values[1:])


def binomial(count: float, chance: float) -> Spread:
    if count * chance < NEGLIGIBLE or chance == 1:
        return NOTHING._replace(first=float(count) if chance == 1 else 0.0)
    values = _window(count * chance, count * chance * (1 - chance), count)
    return _by_ratios(values, (count - values[:-1]) / values[1:] * chance / (1 - chance))


class Law:
    """A checked law over so many periods. Periods are independent of each other."""

    def __init__(self, given: Mapping[str, Any], periods: int) -> None:
        self.name: str = given["law"]
        self.is_normal = self.name == "normal"
        self._tables = [rescaled(table) for table in distributions(given.get("chances", ()))]
        if self._tables:
            self._step = math.gcd(*(value - table[0][0] for table in self._tables for value, _ in table)) or 1
            facts = np.broadcast_to([_facts(table) for table in self._tables], (periods, 4))
            self.mean, self.variance, self._least, self._most = facts.T
            self._tables *= periods // len(self._tables)
            return
        self.mean, sd = by_period([given["mean"], given.get("sd")], periods)
        self.variance = self.mean if self.name == "poisson" else sd**2 * (self.is_normal | (self.mean > 0))
        self._step, self._least = 1, np.zeros(periods)

    @cached_property
    def widths(self) -> Floats:
        """By period, at most how many values the sum so far can take. It costs nothing to work out."""
        variance = np.cumsum(self.variance)
        if self._tables:
            ranges = self._most - self._least
            widths = np.minimum(np.cumsum(ranges), 18 * np.sqrt(variance) + 54 * np.maximum.accumulate(ranges))
        else:
            tail = np.maximum.accumulate(2 * self.variance / np.maximum(self.mean, NEGLIGIBLE))
            widths = 18 * np.sqrt(variance) + (0 if self.is_normal else 27 * tail)
        counts: Floats = widths / self._step + 1
        return counts

    @cached_property
    def normal_sd(self) -> Floats:
        """By period, the standard deviation of the sum up to it if the law is normal, or else 0."""
        sd: Floats = np.sqrt(np.cumsum(self.variance)) * self.is_normal
        return sd

    @property
    def is_counted(self) -> bool:
        """Whether it is Poisson or negative binomial, so that the mean and the variance say all."""
        return not (self.is_normal or self._tables)

    def so_far(self) -> list[Spread]:
        """By period, the sum up to it. For a normal law this is its mean alone; `normal_sd` has the rest."""
        if self.is_normal:
            return [NOTHING._replace(first=mean) for mean in np.cumsum(self.mean).tolist()]
        if self.is_counted and self.has_like_periods:
            return list(map(negative_binomial, np.cumsum(self.mean).tolist(), np.cumsum(self.variance).tolist()))
        found = [NOTHING._replace(step=float(self._step))]
        for one in self.each():
            found.append(found[-1].plus(one))
        return found[1:]

    @cached_property
    def has_like_periods(self) -> bool:
        """Counted periods with one ratio of variance to mean add up to one such law."""
        ratios = self.variance[self.mean > 0] / self.mean[self.mean > 0]
        return not len(ratios) or bool(np.ptp(ratios) <= 1e-15 * ratios[0])

    def each(self) -> Iterator[Spread]:
        """The law of each period alone. It is not for a normal law."""
        if not self._tables:
            yield from map(negative_binomial, self.mean.tolist(), self.variance.tolist())
        for table in self._tables:
            values, odds = zip(*table, strict=True)
            cells = np.bincount((np.array(values) - values[0]) // self._step, odds).astype(float)
            yield Spread(float(values[0]), float(self._step), cells)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """A counted law's upper end is Chernoff's bound, which takes no odds. Its lower tail is under a normal's."""
        if self._tables:
            first, last = np.array([(spread.first, spread.last) for spread in self.so_far()]).T
            return first, last
        mean, sd, rarity = np.cumsum(self.mean), np.sqrt(np.cumsum(self.variance)), -math.log(NEGLIGIBLE)
        if self.is_normal:
            return mean - NORMAL_REACH * sd, mean + NORMAL_REACH * sd
        extra = np.maximum((self.variance - self.mean) / np.maximum(self.mean, NEGLIGIBLE), 1e-9)
        steepest = 0.98 / extra.max()
        rises = steepest * (min(4 / max(sd[-1], 1) / steepest, 0.5) ** np.linspace(0, 1, 32))[:, None]
        logs = np.cumsum(-self.mean / extra * np.log1p(-extra * rises), axis=1)
        most = np.floor(((logs + rarity) / np.log1p(rises)).min(axis=0)) * (mean > 0)
        return np.maximum(np.floor(mean - math.sqrt(2 * rarity) * sd), 0), most

    def least_so_far(self) -> Floats:
        """By period, a sum so far under this has a `NEGLIGIBLE` chance."""
        return self._ends[0]

    def most_so_far(self) -> Floats:
        return self._ends[1]

    def assured(self, confidence: float) -> Floats:
        """By period, the most that the sum so far reaches with at least this chance."""
        if confidence == 1:
            return np.cumsum(self._least)
        # A chance that is met exactly, such as 0.9 in a table, must not be lost to rounding.
        risk, so_far = (1 - confidence) * (1 + 1e-10), self.so_far()
        cells = [int(np.searchsorted(np.cumsum(s.odds[:-1]), risk, side="right")) for s in so_far]
        return np.array([spread.first + spread.step * cell for spread, cell in zip(so_far, cells, strict=True)])

    def falls_short(self, needed: Floats) -> Floats:
        """By period, the chance that the sum so far has been under what was `needed` by then, at some time.

        The outcomes that have fallen short are taken out as the sum grows. It is not for a normal law.
        """
        first, odds, chances = 0.0, np.ones(1), [0.0]
        for one, least in zip(self.each(), needed.tolist(), strict=True):
            first, odds = first + one.first, convolved(odds, one.odds) if len(odds) else odds
            short = int(np.clip(math.ceil((least - first) / self._step - 1e-9), 0, len(odds)))
            chances.append(chances[-1] + float(odds[:short].sum()))
            kept = len(odds) - int(np.searchsorted(np.cumsum(odds[::-1]), NEGLIGIBLE))
            first, odds = first + short * self._step, odds[short:kept]
        return np.minimum(chances[1:], 1.0)

    def draw(self, scenarios: int, rng: np.random.Generator) -> Floats:
        """By scenario and period. It uses none of the sums above, so it is a second opinion on them."""
        shape = scenarios, len(self.mean)
        if self._tables:
            columns = [(np.array(table, dtype=float).T) for table in self._tables]
            return np.column_stack([rng.choice(values, scenarios, p=odds) for values, odds in columns])
        if self.is_normal:
            return rng.normal(self.mean, np.sqrt(self.variance), shape)
        extra = (self.variance - self.mean) / np.maximum(self.mean, NEGLIGIBLE)
        rates = np.where(extra > 0, rng.gamma(self.mean / np.where(extra > 0, extra, 1), extra, shape), self.mean)
        return rng.poisson(rates).astype(float)


def _facts(table: tuple[tuple[int, float], ...]) -> tuple[float, float, float, float]:
    """The mean, the variance, and the least and greatest value."""
    mean = math.fsum(value * chance for value, chance in table)
    return mean, math.fsum((value - mean) ** 2 * chance for value, chance in table), table[0][0], table[-1][0]
