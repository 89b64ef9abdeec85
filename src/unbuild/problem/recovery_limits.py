"""The limits on parts with a recovery chance."""

import numpy as np

from unbuild.problem import limits
from unbuild.problem.faults import Fault, InputError, quoted
from unbuild.problem.recovery import pieces_for
from unbuild.problem.shop import Shop


def refuse_past_limits(shop: Shop) -> None:
    """Every number of usable pieces is given its own odds, so there must not be too many."""
    volumes, faults = _volumes(shop) if shop.recovered else [], []
    for part in sorted(shop.recovered):
        if cause := _too_many(shop, part, volumes):
            faults.append(Fault(f"parts[{part}] (part {quoted(shop.parts[part])})", f"with a recovery chance, {cause}"))
    if faults:
        raise InputError(faults)


def _volumes(shop: Shop) -> list[float]:
    """By decision, about how much is started: what the rules force, or what the parts need that only it yields."""
    table = shop.decisions
    volumes = np.maximum(np.nansum(table.fixed, axis=1), table.smallest)
    most = np.minimum(table.supplied[:, -1], table.max_lot.sum(axis=1))
    for part, sources in enumerate(shop.sources):
        if len(sources) == 1:
            k, amount = sources[0]
            d, needed = shop.streams[k].decision, shop.net_cumulative_demand[part, -1] / amount / shop.recovery(k, part)
            volumes[d] = max(volumes[d], min(needed, most[d]))
    return [float(volume) for volume in volumes]


def _too_many(shop: Shop, part: int, volumes: list[float]) -> str | None:
    sources = [(shop.streams[k], amount, shop.recovery(k, part)) for k, amount in shop.sources[part]]
    law = shop.laws.get(part)
    pieces = max(
        pieces_for(float(shop.most_needed[part]), max(chance for _, _, chance in sources)),
        float((law.most_so_far() - law.least_so_far()).max()) if law else 0,
        *(amount * (volumes[stream.decision] + sum(stream.ordered.values())) for stream, amount, _ in sources),
    )
    if pieces > limits.RECOVERED_PIECES:
        return (
            f"{pieces:,.0f} pieces may be needed over the horizon; the limit is {limits.RECOVERED_PIECES:,}. "
            "Count in larger units, or give the usable share as a fractional yield"
        )
    orders = sum(len(stream.orders) for stream, _, _ in sources)
    if orders > limits.RECOVERED_OPEN_ORDERS:
        return f"{orders:,} open orders yield it; the limit is {limits.RECOVERED_OPEN_ORDERS:,}"
    under_way, periods = np.zeros(shop.periods), np.arange(shop.periods)
    for stream, amount, _ in sources:
        if amount != int(amount):
            spans = [(o[0][0], o[-1][0]) for o in (stream.arrival.remaining(started) for _, started in stream.orders)]
            for first, last in [*zip(stream.arrival.earliest, stream.arrival.latest, strict=True), *spans]:
                under_way += (first <= periods) & (periods < last)
    if under_way.max() > limits.FRACTIONAL_LOTS:
        return (
            f"{under_way.max():.0f} lots with a fractional yield of it can be under way at once; the limit is "
            f"{limits.FRACTIONAL_LOTS}. Give those products a whole yield and a recovery chance too"
        )
    return None
