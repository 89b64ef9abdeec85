"""A problem as arrays, with every default filled in. Periods count from 0 here and in all the engine."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Self, cast

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints, by_period
from unbuild.problem.centres import WorkCentres
from unbuild.problem.decisions import Decisions
from unbuild.problem.faults import quoted
from unbuild.problem.floors import least_price
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.laws import Law
from unbuild.problem.layout import Layout
from unbuild.problem.lead_times import median_of
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import Problem
from unbuild.problem.processes import is_sub_assembly
from unbuild.problem.streams import Stream, streams_of
from unbuild.problem.targets import Prices, targets_of
from unbuild.problem.trades import Trade, trades_of

_COSTS = ("holding_cost", "backlog_cost", "safety_stock", "safety_cost")
_AMOUNTS = ("demand", "sure_demand", "initial_stock", "receipts", "net_cumulative_demand", "net_sure_demand")
_BY_PART = (*_COSTS, *_AMOUNTS, "is_lost")


class Shop:
    """The tables of `decisions`, work `centres` and `streams`, and arrays by part (and period).

    A plan is an array of lots, by decision and period.
    """

    def __init__(self, given: Problem) -> None:
        self.problem, problem = given, planned(given)
        self.horizon = len(given.labels)
        """The problem's own periods. Any others are its look-ahead."""
        self.labels = problem.labels
        self.periods = periods = len(self.labels)
        self.products = [product.name for product in problem.products]
        """The names of the first decisions, which are the products."""
        self.parts = [part.name for part in problem.parts]

        self.holding_cost = by_period((p.holding_cost for p in problem.parts), periods)
        floors = [least_price(vars(p)) for p in problem.parts]
        self.backlog_cost = by_period(floors, periods)
        """The price of a shortage: for each period that a piece is owed, or once where it `is_lost`."""
        self.is_lost: Flags = np.array([p.lost_sale_cost is not None for p in problem.parts])
        self.no_backlog = [i for i, p in enumerate(problem.parts) if p.no_backlog]
        self.safety_stock = by_period((p.safety_stock for p in problem.parts), periods)
        pairs = zip(problem.parts, floors, strict=True)
        safety_costs = (floor if p.safety_cost is None else p.safety_cost for p, floor in pairs)
        self.safety_cost: Floats = by_period(safety_costs, periods) * (self.safety_stock > 0)

        part_index = {name: i for i, name in enumerate(self.parts)}
        self.targets = {part_index[name]: share for name, share in targets_of(problem).items()}
        self.backlog_prices: Prices = {}
        """Those that have taken the place of the backlog costs, by name."""
        self.laws = {i: Law(p.uncertain_demand, periods) for i, p in enumerate(problem.parts) if p.uncertain_demand}
        """For each part with uncertain demand, its law."""
        self.returns = {
            i: Law(p.uncertain_receipts, periods) for i, p in enumerate(problem.parts) if p.uncertain_receipts
        }
        """The same for uncertain receipts."""
        self.sure_demand = by_period((p.demand for p in problem.parts), periods)
        """With the named orders."""
        for order in problem.orders:
            self.sure_demand[part_index[order.part], cast(int, order.period) - 1] += order.quantity
        self.initial_stock = np.array([p.initial_stock for p in problem.parts], dtype=float)
        self.receipts = by_period((p.receipts for p in problem.parts), periods)
        self.net_sure_demand = self.net_of_stock(np.cumsum(self.sure_demand, axis=1), slice(None))
        """Sure demand up to each period, less the initial stock and the receipts."""
        self.demand, self.net_cumulative_demand = self.sure_demand.copy(), self.net_sure_demand.copy()
        """The same two, with uncertain demand and receipts at their means."""
        for i, law in self.laws.items():
            self.demand[i] += law.mean
            self.net_cumulative_demand[i] += np.cumsum(law.mean)
        for i, law in self.returns.items():
            self.net_cumulative_demand[i] -= np.cumsum(law.mean)

        trades = trades_of(problem)
        self.trades: dict[int, Trade] = dict(enumerate(trades, len(self.products)))
        """The decisions after the products, by number."""
        self.decisions = Decisions.of(problem, trades)
        self.centres = WorkCentres.of(problem, len(self.decisions))
        self.streams = streams_of(problem, part_index, trades)
        self.sub_assemblies = {
            d: part_index[p.name] for d, p in enumerate(problem.products) if is_sub_assembly(vars(p), part_index)
        }
        """For each product that takes apart the part of its own name, which part it is."""

    def net_of_stock(self, wanted: Floats, parts: int | slice) -> Floats:
        """What is `wanted` by each period, less the initial stock and the receipts so far."""
        received, stock = np.cumsum(self.receipts[parts], axis=-1), self.initial_stock[parts, None]
        net: Floats = wanted - stock - received
        # Fractions that cancel (0.1 + 0.2 against a stock of 0.3) must not leave a speck of shortage.
        net[np.abs(net) <= ROUNDING * (np.abs(stock) + received)] = 0
        return net

    def varied(self, **changes: object) -> Self:
        """The same shop with other tables or arrays."""
        other = copy.copy(self)
        for name, value in vars(type(self)).items():
            if isinstance(value, cached_property):
                vars(other).pop(name, None)
        vars(other).update(changes)
        return other

    def priced(self, levels: Mapping[int, float]) -> Self:
        """With the backlog costs of these parts raised to a level, in each period in which they are under it."""
        backlog, safety, prices = self.backlog_cost.copy(), self.safety_cost.copy(), {}
        for i, level in levels.items():
            backlog[i] = np.maximum(backlog[i], level)
            part = self.problem.parts[i]
            if part.safety_cost is None:
                safety[i] = backlog[i] * (self.safety_stock[i] > 0)
            own = backlog[i, : self.horizon]
            prices[part.name] = float(own[0]) if (own == own[0]).all() else own.tolist()
        return self.varied(backlog_cost=backlog, safety_cost=safety, backlog_prices=prices)

    def subset(self, decisions: Ints, parts: Ints) -> Self:
        """These decisions and what they do to these parts, with unlimited time and no rule on sure stock."""
        row = {d: n for n, d in enumerate(decisions.tolist())}
        place = {i: n for n, i in enumerate(parts.tolist())}
        streams = []
        for stream in self.streams:
            if stream.decision in row and (yields := {place[i]: y for i, y in stream.yields.items() if i in place}):
                recovery = {place[i]: chance for i, chance in stream.recovery.items() if i in place}
                streams.append(replace(stream, decision=row[stream.decision], yields=yields, recovery=recovery))
        traded = {d: trade for d, trade in self.trades.items() if d in row and trade.part in place}
        return self.varied(
            products=[self.products[d] for d in row if d < len(self.products)],
            parts=[self.parts[i] for i in place],
            decisions=self.decisions.subset(decisions),
            centres=self.centres.unlimited_for(decisions),
            streams=streams,
            sub_assemblies={},
            no_backlog=[],
            targets={},
            returns={place[i]: law for i, law in self.returns.items() if i in place},
            trades={row[d]: trade._replace(part=place[trade.part]) for d, trade in traded.items()},
            laws={place[i]: law for i, law in self.laws.items() if i in place},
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
    def inputs(self) -> dict[int, dict[int, float]]:
        """For each product that has any, what one unit takes of each part."""
        taking = (s for s in self.streams if s.decision not in self.trades and not s.is_drawn)
        return {s.decision: {part: -amount for part, amount in s.yields.items()} for s in taking}

    @cached_property
    def has_processes(self) -> bool:
        """Whether some product has inputs, other than a sub-assembly."""
        return not self.inputs.keys() <= self.sub_assemblies.keys()

    def recovery(self, stream: int, part: int) -> float:
        return self.streams[stream].recovery.get(part, 1.0)

    @cached_property
    def recovered(self) -> set[int]:
        """The parts of which some pieces may be unusable."""
        return {part for stream in self.streams for part in stream.recovery}

    @cached_property
    def most_needed(self) -> Floats:
        """By part, the usable pieces past which it is never short, of demand or of safety stock."""
        needed = self.net_sure_demand + self.safety_stock
        for part, law in self.laws.items():
            needed[part] += law.most_so_far()
        most: Floats = needed.max(axis=1)
        return most

    @cached_property
    def streams_by_decision(self) -> list[list[Stream]]:
        found: list[list[Stream]] = [[] for _ in range(len(self.decisions))]
        for stream in self.streams:
            found[stream.decision].append(stream)
        return found

    def likely_due(self, d: int) -> int | None:
        """The period by which all that a first-period decision yields is most likely in. None if it yields nothing."""
        giving = (stream for stream in self.streams_by_decision[d] if min(stream.yields.values()) > 0)
        return max((median_of(stream.arrival.outcomes(0)) for stream in giving), default=None)

    @cached_property
    def parents_first(self) -> list[int]:
        """The decisions, each before those that take what it yields. Scrap gets what `no_backlog` leaves."""
        parents: dict[int, list[int]] = {d: [] for d in range(len(self.decisions))}
        for d, taken in self.inputs.items():
            parents[d] = [self.streams[k].decision for part in taken for k, _ in self.sources[part]]
        for d, trade in self.trades.items():
            if trade.sign < 0 and trade.part in self.no_backlog:
                parents[d] = [
                    self.streams[k].decision for k, _ in self.flows[trade.part] if self.streams[k].decision < d
                ]
            elif trade.sign < 0:
                for taker in (taker for taker, part in self.sub_assemblies.items() if part == trade.part):
                    parents[taker].append(d)
        return list(TopologicalSorter(parents).static_order())

    def sure_costs(self, lots: Floats) -> Floats:
        """The costs that do not depend on chance (setup, unit and overtime) of a plan, or of a stack of plans.

        Purchases and scrap count as unit costs.
        """
        kinds = (
            self.decisions.setup_cost * (lots > 0),
            self.decisions.unit_cost * lots,
            self.centres.overtime_cost * self.centres.overtime(lots),
        )
        return np.array([kind.sum(axis=(-2, -1)) for kind in kinds])

    @cached_property
    def price_scale(self) -> float:
        """Where income can cancel costs, a plan's cost says nothing of their size. Then this does; else it is 0."""
        prices = (self.decisions.unit_cost, self.holding_cost, self.decisions.setup_cost)
        return float(sum(np.abs(each).sum() for each in prices)) if self.trades else 0.0

    def least_sure_cost(self, lower: Floats, upper: Floats) -> float:
        """No plan between two others has lower sure costs than this. Overtime never pays."""
        setup, unit = self.decisions.setup_cost, self.decisions.unit_cost
        least = np.minimum(setup * (lower > 0), setup * (upper > 0)) + np.minimum(unit * lower, unit * upper)
        return float(least.sum() + self.sure_costs(lower)[-1])

    def period(self, t: int) -> str:
        """A period as messages name it."""
        label = self.labels[t]
        return f"period {label}" if label.isdecimal() else f"period {t + 1} ({quoted(label)[1:-1]})"
