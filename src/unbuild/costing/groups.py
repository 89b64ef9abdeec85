"""Parts that are moved by the same lots in the same proportions share one distribution of arrivals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.fractions import common_step
from unbuild.problem.shop import Shop


@dataclass(frozen=True)
class Feed:
    """What moves a group: streams, by number, with their signed weights."""

    weights: tuple[tuple[int, float], ...]
    whole: bool


class Groups:
    """A part's deliveries are `scale[part]` times the weighted lots of its group."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        found: dict[Feed, int] = {}
        self.scale: Floats = np.ones(len(shop.parts))
        self.of_part: Ints = np.zeros(len(shop.parts), dtype=np.int64)
        for i, flows in enumerate(shop.flows):
            self.scale[i], weights, whole = common_step([amount for _, amount in flows])
            feed = Feed(tuple(zip((k for k, _ in flows), weights, strict=True)), whole)
            self.of_part[i] = found.setdefault(feed, len(found))
        self.feeds = list(found)
        self.whole: Flags = np.array([feed.whole for feed in self.feeds], dtype=bool)
        self.parts: Ints = np.argsort(self.of_part, kind="stable")
        """The parts by group. Those of group g start at `part_start[g]`."""
        self.part_start: Ints = np.concatenate([[0], np.cumsum(np.bincount(self.of_part))])

    def __len__(self) -> int:
        return len(self.feeds)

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
        """By part and period, the group's arrivals at which the position is zero, less any rounding error."""
        kinks = self._shop.net_cumulative_demand / self.scale[:, None]
        nearest = np.rint(kinks)
        return np.where(np.abs(kinks - nearest) <= 1e-13 * np.abs(kinks), nearest, kinks)
