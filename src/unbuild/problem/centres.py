"""The table of work centres."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints, by_period
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.model import Problem, WorkCentre


@dataclass(frozen=True)
class WorkCentres:
    """A row for each work centre. The problem's own line is the first, and has no name."""

    names: tuple[str | None, ...]
    has_overtime: tuple[bool, ...]
    capacity: Floats
    """By centre and period, as are the next two. No limit is infinity."""
    overtime_cost: Floats
    max_overtime: Floats
    time_per_unit: Floats
    """By centre and decision, as is the next."""
    setup_time: Floats

    @classmethod
    def of(cls, problem: Problem, decisions: int) -> Self:
        """The products are the first of so many decisions, and the others take no time."""
        periods, named = len(problem.labels), problem.work_centres
        centres: list[Problem | WorkCentre] = [problem, *named]
        row = {centre.name: c for c, centre in enumerate(named, 1)}
        per_unit, setup_time = np.zeros((2, len(centres), decisions))
        for d, product in enumerate(problem.products):
            per_unit[0, d], setup_time[0, d] = product.time_per_unit, product.setup_time
            for name, use in product.uses.items():
                per_unit[row[name], d], setup_time[row[name], d] = use.get("time_per_unit", 0), use.get("setup_time", 0)
        limits = (0 if centre.overtime_cost is None else centre.max_overtime for centre in centres)
        return cls(
            names=(None, *row),
            has_overtime=tuple(centre.overtime_cost is not None for centre in centres),
            capacity=by_period((centre.capacity for centre in centres), periods, math.inf),
            overtime_cost=by_period((centre.overtime_cost for centre in centres), periods),
            max_overtime=np.where(problem.closed or False, 0, by_period(limits, periods, math.inf)),
            time_per_unit=per_unit,
            setup_time=setup_time,
        )

    def __len__(self) -> int:
        return len(self.names)

    def subset(self, decisions: Ints) -> Self:
        return replace(self, time_per_unit=self.time_per_unit[:, decisions], setup_time=self.setup_time[:, decisions])

    def unlimited_for(self, decisions: Ints) -> Self:
        """The same centres, for these decisions alone and with time to spare."""
        return replace(self.subset(decisions), capacity=np.full(self.capacity.shape, math.inf))

    @property
    def free_time(self) -> Floats:
        """The most load that takes no overtime."""
        return self.capacity * (1 + ROUNDING)

    @property
    def available(self) -> Floats:
        """The most load that is allowed."""
        available: Floats = (self.capacity + self.max_overtime) * (1 + ROUNDING)
        return available

    def load(self, lots: Floats) -> Floats:
        """The time that a plan, or each in a stack of plans, uses by centre and period."""
        used: Floats = self.time_per_unit @ lots + self.setup_time @ (lots > 0)
        return used

    def overtime(self, lots: Floats) -> Floats:
        load = self.load(lots)
        return np.where(load > self.free_time, load - self.capacity, 0.0)
