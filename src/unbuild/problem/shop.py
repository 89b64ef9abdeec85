"""A problem as arrays, with every default filled in. Periods count from 0 here and in all the engine."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.faults import quoted
from unbuild.problem.lead_times import Arrival
from unbuild.problem.model import Problem

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Stream:
    """The parts of one product that share a lead time, and so arrive together."""

    product: int
    arrival: Arrival
    orders: tuple[tuple[int, int], ...]
    """The product's open orders: quantity and period started."""


class Shop:
    """Arrays are by period, by product (and period) or by part (and period). No limit is infinity."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.labels = problem.labels
        self.periods = len(self.labels)
        products, parts = problem.products, problem.parts
        self.products = [product.name for product in products]
        self.parts = [part.name for part in parts]
        self.shape = (len(products), self.periods)

        self.capacity = self._rows([problem.capacity], math.inf)[0]
        self.overtime_cost = self._rows([problem.overtime_cost])[0]
        self.max_overtime = self._rows([0 if problem.overtime_cost is None else problem.max_overtime], math.inf)[0]

        self.time_per_unit = np.array([p.time_per_unit for p in products], dtype=float)
        self.setup_time = np.array([p.setup_time for p in products], dtype=float)
        self.min_lot = np.array([p.min_lot for p in products], dtype=float)
        self.multiple = np.array([p.lot_multiple for p in products], dtype=float)
        self.setup_cost = self._rows(p.setup_cost for p in products)
        self.unit_cost = self._rows(p.unit_cost for p in products)
        self.max_lot = self._rows((p.max_lot for p in products), math.inf)
        self.supplied = np.cumsum(self._rows((p.supply for p in products), math.inf), axis=1)
        self.fixed = self._rows((p.fixed_lots for p in products), math.nan)

        self.holding_cost = self._rows(p.holding_cost for p in parts)
        self.backlog_cost = self._rows(p.backlog_cost for p in parts)
        self.demand = self._rows(p.demand for p in parts)
        self.initial_stock = np.array([p.initial_stock for p in parts], dtype=float)
        self.need: Floats = np.cumsum(self.demand, axis=1) - self.initial_stock[:, None]
        """Demand up to each period, less the initial stock."""
        # Fractions that cancel (0.1 + 0.2 against a stock of 0.3) must not leave a speck of shortage.
        self.need[np.abs(self.need) <= 1e-12 * np.abs(self.initial_stock)[:, None]] = 0

        self._part_index = {name: i for i, name in enumerate(self.parts)}
        self.sub_assemblies = {p: self._part_index[n] for p, n in enumerate(self.products) if n in self._part_index}
        """For each product that is also a part, which part it is."""
        self.streams: list[Stream] = []
        self.sources: list[list[tuple[int, float]]] = [[] for _ in parts]
        """For each part, the streams that deliver it and their yields."""
        self.yields: list[dict[int, float]] = [self._add_streams(p) for p in range(len(products))]

    def _rows(self, values: Iterable[Any], missing: float = 0) -> Floats:
        given = list(values)
        rows = np.empty((len(given), self.periods))
        for row, value in zip(rows, given, strict=True):
            row[:] = missing if value is None else value
        return rows

    def _add_streams(self, p: int) -> dict[int, float]:
        product = self.problem.products[p]
        orders = tuple(
            (o.quantity, o.started) for o in self.problem.open_orders if o.product == product.name and o.quantity
        )
        usual = Arrival.of(product.lead_time, self.periods)
        found: dict[Arrival, int] = {}
        yields = {}
        for name, amount in product.yields.items():
            if amount > 0:
                own = product.part_lead_times.get(name)
                arrival = usual if own is None else Arrival.of(own, self.periods)
                stream = found.setdefault(arrival, len(self.streams))
                if stream == len(self.streams):
                    self.streams.append(Stream(p, arrival, orders))
                self.sources[self._part_index[name]].append((stream, amount))
                yields[self._part_index[name]] = amount
        return yields

    @cached_property
    def parents_first(self) -> list[int]:
        """The products, each before the sub-assemblies that it yields."""
        parents = {
            p: [self.streams[k].product for k, _ in self.sources[self.sub_assemblies[p]]]
            if p in self.sub_assemblies
            else []
            for p in range(len(self.products))
        }
        return list(TopologicalSorter(parents).static_order())

    def load(self, lots: Floats) -> Floats:
        """The time that a plan uses in each period."""
        used: Floats = self.time_per_unit @ lots + self.setup_time @ (lots > 0)
        return used

    def overtime(self, lots: Floats) -> Floats:
        over = self.load(lots) - self.capacity
        return np.where(over > 1e-12 * self.capacity, over, 0.0)

    def line_costs(self, lots: Floats) -> tuple[float, float, float]:
        """The costs that do not depend on lead times: setup, unit and overtime."""
        return (
            float(self.setup_cost[lots > 0].sum()),
            float((self.unit_cost * lots).sum()),
            float(self.overtime_cost @ self.overtime(lots)),
        )

    def period(self, t: int) -> str:
        """A period as messages name it."""
        label = self.labels[t]
        return f"period {t + 1}" + ("" if label == str(t + 1) else f" ({quoted(label)[1:-1]})")
