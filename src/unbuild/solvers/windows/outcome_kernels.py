"""Lists what arrives of a group of parts beside the lots in one decision's window."""

import numpy as np

from unbuild.costing.jit import Records, inner
from unbuild.costing.term_kernels import Terms, entries_of
from unbuild.problem.arrays import Floats

UNDER_WAY = 3
MOST_LISTED = 7
# Nodes and weights for a normal law (Gauss-Hermite).
NORMAL_AMOUNTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
NORMAL_ODDS = _WEIGHTS / _WEIGHTS.sum()
OUTCOME = np.dtype([("amount", "f8"), ("odds", "f8")], align=True)


@inner
def other_arrivals(terms: Terms, k: int, d: int, s: int, point: Floats, outcomes: Records) -> tuple[int, bool]:
    """Lists what arrives in term k beside what stage s of decision d counts. Returns the count, and if it is exact.

    Where d has more lots under way than a stage follows, the rest count as they are in the `point`.
    With too many lots under way it is a normal law of the same mean and variance, which is only good for steering.
    """
    layout, count, listed = terms.layout, 1, 0
    sure = mean = variance = 0.0
    outcomes[0].amount, outcomes[0].odds = 0.0, 1.0
    for entry in entries_of(terms, k):
        amount = entry.weight * point[entry.column]
        if entry.column != layout.one and entry.column % layout.lot_count // layout.periods == d:
            age = s - entry.column % layout.periods
            if entry.column >= layout.first_total or 0 <= age < UNDER_WAY:
                continue
            if age > 0:
                sure -= amount
        if amount == 0:
            continue
        if entry.chance == 1:
            sure += amount
            continue
        mean, variance = mean + entry.chance * amount, variance + entry.chance * (1 - entry.chance) * amount**2
        listed += 1
        if listed <= MOST_LISTED:
            for z in range(count):
                outcomes[count + z].amount = outcomes[z].amount + amount
                outcomes[count + z].odds = outcomes[z].odds * entry.chance
                outcomes[z].odds *= 1 - entry.chance
            count *= 2
    if listed > MOST_LISTED:
        count = len(NORMAL_ODDS)
        for z in range(count):
            outcomes[z].amount, outcomes[z].odds = mean + np.sqrt(variance) * NORMAL_AMOUNTS[z], NORMAL_ODDS[z]
    for z in range(count):
        outcomes[z].amount += sure
    return count, listed <= MOST_LISTED
