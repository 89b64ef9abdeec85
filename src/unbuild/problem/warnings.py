"""Warnings about a problem itself, whatever the plan."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Ints
from unbuild.problem.calendar import dates_of
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.later import Wanted, wanted_of
from unbuild.problem.lead_times import distributions
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import LISTS, Problem, WorkCentre
from unbuild.problem.notices import Notice, by_level
from unbuild.problem.processes import BUY
from unbuild.problem.series import ends_high, has_an_end
from unbuild.problem.shop import Shop

_NEEDS = {
    "supply_confidence": "uncertain_supply",
    "safety_cost": "safety_stock",
    "buy_lead_time": "buy_cost",
    "max_buy": "buy_cost",
    "max_scrap": "scrap_value",
}
"""Fields that have no effect without another."""
PENALTY = 2.0
"""A backlog cost of so many times the usual, in one period alone, is taken for a price on the end."""
OFTEN_BELOW_ZERO = 2.0
"""A normal law whose mean is under so many standard deviations is below zero over 2 % of the time."""


def problem_warnings(shop: Shop) -> list[str]:
    kinds = _rescaled, _idle_fields, _idle_yard_fields, _below_zero, _overdue, _out_of_reach, _stale_ends, _closed
    more = _copied_ahead, _twice_limited, _past_the_end, _half_closed, _idle_loop_fields
    return by_level([*shop.problem.warnings, *(warning for kind in (*kinds, *more) for warning in kind(shop))])


def _rescaled(shop: Shop) -> Iterator[Notice]:
    problem = shop.problem
    tables = [("lead-time", p.name, [p.lead_time, *p.part_lead_times.values()]) for p in problem.products]
    laws = [("uncertain_supply", p.name, p.uncertain_supply) for p in problem.products]
    laws += [("uncertain_demand", p.name, p.uncertain_demand) for p in problem.parts]
    laws += [("uncertain_receipts", p.name, p.uncertain_receipts) for p in problem.parts]
    tables += [(what, name, [law["chances"]]) for what, name, law in laws if law and "chances" in law]
    for what, name, given in tables:
        totals = [math.fsum(d.values()) for each in given for d in distributions(each)]
        worst = max(totals, key=lambda total: abs(total - 1))
        if abs(worst - 1) > 1e-9:
            yield Notice(
                "converted", f"The {what} probabilities of {quoted(name)} sum to {worst:.10g}; they were rescaled to 1."
            )


def _idle_fields(shop: Shop) -> Iterator[Notice]:
    problem = shop.problem
    if not shop.demand.any():
        yield Notice("suspect_input", "No part has any demand.")
    for where, centre in [("", problem), *((f" at {quoted(c.name)}", c) for c in problem.work_centres)]:
        assert isinstance(centre, Problem | WorkCentre)
        if centre.max_overtime is not None and centre.overtime_cost is None:
            yield Notice(
                "no_effect", f"max_overtime has no effect{where}: without an overtime_cost, capacity is a hard limit."
            )
        if centre.overtime_cost is not None and centre.capacity is None:
            yield Notice("no_effect", f"overtime_cost has no effect{where}: without a capacity, time is unlimited.")


def _idle_yard_fields(shop: Shop) -> Iterator[Notice]:
    problem = shop.problem
    used = {name for product in problem.products for name in product.uses}
    if idle := [quoted(centre.name) for centre in problem.work_centres if centre.name not in used]:
        yield Notice("no_effect", f"No product uses the work centre {some(idle)}.")
    for listed in ("products", "parts"):
        defaults = {member.name: member.default for member in LISTS[listed].members}
        for name in filter(defaults.__contains__, _NEEDS):
            given = [item for item in getattr(problem, listed) if getattr(item, name) != defaults[name]]
            if idle := [quoted(item.name) for item in given if getattr(item, _NEEDS[name]) == defaults[_NEEDS[name]]]:
                yield Notice("no_effect", f"{name} has no effect for {some(idle)}: there is no {_NEEDS[name]}.")


def _idle_loop_fields(shop: Shop) -> Iterator[Notice]:
    parts, products = shop.problem.parts, shop.problem.products
    if idle := [quoted(part.name) for part in parts if part.no_backlog and part.service_target is not None]:
        yield Notice("no_effect", f"service_target has no effect for {some(idle)}: with no_backlog, nothing is late.")
    if idle := [quoted(product.name) for product in products if product.supplier and product.kind != BUY]:
        yield Notice("no_effect", f'supplier has no effect for {some(idle)}: its kind is not "{BUY}".')


def _half_closed(shop: Shop) -> Iterator[Notice]:
    """A capacity of 0 is often meant as a shutdown, which it is not."""
    centres, own = shop.centres, slice(shop.horizon)
    for c, name in enumerate(centres.names):
        is_idle = (centres.capacity[c, own] == 0) & ~np.array(shop.problem.closed or False)
        where = "" if name is None else f" at {quoted(name)}"
        if labels := [shop.labels[t] for t in np.flatnonzero(is_idle & (centres.max_overtime[c, own] > 0))]:
            fact = "but overtime is allowed, so lots can still start then"
        elif name is None and (labels := [shop.labels[t] for t in np.flatnonzero(is_idle)]):
            fact = "but lots that are under way go on then"
        if labels and centres.capacity[c].any():
            remedy = "mark those periods as closed" if name is None else "list it in closures, or give max_overtime 0"
            yield Notice("suspect_input", f"Capacity is 0{where} in {some(labels)}, {fact}. For a shutdown, {remedy}.")


def _below_zero(shop: Shop) -> Iterator[Notice]:
    often = [
        quoted(shop.parts[i])
        for i, law in shop.laws.items()
        if law.is_normal and (shop.demand[i] < OFTEN_BELOW_ZERO * np.sqrt(law.variance)).any()
    ]
    if often:
        yield (
            Notice(
                "suspect_input",
                f"The normal law of {some(often)} often gives demand below zero, which counts as parts coming back. "
                "A poisson or negative_binomial law never does.",
            )
        )


def _overdue(shop: Shop) -> Iterator[Notice]:
    late: Counter[tuple[int, int, int]] = Counter()
    for stream in shop.streams:
        # A lot is in each of its product's streams, and two equal lots are in each of them twice.
        late |= Counter((stream.decision, *order) for order in stream.orders if stream.arrival.overdue(order[1]))
    if each := [
        f"{n:,} of {quoted(shop.products[d])} started in period {started}" for d, n, started in late.elements()
    ]:
        yield Notice("overdue", f"Open orders are overdue, and are taken to arrive in period 1: {some(each)}.")


def _twice_limited(shop: Shop) -> Iterator[Notice]:
    for d, i in shop.sub_assemblies.items():
        if np.isfinite(shop.decisions.supplied[d, 0]):
            buying = (
                "Buying it does not add to its supply"
                if shop.problem.parts[i].buy_cost is not None
                else "Its stock as a part does not add to its supply"
            )
            yield (
                Notice(
                    "suspect_input",
                    f"{quoted(shop.parts[i])} is both a part and a product with a supply, "
                    "so each one that is taken apart "
                    f"uses up one of each. {buying}, nor its supply to its stock. To let them add up, "
                    "give the supply as "
                    "the part's initial_stock and receipts, and leave it out of the product.",
                )
            )


def _past_the_end(shop: Shop) -> Iterator[Notice]:
    problem, added = shop.problem, shop.periods - shop.horizon
    end = "the look-ahead" if added else "the last period"
    for subject, rows in (("Demand", problem.later_demand), ("What is received", problem.later_receipts)):
        if left := [row.quantity for row in rows if row.after > added and row.quantity]:
            size = f"{counted(len(left), 'row')}, {math.fsum(left):,.10g} in all"
            yield Notice(
                "beyond_horizon", f"{subject} after {end} is left out of this plan, and kept for roll: {size}."
            )
    stated = [part for part in problem.parts if part.usual_demand is not None]
    wanted = wanted_of(problem) if stated else {}
    if stale := [quoted(part.name) for part in stated if _is_unusual(wanted[part.name])]:
        yield (
            Notice(
                "suspect_input",
                f"The usual_demand of {some(stale)} is unlike its demand in every period. "
                "It is what the look-ahead and "
                "roll add; if it is out of date, clear it.",
            )
        )


def _is_unusual(wanted: Wanted) -> bool:
    """All of the first period's demand may be arrears, and rounding may add half a piece."""
    each = np.add(wanted.demand.own, wanted.orders.own)
    least = each.min() * (1 - 1 / len(each))
    return not least - 0.5 <= wanted.demand.usual + wanted.orders.usual <= each.max() + 0.5


