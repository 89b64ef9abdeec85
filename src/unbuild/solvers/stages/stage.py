"""What a stage is, and the state that the stages of one solve hand on to each other."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.lagrangian.decomposition import Decomposition
from unbuild.solvers.stages.helper import Helper
from unbuild.solvers.task import Task


class State:
    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best = task, best
        self.is_proven = False
        self.search: BranchAndCut | None = None
        """The branch-and-cut search, once a stage has set it up."""
        self.swept: Floats | None = None
        """The plan after the last sweep, which may break rules."""
        self.time_price = np.zeros(task.shop.centres.capacity.shape)
        """The price of time after the last sweep, by work centre and period."""
        self.prices: Decomposition | None = None
        """A decomposition, where a later stage can go on with it."""
        self._helper: Helper | None = None

    def descend(self, kicks: int = 0) -> None:
        """Runs the local search from the best plan, until so many kicks for each lot have found nothing."""
        task, lots, tuning = self.task, self.best.lots, self.task.tuning.local
        try:
            task.local.improve(
                lots, min(tuning.descent_work * lots.size, tuning.most_work), task.rng, kicks * lots.size
            )
        finally:
            self.best.offer(task.local.lots)

    def helper(self) -> Helper:
        """The second thread, which starts with the first call."""
        if self._helper is None:
            self._helper = Helper(self.task, self.best)
        return self._helper

    def end_helper(self, takes_all: bool) -> None:
        helper, self._helper = self._helper, None
        if helper is not None:
            helper.end(takes_all)


class Stage(ABC):
    """A stage improves the best plan, its bound, or both. It may be stopped at any call of `raise_if_stopped`."""

    name: ClassVar[str]
    fields: ClassVar[frozenset[str]]
    """The optional fields that it honours. It is off for a problem that sets any other."""

    def suits(self, task: Task) -> bool:
        """Whether the problem has what the stage needs, beyond its fields."""
        return True

    def is_due(self, state: State) -> bool:
        """Whether there is anything left for it to do when its turn comes."""
        return not state.is_proven

    @abstractmethod
    def run(self, state: State) -> bool:
        """Returns whether the proof is finished."""
