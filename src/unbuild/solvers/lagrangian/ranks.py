"""A product's arrivals, by how well they turn out: their mean in each band of ranks, from the worst up."""

import itertools

import numpy as np

from unbuild.costing.jit import Records
from unbuild.problem.arrays import Floats

EDGES = np.linspace(0, 1, 19) ** 2
"""Shortages come from the worst outcomes, so the bands are narrowest there."""
BANDS = np.diff(EDGES)
_OUTCOMES = np.array(list(itertools.product((0.0, 1.0), repeat=3)))
# Lots of these sizes put the eight outcomes in each of the twelve orders that they can have.
_SIZES = np.array(
    sorted(
        (lots for base in ((1, 2, 4), (2, 3, 4)) for lots in itertools.permutations(base)), key=lambda x: x[0] < x[1]
    )
)
_ORDERINGS = _OUTCOMES[np.argsort(_SIZES @ _OUTCOMES.T, axis=1)]
# How the three lots can differ between two roundings of one plan, in cells.
_ROUNDINGS = np.diff(_OUTCOMES[1:], prepend=0, axis=1)


class Ranks:
    """`shares[stage, ordering, band, lot]` is the chance that a lot under way is in, given the band."""

    def __init__(self, stages: Records) -> None:
        chances, self._kind = np.unique(
            [stages[age] for age in ("oldest", "middle", "newest")], axis=1, return_inverse=True
        )
        chances = chances.T[:, None, None, :]
        odds = np.where(_ORDERINGS > 0, chances, 1 - chances).prod(axis=-1)[:, :, None, :]
        top = np.cumsum(odds, axis=-1)
        overlap = np.maximum(np.minimum(top, EDGES[1:, None]) - np.maximum(top - odds, EDGES[:-1, None]), 0)
        self.shares = (overlap @ _ORDERINGS / BANDS[:, None])[self._kind.ravel()]
        # The true ordering has the most in the best bands.
        self._merits = np.einsum("sobl,b->slo", self.shares, BANDS * EDGES[1:])

    def means(self, lots: Floats) -> Floats:
        """By stage and band, for a row of lots or a stack of rows."""
        padded = np.concatenate([np.zeros((*lots.shape[:-1], 3)), lots], axis=-1)
        under_way = np.stack([padded[..., 1:-2], padded[..., 2:-1], padded[..., 3:]], axis=-1)
        true = (under_way[..., None, :] @ self._merits)[..., 0, :].argmax(axis=-1)
        shares = self.shares[np.arange(lots.shape[-1]), true]
        means: Floats = (shares @ under_way[..., None])[..., 0] + np.cumsum(padded, axis=-1)[..., :-3, None]
        return means

    def slopes(self, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """Prices on the means, as prices on each lot once it is sure, a chain's `ranks`, and its `rank_error`.

        Between the roundings of a plan, the most of linear functions is under its chord by at most 3/8 of how far
        their rises along one edge can differ.
        """
        on_totals = np.append(prices.sum(axis=1), np.zeros(3))[3:]
        ranks = (prices[:, None, None, :] @ self.shares)[:, :, 0]
        error = 3 / 8 * np.ptp(ranks @ _ROUNDINGS.T, axis=1).max(axis=1)
        return np.cumsum(on_totals[::-1])[::-1], np.ascontiguousarray(ranks), error
