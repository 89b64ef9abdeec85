"""Whether counts vary more than their law allows."""

import math


def chance_of_more(statistic: float, mean: float, variance: float) -> float:
    """The chance that Pearson's statistic, with this mean and variance under the law, is at least so large.

    The statistic is taken to be a scaled chi-square, whose cube root is nearly normal (Wilson and Hilferty). Its
    true variance is used, because small counts are far from the plain chi-square's.
    """
    if mean <= 0 or variance <= 0:
        return 1.0
    spread = variance / (9 * mean * mean)
    return 0.5 * math.erfc((math.cbrt(statistic / mean) - 1 + spread) / math.sqrt(2 * spread))
