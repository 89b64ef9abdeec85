"""What MRP plans each part on, and in what order it goes through the decisions."""

from typing import NamedTuple

from unbuild.problem.processes import BUY, USE_AS
from unbuild.problem.shop import Shop


class Sourcing(NamedTuple):
    buys: bool = False
    """Whether a supplier comes before the shop's own work."""
    cheapest: bool = False
    """Whether a part is planned on the route with the least cost for each piece, and not on the one that yields
    most."""


OWN_WORK_FIRST = Sourcing()


def mean_sources(shop: Shop) -> list[list[tuple[int, float]]]:
    """For each part, the streams that deliver it, with the mean of their usable pieces."""
    return [[(k, amount * shop.recovery(k, i)) for k, amount in sources] for i, sources in enumerate(shop.sources)]


def kind_of(shop: Shop, d: int) -> str | None:
    """None for a purchase or scrap."""
    return None if d in shop.trades else shop.problem.products[d].kind


def own_parts(shop: Shop, sourcing: Sourcing = OWN_WORK_FIRST) -> list[list[tuple[int, float]]]:
    """For each stream, the parts that are planned on it, with their mean yields.

    The shop's own work comes first, then a supplier with the least minimum, then a substitute, and last a plain
    purchase.
    """
    table, ranks = shop.decisions, {BUY: 4 if sourcing.buys else 2, USE_AS: 1, None: 0}
    prices = table.unit_cost.mean(axis=1).tolist()

    def merit(source: tuple[int, float]) -> tuple[float, ...]:
        d, amount = shop.streams[source[0]].decision, source[1]
        kind, price = kind_of(shop, d), prices[d] / amount
        if kind == BUY:
            return ranks[kind], -table.smallest[d] * amount, -price
        breadth = len(shop.streams[source[0]].yields) * shop.has_processes
        return ranks.get(kind, 3), -price if sourcing.cheapest else amount, breadth

    owned: list[list[tuple[int, float]]] = [[] for _ in shop.streams]
    for i, sources in enumerate(mean_sources(shop)):
        if sources:
            k, amount = max(sources, key=merit)
            owned[k].append((i, amount))
    return owned


def alike(shop: Shop, d: int) -> list[int]:
    """The other products of its kind that yield just the same: versions of a bill, suppliers and price breaks."""
    products = shop.problem.products
    if d in shop.trades or not (shop.has_processes or products[d].kind == BUY):
        return []
    own = products[d].kind, products[d].yields
    return [p for p, other in enumerate(products) if p != d and (other.kind, other.yields) == own]


def planning_order(shop: Shop, owned: list[list[tuple[int, float]]]) -> list[int]:
    """Each decision after those that take what it yields.

    Of two routes the wider is first, so the other nets its parts.
    """
    order = shop.parents_first[::-1]
    if not (shop.has_processes or any(product.kind == BUY for product in shop.problem.products)):
        return order
    level, owners = dict[int, int](), {shop.streams[k].decision for k, parts in enumerate(owned) if parts}
    made = {d: [i for stream in shop.streams_by_decision[d] for i, y in stream.yields.items() if y > 0] for d in order}
    for d in order:
        takers = (shop.streams[k].decision for i in made[d] for k, amount in shop.flows[i] if amount < 0)
        level[d] = 1 + max((level[taker] for taker in takers if taker in shop.inputs), default=0)
    return sorted(order, key=lambda d: (d in shop.trades, level[d], d not in owners, -len(made[d])))
