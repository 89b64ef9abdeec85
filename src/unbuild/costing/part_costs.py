"""The interface for a part whose true cost is more than its terms: that cost, and a valid cut under it.

Every part has convex terms, one for each period. For most parts they are the true cost. Any other part has a `PartCost`
as well, and its terms must then be a lower bound on that. So every bound on the terms stays valid, whatever the engine.
Plans are kept at their true cost, local search steers by `stand_in`, and branch-and-cut closes the rest with `cuts`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from unbuild.costing.term_model import TermModel
from unbuild.problem.arrays import Floats, Ints

Model = TypeVar("Model", bound=TermModel)


class Cuts(NamedTuple):
    """For each row of a `PartCost`, a bound on its cost at any plan x, which is at best exact at a point x₀.

    The bound is `cost + Σ slope × (x − x₀) − Σ noise × (1 − x / x₀)⁺`, over the row's `columns`. A convex cost needs no
    `noise`. A row whose cost is infinite has no cut.
    """

    costs: Floats
    slopes: Floats
    noise: Floats


class PartCost(ABC):
    """It has rows. A row may be one period of a part, or a whole part whose periods cannot be costed apart."""

    terms: Ints
    """By row, the terms whose sum its cost takes the place of. No term is in two rows."""
    columns: Ints
    """By row, the columns of the point that its cost depends on, each once, and padded with `Layout.one`."""
    noisy_products: Sequence[int] = ()
    """The products whose lots can have `noise` in a cut."""

    @abstractmethod
    def costs(self, model: TermModel, point: Floats) -> Floats:
        """By row, the true cost of a plan; or infinity, where that would take too much memory."""

    @abstractmethod
    def cuts(self, model: TermModel, point: Floats) -> Cuts:
        """The cuts at a point whose products' lots are whole. Its purchases and scrap need not be."""

    def error(self, model: TermModel, point: Floats) -> float:
        """How much too high the sum of those `costs` may be."""
        return 0.0

    def stand_in(self, model: Model) -> Model:
        """The model with other terms for these parts, which are nearer the truth, though perhaps above it."""
        return model
