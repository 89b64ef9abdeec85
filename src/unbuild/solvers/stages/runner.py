"""Runs stages in turn, and keeps a record of each. The records are also logged, which is what `--verbose` shows."""

import logging

from unbuild.run import gap_between
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.stages.stage import Stage, State
from unbuild.solvers.task import StageRecord, Task

LOG = logging.getLogger("unbuild.stages")


def run_stages(task: Task, best: Incumbent, stages: list[Stage], level: int = logging.INFO) -> list[StageRecord]:
    """Improves `best` in place. A stop keeps the plan and the bound of the stage that it cuts short."""
    state, records = State(task, best), list[StageRecord]()
    LOG.log(level, "Stages: %s.", ", ".join(stage.name for stage in stages))
    with task.run.until_stopped():
        for stage in (stage for stage in stages if stage.is_due(state)):
            began, is_stopped = task.run.seconds, True
            try:
                state.is_proven |= stage.run(state)
                if not state.is_proven:
                    task.run.raise_if_stopped()
                is_stopped = False
            finally:
                if is_stopped or state.is_proven:
                    state.end_helper(takes_all=is_stopped)
                records.append(StageRecord(stage.name, task.run.seconds - began, state.best.value, task.run.bound))
                LOG.log(level, "%s", _text(records[-1]))
    state.end_helper(takes_all=False)
    return records


def _text(record: StageRecord) -> str:
    name, seconds, cost, bound = record
    proven = "" if bound is None else f", bound {bound:,.2f}, gap {100 * gap_between(cost, bound):,.3f} %"
    return f"{name:<19} {seconds:7.2f} s, cost {cost:,.2f}{proven}"
