"""Caps on the lots of a chain, past which more is of no use."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.chain.stage_kernels import Chain
from unbuild.solvers.lp.matrix import Matrix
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


def without_ranks(chain: Chain) -> Floats:
    """Prices on the lots that are never above what the ranks cost, and under which large lots pay as little as can be.

    The ranks cost the most of some linear functions, so any mean of those lies under them.
    """
    ranks, matrix = chain.ranks, Matrix()
    periods = len(ranks)
    shares, margin = (
        matrix.add_columns("share", np.zeros(ranks.shape[:2])),
        matrix.add_columns("margin", -np.ones(1), -np.inf),
    )
    matrix.put(matrix.add_rows("whole", np.ones(periods), np.ones(periods))[:, None], shares, 1)
    is_free = chain.stages["upper"] > 0
    slopes = matrix.add_rows(
        "slope", np.where(is_free, -far_slopes(chain._replace(ranks=ranks[:0])), -np.inf), np.full(periods, np.inf)
    )
    matrix.put(slopes, margin, -1)
    for age in range(min(UNDER_WAY, periods)):
        matrix.put(slopes[: periods - age, None], shares[age:], ranks[age:, :, -1 - age])
    highs = matrix.highs()
    highs.run()
    found = np.nan_to_num(np.array(highs.getSolution().col_value)[shares]).clip(0) + 1e-12
    mean = np.einsum("so,sol->sl", found / found.sum(axis=1, keepdims=True), ranks)
    prices: Floats = np.sum(
        [np.append(mean[age:, -1 - age], np.zeros(age))[:periods] for age in range(UNDER_WAY)], axis=0
    )
    return prices
