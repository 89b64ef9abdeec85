"""Warnings about what a plan's cost hides at the end of the horizon."""

import numpy as np

from unbuild.costing.outlook import Outlook
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.shop import Shop

LIKELY = 0.25


def plan_warnings(shop: Shop, lots: Floats, outlook: Outlook) -> list[str]:
    found = []
    chance, backlog = outlook.figures.shortage_chance[:, -1], outlook.figures.backlog[:, -1]
    short = [i for i in np.argsort(-backlog, kind="stable") if chance[i] >= LIKELY]
    if short:
        named = [f"{quoted(shop.parts[i])} ({chance[i]:.0%} chance, {backlog[i]:,.1f} short on average)" for i in short]
        found.append(
            f"Demand for {counted(len(short), 'part')} is likely to be unmet at the end: {some(named)}. "
            "To give that more weight, raise the last period's backlog_cost."
        )
    missed = np.zeros(shop.shape)
    for stream in shop.streams:
        missed[stream.decision] = np.maximum(missed[stream.decision], 1 - stream.arrival.by(shop.periods - 1))
    names = [*shop.products, *(shop.parts[trade.part] for trade in shop.trades.values())]
    late = [
        f"{lots[p, t]:,.0f} of {quoted(names[p])} in {shop.period(int(t))} ({missed[p, t]:.0%} chance)"
        for p, t in sorted(np.argwhere((lots > 0) & (missed >= LIKELY)).tolist(), key=lambda at: -missed[*at])
    ]
    if late:
        found.append(
            f"{counted(len(late), 'lot')} may well arrive after the last period, where parts are of no use and "
            f"their stock is not costed: {some(late)}."
        )
    if outlook.cost_error:
        found.append(
            "Too many lots are under way at once to list every outcome. "
            f"The expected cost may be too high by up to {outlook.cost_error:.3g}."
        )
    return found
