"""How decisions move parts."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from unbuild.problem.decisions import closed_for
from unbuild.problem.lead_times import Arrival
from unbuild.problem.model import Problem
from unbuild.problem.processes import inputs_of
from unbuild.problem.trades import Trade


@dataclass(frozen=True, eq=False)
class Stream:
    """The parts that one decision moves with the same lead time, and so together."""

    decision: int
    yields: dict[int, float]
    """By part, what one unit of a lot adds to its position. Only a sure lead time may have a yield below zero."""
    arrival: Arrival
    orders: tuple[tuple[int, int], ...] = ()
    """The decision's open orders: quantity and period started."""
    is_drawn: bool = True
    """Whether a scenario draws its lead times. If not, they are sure."""
    recovery: dict[int, float] = field(default_factory=dict)
    """By part, the chance that a piece is usable, where that is under 1. The yield then counts pieces."""

    @cached_property
    def ordered(self) -> dict[int, int]:
        """The open orders' total quantity, by period started."""
        totals: Counter[int] = Counter()
        for quantity, started in self.orders:
            totals[started] += quantity
        return dict(totals)


def streams_of(problem: Problem, part_index: dict[str, int], trades: list[Trade]) -> list[Stream]:
    """What each product delivers, what its lots take, and what is traded."""
    periods, streams = len(problem.labels), []
    orders = defaultdict(list)
    for order in problem.open_orders:
        if order.quantity:
            orders[order.product].append(order)
    for d, product in enumerate(problem.products):
        closed = closed_for(problem, product)
        usual = Arrival.of(product.lead_time, periods, closed)
        together: dict[tuple[Arrival, tuple[tuple[int, int], ...]], dict[int, float]] = {}
        own_orders = orders[product.name]
        whole = tuple((o.quantity, o.started) for o in own_orders if o.only_part is None)
        partly = [o for o in own_orders if o.only_part is not None]
        for name, amount in product.yields.items():
            if amount > 0 and product.recovery.get(name) != 0:
                own = product.part_lead_times.get(name)
                open_ = whole + tuple((o.quantity, o.started) for o in partly if o.only_part == name)
                arrival = usual if own is None else Arrival.of(own, periods, closed)
                together.setdefault((arrival, open_), {})[part_index[name]] = amount
        unsure = {part_index[name]: float(chance) for name, chance in product.recovery.items() if chance < 1}
        for (arrival, open_), yields in together.items():
            recovery = {part: chance for part, chance in unsure.items() if part in yields}
            streams.append(Stream(d, yields, arrival, open_, recovery=recovery))
    at_once = Arrival.of({0: 1}, periods)
    for d, product in enumerate(problem.products):
        if taken := {part_index[name]: -float(n) for name, n in inputs_of(vars(product), part_index).items()}:
            streams.append(Stream(d, taken, at_once, is_drawn=False))
    after = {lead: Arrival.of({lead: 1}, periods) for lead in {trade.lead_time for trade in trades}}
    for d, trade in enumerate(trades, len(problem.products)):
        streams.append(Stream(d, {trade.part: trade.sign}, after[trade.lead_time], is_drawn=False))
    return streams
