"""The curves that one decision sees while the others stay as they are."""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.term_kernels import Terms, curve_of
from unbuild.problem.arrays import Floats
from unbuild.solvers.chain.stage_kernels import Chain
from unbuild.solvers.windows.outcome_kernels import UNDER_WAY, other_arrivals

FEED = np.dtype([("group", "i8"), ("lag", "i8"), ("weight", "f8")], align=True)
"""A group that the decision moves, `lag` periods after a stage."""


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
