"""The tables of a result, worked out once for the terminal, the workbook, the HTML report and the page."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast

import numpy as np

from unbuild.analysis.records import applying_costs
from unbuild.problem.arrays import Floats
from unbuild.problem.centres import WorkCentres
from unbuild.problem.doubts import Doubts
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import ByPeriod, Problem
from unbuild.problem.results import SURE, Evaluation, OrderOutlook
from unbuild.report.reliance import HEADINGS
from unbuild.report.wording import amount, money, percent, share_text

Measure = Literal["Load", "Capacity", "Overtime"]


AHEAD = "look-ahead"


def ahead_marks(result: Evaluation) -> list[str | None]:
    """By period: the word for the look-ahead, or None."""
    return [*[None] * own_periods(result), *[AHEAD] * result.look_ahead]


def own_periods(result: Evaluation) -> int:
    """How many come before the look-ahead."""
    return len(result.periods) - result.look_ahead


def marked_periods(result: Evaluation) -> list[str]:
    """The labels, with a star on those of the look-ahead."""
    return [label + " *" * (t >= own_periods(result)) for t, label in enumerate(result.periods)]


@dataclass(frozen=True)
class WorkCentre:
    """The time that a work centre has, by period."""

    name: str | None
    """None for the problem's own line."""
    capacity: list[float] | None
    """None where it is unlimited."""
    allows_overtime: bool
    with_most_overtime: list[float] | None
    """None where there is no overtime, or no limit to it."""

    def heading(self, text: str) -> str:
        """The text, with the work centre named unless it is the line."""
        return text if self.name is None else f"{self.name}: {text[0].lower()}{text[1:]}"


@dataclass(frozen=True)
class CentreLoad:
    """What a plan asks of a work centre, by period."""

    centre: WorkCentre
    load: list[float]
    overtime: list[float]
    overloaded: frozenset[int]
    """The periods, from 0, in which a rule of this work centre is broken."""
    products: frozenset[str]
    """Those whose lots count against it."""

    @property
    def peak(self) -> float:
        """The highest share of its capacity that any period uses; 0 where capacity is unlimited."""
        pairs = zip(self.load, self.centre.capacity or (), strict=False)
        return max((load / most if most else math.inf for load, most in pairs if load), default=0)

    @property
    def measures(self) -> dict[Measure, list[float]]:
        """Those that have something to say."""
        capacity = self.centre.capacity
        if capacity is None:
            return {"Load": self.load} if any(self.load) else {}
        if self.centre.allows_overtime or any(self.overtime):
            return {"Load": self.load, "Capacity": capacity, "Overtime": self.overtime}
        return {"Load": self.load, "Capacity": capacity}


def work_centres(problem: Problem) -> list[WorkCentre]:
    """The line, and then those with names."""
    periods = len(problem.labels)
    return [
        _work_centre(None, problem.capacity, problem.overtime_cost, problem.max_overtime, periods),
        *(_work_centre(c.name, c.capacity, c.overtime_cost, c.max_overtime, periods) for c in problem.work_centres),
    ]


def _work_centre(
    name: str | None, capacity: ByPeriod | None, price: ByPeriod | None, most: ByPeriod | None, periods: int
) -> WorkCentre:
    if capacity is None:
        return WorkCentre(name, None, False, None)
    usual = np.full(periods, capacity, dtype=float)
    if price is None or most is None or not np.any(most):
        return WorkCentre(name, usual.tolist(), price is not None, None)
    return WorkCentre(name, usual.tolist(), True, (usual + np.full(periods, most, dtype=float)).tolist())


