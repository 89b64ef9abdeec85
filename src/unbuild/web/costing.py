"""From a draft to its problem and its plan's figures. An edit works out again only the parts that it touches."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from unbuild.api import shop_of
from unbuild.costing.evaluation import evaluation
from unbuild.costing.figures import Figures, Known
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan, at_prices_of, full_plan, lots_of, plan_of
from unbuild.problem.results import NO_GAP, Evaluation
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Prices
from unbuild.solvers.steadiness import Steadiness
from unbuild.web import saving
from unbuild.web.edits import Editable
from unbuild.web.shelf import Shelf
from unbuild.web.state import Cell, Draft

_APART = ("parts", "capacity", "overtime_cost", "max_overtime", "work_centres", "warnings", "provenance")


class Layout:
    """A plan's rows are the products, then the parts that can be bought, then those that can be scrapped."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.labels = shop, list(shop.labels)
        self.rows = [("plan", name) for name in shop.products]
        self.rows += [(trade.kind, shop.parts[trade.part]) for trade in shop.trades.values()]
        self._row, self._period = ({key: n for n, key in enumerate(each)} for each in (self.rows, self.labels))

    def cell(self, d: int, t: int) -> Cell:
        return (*self.rows[d], self.labels[t])

    def at(self, cell: Cell) -> tuple[int, int] | None:
        """None where the problem has no such row or period."""
        d, t = self._row.get(cell[:2]), self._period.get(cell[2])
        return None if d is None or t is None else (d, t)

    def pins(self, draft: Draft) -> tuple[tuple[int, int], ...]:
        return tuple(sorted(filter(None, map(self.at, draft.pins))))

    def by_name(self, lots: Floats) -> dict[Cell, int]:
        return {self.cell(d, t): int(lots[d, t]) for d, t in np.argwhere(lots).tolist()}

    def array(self, lots: Mapping[Cell, int]) -> Floats:
        found = np.zeros(self.shop.shape)
        for cell, lot in lots.items():
            if at := self.at(cell):
                found[at] = lot
        return found

    def plan(self, draft: Draft) -> FullPlan | None:
        if draft.lots is None:
            return None
        plan = plan_of(self.shop, self.array(draft.lots))
        plan.backlog_prices = draft.prices
        return full_plan(self.shop, plan)


class Costing:
    """One for each desk. It remembers its last answers, as most requests differ from the one before in a single lot."""

    def __init__(self, shelf: Shelf) -> None:
        self._last: Costed | None = None
        self._shown: tuple[str, Evaluation] | None = None
        self.opened = lru_cache(3)(lambda key: Editable(saving.problem_from(shelf[key])))
        self._layouts = lru_cache(3)(self._layout)

    def _layout(self, problem: str, edits: str) -> Layout:
        return Layout(shop_of(self.opened(problem).edited({tuple(place): x for place, x in json.loads(edits)})))

    def layout(self, draft: Draft) -> Layout:
        return self._layouts(draft.problem, json.dumps(list(draft.edits.items())))

    def problem(self, draft: Draft) -> Problem:
        return self.layout(draft).shop.problem

    def shown(self, draft: Draft) -> Evaluation:
        """The plan as the screen and every download have it, with the desk's pins."""
        if self._shown is None or self._shown[0] != draft.key:
            layout = self.layout(draft)
            if (plan := layout.plan(draft)) is None:
                raise refusal("", "There is no plan yet. Solve first.")
            self._last = costed(layout.shop, plan, self._last)
            found = replace(self._last.found, pinned=Steadiness(pins=layout.pins(draft)).pinned(layout.shop))
            self._shown = draft.key, _with_its_proof(found, draft)
        return self._shown[1]


def is_as_solved(draft: Draft) -> bool:
    """But for its pins."""
    old = draft.solved
    return old is not None and (old.problem, old.edits, old.lots) == (draft.problem, draft.edits, draft.lots)


def _with_its_proof(found: Evaluation, draft: Draft) -> Evaluation:
    """A proof covers the plans that keep its pins, so it holds with more pins, but not with fewer.

    The cost is checked too, since the desk may have been saved by a release that costed the plan otherwise.
    """
    old = draft.solved
    if old is None or old.proof is None or not is_as_solved(draft) or not old.pins <= draft.pins:
        return found
    is_same = math.isclose(found.expected_cost, old.proof["expected_cost"], rel_tol=NO_GAP, abs_tol=NO_GAP)
    return saving.with_proof(found, old.proof) if is_same else found


class Costed(NamedTuple):
    prices: Prices
    cost: CostModel
    lots: Floats
    figures: Figures
    found: Evaluation


def costed(shop: Shop, plan: FullPlan, last: Costed | None) -> Costed:
    """As `unbuild.evaluate`."""
    cost = last.cost if last and last.cost.shop.problem is shop.problem and last.prices == plan.backlog_prices else None
    cost, lots = cost or CostModel(at_prices_of(shop, plan)), lots_of(shop, plan)
    if last and cost is last.cost and np.array_equal(lots, last.lots):
        return last
    figures = Figures(cost, shop.layout.point(lots), True, last and _known(last, cost.shop, lots))
    return Costed(plan.backlog_prices, cost, lots, figures, evaluation(cost, lots, figures=figures))


def _known(last: Costed, shop: Shop, lots: Floats) -> Known | None:
    """Figures carry over only between problems that differ in nothing but their parts and capacities."""
    old = last.cost.shop
    rest = [vars(one.problem) | dict.fromkeys(_APART) for one in (old, shop)]
    if lots.shape != last.lots.shape or old.parts != shop.parts or old.trades != shop.trades or rest[0] != rest[1]:
        return None
    is_same = np.array([a is b or a == b for a, b in zip(old.problem.parts, shop.problem.parts, strict=True)])
    is_same &= ((old.backlog_cost == shop.backlog_cost) & (old.safety_cost == shop.safety_cost)).all(axis=1)
    for d in np.flatnonzero((lots != last.lots).any(axis=1)).tolist():
        is_same[[part for stream in shop.streams_by_decision[d] for part in stream.yields]] = False
    return Known(last.figures, is_same)
