"""Warnings about what a plan's cost hides."""

import numpy as np

from unbuild.costing.outlook import Outlook
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice
from unbuild.problem.shop import Shop

LIKELY = 0.25
POSSIBLE = 0.05
"""For the first period, which is carried out as it is planned."""


def plan_warnings(shop: Shop, lots: Floats, outlook: Outlook) -> list[Notice]:
    found = _scrap_not_there(shop, lots, outlook)
    chance, backlog = outlook.figures.shortage_chance[:, shop.horizon - 1], outlook.figures.backlog[:, shop.horizon - 1]
    is_owed = ~shop.is_lost & (shop.demand.any(axis=1) | (shop.initial_stock < 0) | (not shop.has_processes))
    short = [i for i in np.argsort(-backlog, kind="stable") if chance[i] >= LIKELY and is_owed[i]]
    if short:
        remedy = "raise the last period's backlog_cost, or give a look_ahead"
        remedy = remedy if shop.horizon == shop.periods else "raise the backlog_cost or the service_target"
        named = [f"{quoted(shop.parts[i])} ({chance[i]:.0%} chance, {backlog[i]:,.1f} short on average)" for i in short]
        found.append(
            Notice(
                "end_of_horizon",
                f"Demand for {counted(len(short), 'part')} is likely to be unmet at the end: {some(named)}. "
                f"To give that more weight, {remedy}.",
            )
        )
    missed = np.zeros(shop.shape)
    for stream in shop.streams:
        missed[stream.decision] = np.maximum(missed[stream.decision], 1 - stream.arrival.by(shop.periods - 1))
    missed[:, shop.horizon :] = 0
    names = [*shop.products, *(shop.parts[trade.part] for trade in shop.trades.values())]
    late = [
        f"{lots[p, t]:,.0f} of {quoted(names[p])} in {shop.period(int(t))} ({missed[p, t]:.0%} chance)"
        for p, t in sorted(np.argwhere((lots > 0) & (missed >= LIKELY)).tolist(), key=lambda at: -missed[*at])
    ]
    if late:
        found.append(
            Notice(
                "end_of_horizon",
                f"{counted(len(late), 'lot')} may well arrive after the last period, where parts are of no use and "
                f"their stock is not costed: {some(late)}.",
            )
        )
    lacking = (
        part.name
        for part in shop.problem.parts
        if (part.backlog_cost, part.lost_sale_cost, part.no_backlog) == (None, None, False)
    )
    if unpriced := [quoted(name) for name in lacking if name not in shop.backlog_prices]:
        found.append(
            Notice(
                "unpriced_backlog",
                f"The cost leaves out the backlog of {some(unpriced)}, "
                "for which there is a service_target but no price. "
                "A result of solve brings its prices with it.",
            )
        )
    if outlook.cost_error:
        found.append(
            Notice(
                "inexact_cost",
                "There are too many outcomes to list them all. "
                f"The expected cost may be too high by up to {outlook.cost_error:.3g}.",
            )
        )
    return found


def _scrap_not_there(shop: Shop, lots: Floats, outlook: Outlook) -> list[Notice]:
    chances = outlook.figures.shortage_chance
    doubtful = sorted(
        (t, d, trade.part)
        for d, trade in shop.trades.items()
        for t in np.flatnonzero(lots[d, : shop.horizon] * (trade.sign < 0)).tolist()
        if chances[trade.part, t] >= (LIKELY if t else POSSIBLE)
    )
    each = [
        f"{lots[d, t]:,.0f} of {quoted(shop.parts[i])} in {shop.period(t)} ({chances[i, t]:.0%} chance)"
        for t, d, i in doubtful
    ]
    return [
        Notice(
            "scrap_not_there",
            f"The plan scraps parts that may not be there: {some(each)}. The cost counts them as sold, and as backlog. "
            "Scrap no more than is in stock; a higher backlog_cost stops a plan from selling what it lacks.",
        )
    ] * bool(each)
