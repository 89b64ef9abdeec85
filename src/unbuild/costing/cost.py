"""The cost that a search minimises: the exact expectation, or the mean over a sample of scenarios."""

import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.groups import Groups
from unbuild.costing.scenarios import draw_sample
from unbuild.costing.spread_kernels import LOT, OUTCOME
from unbuild.costing.term_kernels import MOST_HALVED, Scratch, exact_costs, sampled_costs
from unbuild.costing.terms import build_terms
from unbuild.problem.shop import Floats, Ints, Shop

NO_SLOPES = np.zeros(0)


class Cost:
    """Not for two threads at once: give each its own `copy`."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.groups = Groups(shop)
        self.terms = build_terms(shop, self.groups)
        self.sample: NDArray[np.float32] | None = None
        self.first = self.terms.first[0]
        self.count = len(self.first) - 1
        self.columns = self.terms.entries["column"]
        self.weights = self.terms.entries["weight"]
        self.work = 0.0
        """Roughly the nanoseconds spent costing: a clock that reads the same on every run."""

    def copy(self, effort: float = np.inf) -> Self:
        """The same cost with its own working memory, and perhaps less effort for each term."""
        other = copy.copy(self)
        other.terms = self.terms._replace(effort=float(min(effort, self.terms.effort)))
        vars(other).pop("scratch", None)
        return other

    def sampled(self, scenarios: int, rng: np.random.Generator) -> Self:
        other = self.copy()
        other.sample = draw_sample(self.shop, scenarios, rng)
        vars(other).pop("chances", None)
        return other

    @property
    def scenarios(self) -> int:
        """The size of the sample, or 0 for the exact cost."""
        return 0 if self.sample is None else int(self.sample.shape[1])

    @cached_property
    def scratch(self) -> Scratch:
        most = int(np.diff(self.first).max()) + 1
        # Rounding to a coarse lattice can add a step for each lot. Pages that are never touched cost nothing.
        cells = int(self.terms.effort) + 3 * (most + 2) ** 2
        outcomes = max(cells // 7, 2 << (min(most, MOST_HALVED) + 1) // 2, self.scenarios) + 3 * most + 5_000
        memory = np.empty(outcomes, dtype=OUTCOME)
        return Scratch(np.empty(most, dtype=LOT), memory.view(np.float64), memory)

    @cached_property
    def chances(self) -> Floats:
        """How likely each entry is to have arrived; in a sample, how often it has."""
        chances: Floats = self.terms.entries["chance"].copy()
        if self.sample is not None:
            unsure = np.flatnonzero(chances < 1)
            for some in np.array_split(unsure, 1 + len(unsure) * self.scenarios // 4_000_000):
                draws = self.sample[self.terms.entries["draw"][some]]
                chances[some] = (draws < chances[some, None].astype(np.float32)).mean(axis=1)
        return chances

    @cached_property
    def term_of(self) -> Ints:
        """The term of each entry."""
        return np.repeat(np.arange(self.count), np.diff(self.first))

    def sum_by_term(self, by_entry: Floats) -> Floats:
        return np.bincount(self.term_of, by_entry, self.count).astype(float, copy=False)

    @staticmethod
    def point(lots: Floats) -> Floats:
        """The lots, their running totals and 1: what the terms' columns index."""
        return np.concatenate([lots.ravel(), np.cumsum(lots, axis=1).ravel(), [1.0]])

    def by_term(self, point: Floats, slopes: Floats = NO_SLOPES) -> Floats:
        """Each term's cost. With `slopes` to fill, cost and slopes form a cut that is valid everywhere."""
        costs = np.empty(self.count)
        if self.sample is None:
            self.work += exact_costs(self.terms, 0, self.count, point, self.scratch, costs, slopes)
        else:
            self.work += sampled_costs(self.terms, self.sample, 0, self.count, point, self.scratch, costs, slopes)
        return costs

    def total(self, lots: Floats) -> float:
        return float(self.by_term(self.point(lots)).sum()) + sum(self.shop.line_costs(lots))
