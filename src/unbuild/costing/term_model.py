"""The stock cost as a sum of convex terms: its exact expectation, or its mean over a sample of scenarios."""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.curve_kernels import SEGMENT, thin_curves
from unbuild.costing.curves import Curves, exact_curves, joined, sketched_curves
from unbuild.costing.groups import Groups
from unbuild.costing.jit import Records
from unbuild.costing.kinks import PartKinks
from unbuild.costing.lost_chain import LostPart
from unbuild.costing.piece_kernels import PieceRoom
from unbuild.costing.pieces import piece_room
from unbuild.costing.pools import pools_of
from unbuild.costing.scenarios import draw_sample
from unbuild.costing.scratch_kernels import Scratch, outcomes_needed, scratch_for
from unbuild.costing.sketches import SPACING, sketch
from unbuild.costing.term_kernels import Terms, exact_costs, sampled_costs
from unbuild.costing.terms import build_terms
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.shop import Shop

NO_SLOPES = np.zeros(0)
FEW_SEGMENTS = 24
QUICK_CELLS = float(1 << 13)
MOST_KINKS = 3e7
"""Curves that would have more kinks than this in all stay sketches."""


def _go_on() -> None:
    pass


def with_backlog_for_lost_sales(shop: Shop) -> Shop:
    """Backlog costs that never come to more than the lost sales that they stand for.

    The loss up to a period is at least the backlog that there would be in any one period up to then. So the price of a
    lost piece can be shared out over the periods. Half goes to the last, so that the total supply counts.
    """
    if not shop.is_lost.any():
        return shop
    least, lost = np.minimum.accumulate(shop.backlog_cost, axis=1), shop.is_lost[:, None]
    shared = -np.diff(least, append=least[:, -1:] / 2) + least[:, -1:] / 2 / shop.periods
    return shop.varied(backlog_cost=np.where(lost, shared, shop.backlog_cost), safety_cost=shop.safety_cost * ~lost)


