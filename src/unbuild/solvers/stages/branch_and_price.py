"""The stage for classic lot sizing: certain lead times, and products that share nothing but work centres."""

from dataclasses import dataclass

from unbuild.solvers.classic.method import solve_classic
from unbuild.solvers.classic.needs import suits
from unbuild.solvers.fields import LOT_SIZING
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.task import Task


@dataclass(frozen=True)
class BranchAndPrice(Stage):
    name, fields = "branch_and_price", LOT_SIZING

    def suits(self, task: Task) -> bool:
        return bool(task.is_free.sum() > task.tuning.classic.few_lots) and suits(task)

    def run(self, state: State) -> bool:
        return solve_classic(state.task, state.best)
