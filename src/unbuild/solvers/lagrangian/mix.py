"""Each decision's mix of known plans and rays, which moves by proximal gradient steps with momentum."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.lagrangian.mix_kernels import move_weights
from unbuild.solvers.tuning.bounds import MixTuning

MEASURED_BANDS = (2, 8, 14)
"""A bad, a poor and a usual outcome stand for all the bands of ranks in a distance."""


class Mix:
    """A weight for each of the `rows`, by decision. The first so many are `plans`, whose weights add up to 1.

    The others are rays, and the last is a row of zeros, which holds the weight that no ray has. The mix only chooses
    prices, so no bound rests on it.
    """

    def __init__(
        self, rows: Floats, plans: int, typical: Floats, periods: int, worth: float, tuning: MixTuning
    ) -> None:
        """`typical` is a column with each decision's usual lot, and `worth` is about what a plan costs."""
        self._rows, self._plans, self._typical, self._periods, self.tuning = rows, plans, typical, periods, tuning
        self.weights, self._moved, self._pull, self._costs = np.zeros((4, *rows.shape[:2]))
        self.weights[:, 0], self.weights[:, -1] = 1, periods
        self._places = np.array([self._place(d, own) for d, own in enumerate(rows)])
        self._grams = np.einsum("dif,djf->dij", self._places, self._places)
        self._stiffness = np.full((len(rows), 1), max(worth, 1e-30) / len(rows))
        self.row = rows[:, 0].copy()
        """By decision, the weighted sum of its rows."""

    def _place(self, d: int, rows: Floats) -> Floats:
        """Coordinates in which a plan is 1 away from another if each of its totals differs by a typical lot."""
        periods, typical = self._periods, self._typical[d]
        lots, setups, _, means = np.split(rows, [periods, 2 * periods, 2 * periods + 1], axis=1)
        totals = np.cumsum(lots, axis=1)
        if means.size:
            means = means.reshape(len(rows), periods, -1)[:, :, MEASURED_BANDS]
            totals = means.reshape(len(rows), -1) / np.sqrt(len(MEASURED_BANDS))
        share = self.tuning.lot_share
        place: Floats = np.hstack([totals / typical, share * lots / typical, share * setups]) / np.sqrt(periods)
        return place

    def renew(self, d: int, n: int) -> None:
        """Takes note that plan n is now another. Its weight goes to the plan that was nearest."""
        weights, gram = self.weights[d], self._grams[d]
        distances = (np.diag(gram) - 2 * gram[n])[: self._plans]
        distances[n] = np.inf
        weights[distances.argmin()] += weights[n]
        weights[n] = self._moved[d] = self._pull[d] = 0
        self._places[d, n] = self._place(d, self._rows[d, n, None])[0]
        gram[n] = gram[:, n] = np.einsum("if,f->i", self._places[d], self._places[d, n])

    def step(self, costs: Floats) -> None:
        """Moves to the weights that are cheapest at these `costs` of the rows, with a penalty on the squared distance.

        The penalty grows where the last step turned the costs against itself, so it fits smooth and kinked parts alike.
        """
        bend = ((costs - self._costs) * self._moved).sum(axis=1, keepdims=True)
        square = (self._pull * self._moved).sum(axis=1, keepdims=True)
        self._stiffness += np.maximum(bend, 0) / (self.tuning.reach**2 + square / 2)
        start = costs / self._stiffness - self.tuning.momentum * self._pull
        slopes, before = start.copy(), self.weights.copy()
        move_weights(self._grams, slopes, self.weights, self._plans, self.tuning.moves)
        self._moved, self._pull, self._costs = self.weights - before, slopes - start, costs
        self.row = np.einsum("drk,dr->dk", self._rows, self.weights)
