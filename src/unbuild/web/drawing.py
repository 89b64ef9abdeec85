"""Charts and downloads. Those of a large plan are made in another process, so that they do not hold up an edit."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation
from unbuild.report import html
from unbuild.report.answers import whys
from unbuild.web.views import MOST_PARTS
from unbuild.workers.processes import Processes
from unbuild.writing import content

T = TypeVar("T")
MOST_HERE = 1_000
"""Of parts × periods."""


def _charts(result: Evaluation, is_whole: bool, check: Callable[[], None] = lambda: None) -> dict[str, str]:
    charts = html.charts(result, check)
    found = {"outlook": html.view("outlook", result, charts), "flows": html.view("flows", charts)}
    found |= {"part-grids": html.view("part_grids", result), "open-orders": html.view("open_orders", result)}
    found["now"] = html.view("now", result, MOST_PARTS, whys(result))
    if is_whole:
        found["forecast"] = html.forecast_view(result.problem.provenance.forecast)
        found["lead-times"] = html.view("lead_times", html.lead_time_charts(result))
    return found


def _is_large(problem: Problem) -> bool:
    return len(problem.parts) * len(problem.labels) > MOST_HERE


class Drawing:
    def __init__(self) -> None:
        self._process, self._turn = Processes(1), threading.Lock()

    def charts(self, result: Evaluation, is_whole: bool, check: Callable[[], None]) -> dict[str, str]:
        """By the id of their elements. `check` may raise, to give way to a later plan."""
        if not _is_large(result.problem):
            return _charts(result, is_whole, check)
        return self._elsewhere(partial(_charts, result, is_whole), check)

    def content(self, item: Problem | Evaluation, extension: str) -> bytes:
        work = partial(content, item, extension)
        return self._elsewhere(work) if _is_large(item if isinstance(item, Problem) else item.problem) else work()

    def _elsewhere(self, work: Callable[[], T], check: Callable[[], None] = lambda: None) -> T:
        with self._turn:
            check()
            return self._process.submit(work).result()

    def close(self) -> None:
        self._process.shutdown(cancel_futures=True)
