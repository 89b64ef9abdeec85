"""Warnings about a problem itself, whatever the plan."""

import math
from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Ints
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.lead_times import distributions
from unbuild.problem.shop import Shop


def problem_warnings(shop: Shop) -> list[str]:
    return [*shop.problem.warnings, *_rescaled(shop), *_idle_fields(shop), *_overdue(shop), *_out_of_reach(shop)]


def _rescaled(shop: Shop) -> Iterator[str]:
    for product in shop.problem.products:
        lead_times = [product.lead_time, *product.part_lead_times.values()]
        totals = [math.fsum(d.values()) for lead_time in lead_times for d in distributions(lead_time)]
        worst = max(totals, key=lambda total: abs(total - 1))
        if abs(worst - 1) > 1e-9:
            yield f"The lead-time probabilities of {quoted(product.name)} sum to {worst:.10g}; they were rescaled to 1."


def _idle_fields(shop: Shop) -> Iterator[str]:
    problem = shop.problem
    if not shop.demand.any():
        yield "No part has any demand."
    if problem.max_overtime is not None and problem.overtime_cost is None:
        yield "max_overtime has no effect: without an overtime_cost, capacity is a hard limit."
    if problem.overtime_cost is not None and problem.capacity is None:
        yield "overtime_cost has no effect: without a capacity, time is unlimited."


def _overdue(shop: Shop) -> Iterator[str]:
    late = dict.fromkeys(
        f"{quantity:,} of {quoted(shop.products[stream.decision])} started in period {started}"
        for stream in shop.streams
        for quantity, started in stream.orders
        if stream.arrival.overdue(started)
    )
    if late:
        yield f"Open orders are overdue, and are taken to arrive in period 1: {some(list(late))}."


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


def _out_of_reach(shop: Shop) -> Iterator[str]:
    unmade, early = [], []
    for i, first in enumerate(_first_arrivals(shop)):
        short = shop.net_cumulative_demand[i, first - 1] if first else 0
        if not shop.sources[i] and shop.demand[i].any():
            unmade.append(quoted(shop.parts[i]))
        elif short > 0:
            early.append(f"{short:,.10g} of {quoted(shop.parts[i])} by {shop.period(int(first) - 1)}")
    if unmade:
        yield f"No product yields {some(unmade)}, so only initial stock can meet that demand."
    if early:
        yield f"No lot can arrive in time for some demand for {counted(len(early), 'part')}: {some(early)}."
