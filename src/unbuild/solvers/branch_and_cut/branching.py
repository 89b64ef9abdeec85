"""Chooses how to split a box, by what earlier splits gained (pseudo-costs)."""

from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.relaxation.part_cuts import PartCuts

WHOLE = 1e-6
"""A value this near a whole number counts as whole."""


class Split(NamedTuple):
    """One side has `column` at most `below`, the other at least `above`. `moves` is how far each must move."""

    column: int
    below: float
    above: float
    record: int
    moves: tuple[float, float]
    first: int
    """The side to look at first."""


class Branching:
    def __init__(self, master: Master) -> None:
        self.master = master
        # A row for each side, and a record for each column.
        self.gains = np.zeros((2, master.layout.first_overtime))
        self.tries = np.zeros((2, master.layout.first_overtime))
        self._setup_cost = np.abs(master.shop.decisions.setup_cost).ravel()
        layout = master.layout
        self._urgency = np.ones(layout.first_overtime)
        if layout.decisions > 1:
            self._urgency[layout.setups] = np.tile(
                master.tuning.tree.later ** np.minimum(np.arange(layout.periods), 30), layout.decisions
            )

    def learn(self, split: Split, side: int, gain: float) -> None:
        if split.moves[side] > WHOLE:
            self.gains[side, split.record] += max(gain, 0.0) / split.moves[side]
            self.tries[side, split.record] += 1

    def _best(self, records: Ints, moves: Floats, guess: Floats | float) -> tuple[int, int]:
        tries = self.tries[:, records]
        expected = moves * (self.gains[:, records] + 0.01 * guess) / (tries + 0.01)
        expected += 1e-12 * self.master.cost_scale
        best = int((expected[0] * expected[1] * self._urgency[records]).argmax())
        return best, int(expected[1, best] <= expected[0, best])

    def _underpaid(self, box: Floats) -> Ints:
        master, count = self.master, self.master.count
        # Beside lots of billions, rounding error leaves specks even in a lot that the box has closed.
        is_open = (box[0, :count] == 0) & (box[1, :count] > 0)
        unsure = is_open & (master.setups < 1 - WHOLE) & (master.lots > WHOLE)
        return np.flatnonzero(unsure & master.has_setup)

    def on_setup(self, box: Floats) -> Split | None:
        """Splits on whether a lot is started, where the last solution pays only part of its setup."""
        master, first_setup = self.master, self.master.layout.first_setup
        lots, setups, found = master.lots, master.setups, self._underpaid(box)
        if not len(found):
            return None
        moves = np.array([(lots[found] / master.program.scale[found]) ** 2, 1 - setups[found]])
        best, first = self._best(found + first_setup, moves, self._setup_cost[found] + 1e-6 * master.cost_scale)
        j = int(found[best])
        return Split(j, 0.0, master.smallest[j], j + first_setup, (moves[0, best], moves[1, best]), first)

    def on_size(self, box: Floats) -> Split | None:
        """Splits on a lot or total that is not whole in the last solution."""
        master = self.master
        steps = np.clip(master.point[: master.layout.one], box[0], box[1]) / master.step
        over = steps - np.floor(steps)
        found = np.flatnonzero((over > WHOLE) & (over < 1 - WHOLE))
        if not len(found):
            return None
        moves = np.array([over[found], 1 - over[found]])
        best, first = self._best(found, moves, 1e-4 * master.cost_scale * (1 + (found >= master.count)))
        j = int(found[best])
        below = np.floor(steps[j]) * master.step[j]
        return Split(j, below, below + master.step[j], j, (moves[0, best], moves[1, best]), first)

    def on_noise(self, box: Floats, noise: PartCuts | None, least: float) -> Split | None:
        """Halves the way from the fewest pieces to the last solution, if the cuts lose over `least` by those ways."""
        if noise is None or noise.losses.sum() <= max(least, 0):
            return None
        j = int(noise.losses.argmax())
        step = self.master.step[j]
        above = min(np.ceil((noise.fewest[j] + noise.reference[j]) / 2 / step) * step, box[1, j])
        return Split(j, above - step, above, j, (0.0, 0.0), 1) if above > box[0, j] else None

    def anywhere(self, box: Floats) -> Split | None:
        """Halves the widest range, where the program gives no guidance. None if the box is one plan."""
        master = self.master
        widths = (box[1] - box[0])[: master.count] / master.step[: master.count]
        j = int(widths.argmax())
        if widths[j] == 0:
            return None
        below = box[0, j] + np.floor(widths[j] / 2) * master.step[j]
        return Split(j, below, below + master.step[j], j, (0.0, 0.0), int(master.point[j] > below))
