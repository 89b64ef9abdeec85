"""Caps on the lots of a chain, past which more is of no use."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.chain.stage_kernels import Chain
from unbuild.solvers.windows.outcome_kernels import UNDER_WAY


def _from_here_on(values: Floats, fold: np.ufunc, skipped: int) -> Floats:
    """For each stage, the fold of the values from so many stages later on; 0 where there are none."""
    folded: Floats = np.append(fold.accumulate(values[::-1])[::-1], np.zeros(skipped))[skipped:]
    return folded


def far_slopes(chain: Chain) -> Floats:
    """For each lot, the least that one more unit costs where it is past the kinks of every curve that it reaches."""
    stages = chain.stages
    slopes: Floats = stages["unit"] + _from_here_on(stages["slope"], np.add, UNDER_WAY)
    for age, name in enumerate(("newest", "middle", "oldest")):
        later = stages[name] * stages["slope"] + (chain.ranks[:, :, -1 - age].min(axis=1) if len(chain.ranks) else 0)
        slopes[: max(len(stages) - age, 0)] += later[age:]
    return slopes


def cap_lots(chain: Chain, capped: Flags) -> None:
    """The `capped` lots must have a far slope of 0 or more. Some cheapest plan then keeps within the caps.

    For two stages a lot may have to stand in for the two before it, and from then on it only adds to the total.
    Past the kinks on both counts, it can be cut at no loss.
    """
    last = np.ceil(chain.stages["last_kink"])
    chain.stages["enough_alone"] = np.where(capped, np.maximum(last, np.append(last[1:], 0)), np.inf)
    chain.stages["enough"] = _from_here_on(last, np.maximum, 2)
