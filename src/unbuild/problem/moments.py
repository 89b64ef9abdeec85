"""A law as its mean and variance in each period, the later ones too, and the way back."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import LATER, Law

BARELY_ABOVE = 1 + 1e-6
"""A negative binomial's variance must be above its mean. By this ratio it is a Poisson law in all but name."""


class Moments(NamedTuple):
    """Over the problem's periods, and then over any later ones."""

    mean: Floats
    variance: Floats
    is_counted: bool

    @classmethod
    def of(cls, given: Mapping[str, Any], periods: int) -> Self:
        laws = [Law(given, periods)]
        if later := given.get(LATER):
            laws.append(Law({"law": given["law"], **later}, len(later["mean"])))
        mean, variance = (np.concatenate([getattr(law, name) for law in laws]) for name in ("mean", "variance"))
        return cls(mean, variance, not laws[0].is_normal)

    def thinned(self, shares: Floats | float) -> Self:
        """With such a share of the customers in each period."""
        return self._replace(mean=self.mean * shares, variance=self.variance * shares)

    def law(self, periods: int) -> dict[str, Any]:
        """The simplest that has them. No law of counts varies less than a Poisson law."""
        mean, variance = self.mean, self.variance
        if self.is_counted and (variance <= mean * BARELY_ABOVE).all():
            name, values = "poisson", {"mean": mean}
        elif self.is_counted:
            name, values = "negative_binomial", {"mean": mean, "sd": np.sqrt(np.maximum(variance, mean * BARELY_ABOVE))}
        else:
            name, values = "normal", {"mean": mean, "sd": np.sqrt(variance)}
        found = {"law": name} | {key: _one_or_each(each[:periods]) for key, each in values.items()}
        return found | (
            {LATER: {key: each[periods:].tolist() for key, each in values.items()}} if len(mean) > periods else {}
        )

    def is_too_wide(self, periods: int) -> bool:
        """For a law of counts. The first test spares the second for all but huge volumes."""
        variance = self.variance[:periods]
        if not self.is_counted or variance.sum() < 1e6 > (variance / np.maximum(self.mean[:periods], 1e-9)).max() * 1e3:
            return False
        widths = Law(self.law(periods), periods).widths
        return bool(2 * widths.max() > limits.LAW_VALUES or 2 * widths.sum() > limits.ONE_LAW_VALUES)


def _one_or_each(values: Floats) -> Any:
    return float(values[0]) if (values == values[0]).all() else values.tolist()
