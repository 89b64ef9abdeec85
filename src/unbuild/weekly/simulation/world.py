"""One year of a shop: each period is planned, its decisions are carried out, and its outcomes are drawn."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.laws import Law
from unbuild.problem.lead_times import Outcomes
from unbuild.problem.model import OpenOrder, Problem
from unbuild.problem.processes import BUY
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.targets.steps import Lateness
from unbuild.weekly.carrying_out import possible_lot
from unbuild.weekly.onward import open_orders
from unbuild.weekly.simulation.future import MOST_KEPT, Future
from unbuild.weekly.simulation.state import in_state

Policy = Callable[[Shop, Floats | None], Floats]
"""Plans a shop, given the last plan moved on by one period."""
NEAR = 4
"""Changes to a plan are counted in so many first periods."""
_LEAD_TIME, _RECOVERY, _DEMAND, _SUPPLY, _RETURNS = range(5)
_MOST_SINGLE_PIECES = 100_000
KINDS = ("setup", "unit", "overtime", "holding", "backlog", "purchase", "scrap", "safety", "lost_sales", "end_backlog")


class Year(NamedTuple):
    costs: dict[str, float]
    on_time: float
    due: Floats
    """By part, as is what was `late` of it."""
    late: Floats
    change: float
    """Of the quantities planned for the near periods, the share that the next plan alters."""
    end_stock: float
    waited: Floats
    """By part, its backlog summed over the periods."""
    end_owed: float
    end_value: float
    """What the parts that are left, or on their way, will save in the next year."""

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def lateness(years: Sequence[Year]) -> Lateness:
    """By part, of its demand in all these years."""
    due, late, waited = np.sum([(year.due, year.late, year.waited) for year in years], axis=0)
    return Lateness(late / np.where(due > 0, due, 1), waited / np.where(due > 0, due, 1))


class Flight(NamedTuple):
    """Parts on their way from a lot."""

    lot: tuple[int, int, int, int]
    """The decision, the period it started in, its quantity, and a number."""
    part: int
    usable: float
    arrives: int


class World:
    """Each draw has a seed of its own, from what it is for. So all policies meet the same luck, whatever they do."""

    def __init__(self, problem: Problem | Future, periods: int, seed: tuple[int, ...]) -> None:
        self.future = problem if isinstance(problem, Future) else Future(problem, periods)
        self.periods, self.seed, problem = periods, seed, self.future.problem
        self.position = np.array([part.initial_stock for part in problem.parts], dtype=float)
        self.cores = np.array([product.initial_supply or 0 for product in problem.products], dtype=float)
        self.flights: list[Flight] = []
        self.closed: list[int] = []
        self.bought: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(len(problem.parts)))
        self.costs = dict.fromkeys(KINDS, 0.0)
        self.due, self.late, self.waited = np.zeros((3, len(problem.parts)))
        first = self.future.first
        for row in problem.later_receipts:
            self.bought[first.horizon + row.after - 1][first.parts.index(row.part)] += row.quantity
        for stream in first.streams:
            for n, (quantity, started) in enumerate(stream.orders):
                same = stream.orders[:n].count((quantity, started))
                self._launch(
                    first, stream, (stream.decision, started - 1, quantity, same), stream.arrival.remaining(started)
                )

    def live(self, policy: Policy) -> Year:
        last, altered, planned = None, 0.0, 0.0
        for k in range(self.periods):
            shop = self.shop_at(k)
            lots = policy(shop, last)
            if last is not None:
                old, new = (plan[: len(shop.products), : min(NEAR, shop.horizon - 1)] for plan in (last, lots))
                altered, planned = altered + np.abs(new - old).sum(), planned + np.maximum(old, new).sum()
            self.carry_out(shop, lots[:, 0].copy(), k)
            last = np.column_stack([lots[:, 1:], np.zeros(len(lots))])
        on_time = float(1 - self.late.sum() / self.due.sum()) if self.due.any() else 1.0
        change = float(altered / planned) if planned else 0.0
        stock, owed = self.position.clip(0), (-self.position).clip(0)
        self.costs["end_backlog"], value = self._closing(owed)
        ends = self.waited, float(owed.sum()), value
        return Year(self.costs, on_time, self.due, self.late, change, float(stock.sum()), *ends)

    def _closing(self, owed: Floats) -> tuple[float, float]:
        """The cost of making good what is owed, and the value of what is left.

        What is owed waits once more, at the last period's price, and takes the lots that MRP would start for it beyond
        what is on its way. What is left is worth the unit costs that it spares MRP over one more horizon.
        """
        shop = self.shop_at(self.periods)
        coming = self.position + sum(self.bought.values())
        for flight in self.flights:
            coming[flight.part] += flight.usable

        def costs_of(need: Floats) -> Floats:
            bare = shop.varied(
                net_cumulative_demand=np.tile(need[:, None], shop.periods),
                safety_stock=np.zeros_like(shop.safety_stock),
                streams=[replace(stream, orders=()) for stream in shop.streams],
                decisions=replace(shop.decisions, fixed=np.full(shop.shape, np.nan)),
            )
            return shop.sure_costs(lot_for_lot(bare))

        (setup, unit, _), demand = costs_of(-coming), shop.demand.sum(axis=1)
        value = costs_of(demand)[1] - costs_of(demand - coming.clip(0))[1]
        return float(shop.backlog_cost[:, shop.horizon - 1] @ owed + setup + unit), max(float(value), 0.0)

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, *(number % 2**32 for number in key)])

    def shop_at(self, k: int) -> Shop:
        """As the planner knows it when period k opens."""
        problem, empty = self.future.problem, self.future.empty_shop(k)
        coming = np.zeros((len(problem.parts), max([k + empty.periods, *(t + 1 for t in self.bought)]) - k))
        for t, each in self.bought.items():
            coming[:, t - k] = each
        parts: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for flight in self.flights:
            parts[flight.lot].append(problem.parts[flight.part].name)
        orders: list[dict[str, Any]] = []
        for (d, started, quantity, _), names in parts.items():
            product = problem.products[d]
            yielded = sum(amount > 0 and product.recovery.get(name) != 0 for name, amount in product.yields.items())
            stood = sum(t > started for t in self.closed) * (product.kind != BUY)
            orders += open_orders(product.name, quantity, started + 1 - k + stood, names, yielded)
        under_way = tuple(OpenOrder(**order) for order in orders)
        return in_state(empty, self.position.round(9), coming, self.cores.round(9), under_way)

    def _launch(self, shop: Shop, stream: Stream, lot: tuple[int, int, int, int], when: Outcomes) -> None:
        d, started, quantity, n = lot
        laws = list(dict.fromkeys(other.arrival for other in shop.streams_by_decision[d]))
        luck = self._rng(_LEAD_TIME, d, started, n, laws.index(stream.arrival)).random()
        arrives = when[int(np.searchsorted(np.cumsum([chance for _, chance in when[:-1]]), luck, side="right"))][0]
        for part, amount in stream.yields.items():
            usable = amount * quantity
            if part in stream.recovery:
                rng, chance = self._rng(_RECOVERY, d, started, n, part), stream.recovery[part]
                is_few = usable <= _MOST_SINGLE_PIECES
                usable = int((rng.random(int(usable)) < chance).sum()) if is_few else rng.binomial(int(usable), chance)
            self.flights.append(Flight(lot, part, usable, arrives))

    def _land(self, k: int) -> None:
        for flight in (flight for flight in self.flights if flight.arrives <= k):
            self.position[flight.part] += flight.usable
        self.flights = [flight for flight in self.flights if flight.arrives > k]

    def _drawn(self, shop: Shop, k: int) -> Floats:
        """By part, the period's uncertain demand, and then its returns."""
        if (found := self.future.draws.get(key := (*self.seed, k))) is None:
            found = np.zeros((2, len(shop.parts)))
            for row, purpose, laws in zip(found, (_DEMAND, _RETURNS), (shop.laws, shop.returns), strict=True):
                row[list(laws)] = [law.draw(1, self._rng(purpose, i, k))[0, 0] for i, law in laws.items()]
            self.future.draws |= {key: found} if len(self.future.draws) * found.size <= MOST_KEPT else {}
        return found

    def carry_out(self, shop: Shop, lots: Floats, k: int) -> None:
        uncertain, returned = self._drawn(shop, k)
        demand = shop.sure_demand[:, 0] + uncertain
        self.position += shop.receipts[:, 0] - demand
        self.position += returned
        self.closed += [k] * bool(shop.problem.closed and shop.problem.closed[0])
        self.bought.pop(k, None)
        for d, trade in shop.trades.items():
            if trade.lead_time:
                self.bought[k + trade.lead_time][trade.part] += lots[d]
            elif trade.sign > 0:
                self.position[trade.part] += lots[d]
        self._land(k)
        for d in (d for d in shop.parents_first if d < len(shop.products)):
            lots[d] = self._possible(shop, d, lots[d], k)
            for stream in shop.streams_by_decision[d] if lots[d] else ():
                if stream.is_drawn:
                    when = tuple((k + lead, chance) for lead, chance in stream.arrival.outcomes(0))
                    self._launch(shop, stream, (d, k, int(lots[d]), 0), when)
            self._land(k)
        for d, trade in shop.trades.items():
            if trade.sign < 0:
                # Nobody can sell what is not there, and customers come first.
                lots[d] = np.clip(np.floor(self.position[trade.part] + 1e-6), 0, lots[d])
                self.position[trade.part] -= lots[d]
        self._pay(shop, lots, demand)

    def _possible(self, shop: Shop, d: int, wish: float, k: int) -> float:
        """Nobody can use what is not there."""
        product, most = shop.problem.products[d], np.inf
        if np.isfinite(shop.decisions.supplied[d, 0]):
            self.cores[d] += np.ravel(product.supply or 0)[0]
            if product.uncertain_supply is not None:
                self.cores[d] += Law(product.uncertain_supply, shop.horizon).draw(1, self._rng(_SUPPLY, d, k))[0, 0]
            most = self.cores[d]
        lot = possible_lot(shop, d, min(wish, most), self.position)
        self.cores[d] = max(self.cores[d] - lot, 0)
        for part, amount in shop.inputs.get(d, {}).items():
            self.position[part] -= amount * lot
        return lot

    def _pay(self, shop: Shop, lots: Floats, demand: Floats) -> None:
        plan = np.zeros(shop.shape)
        plan[:, 0] = lots
        stock, backlog, paid = self.position.clip(0), (-self.position).clip(0), shop.decisions.unit_cost[:, 0] * lots
        setup, _, overtime = shop.sure_costs(plan)
        traded = [sum(paid[d] for d, trade in shop.trades.items() if trade.sign == sign) for sign in (1, -1)]
        under = (shop.safety_stock[:, 0] - stock).clip(0)
        each = (setup, paid[: len(shop.products)].sum(), overtime, shop.holding_cost[:, 0] @ stock)
        short = shop.backlog_cost[:, 0] * backlog
        more = (short[~shop.is_lost].sum(), *traded, shop.safety_cost[:, 0] @ under, short[shop.is_lost].sum())
        for kind, cost in zip(KINDS[:-1], (*each, *more), strict=True):
            self.costs[kind] += float(cost)
        self.waited += backlog
        self.due += demand.clip(0)
        self.late += np.minimum(backlog, demand.clip(0))
        self.position += backlog * shop.is_lost
