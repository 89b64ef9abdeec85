"""Where the lots of a plan stand some periods on: in stock, or still under way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, quoted
from unbuild.problem.lead_times import Arrival, Outcomes, rescaled
from unbuild.problem.model import OpenOrder
from unbuild.problem.shop import Shop
from unbuild.weekly.onward import open_orders

Lot = tuple[int, int, int, int]
"""The decision, the period it started in (0 is the one before the plan's first), its quantity, and a number."""


class Delivery(NamedTuple):
    """What one lot gives of one part."""

    lot: Lot
    part: int
    usable: float
    """From one unit, on average."""
    is_exact: bool
    arrival: Arrival
    when: Outcomes
    """The period in which it arrives, from 0."""


def deliveries(shop: Shop, lots: Floats, periods: int) -> Iterator[Delivery]:
    """Of the open orders, and of the lots of so many first periods."""
    for stream in (stream for stream in shop.streams if stream.is_drawn):
        d, arrival, seen = stream.decision, stream.arrival, Counter[tuple[int, int]]()
        each = [(started, quantity, arrival.remaining(started)) for quantity, started in stream.orders]
        for t in np.flatnonzero(lots[d, :periods]).tolist():
            each.append((t + 1, int(lots[d, t]), tuple((t + lead, chance) for lead, chance in arrival.outcomes(t))))
        for started, quantity, when in each:
            seen[started, quantity] += 1
            for part, amount in stream.yields.items():
                lot = d, started, quantity, seen[started, quantity]
                yield Delivery(
                    lot, part, amount * stream.recovery.get(part, 1), part not in stream.recovery, arrival, when
                )


def _not_waiting(lots: list[Delivery], waiting: Counter[int]) -> list[int]:
    """What is left of each lot. What is `waiting` since a period comes off that period's lots, and then the first."""
    left = []
    for _, started, quantity, _ in (one.lot for one in lots):
        left.append(max(quantity - waiting[started], 0))
        waiting[started] -= quantity - left[-1]
    rest = waiting.total()
    for k, quantity in enumerate(left):
        left[k], rest = max(quantity - rest, 0), max(rest - quantity, 0)
    return left


class UnderWay:
    """What has arrived after so many periods, and what is still to come."""

    def __init__(self, shop: Shop, lots: Floats, periods: int) -> None:
        self.shop, self.periods = shop, periods
        self._all = list(deliveries(shop, lots, periods))
        self.arrived = np.zeros(len(shop.parts))
        self.receipts: list[tuple[int, int, float]] = []
        """Part, period from 0 on the new horizon, and quantity."""
        self.orders: list[dict[str, Any]] = []
        self.still_open: dict[Lot, str] = {}
        """The lots behind those orders, in words, where no list of them was given."""
        self.taken_as_in: dict[Lot, str] = {}
        """The lots that are counted as stock, though they may not have arrived."""
        self.unlisted: dict[Lot, str] = {}
        """Those that are counted as stock because the list of open orders lacks them, latest first."""
        self.unknown: list[str] = []
        """What that list holds beyond all that was started."""
        self.faults: list[Fault] = []

    def as_expected(self) -> None:
        coming: dict[Lot, list[str]] = {}
        for one in self._all:
            chance = sum(chance for t, chance in one.when if t < self.periods)
            if chance > 0.5 + 1e-9:
                self._count(one, one.lot[2])
                if one.when[-1][0] >= self.periods:
                    self.taken_as_in[one.lot] = self._named(one)
            elif self._is_an_open_order(one):
                coming.setdefault(one.lot, []).append(self.shop.parts[one.part])
                self.still_open[one.lot] = self._named(one)
        for (d, started, quantity, _), parts in coming.items():
            yielded = {part for stream in self.shop.streams_by_decision[d] if stream.is_drawn for part in stream.yields}
            self.orders += open_orders(self.shop.products[d], quantity, self._started(d, started), parts, len(yielded))

    def as_listed(self, orders: Sequence[OpenOrder]) -> None:
        """All that was started and is not among the `orders` has arrived."""
        for order in orders:
            started_on = self._started(self.shop.products.index(order.product), order.started + self.periods)
            self.orders.append(
                {key: item for key, item in vars(order).items() if item is not None} | {"started": started_on}
            )
        by_part: dict[tuple[str, str], list[Delivery]] = {}
        for one in sorted(self._all, key=lambda one: -one.lot[1]):
            by_part.setdefault((self.shop.products[one.lot[0]], self.shop.parts[one.part]), []).append(one)
        for (product, part), lots in by_part.items():
            waiting = Counter[int]()
            for order in orders:
                if order.product == product and order.only_part in (None, part):
                    waiting[order.started + self.periods] += order.quantity
            for one, quantity in zip(lots, _not_waiting(lots, waiting), strict=True):
                self._count(one, quantity)
                if quantity:
                    self.unlisted[one.lot] = self._named(one, quantity)
        started, listed = Counter[str](), Counter[str]()
        for d, _, quantity, _ in {one.lot for one in self._all}:
            started[self.shop.products[d]] += quantity
        for order in orders:
            listed[order.product] += order.quantity * (order.only_part is None)
        self.unknown = [f"{quantity:,} of {quoted(product)}" for product, quantity in (listed - started).items()]

    def _started(self, d: int, started: int) -> int:
        each = (s.arrival.started_later(started, self.periods) for s in self.shop.streams_by_decision[d] if s.is_drawn)
        return next(each, started - self.periods)

    def _count(self, one: Delivery, quantity: float) -> None:
        self.arrived[one.part] += quantity * one.usable

    def _named(self, one: Delivery, share: int | None = None) -> str:
        d, started, quantity, _ = one.lot
        when = f"in {self.shop.labels[started - 1]}" if started > 0 else "earlier"
        of = "" if share in (None, quantity) else f"{share:,} of the "
        return f"{of}{quantity:,} of {quoted(self.shop.products[d])} started {when}"

    def _is_an_open_order(self, one: Delivery) -> bool:
        """An open order takes the first period's lead time. Where that is not its own, a sure one is a receipt."""
        left = rescaled({t - self.periods: chance for t, chance in one.when if t >= self.periods})
        usual = (one.arrival.if_open or one.arrival).outcomes(min(self.periods, self.shop.periods - 1))
        first = Arrival(1, (usual,), tuple(t - self.periods for t in one.arrival.closed if t >= self.periods))
        then = first.remaining(self._started(*one.lot[:2]))
        if len(left) == len(then) and np.allclose(left, then, rtol=0, atol=1e-12):
            return True
        if len(left) == 1 and one.is_exact:
            self.receipts.append((one.part, left[0][0], one.lot[2] * one.usable))
        else:
            cause = (
                f"differs by period, so the {self._named(one)} cannot be carried over as an open order, which takes "
            )
            self.faults.append(
                Fault("lead_time", cause + "that of the first period. Give the orders that are really open")
            )
        return False
