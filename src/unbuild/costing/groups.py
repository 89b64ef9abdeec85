"""Parts that are fed by the same lots in the same proportions share one distribution of arrivals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unbuild.problem.lot_ranges import as_fraction
from unbuild.problem.shop import Flags, Floats, Ints, Shop

FINEST_STEP = 10**6
TAKEN_APART = -1


@dataclass(frozen=True)
class Feed:
    """What moves a group: streams with their weights, and the lots that take it apart (stream −1)."""

    weights: tuple[tuple[int, float], ...]
    taken_by: int | None
    whole: bool


class Groups:
    """A part's deliveries are `scale[part]` times the weighted lots of its group."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        taken_by = {part: p for p, part in shop.sub_assemblies.items()}
        found: dict[Feed, int] = {}
        self.scale: Floats = np.ones(len(shop.parts))
        self.of_part: Ints = np.zeros(len(shop.parts), dtype=np.int64)
        for i, sources in enumerate(shop.sources):
            sources = sources + [(TAKEN_APART, 1.0)] * (i in taken_by)
            self.scale[i], weights, whole = _common_step([amount for _, amount in sources])
            feed = Feed(tuple(zip((k for k, _ in sources), weights, strict=True)), taken_by.get(i), whole)
            self.of_part[i] = found.setdefault(feed, len(found))
        self.feeds = list(found)
        self.whole: Flags = np.array([feed.whole for feed in self.feeds])
        self.parts: Ints = np.argsort(self.of_part, kind="stable")
        self.first: Ints = np.concatenate([[0], np.cumsum(np.bincount(self.of_part))])

    def members(self, group: int) -> Ints:
        return self.parts[self.first[group] : self.first[group + 1]]

    @cached_property
    def kinks(self) -> Floats:
        """By part and period, the group's arrivals at which the position is zero."""
        kinks = self._shop.need / self.scale[:, None]
        nearest = np.rint(kinks)
        return np.where(np.abs(kinks - nearest) <= 1e-13 * np.abs(kinks), nearest, kinks)


def _common_step(amounts: list[float]) -> tuple[float, list[float], bool]:
    """The yields as whole multiples of one step, where they have a step that is not too fine."""
    if len(amounts) <= 1:
        return (amounts[0] if amounts else 1.0), [1.0] * len(amounts), True
    fractions = [as_fraction(amount) for amount in amounts]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    multiples = [int(fraction * denominator) for fraction in fractions]
    common = math.gcd(*multiples)
    if max(multiples) // common > FINEST_STEP:
        return min(amounts), [amount / min(amounts) for amount in amounts], False
    return common / denominator, [float(multiple // common) for multiple in multiples], True