def loads(result: Evaluation) -> list[CentreLoad]:
    """One for each work centre, the line first. Beside others, a line with no capacity and no work is left out."""
    problem = planned(result.problem)
    line, *named = work_centres(problem)
    table = WorkCentres.of(problem, len(problem.products))
    names = np.array(list(result.plan), dtype=object)

    def used(c: int, centre: WorkCentre, load: list[float], overtime: list[float]) -> CentreLoad:
        overloaded = np.flatnonzero(np.array(load) > table.available[c]).tolist()
        there = names[table.time_per_unit[c] + table.setup_time[c] > 0] if c else names
        return CentreLoad(centre, load, overtime, frozenset(overloaded), frozenset(there))

    found = [
        used(c, centre, own.load, own.overtime)
        for c, (centre, own) in enumerate(zip(named, result.work_centres.values(), strict=True), 1)
    ]
    is_idle = line.capacity is None and not (table.time_per_unit[0].any() or table.setup_time[0].any())
    return found if named and is_idle else [used(0, line, result.load, result.overtime), *found]


class Cost(NamedTuple):
    kind: str
    cost: float
    share: float | None
    """Of the total. None where a kind is below zero, since the others would then be shares of more than all."""


COST_HEADER = ("Kind", "Cost", "Share")


def costs(result: Evaluation) -> tuple[list[Cost], Cost]:
    """The expected cost of each kind, and their total."""
    kinds, total = applying_costs(result), result.expected_cost
    has_shares = total > 0 and min(kinds.values()) >= 0
    rows = [
        Cost(kind.capitalize().replace("_", " "), cost, cost / total if has_shares else None)
        for kind, cost in kinds.items()
    ]
    return rows, Cost("Total", total, 1.0 if has_shares else None)


def cost_cells(row: Cost) -> tuple[str, ...]:
    return row.kind, money(row.cost), share_text(row.share)


def costs_text(result: Evaluation) -> str:
    return ", ".join(f"{row.kind.lower()} {money(row.cost)}" for row in costs(result)[0])


class Service(NamedTuple):
    part: str
    demand: float
    on_time: float
    worst_chance: float
    worst_period: str
    stock: float
    short_at_end: float


SERVICE_HEADER = ("Part", "Demand", "On time", "Top risk", "In period", "Mean stock", "Short at end")


def service(result: Evaluation) -> list[Service]:
    """Each part's service, the riskiest first."""
    rows, own = [], own_periods(result)
    for name, part in result.parts.items():
        t = int(part.shortage_chance[:own].argmax())
        chance = float(part.shortage_chance[t])
        figures = float(part.demand[:own].sum()), part.on_time, chance, result.periods[t] if chance else ""
        rows.append(Service(name, *figures, float(part.stock[:own].mean()), float(part.backlog[own - 1])))
    return sorted(rows, key=lambda row: (round(row.on_time, 9), -row.worst_chance))


def service_cells(row: Service) -> tuple[str, ...]:
    risk = percent(row.worst_chance), row.worst_period or "-"
    return row.part, amount(row.demand), percent(row.on_time), *risk, f"{row.stock:,.1f}", f"{row.short_at_end:,.1f}"


class Target(NamedTuple):
    part: str
    target: float
    reached: float
    price: float | None
    """The lowest of its backlog prices."""
    remark: str


TARGET_HEADER = ("Part", "Target", "On time", "Backlog price", "Why it is missed")


def targets(result: Evaluation) -> list[Target]:
    """Those that are missed first, and then those with the least to spare."""
    prices = {name: float(np.min(price)) for name, price in result.backlog_prices.items()}
    rows = [
        Target(
            name, one.target, one.reached, prices.get(name), "" if one.is_met else one.cause or "this plan falls short"
        )
        for name, one in result.targets.items()
    ]
    return sorted(rows, key=lambda row: round(row.reached - row.target, 9))


def target_cells(row: Target) -> tuple[str, ...]:
    # A share just under its target must not be shown as equal to it.
    reached = math.floor(1000 * row.reached) / 1000 if row.remark else row.reached
    return row.part, percent(row.target), percent(reached), "-" if row.price is None else money(row.price), row.remark


def targets_text(rows: list[Target]) -> str:
    return f"{sum(not row.remark for row in rows):,} of {len(rows):,} are met"


