"""The chance that a piece is usable, from lots that were inspected."""

import math
from dataclasses import dataclass

from unbuild.estimation.dispersion import chance_of_more
from unbuild.problem.arrays import Floats

FEW_PIECES = 50
# Lots are uneven when they vary this many times as much as a binomial, and luck would rarely do that.
FAR_MORE = 2.0
RARELY = 0.01
Z_95 = 1.959964


@dataclass(frozen=True)
class RecoveryEstimate:
    """A recovery chance, and what it rests on."""

    chance: float
    lots: int
    pieces: int
    dispersion: float
    """The variance from lot to lot, over that of a binomial."""
    is_uneven: bool

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval. The pieces of uneven lots say less, so they count for less."""
        weight = Z_95**2 * (self.dispersion if self.is_uneven else 1) / self.pieces
        half = math.sqrt(weight * self.chance * (1 - self.chance) + weight**2 / 4)
        middle = self.chance + weight / 2
        return max((middle - half) / (1 + weight), 0), min((middle + half) / (1 + weight), 1)


def estimate_recovery(pieces: Floats, usable: Floats) -> RecoveryEstimate:
    """From the pieces in each lot, of which there is at least one, and how many of them were usable."""
    lots, total = len(pieces), float(pieces.sum())
    chance = float(usable.sum()) / total
    one_piece = chance * (1 - chance)
    if lots == 1 or one_piece == 0:
        return RecoveryEstimate(chance, lots, int(total), 1.0, False)
    pearson = float(((usable - chance * pieces) ** 2 / pieces).sum()) / one_piece
    # The statistic's mean and variance, given how many were usable in all.
    mean, small = (lots - 1) * total / (total - 1), float((1 / pieces).sum())
    variance = 2 * (lots - small) * (lots - 1) / lots + (1 / one_piece - 4) * (small - lots**2 / total)
    is_uneven = pearson >= FAR_MORE * mean and chance_of_more(pearson, mean, variance) < RARELY
    return RecoveryEstimate(chance, lots, int(total), pearson / mean, is_uneven)
