"""Local search: propose a move, price it on the terms that it reaches, and commit it if it pays."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.costing.scratch_kernels import Scratch
from unbuild.costing.term_kernels import Terms, exact_costs
from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.local.move_kernels import EXCHANGE, FIRST_UNSIZED, KINDS, neighbour, propose
from unbuild.solvers.local.packed_rules import PackedRules
from unbuild.solvers.local.plan_kernels import Plan, apply, is_allowed

REACH = np.dtype([("start", "i8"), ("stop", "i8")], align=True)


class SearchState(NamedTuple):
    """A plan being improved."""

    plan: Plan
    kept: Floats
    """The cost of each term."""
    tried: Floats
    """The same, but for the terms that the move being priced has reached."""
    awake: Flags
    """By decision and period, the lots that are still to be looked at."""
    grain: Floats
    """By decision, the smallest change that is tried."""
    move: Records
    reached: Records
    """Room for the runs of terms that a move reaches: one for each feed."""


@inner
def _reach(rules: PackedRules, move: Records, reached: Records) -> int:
    """Lists the runs of terms whose cost the move can change, and returns how many there are."""
    periods, count = rules.layout.periods, 0
    first, last, net = periods, 0, 0.0
    for c in range(len(move)):
        d, t = move[c].decision, move[c].period
        first, last, net = min(first, t), max(last, t), net + move[c].by
        if c + 1 < len(move) and move[c + 1].decision == d:
            continue
        for feed in rules.feeds[rules.decisions[d].first_feed : rules.decisions[d].stop_feed]:
            reached[count].start = feed.group * periods + min(first + feed.soonest, periods)
            reached[count].stop = feed.group * periods + (periods if net else min(last + feed.latest, periods))
            count += 1
        first, last, net = periods, 0, 0.0
    return count


@inner
def _price(terms: Terms, state: SearchState, reached: Records, scratch: Scratch) -> tuple[float, float, float]:
    """Costs the terms into `tried`. Returns the change, the size of the costs summed, and the work."""
    change = size = work = 0.0
    for run in reached:
        for k in range(run.start, run.stop):
            change -= state.tried[k]
        work += exact_costs(terms, run.start, run.stop, state.plan.point, scratch, state.tried, state.grain[:0])[0]
        for k in range(run.start, run.stop):
            change += state.tried[k]
            size += abs(state.tried[k])
    return change, size, work


@inner
def _copy_costs(reached: Records, source: Floats, target: Floats) -> None:
    for run in reached:
        for k in range(run.start, run.stop):
            target[k] = source[k]


@inner
def _commit(rules: PackedRules, state: SearchState, move: Records, reached: Records) -> None:
    """Keeps the costs, and wakes the lots beside those that changed."""
    _copy_costs(reached, state.tried, state.kept)
    for change in move:
        d, t = change.decision, change.period
        state.awake[d, t] = True
        for way in range(-1, 2, 2):
            near = neighbour(rules, state.plan.point, d, t, way)
            state.awake[d, t if near < 0 else near] = True
            state.awake[d, min(max(t + way, 0), rules.layout.periods - 1)] = True


@inner
def _attempt(
    terms: Terms, rules: PackedRules, state: SearchState, scratch: Scratch, move: Records, worst: float
) -> tuple[float, float]:
    """Makes the move if it is allowed and costs under `worst`. Returns the change (else infinity) and the work."""
    sure, work = apply(rules, state.plan, move, 1.0), 100.0 + len(move) * rules.layout.periods
    if len(move) > 0 and is_allowed(rules, state.plan, move):
        reached = state.reached[: _reach(rules, move, state.reached)]
        change, size, pricing = _price(terms, state, reached, scratch)
        work += pricing
        if sure + change < worst - 1e-12 * (size + abs(sure)):
            _commit(rules, state, move, reached)
            return sure + change, work
        _copy_costs(reached, state.kept, state.tried)
    apply(rules, state.plan, move, -1.0)
    return np.inf, work


@kernel
def descend(
    terms: Terms, rules: PackedRules, state: SearchState, scratch: Scratch, forced: int, budget: float
) -> tuple[float, float]:
    """Makes the first `forced` changes in `state.move`, then improving moves until none or no budget is left.

    Returns the change in cost, which is infinite if the forced move is not allowed, and the work done.
    """
    layout, total, work = rules.layout, 0.0, 0.0
    if forced:
        total, work = _attempt(terms, rules, state, scratch, state.move[:forced], np.inf)
    at, asleep, partner = -1, 0, int64(0)
    while total < np.inf and asleep < layout.lot_count and work < budget:
        at, asleep, work = (at + 1) % layout.lot_count, asleep + 1, work + 5
        d, t = divmod(at, layout.periods)
        if not state.awake[d, t]:
            continue
        state.awake[d, t], asleep, kind, size = False, 0, int64(0), state.grain[d]
        while kind < KINDS and work < budget:
            if kind == EXCHANGE and size == state.grain[d]:
                partner = (partner + 1) % layout.decisions
            move = state.move[: propose(rules, state.plan, state.move, d, t, kind, size, partner)]
            change, spent = _attempt(terms, rules, state, scratch, move, 0.0)
            work += spent
            if change < np.inf:
                total += change
            if change < np.inf and kind < FIRST_UNSIZED:
                size *= 2
            elif size > state.grain[d]:
                size = state.grain[d]
            else:
                kind += 1
    return total, work
