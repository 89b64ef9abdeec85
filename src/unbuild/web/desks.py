"""What a tab has before it: a problem, its edits and a plan. Each request carries all of that but the problem."""

import json
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from unbuild.api import shop_of
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan, full_plan
from unbuild.problem.results import Evaluation, Result
from unbuild.problem.shop import Shop
from unbuild.problem.trades import trades_of
from unbuild.report.desk import held
from unbuild.solvers.steadiness import Steadiness
from unbuild.web import edits, forms, views
from unbuild.web.jobs import Jobs
from unbuild.web.store import Store

if TYPE_CHECKING:
    from unbuild.web.costing import Costed

MOST_LOTS = 20_000
MOST_PART_PERIODS = 500_000


@dataclass
class Opened:
    problem: Problem
    latest_charts: int = 0
    _edited: dict[str, Shop] = field(default_factory=dict)
    _costed: "Costed | None" = None

    def evaluate(self, shop: Shop, plan: FullPlan) -> Evaluation:
        from unbuild.web.costing import costed

        self._costed = last = costed(shop, plan, self._costed)
        return last.found

    def edited(self, given: Any) -> Shop:
        """The last is kept, as most requests differ only in their lots."""
        key = json.dumps(given, sort_keys=True)
        found = self._edited.get(key) or shop_of(edits.edited(self.problem, given))
        self._edited = {key: found}
        return found


class Desks:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.problems = jobs, Store[Opened]("problem")

    def open(self, name: str, problem: Problem) -> dict[str, Any]:
        periods = shop_of(problem).periods
        for count, most, noun in (
            (len(problem.products), MOST_LOTS, "products"),
            (len(problem.products) + len(trades_of(problem)), MOST_LOTS, "products, purchases and scraps"),
            (len(problem.parts), MOST_PART_PERIODS, "parts"),
        ):
            if count * periods > most:
                cause = f"has more than {most:,} {noun} × periods, too many for a page; use unbuild solve"
                raise refusal("", cause, name)
        return {"id": self.problems.add(Opened(problem)), "name": name, **views.opened(problem)}

    def plan_of(self, result: Evaluation) -> dict[str, Any]:
        """As a tab keeps it."""
        return views.kept(result) | {"pins": [], "solve": self.jobs.holding(result)}

    def desk(self, key: str, data: dict[str, Any]) -> "Desk":
        opened = self.problems[key]
        job = self.jobs.find(data.get("solve"))
        return Desk(opened, opened.edited(data.get("edits", {})), data, job.result if job else None)


@dataclass(frozen=True)
class Desk:
    opened: Opened
    shop: Shop
    data: dict[str, Any]
    solved: Evaluation | None
    """The plan that the tab's own began as."""

    @property
    def problem(self) -> Problem:
        return self.shop.problem

    @property
    def plan(self) -> FullPlan | None:
        if self.data.get("lots") is None:
            return None
        plan = forms.plan(self.problem, self.data)
        plan.backlog_prices = self.solved.backlog_prices if self.solved else self.data.get("prices") or {}
        return full_plan(self.shop, plan)

    def saved(self) -> Evaluation:
        """With the desk's pins. Those that a proof rests on stay, even if they have been taken off."""
        found = self.shown()[0]
        cells = {*forms.pins(self.data), *(cell for cell, kind in held(found).items() if kind == "pinned")}
        return replace(found, pinned=Steadiness(pins=tuple(cells)).pinned(self.shop))

    def shown(self) -> tuple[Evaluation, str]:
        """The plan, and a remark. It keeps the proof of its solve only while it and the problem are unchanged."""
        solved, plan = self.solved, self.plan
        if plan is None:
            raise refusal("", "There is no plan yet. Solve first.")
        is_same = solved is not None and (solved.problem is self.problem or solved.problem == self.problem)
        if solved is not None and is_same and views.rows(solved) == self.data["lots"]:
            return solved, ""
        found = self.opened.evaluate(self.shop, plan)
        return found, views.beside(found, solved, is_same) if isinstance(solved, Result) else ""