def _first_arrivals(shop: Shop) -> Ints:
    """For each part, the first period in which any of it can arrive."""
    first = np.full(len(shop.parts), shop.periods)
    periods = np.arange(shop.periods)
    table = shop.decisions
    for d in shop.parents_first:
        free = (table.max_lot[d] > 0) & (table.supplied[d] >= 1) & (table.fixed[d] != 0)
        if d in shop.sub_assemblies and shop.initial_stock[shop.sub_assemblies[d]] < 1:
            free &= periods >= first[shop.sub_assemblies[d]]
        for stream in shop.streams_by_decision[d]:
            orders = [stream.arrival.remaining(started)[0][0] for started in stream.ordered]
            soonest = min([stream.arrival.earliest[free].min(initial=shop.periods), *orders])
            delivered = [part for part, amount in stream.yields.items() if amount > 0]
            first[delivered] = np.minimum(first[delivered], soonest)
    return first


def _out_of_reach(shop: Shop) -> Iterator[Notice]:
    unmade, early = [], []
    for i, first in enumerate(np.minimum(_first_arrivals(shop), shop.horizon)):
        short = shop.net_cumulative_demand[i, first - 1] if first else 0
        if not shop.sources[i] and shop.demand[i].any() and i not in shop.returns:
            unmade.append(quoted(shop.parts[i]))
        elif short > 0:
            early.append(f"{short:,.10g} of {quoted(shop.parts[i])} by {shop.period(int(first) - 1)}")
    if unmade:
        at_hand = "initial stock and receipts" if shop.receipts.any() else "initial stock"
        yield Notice("unreachable_demand", f"No product yields {some(unmade)}, so only {at_hand} can meet that demand.")
    if early:
        yield Notice(
            "unreachable_demand",
            f"No lot can arrive in time for some demand for {counted(len(early), 'part')}: {some(early)}.",
        )