class OrderLine(NamedTuple):
    id: str
    part: str
    due: str
    quantity: float
    on_time_chance: float
    sure_by: str | None
    """None where it is not sure by the last period."""
    without_overdue: float | None = None
    """Its chance if what is overdue never comes, where that is lower."""
    core_risk: float | None = None
    input_risk: float | None = None

    @property
    def chances_left(self) -> dict[str, float]:
        """By what it takes for granted."""
        return {
            "overdue deliveries come": _or_one(self.without_overdue),
            "missing inputs are found": 1 - (self.input_risk or 0),
        }

    @property
    def provisos(self) -> list[str]:
        return [text for text, chance in self.chances_left.items() if chance < SURE - 1e-12]

    @property
    def is_sure(self) -> bool:
        return self.sure_by == self.due and not self.provisos


ORDER_HEADER = ("Order", "Part", "Due", "Quantity", "Chance on time", "90 % sure by")
DOUBT_HEADER = {key: HEADINGS[key] for key in OrderLine._field_defaults}
NOT_SURE = "not by the end"


def without_overdue(order: OrderOutlook) -> float | None:
    chance = order.chance_without_overdue
    return None if chance is None or percent(chance) == percent(order.on_time_chance) else chance


def orders(result: Evaluation) -> list[OrderLine]:
    """Each line of the problem's orders: the least likely to be on time first, and then the earliest."""
    labels, doubts = result.periods, Doubts(result)
    pairs = sorted(zip(result.problem.orders, result.orders, strict=False), key=lambda pair: pair[0].period)
    lines = (
        OrderLine(
            order.id,
            order.part,
            labels[cast(int, order.period) - 1],
            order.quantity,
            ahead.on_time_chance,
            None if ahead.sure_by is None else labels[ahead.sure_by - 1],
            without_overdue(ahead),
            **doubts.risks(order),
        )
        for order, ahead in pairs
    )
    return sorted(lines, key=lambda row: round(min(row.on_time_chance, *row.chances_left.values()), 9))


def _or_one(chance: float | None) -> float:
    return 1.0 if chance is None else chance


def order_doubts(rows: list[OrderLine]) -> dict[str, str]:
    """By field, the headings of those further columns that some order has a figure in."""
    return {key: heading for key, heading in DOUBT_HEADER.items() if any(getattr(row, key) is not None for row in rows)}


def order_header(rows: list[OrderLine]) -> tuple[str, ...]:
    return *ORDER_HEADER, *order_doubts(rows).values()


def order_cells(rows: list[OrderLine]) -> Callable[[OrderLine], tuple[str, ...]]:
    """For a table of these rows."""
    doubts = order_doubts(rows)

    def cells(row: OrderLine) -> tuple[str, ...]:
        chances = (
            percent(row.on_time_chance),
            row.sure_by or NOT_SURE,
            *(share_text(getattr(row, key)) for key in doubts),
        )
        return row.id, row.part, row.due, amount(row.quantity), *chances

    return cells


def orders_text(rows: list[OrderLine]) -> str:
    sure = [row for row in rows if row.sure_by == row.due]
    provisos = Counter(text for row in sure for text in row.provisos)
    each = (f", {count:,} of them only if {text}" for text, count in provisos.items())
    return f"{len(sure):,} of {len(rows):,} are at least 90 % sure to be on time" + "".join(each)


class PeriodService(NamedTuple):
    late_share: float | None
    """Of all the period's demand. None where it has none."""
    worst_chance: float
    """The highest chance of a shortage among the parts."""


def service_by_period(result: Evaluation) -> list[PeriodService]:
    parts = result.parts.values()
    late: Floats = np.sum([part.late for part in parts], axis=0)
    demand: Floats = np.sum([part.demand for part in parts], axis=0)
    worst: Floats = np.max([part.shortage_chance for part in parts], axis=0)
    each = zip(late.tolist(), demand.tolist(), worst.tolist(), strict=True)
    found = [PeriodService(missed / due if due else None, chance) for missed, due, chance in each]
    return found[: own_periods(result)] + [PeriodService(None, 0)] * result.look_ahead
