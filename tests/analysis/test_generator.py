import numpy as np
import pytest

import unbuild


def test_values_follow_table_9():
    problem = unbuild.generate(400, 30, seed=1)
    product = problem.products[0]
    for values, low, high in (
        ([part.demand for part in problem.parts], 10, 100),
        ([part.holding_cost for part in problem.parts], 12, 20),
        (list(product.yields.values()), 1, 5),
        (list(product.lead_time), 1, 20),
    ):
        assert (np.min(values), np.max(values)) == (low, high)
    assert all(part.backlog_cost == 2 * part.holding_cost for part in problem.parts)
    assert 280 <= min(problem.capacity) <= max(problem.capacity) <= 480


def test_the_seed_fixes_the_problem():
    assert unbuild.generate(5, 20, seed=1) == unbuild.generate(5, 20, seed=1) != unbuild.generate(5, 20, seed=2)


def test_limits_can_be_drawn():
    ranges = {tuple(unbuild.generate(2, 20, seed=s, draw_limits=True).products[0].lead_time) for s in range(10)}
    assert len(ranges) > 5
    assert all(1 <= leads[0] <= leads[-1] <= 15 for leads in ranges)


def test_the_command(cli):
    assert unbuild.Problem.from_dict(cli("generate", "3x10", "--seed", 4).json()) == unbuild.generate(3, 10, seed=4)
    assert "such as 40x30" in cli("generate", "big").err
    with pytest.raises(unbuild.InputError, match="shortest first"):
        unbuild.generate(3, 10, lead_times=(5, 2))
