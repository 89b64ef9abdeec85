import numpy as np
import pytest

from unbuild.solvers.lp import program
from unbuild.solvers.lp.row_kernels import CUT


def random_rows(rng, count, inside):
    values = rng.normal(size=(count, len(inside))) * (rng.random((count, len(inside))) < 0.5)
    row, column = np.indices(values.shape)
    return row.ravel(), column.ravel(), values.ravel(), values @ inside - rng.random(count)


@pytest.mark.parametrize("seed", range(15))
def test_the_dense_simplex_agrees_with_highs_as_rows_and_bounds_change(seed):
    rng = np.random.default_rng(seed)
    cost, inside = rng.normal(size=12), rng.uniform(1, 9, 12)
    dense = program.Program(cost, np.full(12, 10.0), np.ones(12), 10.0, lambda: None, is_dense=True)
    highs = program.Program(cost, np.full(12, 10.0), np.ones(12), 10.0, lambda: None, is_dense=False)
    for _ in range(8):
        rows, lower = random_rows(rng, 3, inside), inside * rng.choice([0, 0, 0.9, 1], 12)
        for lp in (dense, highs):
            lp.add(*rows, CUT)
            lp.lower[:], lp.upper[:] = lower, np.where(lower == inside, inside, 10)
        assert dense.solve(1e4) == pytest.approx(highs.solve(1e4), abs=1e-6)
        assert dense.solved
        assert dense.failures == 0


@pytest.mark.parametrize("is_dense", [False, True])
def test_no_solution_is_proven_not_assumed(is_dense):
    lp = program.Program(np.ones(2), np.ones(2), np.ones(2), 1.0, lambda: None, is_dense)
    lp.add(np.array([0, 0]), np.array([0, 1]), np.ones(2), np.array([3.0]))
    assert lp.solve(100.0) >= 100
