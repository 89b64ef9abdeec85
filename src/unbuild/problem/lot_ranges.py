"""The range of each lot within which some best plan lies."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from unbuild.problem import limits, rules
from unbuild.problem.shop import Floats, Shop


@dataclass(frozen=True)
class LotRanges:
    """By product and period. A lot is a multiple from `lower` to `upper`, and 0 or at least `smallest`."""

    lower: Floats
    upper: Floats
    smallest: Floats


def as_fraction(value: float) -> Fraction:
    """The simple fraction that a number stands for: 0.85 is 17/20, and 0.3333333333333333 is 1/3."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(float(value)))


def lot_ranges(shop: Shop) -> LotRanges:
    multiple = shop.multiple[:, None]
    smallest = np.ceil(np.maximum(shop.min_lot, 1) / shop.multiple) * shop.multiple
    lower = np.nan_to_num(shop.fixed)
    allowed = _allowed(shop, lower)
    useful = _useful(shop, smallest, lower)
    upper = np.zeros(shop.shape)
    for p in shop.parents_first:
        if p in shop.sub_assemblies:
            # Taking a sub-assembly apart can pay just to be rid of it, so only its stock limits the lot.
            most = rules.sure_stock(shop, shop.sub_assemblies[p], upper)
        else:
            most = np.where(_can_arrive(shop, p), useful[p], 0)
        most = np.floor(np.minimum(most, allowed[p]) / multiple[p]) * multiple[p]
        upper[p] = np.where(shop.fixed[p] >= 0, lower[p], np.where(most < smallest[p], 0, most))
    return LotRanges(lower, upper, np.broadcast_to(smallest[:, None], shop.shape).copy())


def _can_arrive(shop: Shop, p: int) -> Floats:
    chances = np.zeros(shop.periods)
    for stream in shop.streams:
        if stream.product == p:
            chances += stream.arrival.earliest < shop.periods
    return chances


def _allowed(shop: Shop, fixed: Floats) -> Floats:
    """What the rules allow each free lot, beside the fixed ones."""
    time = rules.time_available(shop) - shop.load(fixed) - shop.setup_time[:, None]
    per_unit = shop.time_per_unit[:, None]
    by_time = np.where(time < 0, 0, np.divide(time, per_unit, out=np.full(shop.shape, np.inf), where=per_unit > 0))
    spare = rules.whole_supply(shop) - np.cumsum(fixed, axis=1)
    by_supply = np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1]
    return np.minimum(np.minimum(shop.max_lot, limits.QUANTITY), np.minimum(by_time, by_supply))


def _useful(shop: Shop, smallest: Floats, fixed: Floats) -> Floats:
    """For each product, a size above which a lot can always be cut at no loss.

    A lot that alone covers all net demand leaves nothing short once it has arrived, so more only adds
    stock. Where it yields a sub-assembly, it may also have to feed every later lot of that. Such a lot is
    cut by a `step` whose yield the lots below can give up exactly, so that no stock grows.
    """
    useful = np.zeros(len(shop.products))
    steps = [int(multiple) for multiple in shop.multiple]
    product_of = {part: p for p, part in shop.sub_assemblies.items()}
    for p in reversed(shop.parents_first):
        below = {product_of[part]: amount for part, amount in shop.yields[p].items() if part in product_of}
        for s, amount in below.items():
            steps[p] = min(math.lcm(steps[p], (as_fraction(amount) / steps[s]).denominator), limits.QUANTITY)
        need = max((shop.need[part, -1] / amount for part, amount in shop.yields[p].items()), default=0.0)
        for s, amount in below.items():
            margin = len(shop.sub_assemblies) * amount * steps[p]
            fed = shop.periods * (useful[s] + margin) + fixed[s].sum()
            need = max(need, (max(shop.need[shop.sub_assemblies[s], -1], 0) + fed) / amount + 2 * steps[p])
        need = min(max(need, smallest[p]), limits.QUANTITY)
        useful[p] = math.ceil(need / shop.multiple[p]) * shop.multiple[p]
    return useful
