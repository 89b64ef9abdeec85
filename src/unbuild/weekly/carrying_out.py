"""The first periods of a plan as the shop can carry them out: a lot is cut to the inputs that are there."""

from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.lead_times import Outcomes, median_of
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream


def possible_lot(shop: Shop, d: int, wish: float, position: Floats) -> float:
    """The largest lawful lot up to the wish that the positions allow. A piece of a lost-sales part is got in a rush."""
    there = (position[part] / amount for part, amount in shop.inputs.get(d, {}).items() if not shop.is_lost[part])
    step = shop.decisions.multiple[d]
    lot = float(np.floor((min([wish, *there]) + 1e-6) / step) * step)
    return lot if lot >= shop.decisions.smallest[d] else 0.0


class CarriedOut(NamedTuple):
    lots: Floats
    lost: Floats
    """By part, the pieces that were lost or got in a rush."""


def as_expected(shop: Shop, plan: Floats, periods: int) -> CarriedOut:
    """With demand, recovery and returns at their means, and each lot in once it most likely is."""
    lots, lost, position = plan.copy(), np.zeros(len(shop.parts)), np.zeros(len(shop.parts))
    coming = -np.diff(shop.net_cumulative_demand, prepend=0)

    def launch(stream: Stream, quantity: float, start: int, when: Outcomes) -> None:
        t = start + median_of(when)
        for part, amount in stream.yields.items() if t < periods else ():
            coming[part, t] += quantity * amount * stream.recovery.get(part, 1)

    for stream in shop.streams:
        for quantity, started in stream.orders:
            launch(stream, quantity, 0, stream.arrival.remaining(started))
    scrap = [d for d, trade in shop.trades.items() if trade.sign < 0]
    for t in range(periods):
        for d in (d for d in sorted(shop.parents_first, key=scrap.__contains__) if lots[d, t]):
            if d in shop.inputs and d not in shop.sub_assemblies:
                lots[d, t] = possible_lot(shop, d, lots[d, t], position + coming[:, t])
            for stream in shop.streams_by_decision[d]:
                launch(stream, lots[d, t], t, stream.arrival.outcomes(t))
        position += coming[:, t]
        short = np.maximum(-position, 0) * shop.is_lost
        position, lost = position + short, lost + short
    return CarriedOut(lots, lost)
