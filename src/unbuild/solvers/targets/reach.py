"""How much demand can be on time at all, and why a target is out of reach."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.decisions import closed_for
from unbuild.problem.faults import quoted, some
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.rules.sure_stock import sure_position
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


def _feeding(shop: Shop, part: int) -> list[int]:
    """The decisions that it comes from, also through inputs that may never be short."""
    parts, found = [part], dict[int, None]()
    for each in parts:
        for d in (shop.streams[k].decision for k, _ in shop.sources[each]):
            found[d] = None
            parts += [i for i in shop.inputs.get(d, ()) if i in shop.no_backlog and i not in parts]
    return sorted(found)


def _run_out(shop: Shop, feeding: list[int], lots: Floats) -> list[str]:
    """Their inputs that may never be short, that nothing is sure to give, and of which too little is left."""
    return [
        quoted(shop.parts[i])
        for d in feeding
        for i, amount in shop.inputs.get(d, {}).items()
        if i in shop.no_backlog
        and all(shop.recovery(k, i) < 1 for k, _ in shop.sources[i])
        and sure_position(shop, i, lots).min() < amount * shop.decisions.smallest[d]
    ]


def cause_of_miss(shop: Shop, part: int, lots: Floats, too_early: float, reached: float) -> str:
    """`too_early` is the share of the part's demand that no lot can reach."""
    if not shop.sources[part]:
        return "no product yields it, and it cannot be bought"
    if too_early > 1 - shop.targets[part] and reached > 0.99 - too_early:
        return f"{100 * too_early:.1f} % of its demand is due before anything can arrive"
    table, centres = shop.decisions, shop.centres
    feeding = _feeding(shop, part)
    names = [*shop.products, *(shop.parts[trade.part] for trade in shop.trades.values())]
    step, found = table.multiple[:, None], []
    used_up = np.cumsum(lots, axis=1) + step > most_totals(shop)
    if short := [quoted(names[d]) for d in feeding if used_up[d].any()]:
        found.append(f"the supply of {some(short)} is used up")
    if gone := list(dict.fromkeys(_run_out(shop, feeding, lots))):
        found.append(f"what is sure to be there of {some(gone)} is used up")
    room = centres.available - centres.load(lots)
    for c, name in enumerate(centres.names):
        needed = centres.time_per_unit[c] * table.smallest + centres.setup_time[c]
        if room[c].min() < needed[feeding].max():
            found.append("the line is full" if name is None else f"the work centre {quoted(name)} is full")
    capped = (lots + step > table.max_lot) | ~np.isnan(table.fixed)
    closed = {d: list(closed_for(shop.problem, shop.problem.products[d])) for d in feeding if d not in shop.trades}
    for d, periods in closed.items():
        capped[d, periods] = False
    if limited := [quoted(names[d]) for d in feeding if capped[d].any()]:
        found.append(f"lots of {some(limited)} are fixed or at their maximum")
    if any(closed.values()):
        found.append("the shop is closed for a time")
    if taken := [quoted(names[d]) for d in feeding if d in shop.sub_assemblies]:
        found.append(f"only what is sure to be in stock of {some(taken)} can be taken apart")
    if too_early > 1e-4:
        found.append(f"{100 * too_early:.1f} % of its demand is due before anything can arrive")
    return "; ".join(found) or "no backlog price within reason reaches it"
