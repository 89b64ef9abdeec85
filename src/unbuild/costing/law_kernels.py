"""The odds that turn uncertain demand and recovery into kinks."""

import math

from unbuild.costing.jit import inner, kernel
from unbuild.problem.arrays import Floats
from unbuild.problem.laws import NEGLIGIBLE, NORMAL_REACH


@inner
def normal_tail(z: float) -> tuple[float, float]:
    """For a standard normal, the chance of being above |z|, and its mean excess over that."""
    z = abs(z)
    if z >= NORMAL_REACH:
        return 0.0, 0.0
    beyond = math.erfc(z / math.sqrt(2)) / 2
    return beyond, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * beyond


@kernel
def share_normal(mean: float, sd: float, odds: Floats) -> None:
    """The odds of 0, 1, 2… when each value of a normal law is shared between the two nearest, keeping its mean."""
    before, here = normal_tail((-1 - mean) / sd)[1], normal_tail(-mean / sd)[1]
    for j in range(len(odds)):
        after = normal_tail((j + 1 - mean) / sd)[1]
        odds[j] = max(sd * (before - 2 * here + after) + max(1 - abs(j - mean), 0.0), 0.0)
        before, here = here, after


@kernel
def add_trials(needed: Floats, chance: float, trials: Floats, room: Floats) -> None:
    """From the odds that 0, 1, 2… usable pieces are `needed`, adds those that it takes 0, 1, 2… pieces to get them."""
    trials[0] += needed[0]
    for k in range(1, len(needed)):
        if needed[k] == 0:
            continue
        low = high = min(int((k - 1) / chance) + 1, len(trials) - 1)
        room[low] = total = 1.0
        while high + 1 < len(trials) and room[high] > NEGLIGIBLE * chance:
            room[high + 1] = room[high] * (high * (1 - chance) / (high - k + 1))
            high, total = high + 1, total + room[high + 1]
        while low > k and room[low] > NEGLIGIBLE:
            room[low - 1] = room[low] * ((low - k) / ((low - 1) * (1 - chance)))
            low, total = low - 1, total + room[low - 1]
        share = needed[k] / total
        for n in range(low, high + 1):
            trials[n] += share * room[n]
