"""Plans: from product name to one whole lot a period, with the parts that are bought and scrapped."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted
from unbuild.problem.fields import LOT, PRICE_OF_BACKLOG
from unbuild.problem.matching import Matched, is_by_label, matched
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Levels, Prices
from unbuild.problem.trades import KINDS, PRICE, TradeKind
from unbuild.problem.values import Checker, keyed, plain

Plan: TypeAlias = Mapping[str, Any] | Sequence[int] | NDArray[Any]
BESIDE = (*KINDS, "periods", "backlog_prices")
"""What travels with the lots."""


class FullPlan(dict[str, list[int]]):
    """The lots by product. The `purchases` and `scrapped` parts travel with them, by part."""

    def __init__(self, lots: Any = (), purchases: Any = None, scrapped: Any = None) -> None:
        super().__init__(lots)
        self.purchases: dict[str, list[int]] = {} if purchases is None else purchases
        self.scrapped: dict[str, list[int]] = {} if scrapped is None else scrapped
        self.periods: list[str] | None = None
        """The label of each period, where they are known."""
        self.backlog_prices: Prices = {}
        self.lacking: list[str] = []
        """The periods that hold zeros only because the plan's file says nothing of them."""
        self.warnings: list[str] = []


def _pieces(shop: Shop, plan: Any) -> dict[str, Any]:
    """By the keys of a saved result."""
    if isinstance(plan, Evaluation | FullPlan):
        return {"plan": getattr(plan, "plan", plan)} | {key: getattr(plan, key) for key in BESIDE}
    plan = plan if getattr(getattr(plan, "dtype", None), "kind", "O") in "iuf" else keyed(plan)
    is_wrapped = isinstance(plan, Mapping) and (isinstance(plan.get("plan"), Mapping) or _wraps_a_list(shop, plan))
    given = plan if is_wrapped else {"plan": plan}
    return {key: given.get(key) for key in ("plan", *BESIDE)}


def _wraps_a_list(shop: Shop, data: Mapping[str, Any]) -> bool:
    return "plan" in data and "plan" not in shop.products and len(shop.products) == 1


def lots_of(shop: Shop, plan: Any) -> Floats:
    return laid_onto(shop, plan).lots


def laid_onto(shop: Shop, plan: Any) -> Matched:
    """A checked plan as an array, in the problem's periods.

    It may be lots by product, a `FullPlan`, a result, or a result's data. With one product, its lots will do.
    """
    given = _pieces(shop, plan)
    if len(shop.products) == 1 and isinstance(plain(given["plan"]), list):
        given["plan"] = {shop.products[0]: given["plan"]}
    labels = _labels(shop, given)
    found = matched(shop, _checked(shop, given, len(labels)), labels)
    if isinstance(plan, FullPlan):
        found.covered[[t for t, label in enumerate(shop.labels) if label in plan.lacking]] = False
        found.warnings[:0] = plan.warnings
    return found


def _labels(shop: Shop, given: dict[str, Any]) -> Sequence[str]:
    """Those of the plan's periods. A plan without any may leave out the look-ahead."""
    own, check = plain(given["periods"]), Checker()
    if isinstance(own, list) and own:
        own = [check.name(str(label) if type(label) is int else label, ("periods", t)) for t, label in enumerate(own)]
        if not check.faults and len(set(own)) < len(own):
            check.fault(("periods",), "has a label more than once")
        check.finish()
        if is_by_label(own, shop):
            return own
    rows = given["plan"].values() if isinstance(given["plan"], Mapping) else ()
    is_short = any(isinstance(row := plain(lots), list) and len(row) == shop.horizon for lots in rows)
    return shop.labels[: shop.horizon] if is_short else shop.labels


def _checked(shop: Shop, given: dict[str, Any], periods: int) -> Floats:
    check, plan, lots = Checker(periods), given["plan"], np.zeros((shop.shape[0], periods))
    if check.mapping(plan, ("plan",), "from product name to a list of lots") is None:
        check.finish()
    for name in plan:
        if name not in shop.products:
            check.unknown(("plan",), "product", name, shop.products)
    rows = {}
    for d, name in enumerate(shop.products):
        if name in plan:
            rows[d] = check.series(plan[name], ("plan", name), LOT)
        else:
            check.fault(("plan",), f"has no lots for {quoted(name)}; give zeros to start none")
    for kind in KINDS:
        rows |= _traded(check, shop, kind, {} if given[kind] is None else given[kind])
    check.finish()
    lots[list(rows)] = list(rows.values())
    return lots


def _traded(check: Checker, shop: Shop, kind: TradeKind, given: Any) -> dict[int, Any]:
    """By decision. A part that is left out has none."""
    decision = {shop.parts[trade.part]: d for d, trade in shop.trades.items() if trade.kind == kind}
    rows, parts = {}, set(shop.parts)
    for name, amounts in (check.mapping(given, (kind,), "from part name to a list of quantities") or {}).items():
        if name not in parts:
            check.unknown((kind,), "part", name, shop.parts)
            continue
        row = check.series(amounts, (kind, name), LOT)
        if name in decision:
            rows[decision[name]] = row
        elif any(row or ()):
            check.fault((kind, name), f"must be all 0, since {quoted(name)} has no {PRICE[kind]}")
    return rows


def at_prices_of(shop: Shop, plan: Any) -> Shop:
    """With the backlog prices that came with a plan, for the parts that have a target."""
    return shop.priced(levels) if (levels := levels_of(shop, plan)) else shop


def levels_of(shop: Shop, plan: Any) -> Levels:
    given, check, levels = _pieces(shop, plan)["backlog_prices"], Checker(), {}
    prices = check.mapping(given, ("backlog_prices",), "from part name to a price") if given and shop.targets else {}
    for i in shop.targets:
        if (price := plain((prices or {}).get(shop.parts[i]))) is not None:
            # A list is a level with the floor showing through, so its least is the level or else under the floor.
            each = price if isinstance(price, list) and price else [price]
            path = ("backlog_prices", shop.parts[i])
            levels[i] = min(check.number(one, path, PRICE_OF_BACKLOG) or 0 for one in each)
    check.finish()
    return levels


def plan_of(shop: Shop, lots: Floats) -> FullPlan:
    rows = lots.astype(np.int64).tolist()
    traded = [
        {shop.parts[trade.part]: rows[d] for d, trade in shop.trades.items() if trade.kind == kind} for kind in KINDS
    ]
    plan = FullPlan(zip(shop.products, rows, strict=False), *traded)
    plan.backlog_prices = shop.backlog_prices
    return plan


def full_plan(shop: Shop, plan: Any) -> FullPlan:
    """Any plan in the problem's periods, with all that is known of it."""
    lots, covered, warnings = laid_onto(shop, plan)
    found = plan_of(at_prices_of(shop, plan), lots)
    found.periods, found.warnings = list(shop.labels), warnings
    found.lacking = [shop.labels[t] for t in np.flatnonzero(~covered)]
    return found