def _stale_ends(shop: Shop) -> Iterator[Notice]:
    """What a horizon that was moved by hand leaves behind."""
    last = shop.horizon - 1
    if last < 3 or dates_of(shop.labels[: last + 1]) is None:
        return
    wanted = shop.demand[:, : last + 1].max(axis=0) > 0
    if not wanted[-1] and wanted.mean() >= 0.7:
        empty = shop.labels[int(np.flatnonzero(wanted)[-1]) + 1 : last + 1]
        yield Notice(
            "suspect_input",
            f"No part has any demand at the end of the horizon: {some(list(empty))}. Is that demand missing?",
        )
    costs = shop.backlog_cost[:, : last + 1]
    top, second = np.sort(costs, axis=1)[:, :-3:-1].T
    is_near_the_end = (last / 2 < costs.argmax(axis=1)) & (costs[:, -1] < top)
    stale = np.flatnonzero((top >= PENALTY * second) & (second > 0) & is_near_the_end)
    if named := [f"{quoted(shop.parts[i])} in {shop.labels[costs[i].argmax()]}" for i in stale]:
        yield (
            Notice(
                "suspect_input",
                f"The backlog_cost is far higher in one period that is not the last: {some(named)}. "
                "If that was to price the end of the horizon, move it there, or give a look_ahead in its place.",
            )
        )


def _closed(shop: Shop) -> Iterator[Notice]:
    most = shop.decisions.max_lot[: len(shop.products)]
    if never := [quoted(name) for name, row in zip(shop.products, most, strict=True) if not row.any()]:
        cause = "its max_lot is 0" + ", or the shop is closed," * any(shop.problem.closed or ())
        yield Notice("suspect_input", f"No lot of {some(never)} can be started: {cause} in every period.")


def _copied_ahead(shop: Shop) -> Iterator[Notice]:
    """The look-ahead takes the last period's values, which may have been meant for that period alone."""
    if shop.horizon == shop.periods:
        return
    whole = planned(shop.problem)
    limits = [(quoted(product.name), product.max_lot) for product in whole.products if not has_an_end(product)]
    limits += [("the line", whole.capacity), *((quoted(c.name), c.capacity) for c in whole.work_centres)]
    limits += [(f"buying {quoted(part.name)}", part.max_buy) for part in whole.parts if part.buy_cost is not None]
    last = shop.horizon - 1
    if closed := [name for name, most in limits if isinstance(most, tuple) and any(most) and not any(most[last:])]:
        yield (
            Notice(
                "suspect_input",
                f"The last period is closed for {some(closed)}, and so the whole look-ahead is too. "
                "If it opens again, end the horizon with an open period.",
            )
        )
    for field in ("backlog_cost", "safety_cost"):
        costs = {part.name: getattr(part, field) for part in shop.problem.parts}
        if high := [quoted(name) for name, each in costs.items() if isinstance(each, tuple) and ends_high(each)]:
            yield (
                Notice(
                    "suspect_input",
                    f"The high last {field} of {some(high)} is charged in every period of the look-ahead too. "
                    "If it was to price the end of the horizon, leave it out: the look-ahead takes its place.",
                )
            )
