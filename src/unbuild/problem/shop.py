"""A problem as arrays, with every default filled in. Periods count from 0 here and in all the engine."""

import copy
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints, by_period
from unbuild.problem.centres import WorkCentres
from unbuild.problem.decisions import Decisions
from unbuild.problem.faults import quoted
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.layout import Layout
from unbuild.problem.model import Problem
from unbuild.problem.streams import Stream, streams_of

_BY_PART = ("holding_cost", "backlog_cost", "demand", "initial_stock", "net_cumulative_demand")


class Shop:
    """The tables of `decisions`, work `centres` and `streams`, and arrays by part (and period).

    A plan is an array of lots, by decision and period.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.labels = problem.labels
        self.periods = periods = len(self.labels)
        self.products = [product.name for product in problem.products]
        """The names of the first decisions, which are the products."""
        self.parts = [part.name for part in problem.parts]

        self.holding_cost = by_period((p.holding_cost for p in problem.parts), periods)
        self.backlog_cost = by_period((p.backlog_cost for p in problem.parts), periods)
        self.demand = by_period((p.demand for p in problem.parts), periods)
        self.initial_stock = np.array([p.initial_stock for p in problem.parts], dtype=float)
        net = np.cumsum(self.demand, axis=1) - self.initial_stock[:, None]
        # Fractions that cancel (0.1 + 0.2 against a stock of 0.3) must not leave a speck of shortage.
        net[np.abs(net) <= ROUNDING * np.abs(self.initial_stock)[:, None]] = 0
        self.net_cumulative_demand: Floats = net
        """Demand up to each period, less the initial stock."""

        part_index = {name: i for i, name in enumerate(self.parts)}
        self.decisions = Decisions.of(problem)
        self.centres = WorkCentres.of(problem)
        self.streams = streams_of(problem, part_index)
        self.sub_assemblies = {d: part_index[name] for d, name in enumerate(self.products) if name in part_index}
        """For each decision that takes a part apart, which part it is."""

    def varied(self, **changes: object) -> Self:
        """The same shop with other tables or arrays."""
        other = copy.copy(self)
        for name, value in vars(type(self)).items():
            if isinstance(value, cached_property):
                vars(other).pop(name, None)
        vars(other).update(changes)
        return other

    def subset(self, decisions: Ints, parts: Ints) -> Self:
        """These decisions and what they do to these parts, with unlimited time and no rule on sub-assemblies."""
        row = {d: n for n, d in enumerate(decisions.tolist())}
        place = {i: n for n, i in enumerate(parts.tolist())}
        streams = []
        for stream in self.streams:
            if stream.decision in row and (yields := {place[i]: y for i, y in stream.yields.items() if i in place}):
                streams.append(replace(stream, decision=row[stream.decision], yields=yields))
        return self.varied(
            products=[self.products[d] for d in row if d < len(self.products)],
            parts=[self.parts[i] for i in place],
            decisions=self.decisions.subset(decisions),
            centres=self.centres.unlimited_for(decisions),
            streams=streams,
            sub_assemblies={},
            **{name: getattr(self, name)[parts] for name in _BY_PART},
        )

    @property
    def shape(self) -> tuple[int, int]:
        """That of a plan."""
        return len(self.decisions), self.periods

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(*self.shape)

    @cached_property
    def flows(self) -> list[list[tuple[int, float]]]:
        """For each part, the streams that move it, by number, and their signed yields."""
        flows: list[list[tuple[int, float]]] = [[] for _ in self.parts]
        for k, stream in enumerate(self.streams):
            for part, amount in stream.yields.items():
                flows[part].append((k, amount))
        return flows

    @cached_property
    def sources(self) -> list[list[tuple[int, float]]]:
        """For each part, the flows that deliver it."""
        return [[(k, amount) for k, amount in flows if amount > 0] for flows in self.flows]

    @cached_property
    def streams_by_decision(self) -> list[list[Stream]]:
        found: list[list[Stream]] = [[] for _ in range(len(self.decisions))]
        for stream in self.streams:
            found[stream.decision].append(stream)
        return found

    @cached_property
    def parents_first(self) -> list[int]:
        """The decisions, each before those that take apart what it yields."""
        parents: dict[int, list[int]] = {d: [] for d in range(len(self.decisions))}
        for d, part in self.sub_assemblies.items():
            parents[d] = [self.streams[k].decision for k, _ in self.sources[part]]
        return list(TopologicalSorter(parents).static_order())

    def sure_costs(self, lots: Floats) -> Floats:
        """The costs that do not depend on chance (setup, unit and overtime) of a plan, or of a stack of plans."""
        kinds = (
            self.decisions.setup_cost * (lots > 0),
            self.decisions.unit_cost * lots,
            self.centres.overtime_cost * self.centres.overtime(lots),
        )
        return np.array([kind.sum(axis=(-2, -1)) for kind in kinds])

    def least_sure_cost(self, lower: Floats, upper: Floats) -> float:
        """No plan between two others has lower sure costs than this. Overtime never pays."""
        setup, unit = self.decisions.setup_cost, self.decisions.unit_cost
        least = np.minimum(setup * (lower > 0), setup * (upper > 0)) + np.minimum(unit * lower, unit * upper)
        return float(least.sum() + self.sure_costs(lower)[-1])

    def period(self, t: int) -> str:
        """A period as messages name it."""
        label = self.labels[t]
        return f"period {t + 1}" + ("" if label == str(t + 1) else f" ({quoted(label)[1:-1]})")
