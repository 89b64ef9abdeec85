"""Checks between fields that are each right alone: recovery, work centres, safety stock, buying and scrapping."""

import math
from typing import Any

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import by_period
from unbuild.problem.faults import quoted
from unbuild.problem.floors import least_price
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.values import Checker, Path

Record = dict[str, Any]
SURE = "a sub-assembly must be there in every outcome, so it cannot have"


def check_yard(check: Checker, problem: Record, periods: int) -> None:
    products, parts = problem["products"], problem["parts"]
    taken_apart = {product["name"] for product in products if product.get("inputs") is None}
    centres = [centre["name"] for centre in problem["work_centres"]]
    for p, product in enumerate(products):
        _check_recovery(check, p, product, taken_apart)
        for name in product.get("uses", ()):
            if name not in centres:
                check.unknown(("products", p, "uses"), "work centre", name, centres)
        if product.get("supply_confidence") == 0:
            check.fault(("products", p, "supply_confidence"), "must be above 0")
        if (first := product.get("fixed_lots", [None])[0]) is not None and product.get("already_started", 0) > first:
            check.fault(
                ("products", p, "already_started"), f"must not exceed the fixed lot of period 1, which is {first:,}"
            )
    yields = {product["name"]: product["yields"] for product in products}
    for o, order in enumerate(problem["open_orders"]):
        if order.get("only_part") not in (None, *yields[order["product"]]):
            path = ("open_orders", o, "only_part")
            check.unknown(path, "part of this product", order["only_part"], yields[order["product"]])
    for i, given in enumerate(parts):
        part = given | {"backlog_cost": least_price(given)}
        if "uncertain_demand" in part and part["name"] in taken_apart:
            check.fault(("parts", i, "uncertain_demand"), f"{SURE} uncertain_demand")
        if "lost_sale_cost" in part and part["name"] in taken_apart:
            check.fault(("parts", i, "lost_sale_cost"), f"{SURE} a lost_sale_cost; give its product inputs instead")
        if part.get("overdue_receipts") and part["overdue_receipts"] > (first := np.ravel(part.get("receipts", 0))[0]):
            check.fault(
                ("parts", i, "overdue_receipts"), f"must not exceed the receipts of period 1, which are {first:,.10g}"
            )
        if "safety_cost" in part:
            _check_safety_cost(check, i, part, periods)
        if "scrap_value" in part:
            _check_resale(check, i, part, periods)
    decisions = len(products) + sum(("buy_cost" in part) + ("scrap_value" in part) for part in parts)
    if decisions * periods > limits.DECISIONS:
        cause = f"{decisions:,} products, purchases and scraps × {periods:,} periods"
        check.fault(("parts",), f"{cause} is past the limit of {limits.DECISIONS:,}")


def _check_recovery(check: Checker, p: int, product: Record, taken_apart: set[str]) -> None:
    path, yields = ("products", p, "recovery"), product["yields"]
    for name, chance in product.get("recovery", {}).items():
        if name not in yields:
            check.unknown(path, "part of this product", name, yields)
        elif 0 < chance < limits.LEAST_RECOVERY:
            check.fault((*path, name), f"must be 0, or at least {limits.LEAST_RECOVERY:f}, but is {chance:g}")
        elif chance < 1 and name in taken_apart:
            check.fault((*path, name), f"{SURE} a recovery chance under 1")
        elif chance < 1 and yields[name] != int(yields[name]):
            cause = f"recovery counts whole pieces, so the yield of {quoted(name)} must be whole, but is {yields[name]}"
            check.fault((*path, name), cause)


def _place(i: int, part: Record, name: str, t: int) -> Path:
    return ("parts", i, name, t) if isinstance(part[name], tuple) else ("parts", i, name)


def _check_safety_cost(check: Checker, i: int, part: Record, periods: int) -> None:
    safety, backlog = by_period([part["safety_cost"], part["backlog_cost"]], periods)
    name = "lost_sale_cost" if "lost_sale_cost" in part else "backlog_cost"
    for t in np.flatnonzero(safety > backlog)[:1].tolist():
        check.fault(
            _place(i, part, "safety_cost", t),
            f"must not exceed the {name} of {backlog[t]:.10g}, but is {safety[t]:.10g}",
        )


def _check_resale(check: Checker, i: int, part: Record, periods: int) -> None:
    """Scrap without a limit must not pay more than the cheapest way, without a limit, to come by one more part."""
    given = [part.get(name) for name in ("holding_cost", "backlog_cost", "scrap_value", "buy_cost")]
    holding, backlog, value, price = by_period(given, periods, math.inf).tolist()
    scrapped, bought = by_period([part.get("max_scrap"), part.get("max_buy")], periods, math.inf) >= limits.QUANTITY
    lead = part.get("buy_lead_time", 0)
    # Each way is its cost, and the period in which the part is bought; −1 for one that is owed for good.
    ways = [(price[t - lead], t - lead) if t >= lead and bought[t - lead] else (math.inf, -1) for t in range(periods)]
    is_lost = "lost_sale_cost" in part
    if is_lost:
        ways = [min(way, (lost, -1)) for way, lost in zip(ways, backlog, strict=True)]
    ways.append((0.0, -1))
    for t in range(1, periods):
        ways[t] = min(ways[t], (ways[t - 1][0] + holding[t - 1], ways[t - 1][1]))
    for t in reversed(range(0 if is_lost or part.get("no_backlog") else periods)):
        ways[t] = min(ways[t], (ways[t + 1][0] + backlog[t], ways[t + 1][1]))
    for t in np.flatnonzero(scrapped).tolist():
        cost, start = ways[t]
        if value[t] > cost * (1 + ROUNDING):
            way, limit = f"to buy one in period {start + 1} and sell it", "max_scrap or max_buy"
            if start < 0:
                way, limit = "to sell one that never comes" + ", and owe it to the end" * (not is_lost), "max_scrap"
            cause = (
                f"profit has no limit: a part is worth {value[t]:.10g} in period {t + 1}, and it costs only "
                f"{cost:.10g} {way}. Lower the scrap_value, or give a {limit}"
            )
            check.fault(_place(i, part, "scrap_value", t), cause)
            return
