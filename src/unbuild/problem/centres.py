"""The table of work centres."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints, by_period
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.model import Problem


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
    def of(cls, problem: Problem) -> Self:
        periods, has_overtime = len(problem.labels), problem.overtime_cost is not None
        return cls(
            names=(None,),
            has_overtime=(has_overtime,),
            capacity=by_period([problem.capacity], periods, math.inf),
            overtime_cost=by_period([problem.overtime_cost], periods),
            max_overtime=by_period([problem.max_overtime if has_overtime else 0], periods, math.inf),
            time_per_unit=np.array([[p.time_per_unit for p in problem.products]], dtype=float),
            setup_time=np.array([[p.setup_time for p in problem.products]], dtype=float),
        )

    def __len__(self) -> int:
        return len(self.names)

    def unlimited_for(self, decisions: Ints) -> Self:
        """The same centres, for these decisions alone and with time to spare."""
        return replace(
            self,
            capacity=np.full(self.capacity.shape, math.inf),
            time_per_unit=self.time_per_unit[:, decisions],
            setup_time=self.setup_time[:, decisions],
        )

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
