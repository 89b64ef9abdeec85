"""The stages of branch-and-cut, which can finish the proof of any problem. They share one search."""

import math
from dataclasses import dataclass

from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.branch_and_cut.twins import Twins
from unbuild.solvers.fields import YARD
from unbuild.solvers.stages.stage import Stage, State


def _search(state: State) -> BranchAndCut:
    if state.search is None:
        task = state.task
        state.search = BranchAndCut(state.best, task.local, task.run.raise_if_stopped, task.gap, tuning=task.tuning)
    return state.search


@dataclass(frozen=True)
class Root(Stage):
    """Bounds the linear relaxation, by cutting planes or by Newton's method."""

    name, fields = "root", YARD

    def run(self, state: State) -> bool:
        return _search(state).start()


@dataclass(frozen=True)
class Probing(Stage):
    """Dives for plans, and narrows the root box by trial. One product may also get suffix bounds."""

    name, fields = "probing", YARD

    def run(self, state: State) -> bool:
        return _search(state).prepare()


@dataclass(frozen=True)
class FirstNodes(Stage):
    """Grows the tree a little on one thread, which is all that most small problems take."""

    name, fields = "first_nodes", YARD

    def run(self, state: State) -> bool:
        return _search(state).grow(state.task.tuning.tree.first_nodes)


@dataclass(frozen=True)
class Tree(Stage):
    """Grows the tree to its end. With several decisions, the second thread takes half of the open boxes."""

    name, fields = "tree", YARD
    seeks_plans: bool = True
    """Before that, the second thread looks for plans. A small problem has no need of it."""

    def run(self, state: State) -> bool:
        task, best, search, tuning = state.task, state.best, _search(state), state.task.tuning.tree
        has_twins = len(task.shop.decisions) > 1 and task.tuning.uses("twins")
        work = search.relaxation.work
        end = work + tuning.helper_work * best.lots.size * self.seeks_plans if has_twins else math.inf
        while work < end:
            if search.grow(tuning.nodes_a_turn):
                return True
            before, work = work, search.relaxation.work
            if self.seeks_plans:
                state.helper().hand_over(work - before)
        state.end_helper(takes_all=False)
        twins, value = Twins(search), math.inf
        while not twins.grow():
            if best.value < value:
                state.descend(kicks=1)
                value = best.value
        return True
