"""A problem with one thing changed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.analysis.demand_laws import larger, plus, with_spread
from unbuild.problem.faults import InputError, one_of, quoted, refusal
from unbuild.problem.later import wanted_of
from unbuild.problem.laws import Law
from unbuild.problem.lead_times import Distribution, LeadTime, distributions, mean_of, nearest_period, rescaled
from unbuild.problem.model import EVERY_VALUE, LISTS, ByPeriod, LaterDemand, Part, Problem, Product
from unbuild.problem.processes import BUY, TAKE_APART

SCALABLE = (
    *dict.fromkeys(field.name for field in EVERY_VALUE if field.scalable),
    "lead_time_spread",
    "recovery",
    "demand_spread",
    "supply",
)
PRICES = frozenset(field.name for field in EVERY_VALUE if field.scalable and field.unit == "money")


LINE = "line"


def scaled(problem: Problem, what: str, factor: float, of: str | None = None) -> Problem:
    """The problem with `what` times `factor`: wherever it is set, or for the work centre, product or part `of`."""
    if of is None:
        return _scaled(problem, what, float(factor))
    names = [item.name for items in (problem.work_centres, problem.products, problem.parts) for item in items]
    one_of(of, [*names, LINE], "of")
    if only_for(problem, _scaled(problem, what, 0.5), of) == problem:
        raise refusal("of", f"{quoted(of)} has no {what} to scale")
    return only_for(problem, _scaled(problem, what, float(factor)), of)


def only_for(problem: Problem, changed: Problem, name: str, parts: bool = True) -> Problem:
    """The problem, with what belongs to that name taken from the `changed` one. "line" names its own line."""
    lists = {
        key: zip(getattr(problem, key), getattr(changed, key), strict=True)
        for key in ("work_centres", "products", "parts")[: 2 + parts]
    }
    taken: dict[str, Any] = {
        key: [new if old.name == name else old for old, new in pairs] for key, pairs in lists.items()
    }
    if not any(item.name == name for items in taken.values() for item in items):
        return replace(
            problem, capacity=changed.capacity, overtime_cost=changed.overtime_cost, max_overtime=changed.max_overtime
        )
    taken["orders"] = [
        new if old.part == name else old for old, new in zip(problem.orders, changed.orders, strict=True)
    ]
    taken["later_receipts"] = [
        new if old.part == name else old
        for old, new in zip(problem.later_receipts, changed.later_receipts, strict=True)
    ]
    taken["later_demand"] = [row for row in problem.later_demand if row.part != name]
    taken["later_demand"] += [row for row in changed.later_demand if row.part == name]
    if changed.later_demand == problem.later_demand:
        del taken["later_demand"]
    return replace(problem, **{key: items for key, items in taken.items() if parts or key == "products"})


def core_parts(problem: Problem) -> list[str]:
    """The parts that are taken apart, and that the shop does not get out of anything itself."""
    taken = (name for p in problem.products if p.kind == TAKE_APART for name in p.inputs or ())
    made = {name for p in problem.products if p.kind != BUY for name in p.yields}
    return [name for name in dict.fromkeys(taken) if name not in made]


def _supply_times(problem: Problem, factor: float) -> Problem:
    """Of cores, whether they are products or parts: those on hand, and those that come in."""

    def changed(item: Any, names: tuple[str, ...], law: str) -> Any:
        sure = {name: _times(getattr(item, name), factor) for name in names}
        return replace(item, **sure, **{law: getattr(item, law) and larger(getattr(item, law), factor)})

    cores = core_parts(problem)
    if not cores and all(
        p.supply is None and p.initial_supply is None and not p.uncertain_supply for p in problem.products
    ):
        raise _not_set("supply")
    of_parts = ("initial_stock", "receipts", "overdue_receipts")
    return replace(
        problem,
        products=[changed(p, ("supply", "initial_supply"), "uncertain_supply") for p in problem.products],
        parts=[changed(p, of_parts, "uncertain_receipts") if p.name in cores else p for p in problem.parts],
        later_receipts=[
            replace(r, quantity=r.quantity * factor) if r.part in cores else r for r in problem.later_receipts
        ],
    )


def _scaled(problem: Problem, what: str, factor: float) -> Problem:
    match one_of(what, SCALABLE, "what"):
        case "lead_time_spread":
            return problem if factor == 1 else with_lead_times(problem, lambda lead_time: _spread(lead_time, factor))
        case "supply":
            return _supply_times(problem, factor)
        case "recovery":
            return _recovery_times(problem, factor)
        case "demand":
            return _demand_times(problem, factor)
        case "demand_spread":
            if not any(part.uncertain_demand for part in problem.parts):
                raise refusal(what, "cannot be scaled, since no part of this problem has uncertain_demand")
            return _demand_spread_times(problem, factor)
        case "backlog_cost" | "lost_sale_cost":
            if all(getattr(part, what) is None for part in problem.parts):
                raise _not_set(what)
            changes: list[dict[str, Any]] = [{what: _times(getattr(part, what), factor)} for part in problem.parts]
            parts = [replace(part, **change) for part, change in zip(problem.parts, changes, strict=True)]
            return replace(problem, parts=list(map(_within_backlog_cost, parts)))
        case "safety_cost":
            return _safety_cost_times(problem, factor)
    return _field_times(problem, what, factor)


def _times(price: ByPeriod | None, factor: float) -> ByPeriod | None:
    return None if price is None else np.multiply(price, factor)


def _not_set(what: str) -> InputError:
    return refusal(what, "is not set in this problem, so it cannot be scaled")


def _field_times(problem: Problem, what: str, factor: float) -> Problem:
    def times(item: Any) -> dict[str, Any]:
        value = getattr(item, what, None)
        return {} if value is None else {what: np.multiply(value, factor)}

    changes = times(problem)
    for name, listed in LISTS.items():
        items = getattr(problem, name)
        if any(member.name == what and member.scalable for member in listed.members) and any(map(times, items)):
            changes[name] = [replace(item, **times(item)) for item in items]
    if not changes:
        raise _not_set(what)
    return replace(problem, **changes)


def _demand_times(problem: Problem, factor: float) -> Problem:
    def changed(part: Part) -> Part:
        law = part.uncertain_demand
        sure: dict[str, Any] = {
            name: _times(getattr(part, name), factor) for name in ("demand", "usual_demand", "usual_orders")
        }
        return replace(part, **sure, uncertain_demand=law and larger(law, factor))

    orders = [replace(order, quantity=order.quantity * factor) for order in problem.orders]
    later = [replace(row, quantity=row.quantity * factor) for row in problem.later_demand]
    return replace(problem, parts=list(map(changed, problem.parts)), orders=orders, later_demand=later)


def _demand_spread_times(problem: Problem, factor: float) -> Problem:
    """What a steadier law turns into sure demand is sure after the last period too."""
    parts, later, wanted = [], list(problem.later_demand), wanted_of(problem)
    for old in problem.parts:
        new, course = with_spread(old, factor, len(problem.labels)), wanted[old.name].demand
        if more := float(np.mean(np.subtract(new.demand, old.demand))):
            new = new if old.usual_demand is None else replace(new, usual_demand=old.usual_demand + more)
            later += [LaterDemand(old.name, after=k + 1, quantity=more) for k in course.known]
        parts.append(new)
    return replace(problem, parts=parts, later_demand=later)


def _recovery_times(problem: Problem, factor: float) -> Problem:
    if not any(product.recovery for product in problem.products):
        raise _not_set("recovery")
    products = [
        replace(product, recovery={part: min(chance * factor, 1) for part, chance in product.recovery.items()})
        for product in problem.products
    ]
    return replace(problem, products=products)


def _safety_cost_times(problem: Problem, factor: float) -> Problem:
    def changed(part: Part) -> Part:
        price = next((p for p in (part.safety_cost, part.backlog_cost) if p is not None), part.lost_sale_cost)
        return _within_backlog_cost(replace(part, safety_cost=_times(price, factor)))

    if not any(np.any(part.safety_stock) for part in problem.parts):
        raise refusal("safety_cost", "cannot be scaled, since no part of this problem has a safety_stock")
    return replace(problem, parts=[changed(part) if np.any(part.safety_stock) else part for part in problem.parts])


def _within_backlog_cost(part: Part) -> Part:
    most = part.backlog_cost if part.lost_sale_cost is None else part.lost_sale_cost
    if part.safety_cost is None or most is None:
        return part
    return replace(part, safety_cost=np.minimum(part.safety_cost, most))


def with_lead_times(problem: Problem, change: Callable[[Distribution], Distribution]) -> Problem:
    def changed(lead_time: LeadTime) -> LeadTime:
        each = [change(distribution) for distribution in distributions(lead_time)]
        return each if len(each) > 1 else each[0]

    products = [
        replace(
            product,
            lead_time=changed(product.lead_time),
            part_lead_times={part: changed(own) for part, own in product.part_lead_times.items()},
        )
        for product in problem.products
    ]
    return replace(problem, products=products)


def at_mean_lead_times(problem: Problem, safety: int = 0) -> Problem:
    """Every lead time made certain: its mean to the nearest period, plus a safety lead time."""
    return with_lead_times(problem, lambda given: {int(nearest_period(mean_of(rescaled(given)))) + safety: 1.0})


def at_mean_recovery(problem: Problem) -> Problem:
    """Every recovery chance turned into a fractional yield."""

    def changed(product: Product) -> Product:
        # Rounding keeps 3 × 0.79 the plain fraction that a planner would type.
        usable = {part: round(product.yields[part] * chance, 12) for part, chance in product.recovery.items()}
        return replace(product, yields={**product.yields, **usable}, recovery={})

    return replace(problem, products=list(map(changed, problem.products)))


def at_mean_demand(problem: Problem) -> Problem:
    return _demand_spread_times(problem, 0)


def at_mean_supply(problem: Problem) -> Problem:
    def changed(product: Product) -> Product:
        if product.uncertain_supply is None:
            return product
        mean = Law(product.uncertain_supply, len(problem.labels)).mean
        return replace(product, supply=plus(product.supply, mean), uncertain_supply=None)

    def returned(part: Part) -> Part:
        if part.uncertain_receipts is None:
            return part
        mean = Law(part.uncertain_receipts, len(problem.labels)).mean
        return replace(part, receipts=plus(part.receipts, mean), uncertain_receipts=None)

    return replace(problem, products=list(map(changed, problem.products)), parts=list(map(returned, problem.parts)))


def at_means(problem: Problem) -> Problem:
    """The problem with nothing left to chance: lead times, recovery, demand and supply are all at their means."""
    return at_mean_lead_times(at_mean_supply(at_mean_recovery(at_mean_demand(problem))))


def _spread(distribution: Distribution, factor: float) -> Distribution:
    """Moves each lead time `factor` times as far from the mean, shared between the whole periods beside it.

    That keeps the mean, except that nothing goes below 0.
    """
    outcomes = rescaled(distribution)
    mean = mean_of(outcomes)
    found: dict[int, float] = {}
    for lead, chance in outcomes:
        below, over = divmod(round(max(mean + factor * (lead - mean), 0), 12), 1)
        for at, share in ((int(below), 1 - over), (int(below) + 1, over)):
            if share:
                found[at] = found.get(at, 0) + chance * share
    return found
