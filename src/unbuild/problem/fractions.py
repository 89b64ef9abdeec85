"""Amounts that are not whole: the fractions that they stand for, and the rounding error that they may have."""

import math
from fractions import Fraction
from typing import NamedTuple

# Fractions of time and yield add up with rounding error, which must not break a rule that is met exactly.
ROUNDING = 1e-12
FINEST_STEP = 10**6


def as_fraction(value: float) -> Fraction:
    """The simple fraction that a number stands for: 0.85 is 17/20, and 0.3333333333333333 is 1/3."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(float(value)))


class Steps(NamedTuple):
    """Amounts as `weights` times one `step`. No weight is under 1 in size."""

    step: float
    weights: list[float]
    whole: bool
    """Whether the weights are whole numbers, so that any sum of whole lots is a whole number of steps."""


def common_step(amounts: list[float]) -> Steps:
    """Whole weights, unless they would pass FINEST_STEP, as those of 1 and 0.6666666 do."""
    if len(amounts) <= 1:
        return Steps(abs(amounts[0]) if amounts else 1.0, [math.copysign(1, amount) for amount in amounts], True)
    fractions = [as_fraction(amount) for amount in amounts]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    multiples = [int(fraction * denominator) for fraction in fractions]
    common = math.gcd(*multiples)
    if max(map(abs, multiples)) // common > FINEST_STEP:
        least = min(map(abs, amounts))
        return Steps(least, [amount / least for amount in amounts], False)
    return Steps(common / denominator, [float(multiple // common) for multiple in multiples], True)
