"""The cost that a search minimises: the exact expectation, or the mean over a sample of scenarios."""

import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.groups import Groups
from unbuild.costing.jit import Records
from unbuild.costing.outlook_kernels import FIGURES, LEVELS, GroupedParts, fill_figures
from unbuild.costing.pools import pools_of
from unbuild.costing.scenarios import draw_sample
from unbuild.costing.scratch_kernels import Scratch, outcomes_needed, scratch_for
from unbuild.costing.term_kernels import exact_costs, sampled_costs
from unbuild.costing.terms import build_terms
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.shop import Shop

NO_SLOPES = np.zeros(0)


class Bracket(NamedTuple):
    """A plan's cost lies from `low` to `high`. They differ only where too many lots are under way to list."""

    low: float
    high: float


class CostModel:
    """Any thread may use it, though `work` is only right for one."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.groups = Groups(shop)
        self.pools = pools_of(shop, self.groups)
        self.terms = build_terms(shop, self.groups, self.pools)
        self.sample: NDArray[np.float32] | None = None
        self.term_count = len(self.terms.whole)
        self.work = 0.0
        """Roughly the nanoseconds spent costing: a clock that reads the same on every run."""

    def _varied(self, *stale: str, **changes: object) -> Self:
        other = copy.copy(self)
        for name in ("_scratch_size", *stale):
            vars(other).pop(name, None)
        vars(other).update(changes)
        return other

    def coarsened(self, max_lattice_cells: float) -> Self:
        """The same cost, with less work for each term. Its cuts stay valid, and `bracket` gets wider."""
        cells = float(min(max_lattice_cells, self.terms.max_lattice_cells))
        return self._varied(terms=self.terms._replace(max_lattice_cells=cells))

    def sampled(self, scenarios: int, rng: np.random.Generator) -> Self:
        sample = draw_sample(self.shop, scenarios, rng)
        terms = build_terms(self.shop, self.groups, None) if self.pools else self.terms
        return self._varied("chances", "term_of", "pooling_error", sample=sample, terms=terms, pools={})

    @property
    def scenarios(self) -> int:
        """The size of the sample, or 0 for the exact cost."""
        return 0 if self.sample is None else int(self.sample.shape[1])

    @property
    def entry_count(self) -> int:
        return len(self.terms.entries)

    @cached_property
    def _scratch_size(self) -> tuple[int, int]:
        lots = int(np.diff(self.terms.entry_start).max(initial=0)) + 1
        if self.sample is not None:
            return lots, self.scenarios + 10
        pooled = max((len(pool.odds) for pool in self.pools.values()), default=0)
        return lots, outcomes_needed(lots, self.terms.max_lattice_cells) + pooled

    @property
    def scratch(self) -> Scratch:
        return scratch_for(*self._scratch_size)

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
        return np.repeat(np.arange(self.term_count), np.diff(self.terms.entry_start))

    @cached_property
    def pooling_error(self) -> float:
        """The most by which this model's cost of any plan is above the truth, as its pools are blurred.

        Noise with a mean of 0 raises a convex cost by at most half its mean size times the curve's change of slope.
        """
        slopes, start = self.terms.segments["slope"], self.terms.segment_start
        return float(
            sum((slopes[start[k + 1] - 1] - slopes[start[k]]) * p.blur**0.5 / 2 for k, p in self.pools.items())
        )

    def least_by_term(self) -> Floats:
        """No plan makes a term cheaper than the lowest point of its curve."""
        lowest: Floats = np.minimum.reduceat(self.terms.segments["value"], self.terms.segment_start[:-1])
        return lowest

    def _by_term(self, point: Floats, slopes: Floats) -> tuple[Floats, bool]:
        costs, rounded = np.empty(self.term_count), False
        if self.sample is None:
            work, rounded = exact_costs(self.terms, 0, self.term_count, point, self.scratch, costs, slopes)
        else:
            work = sampled_costs(self.terms, self.sample, point, self.scratch, costs, slopes)
        self.work += work
        return costs, rounded

    def cut(self, point: Floats, slopes: Floats) -> Floats:
        """Each term's cost, and its entries' `slopes` filled in: a plane that is nowhere above the term."""
        return self._by_term(point, slopes)[0]

    def plane(self, lots: Floats) -> tuple[Floats, float]:
        """The sum of all terms' cuts at a plan: its slopes in the lots, and its height at no lots."""
        layout, slopes = self.shop.layout, np.empty(self.entry_count)
        height = float(self.cut(layout.point(lots), slopes).sum())
        on_lots = layout.on_lots(np.bincount(self.terms.entries["column"], slopes, layout.point_size).astype(float))
        return on_lots, height - float((on_lots * lots).sum())

    def estimates(self, point: Floats) -> Floats:
        """Each term's cost. Where lots had to be rounded it may be off either way, so it proves nothing."""
        return self._by_term(point, NO_SLOPES)[0]

    def figures(self, point: Floats, with_quantiles: bool) -> tuple[Records, Floats, bool]:
        """FIGURES by part and period, quantiles of the arrivals by term, and whether a lattice was coarse.

        All are in the units of the parts' groups. A coarse lattice only adds spread, so it never lowers the cost.
        """
        groups, pools = self.groups, [self.pools[k] for k in sorted(self.pools)]
        sizes = np.zeros(self.term_count + 1, dtype=np.int64)
        sizes[[k + 1 for k in sorted(self.pools)]] = [len(pool.odds) for pool in pools]
        parts = GroupedParts(
            groups.part_start,
            groups.parts,
            groups.kinks,
            self.shop.demand / groups.scale[:, None],
            np.cumsum(sizes),
            np.concatenate([NO_SLOPES, *(pool.amounts for pool in pools)]),
            np.concatenate([NO_SLOPES, *(pool.odds for pool in pools)]),
        )
        figures = np.empty(self.shop.demand.shape, dtype=FIGURES)
        quantiles = np.empty((self.term_count, len(LEVELS) if with_quantiles else 0))
        return figures, quantiles, fill_figures(self.terms, point, parts, self.scratch, figures, quantiles)

    def stock_cost(self, point: Floats, figures: Records, coarse: bool) -> Bracket:
        """The holding and backlog cost, from the point's `figures`."""
        by_part = self.shop.holding_cost * figures["stock"] + self.shop.backlog_cost * figures["backlog"]
        high = float(by_part.sum(axis=1) @ self.groups.scale)
        return Bracket(min(float(self.cut(point, np.empty(self.entry_count)).sum()), high) if coarse else high, high)

    def bracket(self, lots: Floats) -> Bracket:
        point, sure = self.shop.layout.point(lots), float(self.shop.sure_costs(lots).sum())
        costs, rounded = self._by_term(point, NO_SLOPES)
        low = high = float(costs.sum())
        if rounded:
            figures, _, coarse = self.figures(point, with_quantiles=False)
            low, high = self.stock_cost(point, figures, coarse)
        return Bracket(low + sure, high + sure)

    def total(self, lots: Floats) -> float:
        """The plan's cost: exact wherever that can be had, and never too low."""
        return self.bracket(lots).high
