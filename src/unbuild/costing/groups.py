"""Parts that are moved by the same lots in the same proportions share one distribution of arrivals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.fractions import common_step
from unbuild.problem.shop import Shop


@dataclass(frozen=True)
class Feed:
    """What moves a group: streams, by number, with their signed weights. No weight is under 1 in size."""

    weights: tuple[tuple[int, float], ...]
    whole: bool
    uneven: int | None = None
    """The group's only part, if it has a `PartCost`. The weights then count usable pieces."""


class Groups:
    """A part's deliveries are `scale[part]` times the weighted lots of its group.

    Where all its pieces have one recovery `chance`, that is before the unusable ones are taken out.
    Parts with *lost* sales come next, each in a group of its own. Last are the *uneven* parts, whose flows differ in
    that chance.
    """

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        found: dict[Feed, int] = {}
        self.scale: Floats = np.ones(len(shop.parts))
        self.chance: Floats = np.ones(len(shop.parts))
        self.of_part: Ints = np.zeros(len(shop.parts), dtype=np.int64)
        chances = {i: {shop.recovery(k, i) for k, _ in shop.flows[i]} for i in shop.recovered}
        self.uneven = sorted(i for i, distinct in chances.items() if len(distinct) > 1 and not shop.is_lost[i])
        self.lost: list[int] = np.flatnonzero(shop.is_lost).tolist()
        for i, flows in enumerate(shop.flows):
            if len(chances.get(i, ())) <= 1 and not shop.is_lost[i]:
                self.scale[i], weights, whole = common_step([amount for _, amount in flows])
                self.chance[i] = min(chances.get(i, [1]))
                feed = Feed(tuple(zip((k for k, _ in flows), weights, strict=True)), whole)
                self.of_part[i] = found.setdefault(feed, len(found))
        self.even_count = len(found)
        for i in (*self.lost, *self.uneven):
            means = {k: amount * shop.recovery(k, i) for k, amount in shop.flows[i]}
            self.scale[i] = least = min(map(abs, means.values()), default=1.0)
            self.of_part[i] = found.setdefault(
                Feed(tuple((k, m / least) for k, m in means.items()), False, i), len(found)
            )
        self.worth: Floats = self.scale * self.chance
        """By part, the mean of the usable pieces in one unit of its group."""
        self.shared_chance = self.chance.copy()
        """By part, the chance whose spread its curve holds.

        Each piece of an uneven part has at least that of its best.
        """
        self.shared_chance[self.uneven] = [max(chances[i]) for i in self.uneven]
        self.feeds = list(found)
        self.whole: Flags = np.array([feed.whole for feed in self.feeds], dtype=bool)
        self.parts: Ints = np.argsort(self.of_part, kind="stable")
        """The parts by group. Those of group g start at `part_start[g]`."""
        self.part_start: Ints = np.concatenate([[0], np.cumsum(np.bincount(self.of_part))])
        self.is_noisy: Flags = np.isin(
            np.arange(len(shop.parts)), [*shop.laws, *shop.returns, *shop.recovered, *self.lost]
        )
        """By part, whether more than its lead times is random, or its sales are lost."""

    def __len__(self) -> int:
        return len(self.feeds)

    def period_need(self, d: int) -> float:
        """About the lot of decision d that would cover one period, going by the less wanted of the parts it yields."""
        needs = [self.kinks[self.members(g), -1].max() / weight for g, _, weight in self.moved_by[d] if weight > 0]
        return float(np.quantile(needs or [0], 0.25)) / int(self.kinks.shape[1])

    def members(self, group: int) -> Ints:
        return self.parts[self.part_start[group] : self.part_start[group + 1]]

    @cached_property
    def moved_by(self) -> list[list[tuple[int, int, float]]]:
        """For each decision, the groups that it moves, each with the stream and its weight."""
        found: list[list[tuple[int, int, float]]] = [[] for _ in range(len(self._shop.decisions))]
        for g, feed in enumerate(self.feeds):
            for k, weight in feed.weights:
                found[self._shop.streams[k].decision].append((g, k, weight))
        return found

    @cached_property
    def kinks(self) -> Floats:
        """By part and period, the group's arrivals at which the mean position is zero."""
        return snapped(self._shop.net_cumulative_demand / self.worth[:, None])


def snapped(amounts: Floats) -> Floats:
    """Those that are whole but for rounding error are made whole."""
    nearest = np.rint(amounts)
    return np.where(np.abs(amounts - nearest) <= 1e-13 * np.abs(amounts), nearest, amounts)
