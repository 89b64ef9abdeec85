"""Whether lots will have their inputs. The cost never cuts a lot, so a plan can build from parts that are not there."""

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.outlook_kernels import MOST_LISTED, SPECK
from unbuild.costing.term_model import TermModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice
from unbuild.problem.shop import Shop

Chances = dict[int, list[float | None]]
LACKING = 0.05
"""A lot of the first period is warned of if it lacks an input with this chance."""
MOSTLY = 0.5


def input_chances(cost: TermModel, lots: Floats, figures: Figures) -> Chances:
    """By product and period, the chance that no input is short once the period's lots and demand have taken theirs.

    Inputs that only wait for a few lots are worked out together. Others count as independent, which is never too high:
    each is the more likely to be there the more has come in (Harris's inequality).
    """
    shop, point, found = cost.shop, cost.shop.layout.point(lots), Chances()
    for d in (d for d in shop.inputs if d not in shop.sub_assemblies):
        found[d] = [None] * shop.periods
        for t in np.flatnonzero(lots[d]).tolist():
            risky = {i: 1 - figures.shortage_chance[i, t] for i in shop.inputs[d] if figures.shortage_chance[i, t] > 0}
            plain = [i for i in risky if not cost.groups.is_noisy[i] and not cost.pools]
            together = _together(cost, point, plain, t) if len(plain) > 1 else None
            each = risky.values() if together is None else [together, *(risky[i] for i in risky if i not in plain)]
            found[d][t] = float(np.prod(list(each)))
    return found


def _together(cost: TermModel, point: Floats, parts: list[int], t: int) -> float | None:
    """Over every outcome of the lots under way; None if there are too many."""
    groups, terms = cost.groups, cost.bare
    each = [terms.entries[slice(*terms.entry_start[groups.of_part[i] * cost.shop.periods + t :][:2])] for i in parts]
    each = [entries[point[entries["column"]] > 0] for entries in each]
    chances = {int(e["draw"]): float(e["chance"]) for entries in each for e in entries[entries["chance"] < 1]}
    if len(chances) > MOST_LISTED:
        return None
    is_in = (np.arange(1 << len(chances))[:, None] >> np.arange(len(chances))) & 1
    odds, place = (
        np.where(is_in, list(chances.values()), 1 - np.array(list(chances.values()))).prod(axis=1),
        list(chances),
    )
    for part, entries in zip(parts, each, strict=True):
        arrived = sum(
            e["weight"] * point[e["column"]] * (1 if e["chance"] == 1 else is_in[:, place.index(e["draw"])])
            for e in entries
        )
        odds = odds * (arrived >= groups.kinks[part, t] - SPECK * abs(groups.kinks[part, t]))
    return float(odds.sum())


def input_warnings(shop: Shop, lots: Floats, figures: Figures, chances: Chances) -> list[Notice]:
    lacking, borrowed = [], []
    for d in (d for d, row in chances.items() if row[0] is not None and row[0] <= 1 - LACKING):
        short = [quoted(shop.parts[i]) for i in shop.inputs[d] if figures.shortage_chance[i, 0] > 0]
        lacking.append(f"{quoted(shop.products[d])} lacks {some(short)} ({1 - (chances[d][0] or 0):.0%} chance)")
    for part in sorted({i for d in chances if lots[d].any() for i in shop.inputs[d]} - set(shop.no_backlog)):
        if not shop.is_lost[part] and figures.shortage_chance[part, -1] >= MOSTLY:
            takers = [d for d in chances if part in shop.inputs[d]]
            enough = max(
                _stopping_cost(shop, d, part, t) for d in takers for t in np.flatnonzero(lots[d]).tolist() or [0]
            )
            borrowed.append(
                f"{figures.backlog[part, -1]:,.1f} of {quoted(shop.parts[part])} (a backlog_cost of {enough:,.6g})"
            )
    first = (
        f"Lots of the first period may not have their inputs: {some(lacking)}. "
        "The cost counts them in full, with the missing pieces borrowed or got in a rush."
    )
    second = (
        "The plan builds from inputs that are likely never to come, since borrowing them to the end is cheap. "
        f"On average, and with a cost that would stop it, those are {some(borrowed)}. no_backlog stops it too."
    )
    return [Notice("input_not_there", text) for text, found in ((first, lacking), (second, borrowed)) if found]


def _stopping_cost(shop: Shop, d: int, part: int, t: int) -> float:
    """A backlog cost at which borrowing the part from t to the end costs more than the unit can ever save."""
    kept = sum(amount * shop.holding_cost[i, t:].sum() for i, amount in shop.inputs[d].items() if i != part)
    saved = max(_most_saved(shop, d, t, {}) + kept, 0) / shop.inputs[d][part] / (shop.periods - t)
    return float(np.ceil(max(saved, shop.backlog_cost[part].max()) * 1.001))


def _most_saved(shop: Shop, d: int, t: int, known: dict[int, float]) -> float:
    """By one unit: each piece that it yields ends a shortage, is sold, or lets a later process do so."""
    saved = -float(shop.decisions.unit_cost[d, t:].min())
    for stream in (stream for stream in shop.streams_by_decision[d] if stream.is_drawn):
        for part, amount in stream.yields.items():
            if part not in known:
                prices = shop.backlog_cost[part, min(stream.arrival.earliest[t:].min(), shop.periods) :]
                takers = [(shop.streams[k].decision, -taken) for k, taken in shop.flows[part] if taken < 0]
                uses = (_most_saved(shop, taker, t, known) / taken for taker, taken in takers)
                known[part] = max([prices.max(initial=0) if shop.is_lost[part] else prices.sum(), *uses])
            saved += amount * shop.recovery(shop.streams.index(stream), part) * known[part]
    return saved
