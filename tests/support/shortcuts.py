"""Forces each shortcut of the engine on a small problem, and holds the result against the brute force."""

import math
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import pytest

import unbuild
from tests.support import brute
from tests.support.random_problems import small_problem
from unbuild.costing import curves, figures, kinks, model, pools, terms
from unbuild.solvers import mean_flow
from unbuild.solvers.chain.planner import Planner
from unbuild.solvers.lagrangian import shared
from unbuild.solvers.methods import METHODS, Exact
from unbuild.solvers.relaxation.cutting_planes import Relaxation
from unbuild.solvers.tuning import TUNED

# For each: the rules that lead to it, and the settings that force it. A setting that starts with a name is in the
# tuning, and any other is an attribute to replace.
SHORTCUTS = {
    "none": ((), []),
    "no_heuristics": ((), [("local", "most_work", 0), (Planner, "search", lambda *_: None), ("off", "helper", True)]),
    "odd_yields": (("odd_yields",), []),
    "lot_caps": (("no_caps", "shared_parts"), []),
    "coarse_cuts": (("odd_yields",), [("root", "first_cells", 16.0)]),
    "coarse_costs": (("odd_yields",), [(terms, "EXACT_CELLS", 40.0)]),
    "pools": (("many_orders",), [(pools, "MOST_LOOSE_ORDERS", 0)]),
    "blurred_pools": (("many_orders",), [(pools, "MOST_LOOSE_ORDERS", 0), (pools, "MOST_CELLS", 3)]),
    "coarse_normal": ((), [(kinks, "MOST_NORMAL_CELLS", 5)]),
    "shared_cost_columns": ((), [("root", "most_cost_columns", 2)]),
    "depth_first": ((), [("tree", "most_bytes", 0)]),
    "highs": ((), [("off", "dense_simplex", True)]),
    "loose_root": (
        (),
        [
            ("off", "dense_simplex", True),
            *(
                ("lagrangian", name, value)
                for name, value in (("loose_root", 0), ("settled_rounds", 1), ("large_line", 3))
            ),
        ],
    ),
    "newton": ((), [("newton", "least_spread", 0)]),
    "by_products": (("shared_parts",), [("lagrangian", "large_line", 0), ("lagrangian", "settled_rounds", 1)]),
    "large_yard": (
        ("shared_parts",),
        [
            (model, "MANY_NOISY_TERMS", -1),
            (mean_flow, "MOST_ROWS", 1),
            *((module, "BATCH_TERMS", 1) for module in (curves, figures, shared)),
            *(("lagrangian", name, 0) for name in ("large_line", "large_loop")),
            *(("lagrangian", name, 1) for name in ("settled_rounds", "longest_turn", "mix_rounds")),
            *(("lagrangian", name, 2) for name in ("rough_rounds", "later_rounds")),
        ],
    ),
    "chain": ((), [("chain", "least_periods", 0)]),
    "coarse_chain": ((), [("chain", "least_periods", 0), ("chain", "first_arcs", 10)]),
    "twins": (("shared_parts",), [("off", "probing", True), ("off", "first_nodes", True), ("tree", "twin_work", 1)]),
}


def tuned(*settings, tuning=TUNED):
    """Each setting is a stage's tuning, a name in it and a value; or "off", a piece and True."""
    for stage, name, value in settings:
        changed = tuning.off | {name} if stage == "off" else replace(getattr(tuning, stage), **{name: value})
        tuning = replace(tuning, **{stage: changed})
    return tuning


@contextmanager
def setting(*settings):
    """Yields the tuning, which the method "exact" has meanwhile."""
    tuning = tuned(*(one for one in settings if isinstance(one[0], str)), tuning=METHODS["exact"]().tuning)
    with ExitStack() as stack:
        stack.enter_context(patch.dict(METHODS, exact=partial(Exact, tuning)))
        for one in settings:
            if not isinstance(one[0], str):
                stack.enter_context(patch.object(*one))
        yield tuning


def forced(*names):
    return setting(*(one for name in names for one in SHORTCUTS[name][1]))


@contextmanager
def stopping_after(boxes):
    """Yields an event that is set once so many boxes have been bounded."""
    stop, bound, seen = threading.Event(), Relaxation.bound, [0]

    def counted(*args, **named):
        seen[0] += 1
        if seen[0] >= boxes:
            stop.set()
        return bound(*args, **named)

    with patch.object(Relaxation, "bound", counted):
        yield stop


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
