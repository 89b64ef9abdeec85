"""The stages of branch-and-cut, which can finish the proof of any problem. They share one search."""

import math
from dataclasses import dataclass

import numpy as np

from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.branch_and_cut.twins import Twins
from unbuild.solvers.fields import LOOP
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.task import Task


def _search(state: State) -> BranchAndCut:
    if state.search is None:
        task = state.task
        task.cost.sharpen(task.run.raise_if_stopped)
        state.search = BranchAndCut(state.best, task.local, task.run.raise_if_stopped, task.gap, tuning=task.tuning)
    return state.search


@dataclass(frozen=True)
class Root(Stage):
    """Bounds the linear relaxation, by cutting planes or by Newton's method."""

    name, fields = "root", LOOP

    def run(self, state: State) -> bool:
        return _search(state).start()


@dataclass(frozen=True)
class Probing(Stage):
    """Dives for plans, and narrows the root box by trial."""

    name, fields = "probing", LOOP

    def run(self, state: State) -> bool:
        return _search(state).prepare()


@dataclass(frozen=True)
class FirstNodes(Stage):
    """Grows the tree a little on one thread, which is all that most small problems take."""

    name, fields = "first_nodes", LOOP

    def run(self, state: State) -> bool:
        return _search(state).grow(state.task.tuning.tree.first_nodes)


@dataclass(frozen=True)
class FixAndOptimise(Stage):
    """Frees the setups of a few periods at a time, and lets a small tree choose them and size all lots.

    Local search moves one lot at a time, so it is stuck where a process and those that feed it must move together.
    """

    name, fields = "fix_and_optimise", LOOP

    def suits(self, task: Task) -> bool:
        return task.shop.has_processes or bool(task.shop.no_backlog or task.shop.is_lost.any())

    def run(self, state: State) -> bool:
        task, best, search, tuning = state.task, state.best, _search(state), state.task.tuning.windows
        has_setup, periods = (
            search.master.has_setup.reshape(task.shop.shape) & task.is_free,
            np.arange(task.shop.periods),
        )
        for setups in tuning.setups:
            width, value = max(round(setups * len(periods) / max(has_setup.sum(), 1)), 1), math.inf
            while best.value < value - tuning.least_gain * abs(best.value) and 2 * width <= len(periods):
                value = best.value
                for first in range(-(width // 2), len(periods), max(width // 2, 1)):
                    search.search_near(
                        has_setup & (first <= periods) & (periods < first + width), tuning.nodes * setups
                    )
                    if best.is_within(task.gap):
                        return True
        return False


@dataclass(frozen=True)
class Tree(Stage):
    """Grows the tree to its end. With several decisions, the second thread takes half of the open boxes."""

    name, fields = "tree", LOOP
    is_small: bool = False
    """The second thread first looks for plans. In a small problem that waits, as the tree often ends without it."""

    def run(self, state: State) -> bool:
        task, best, search, tuning = state.task, state.best, _search(state), state.task.tuning.tree
        has_twins = len(task.shop.decisions) > 1 and task.tuning.uses("twins")
        work = search.relaxation.work
        begin = work + tuning.work_before_helper * self.is_small
        end = begin + tuning.helper_work * best.lots.size if has_twins else math.inf
        twins, value = None, math.inf
        while True:
            if twins is None and has_twins and (self.is_small or work > end):
                twins = Twins(search)
            if work > end:
                state.end_helper(takes_all=False)
            helper = state.helper() if begin <= work <= end else None
            if twins.grow() if twins else search.grow(tuning.nodes_a_turn):
                return True
            before, work = work, search.relaxation.work
            if helper:
                helper.hand_over(work - before)
            if twins and best.value < value:
                state.descend(kicks=1)
                value = best.value
