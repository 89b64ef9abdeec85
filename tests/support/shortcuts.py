"""Forces each shortcut of the engine on a small problem, and holds the result against the brute force."""

import math
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import pytest

import unbuild
from tests.support import brute
from tests.support.random_problems import small_problem
from unbuild.costing import kinks, pools, terms
from unbuild.solvers.chain import planner
from unbuild.solvers.chain import proof as chain
from unbuild.solvers.chain.planner import Planner
from unbuild.solvers.exact import master, method, newton, relaxation, search, suffixes, tree, twins
from unbuild.solvers.improver import Improver
from unbuild.solvers.lp import program
from unbuild.solvers.prices import proof as prices
from unbuild.solvers.run import Stopped


def give_up(*_):
    raise Stopped


# For each: the rules that lead to it, and the settings that force it.
SHORTCUTS = {
    "none": ((), []),
    "no_heuristics": (
        (),
        [(method, "MOST_WORK", 0), (Planner, "search", lambda *_: None), (Improver, "_turn", give_up)],
    ),
    "odd_yields": (("odd_yields",), []),
    "lot_caps": (("no_caps", "shared_parts"), []),
    "coarse_cuts": (("odd_yields",), [(relaxation, "FIRST_CELLS", 16.0)]),
    "coarse_costs": (("odd_yields",), [(terms, "EXACT_CELLS", 40.0)]),
    "pools": (("many_orders",), [(pools, "MOST_LOOSE_ORDERS", 0)]),
    "blurred_pools": (("many_orders",), [(pools, "MOST_LOOSE_ORDERS", 0), (pools, "MOST_CELLS", 3)]),
    "coarse_normal": ((), [(kinks, "MOST_NORMAL_CELLS", 5)]),
    "shared_cost_columns": ((), [(master, "MOST_COST_COLUMNS", 2)]),
    "depth_first": ((), [(tree, "MOST_BYTES", 0)]),
    "highs": ((), [(program, "MOST_DENSE_COLUMNS", 0), (method, "LOOSE_ROOT", 1)]),
    "loose_root": ((), [(program, "MOST_DENSE_COLUMNS", 0), (method, "LOOSE_ROOT", 0), (prices, "SETTLED_ROUNDS", 1)]),
    "newton": ((), [(newton, "LEAST_SPREAD", 0)]),
    "suffixes": (
        (),
        [(search, "stride", lambda _: 1), (suffixes, "stride", lambda _: 1), (search, "NODES_BEFORE_SUFFIXES", 0)],
    ),
    "by_products": (("shared_parts",), [(method, "LARGE_LINE", 0), (prices, "SETTLED_ROUNDS", 1)]),
    "chain": ((), [(chain, "LEAST_PERIODS", 0)]),
    "coarse_chain": ((), [(chain, "LEAST_PERIODS", 0), (planner, "FIRST_ARCS", 10)]),
    "twins": (
        ("shared_parts",),
        [
            *((method, name, 0) for name in ("NODES_ALONE", "IMPROVER_WORK")),
            (method, "NODES_A_TURN", 1),
            (twins, "WORK_A_ROUND", 1),
            (search.BranchAndCut, "prepare", lambda self: self.tree.plant(self.best.bound)),
        ],
    ),
}


@contextmanager
def forced(*names):
    with ExitStack() as stack:
        for name in names:
            for module, setting, value in SHORTCUTS[name][1]:
                stack.enter_context(patch.object(module, setting, value))
        yield


def check_against_brute_force(seed, rules, *shortcuts, time_limit=None):
    data, most = small_problem(seed, [*rules, *(rule for name in shortcuts for rule in SHORTCUTS[name][0])])
    problem, best = unbuild.Problem.from_dict(data), brute.optimum(data, most)
    if math.isinf(best):
        with pytest.raises(unbuild.InputError, match=r"period \d.*rule: "):
            unbuild.solve(problem)
        return
    with forced(*shortcuts):
        result = unbuild.solve(problem, gap=0, time_limit=time_limit)
    assert result.status != "time_limit"
    check_result(result, *brute.judge(data, brute.lots_in(data, result.plan)[None]), best)
    if not {"coarse_costs", "blurred_pools"} & set(shortcuts):
        assert (result.status, result.cost_error) == ("optimal", 0)


def check_result(result, costs, fine, best):
    """`costs` and `fine` are the brute force's word on the result's plan, and `best` is its optimum."""
    noise = 1e-10 * (1 + abs(costs[0]))
    assert fine[0]
    assert result.expected_cost - result.cost_error - noise <= costs[0] <= result.expected_cost + noise
    assert result.lower_bound <= best + 1e-12 * (1 + abs(best))
    if result.status == "optimal":
        assert result.expected_cost <= best + 2e-9 * abs(best) + 1e-9
