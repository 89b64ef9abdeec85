"""The rules that a plan must obey."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from unbuild.problem.faults import Fault, InputError, quoted
from unbuild.problem.shop import Floats, Shop

# Fractions of time and yield add up with rounding error, which must not break a rule that is met exactly.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks. `period` counts from 1; `product` is None for a rule of the whole line."""

    rule: str
    product: str | None
    period: int
    message: str

    def __str__(self) -> str:
        return self.message


def time_available(shop: Shop) -> Floats:
    """The most load that each period allows."""
    available: Floats = (shop.capacity + shop.max_overtime) * (1 + ROUNDING)
    return available


def whole_supply(shop: Shop) -> Floats:
    """The most of each product that can have been started by each period."""
    return np.floor(shop.supplied * (1 + ROUNDING))


def sure_stock(shop: Shop, part: int, lots: Floats) -> Floats:
    """A part's position when every lead time is at its longest, before any of it is taken apart."""
    arriving = np.zeros(shop.periods + 1)
    for k, amount in shop.sources[part]:
        stream = shop.streams[k]
        np.add.at(arriving, np.minimum(stream.arrival.latest, shop.periods), amount * lots[stream.product])
        for quantity, started in stream.orders:
            arriving[min(stream.arrival.remaining(started)[-1][0], shop.periods)] += amount * quantity
    delivered = np.cumsum(arriving[:-1])
    position: Floats = delivered - shop.need[part] + ROUNDING * (delivered + np.abs(shop.need[part]))
    return position


def violations(shop: Shop, lots: Floats) -> list[Violation]:
    """Every rule that the plan breaks, in order of period."""
    return sorted([*_lot_rules(shop, lots), *_stock_rules(shop, lots), *_time_rules(shop, lots)], key=_period)


def refuse_broken_fixed_lots(shop: Shop) -> None:
    """Free lots can feed a fixed lot of a sub-assembly; any other rule that fixed lots break stays broken."""
    broken = [v for v in violations(shop, np.nan_to_num(shop.fixed)) if v.rule != "sub_assembly"]
    if broken:
        raise InputError(Fault("fixed_lots", f"{v.message} (rule: {v.rule})") for v in broken)


def _period(violation: Violation) -> int:
    return violation.period


def _broken(shop: Shop, lots: Floats, rule: str, p: int, t: int, cause: str) -> Violation:
    message = f"{quoted(shop.products[p])}, {shop.period(t)}: the lot of {lots[p, t]:,.0f} {cause}"
    return Violation(rule, shop.products[p], int(t) + 1, message)


def _lot_rules(shop: Shop, lots: Floats) -> Iterator[Violation]:
    least = np.broadcast_to(shop.min_lot[:, None], shop.shape)
    multiple = np.broadcast_to(shop.multiple[:, None], shop.shape)
    for rule, limit, broken, cause in (
        ("min_lot", least, (lots > 0) & (lots < least), "is below the min_lot of"),
        ("lot_multiple", multiple, lots % multiple != 0, "is not a multiple of the lot_multiple of"),
        ("max_lot", shop.max_lot, lots > shop.max_lot, "is above the max_lot of"),
        (
            "fixed_lots",
            shop.fixed,
            (shop.fixed >= 0) & (lots != shop.fixed),
            "differs from fixed_lots, which has",
        ),
    ):
        for p, t in np.argwhere(broken):
            closed = " (the period is closed)" if rule == "max_lot" and limit[p, t] == 0 else ""
            yield _broken(shop, lots, rule, p, t, f"{cause} {limit[p, t]:,.0f}{closed}")


def _stock_rules(shop: Shop, lots: Floats) -> Iterator[Violation]:
    started = np.cumsum(lots, axis=1)
    supply = whole_supply(shop)
    for p, t in np.argwhere((lots > 0) & (started > supply)):
        cause = f"brings the total started to {started[p, t]:,.0f}, but the supply so far is {supply[p, t]:,.0f}"
        yield _broken(shop, lots, "supply", p, t, cause)
    for p, part in shop.sub_assemblies.items():
        left = sure_stock(shop, part, lots) - started[p]
        for t in np.flatnonzero((lots[p] > 0) & (left < 0)):
            there = max(0.0, np.floor(left[t] + lots[p, t]))
            cause = f"takes apart a sub-assembly of which only {there:,.0f} are sure to be in stock"
            yield _broken(shop, lots, "sub_assembly", p, int(t), cause)


def _time_rules(shop: Shop, lots: Floats) -> Iterator[Violation]:
    load = shop.load(lots)
    for t in map(int, np.flatnonzero(load > time_available(shop))):
        names = ", ".join(quoted(shop.products[p]) for p in np.flatnonzero(lots[:, t]))
        message = f"{shop.period(t)}: taking apart {names} needs {load[t]:,.10g} units of time, "
        message += f"above the capacity of {shop.capacity[t]:,.10g}"
        if shop.problem.overtime_cost is None:
            yield Violation("capacity", None, t + 1, message + " (a hard limit, as there is no overtime_cost)")
        else:
            message += f" plus the max_overtime of {shop.max_overtime[t]:,.10g}"
            yield Violation("max_overtime", None, t + 1, message)
