"""Plans: from product name to one whole lot a period, with the parts that are bought and scrapped."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted
from unbuild.problem.fields import LOT
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop
from unbuild.problem.trades import KINDS, PRICE, TradeKind
from unbuild.problem.values import Checker, plain

Plan: TypeAlias = Mapping[str, Any] | Sequence[int] | NDArray[Any]


class FullPlan(dict[str, list[int]]):
    """The lots by product. The `purchases` and `scrapped` parts travel with them, by part."""

    def __init__(self, lots: Any = (), purchases: Any = None, scrapped: Any = None) -> None:
        super().__init__(lots)
        self.purchases: dict[str, list[int]] = {} if purchases is None else purchases
        self.scrapped: dict[str, list[int]] = {} if scrapped is None else scrapped


def lots_of(shop: Shop, plan: Any) -> Floats:
    """A checked plan as an array.

    It may be lots by product, a `FullPlan`, a result, or a result's data. With one product, its lots will do.
    """
    check, lots = Checker(shop.periods), np.zeros(shop.shape)
    traded = {kind: getattr(plan, kind) if isinstance(plan, Evaluation | FullPlan) else None for kind in KINDS}
    if isinstance(plan, Evaluation):
        plan = plan.plan
    elif isinstance(plan, Mapping) and (isinstance(plan.get("plan"), Mapping) or _wraps_a_list(shop, plan)):
        traded, plan = {kind: plan.get(kind) for kind in KINDS}, plan["plan"]
    if len(shop.products) == 1 and isinstance(plain(plan), list):
        plan = {shop.products[0]: plan}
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
    for kind, given in traded.items():
        rows |= _traded(check, shop, kind, {} if given is None else given)
    check.finish()
    lots[list(rows)] = list(rows.values())
    return lots


def _wraps_a_list(shop: Shop, data: Mapping[str, Any]) -> bool:
    return "plan" in data and "plan" not in shop.products and len(shop.products) == 1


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


def plan_of(shop: Shop, lots: Floats) -> FullPlan:
    rows = lots.astype(np.int64).tolist()
    traded = [
        {shop.parts[trade.part]: rows[d] for d, trade in shop.trades.items() if trade.kind == kind} for kind in KINDS
    ]
    return FullPlan(zip(shop.products, rows, strict=False), *traded)