class TermModel:
    """The terms are convex in the lots, and their sum is never above the true cost.

    The curves of noisy parts are sketches at first, and exact once `sharpen` has been called.
    Any thread may use the model, though `work` is only right for one.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.groups = Groups(shop)
        self.priced = with_backlog_for_lost_sales(shop)
        """The shop whose holding, backlog and safety cost the terms are."""
        self.lost_parts = [LostPart(shop, part) for part in self.groups.lost]
        self.pools = pools_of(shop, self.groups)
        self.bare, self.usable = build_terms(self.priced, self.groups, self.pools)
        """The terms without their curves, which a plan's figures do not need."""
        self._curves: Curves | None = None
        self._terms: Terms | None = None
        self._plain: Curves | None = None
        self._check: Callable[[], None] = _go_on
        self.is_exact = not (shop.laws or shop.returns or (self.groups.shared_chance < 1).any())
        self.sample: NDArray[np.float32] | None = None
        self.term_count = len(self.bare.whole)
        self.first_replaced = self.groups.even_count * shop.periods
        """The terms from here on belong to parts that have a `PartCost`."""
        self.work = 0.0
        """Roughly the nanoseconds spent costing: a clock that reads the same on every run."""

    @property
    def curves(self) -> Curves:
        if self._curves is None:
            self._curves = self._sketches(self.priced, self.groups.shared_chance, SPACING, range(len(self.groups)))
        return self._curves

    @property
    def terms(self) -> Terms:
        if self._terms is None:
            self._terms = self.bare._replace(segment_start=self.curves.segment_start, segments=self.curves.segments)
        return self._terms

    def _sketches(self, shop: Shop, chances: Floats, spacing: float, groups: range) -> Curves:
        def kinks(part: int) -> Records:
            self._check()
            return sketch(shop, part, float(chances[part]), float(self.groups.worth[part]), spacing)

        return sketched_curves(shop, self.groups, self.pools, kinks, groups)

    def sharpen(self, raise_if_stopped: Callable[[], None] = _go_on) -> Self:
        """Makes the curves exact, unless they would be too large. Earlier variants keep their sketches."""
        if not self.is_exact and self._kinks(self.groups.shared_chance).count() <= MOST_KINKS:
            self._make_exact(raise_if_stopped)
        return self

    def _kinks(self, chances: Floats, raise_if_stopped: Callable[[], None] = _go_on) -> PartKinks:
        return PartKinks(self.priced, self.groups, chances, raise_if_stopped)

    def _make_exact(self, raise_if_stopped: Callable[[], None]) -> None:
        groups, first = self.groups, len(self.groups) - len(self.groups.uneven)
        plain = curves = exact_curves(
            self._kinks(groups.shared_chance, raise_if_stopped), self.pools, range(len(groups))
        )
        if (groups.shared_chance != groups.chance).any():
            own = exact_curves(self._kinks(groups.chance, raise_if_stopped), self.pools, range(first, len(groups)))
            plain = joined([curves.between(0, first * self.shop.periods), own])
        self._curves, self._plain, self._terms, self.is_exact = curves, plain, None, True

    @property
    def plain_terms(self) -> Terms:
        """In these, an uneven part's curve is in its usable pieces, with none of their spread."""
        if self._plain is None:
            uneven = range(len(self.groups) - len(self.groups.uneven), len(self.groups))
            self._plain = self.with_curves(uneven, self.priced, self.groups.chance).curves
        return self.bare._replace(segment_start=self._plain.segment_start, segments=self._plain.segments)

    def _varied(self, *stale: str, **changes: object) -> Self:
        other = copy.copy(self)
        for name in ("_scratch_size", *stale):
            vars(other).pop(name, None)
        vars(other).update(changes, _check=_go_on, _terms=None, _curves=changes.get("_curves") or self.curves)
        return other

    def coarsened(self, max_lattice_cells: float) -> Self:
        """The same cost, with less work for each term. Its cuts stay valid, and `bracket` gets wider."""
        cells = float(min(max_lattice_cells, self.bare.max_lattice_cells))
        return self._varied(bare=self.bare._replace(max_lattice_cells=cells))

    def sampled(self, scenarios: int, rng: np.random.Generator) -> Self:
        sample = draw_sample(self.shop, scenarios, rng)
        if not self.pools:
            return self.sharpen()._varied("chances", "term_of", sample=sample)
        bare = build_terms(self.priced, self.groups, None).terms
        other = self._varied("chances", "term_of", "pooling_error", sample=sample, bare=bare, pools={})
        other._make_exact(_go_on)
        return other

    def sketched(self, spacing: float) -> Self:
        """With tangents so many standard deviations apart."""
        every = range(len(self.groups))
        return (
            self
            if self.is_exact
            else self._varied(_curves=self._sketches(self.priced, self.groups.shared_chance, spacing, every))
        )

    def with_curves(self, groups: range, shop: Shop, chances: Floats) -> Self:
        """These groups get the curves of another shop, with these recovery chances by part. They may be too high."""
        first, stop = (g * shop.periods for g in (groups.start, groups.stop))
        own, new = self.curves, self._sketches(shop, chances, SPACING, groups)
        return self._varied(_curves=joined([own.between(0, first), new, own.between(stop, None)]))

    def thinned(self, share: float | Floats, few: int = FEW_SEGMENTS) -> Self:
        """With fewer kinks in each curve that has more than a `few`.

        A term is lower by at most this share of its least value, so cuts stay valid. `least_by_term` does not.
        """
        own = self.curves
        start, segments = np.empty_like(own.segment_start), np.empty(len(own.segments), SEGMENT)
        thin_curves(own.segment_start, own.segments, share * np.ones(self.term_count), few, start, segments)
        return self._varied(_curves=Curves(start, segments[: start[-1]].copy(), own.error))

    @property
    def scenarios(self) -> int:
        """The size of the sample, or 0 for the exact cost."""
        return 0 if self.sample is None else int(self.sample.shape[1])

    @property
    def entry_count(self) -> int:
        return len(self.bare.entries)

    @cached_property
    def _scratch_size(self) -> tuple[int, int]:
        lots = int(np.diff(self.bare.entry_start).max(initial=0)) + 1
        if self.sample is not None:
            return lots, self.scenarios + 10
        pooled = max((len(pool.odds) for pool in self.pools.values()), default=0)
        return lots, outcomes_needed(lots, self.bare.max_lattice_cells) + pooled

    @property
    def scratch(self) -> Scratch:
        return scratch_for(*self._scratch_size)

    @property
    def piece_room(self) -> PieceRoom:
        return piece_room(self._scratch_size[0])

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
        return np.repeat(np.arange(self.term_count), np.diff(self.bare.entry_start))

    @cached_property
    def pooling_error(self) -> float:
        """The most by which this model's cost of any plan is above the truth, as its pools are blurred.

        Noise with a mean of 0 raises a convex cost by at most half its mean size times the curve's change of slope.
        """
        if not self.pools:
            return 0.0
        slopes, start = self.terms.segments["slope"], self.terms.segment_start
        return float(
            sum((slopes[start[k + 1] - 1] - slopes[start[k]]) * p.blur**0.5 / 2 for k, p in self.pools.items())
        )

    @property
    def curve_error(self) -> float:
        """The same, with that of normal laws on a coarse lattice. It comes off every bound."""
        return self.pooling_error + (self._curves.error if self._curves else 0.0)

    def least_by_term(self) -> Floats:
        """No plan makes a term cheaper than the lowest point of its curve."""
        lowest: Floats = np.minimum.reduceat(self.terms.segments["value"], self.terms.segment_start[:-1])
        return lowest

    def costs_up_to(self, point: Floats, slopes: Floats, stop: int) -> tuple[Floats, bool]:
        """An array with the costs of the terms before `stop`, and whether lots were rounded to find them."""
        costs, rounded = np.empty(self.term_count), False
        if self.sample is None:
            work, rounded = exact_costs(self.terms, 0, stop, point, self.scratch, costs, slopes)
        else:
            work = sampled_costs(self.terms, self.sample, point, self.scratch, costs, slopes)
        self.work += work
        return costs, rounded

    def cut(self, point: Floats, slopes: Floats) -> Floats:
        """Each term's cost, and its entries' `slopes` filled in: a plane that is nowhere above the term."""
        return self.costs_up_to(point, slopes, self.term_count)[0]

    def plane(self, lots: Floats) -> tuple[Floats, float]:
        """The sum of all terms' cuts at a plan: its slopes in the lots, and its height at no lots."""
        layout, slopes = self.shop.layout, np.empty(self.entry_count)
        height = float(self.cut(layout.point(lots), slopes).sum())
        on_lots = layout.on_lots(np.bincount(self.terms.entries["column"], slopes, layout.point_size).astype(float))
        return on_lots, height - float((on_lots * lots).sum())

    def estimates(self, point: Floats) -> Floats:
        """Each term's cost. Where lots had to be rounded it may be off either way, so it proves nothing."""
        return self.costs_up_to(point, NO_SLOPES, self.term_count)[0]

    def convex_total(self, lots: Floats) -> float:
        """At most the plan's cost, and quick however many pieces it has."""
        costs = self.coarsened(QUICK_CELLS).cut(self.shop.layout.point(lots), np.empty(self.entry_count))
        return float(costs.sum() + self.shop.sure_costs(lots).sum())
