"""How much demand can be on time at all, and why a target is out of reach."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.faults import quoted, some
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.shop import Shop


def unavoidably_late(shop: Shop, parts: list[int], late_if_idle: Floats, is_open: Flags) -> Floats:
    """For each of these parts, demand that is late however large the lots are: none of them has arrived yet.

    `late_if_idle` is by part and period; given the backlog, this is the backlog that cannot be avoided.
    `is_open` says which decisions may be above 0.
    """
    none_yet = np.ones((len(shop.streams), shop.horizon))
    for k in {k for i in parts for k, _ in shop.sources[i]}:
        stream = shop.streams[k]
        none_yet[k] = [np.prod(1 - stream.arrival.by(t) * is_open[stream.decision]) for t in range(shop.horizon)]
    chances = [none_yet[[k for k, _ in shop.sources[i]]].prod(axis=0) for i in parts]
    late: Floats = (late_if_idle[parts, : shop.horizon] * chances).sum(axis=1)
    return late


def cause_of_miss(shop: Shop, part: int, lots: Floats, too_early: float, reached: float) -> str:
    """`too_early` is the share of the part's demand that no lot can reach."""
    if not shop.sources[part]:
        return "no product yields it, and it cannot be bought"
    if too_early > 1 - shop.targets[part] and reached > 0.99 - too_early:
        return f"{100 * too_early:.1f} % of its demand is due before anything can arrive"
    table, centres = shop.decisions, shop.centres
    feeding = sorted({shop.streams[k].decision for k, _ in shop.sources[part]})
    names = [*shop.products, *(shop.parts[trade.part] for trade in shop.trades.values())]
    step, found = table.multiple[:, None], []
    used_up = np.cumsum(lots, axis=1) + step > most_totals(shop)
    if short := [quoted(names[d]) for d in feeding if used_up[d].any()]:
        found.append(f"the supply of {some(short)} is used up")
    room = centres.available - centres.load(lots)
    for c, name in enumerate(centres.names):
        needed = centres.time_per_unit[c] * table.smallest + centres.setup_time[c]
        if room[c].min() < needed[feeding].max():
            found.append("the line is full" if name is None else f"the work centre {quoted(name)} is full")
    capped = (lots + step > table.max_lot) | ~np.isnan(table.fixed)
    if limited := [quoted(names[d]) for d in feeding if capped[d].any()]:
        found.append(f"lots of {some(limited)} are fixed or at their maximum")
    if taken := [quoted(names[d]) for d in feeding if d in shop.sub_assemblies]:
        found.append(f"only what is sure to be in stock of {some(taken)} can be taken apart")
    if too_early > 1e-4:
        found.append(f"{100 * too_early:.1f} % of its demand is due before anything can arrive")
    return "; ".join(found) or "no backlog price within reason reaches it"
