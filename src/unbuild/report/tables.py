"""The tables of a result, worked out once for the terminal, the workbook, the HTML report and the page."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.model import ByPeriod, Problem
from unbuild.problem.results import Evaluation
from unbuild.report.wording import amount, money, percent, share_text

Measure = Literal["Load", "Capacity", "Overtime"]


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
    return [_work_centre(None, problem.capacity, problem.overtime_cost, problem.max_overtime, len(problem.labels))]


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
    """One for each work centre, the line first."""
    (line,) = work_centres(result.problem)
    overloaded = frozenset(violation.period - 1 for violation in result.violations if violation.product is None)
    return [CentreLoad(line, result.load, result.overtime, overloaded)]


class Cost(NamedTuple):
    kind: str
    cost: float
    share: float | None
    """Of the total. None where a kind is below zero, since the others would then be shares of more than all."""


COST_HEADER = ("Kind", "Cost", "Share")


def costs(result: Evaluation) -> tuple[list[Cost], Cost]:
    """The expected cost of each kind, and their total."""
    kinds, total = vars(result.costs), result.expected_cost
    has_shares = total > 0 and min(kinds.values()) >= 0
    rows = [Cost(kind.capitalize(), cost, cost / total if has_shares else None) for kind, cost in kinds.items()]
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
    rows = []
    for name, part in result.parts.items():
        t = int(part.shortage_chance.argmax())
        chance = float(part.shortage_chance[t])
        figures = float(part.demand.sum()), part.on_time, chance, result.periods[t] if chance else ""
        rows.append(Service(name, *figures, float(part.stock.mean()), float(part.backlog[-1])))
    return sorted(rows, key=lambda row: (round(row.on_time, 9), -row.worst_chance))


def service_cells(row: Service) -> tuple[str, ...]:
    risk = percent(row.worst_chance), row.worst_period or "-"
    return row.part, amount(row.demand), percent(row.on_time), *risk, f"{row.stock:,.1f}", f"{row.short_at_end:,.1f}"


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
    return [
        PeriodService(missed / due if due else None, chance)
        for missed, due, chance in zip(late.tolist(), demand.tolist(), worst.tolist(), strict=True)
    ]
