"""One flat law of demand, from what was sold in past periods."""

import math
from dataclasses import dataclass

import numpy as np

from unbuild.estimation.dispersion import chance_of_more
from unbuild.problem.arrays import Floats

FEW_PERIODS = 12
FEW_SOLD = 20
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class DemandEstimate:
    """A law of demand in one period."""

    name: str
    mean: float
    sd: float
    """That of the sales, which a Poisson law does not use."""


def estimate_demand(sales: Floats) -> DemandEstimate:
    """Poisson, unless the sales of these periods vary significantly more. Fractions are no counts, so are normal."""
    periods, sold = len(sales), float(sales.sum())
    mean, variance = sold / periods, float(sales.var(ddof=1)) if periods > 1 else 0.0
    name = "poisson"
    if not np.allclose(sales, np.rint(sales), rtol=0, atol=1e-6):
        name = "normal"
    elif variance > mean * (1 + 1e-9):
        # Fisher's index of dispersion, with its mean and variance given the total.
        free = periods - 1
        if chance_of_more(free * variance / mean, free, 2 * free * (1 - 1 / sold)) < SIGNIFICANCE:
            name = "negative_binomial"
    return DemandEstimate(name, mean, math.sqrt(variance))
