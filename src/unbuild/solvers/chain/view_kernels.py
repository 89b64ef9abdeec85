"""The curves that one decision sees while the others stay as they are."""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.term_kernels import Terms, curve_of, entries_of
from unbuild.problem.arrays import Floats
from unbuild.solvers.chain.stage_kernels import UNDER_WAY, Chain

MOST_LISTED = 7
# Nodes and weights for a normal law (Gauss-Hermite).
NORMAL_AMOUNTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
NORMAL_ODDS = _WEIGHTS / _WEIGHTS.sum()
FEED = np.dtype([("group", "i8"), ("lag", "i8"), ("weight", "f8")], align=True)
"""A group that the decision moves, `lag` periods after a stage."""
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


@inner
def _add_curve(chain: Chain, s: int, curve: Records, outcome: Records, weight: float) -> bool:
    """Adds the curve at `amount + weight × y`, exactly for each y that stage s can have. False if there is no room."""
    stage, least = chain.stages[s], chain.stages[s - UNDER_WAY].low if s >= UNDER_WAY else 0.0
    j, way = segment_at(curve, outcome.amount + weight * stage.high), 1 if weight < 0 else -1
    stage.base += outcome.odds * (curve[j].value + curve[j].slope * (outcome.amount - curve[j].anchor))
    stage.slope += outcome.odds * curve[j].slope * weight
    while 0 <= j + way < len(curve):
        at = (curve[min(j, j + way)].end - outcome.amount) / weight
        if at <= least:
            break
        if stage.stop_kink == len(chain.kinks):
            return False
        kink = chain.kinks[stage.stop_kink]
        kink.at, kink.jump = at, outcome.odds * (curve[j].slope - curve[j + way].slope) * weight
        stage.stop_kink, stage.last_kink = stage.stop_kink + 1, max(stage.last_kink, at)
        j += way
    return True


@kernel
def fill_curves(
    terms: Terms, d: int, feeds: Records, point: Floats, chain: Chain, outcomes: Records
) -> tuple[bool, bool]:
    """Gives each stage the cost of the groups in `feeds`. Returns whether it fits, and is exact.

    It is exact wherever a plan within the stages' ranges can be. Outside, it is too low, and still convex.
    """
    periods, used, exact = terms.layout.periods, 0, True
    for s in range(periods):
        stage = chain.stages[s]
        stage.base = stage.slope = stage.last_kink = 0.0
        stage.first_kink = stage.stop_kink = used
        for feed in feeds:
            if s + feed.lag < periods:
                k = feed.group * periods + s + feed.lag
                count, listed = other_arrivals(terms, k, d, s, point, outcomes)
                exact &= listed
                for outcome in outcomes[:count]:
                    if not _add_curve(chain, s, curve_of(terms, k), outcome, feed.weight):
                        return False, False
        used = stage.stop_kink
    return True, exact
