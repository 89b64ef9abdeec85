"""When HiGHS's bound is a proof: its program's numbers are within range, and no plan that was seen refutes it."""

import math

import numpy as np

from unbuild.problem.notices import Notice
from unbuild.solvers.lp.matrix import Arrays

# HiGHS takes a value within 1e-6 of a whole number for whole. Past this, a setup that it takes for 0 lets a
# unit through.
MOST_WHOLE = 1e6
# The same holds for any coefficient beside one this many times as large. This also keeps every coefficient far
# above the 1e-9 at which HiGHS drops it.
MOST_SPREAD = 1e6
# Rows are met to 1e-7, which is the rounding error of a number this large.
MOST_FORCED = 1e9


def doubt(model: Arrays) -> str | None:
    """Why HiGHS's bound on this rescaled program is no proof, as a clause; None if it is one.

    Costs are no reason, since `Objective` keeps them within range.
    """
    whole = model.column_sizes[model.whole].max(initial=0.0)
    if whole > MOST_WHOLE:
        return f"a whole quantity may be as large as {whole:,.0f}, and the limit is {MOST_WHOLE:,.0f}"
    sizes = np.abs(model.value)
    # Rescaling centres each row on 1, up to a factor of 2.
    spread = max(sizes.max(initial=1.0), 1 / sizes.min(initial=1.0)) ** 2 / 2
    if spread > MOST_SPREAD:
        return (
            f"the yields, times or lot sizes in one rule differ by a factor of about {spread:.0e}, "
            f"and the limit is {MOST_SPREAD:.0e}"
        )
    # A far limit that forces nothing is harmless: if HiGHS loses it, the bound only falls.
    forced = np.concatenate([model.row_lower, -model.row_upper, model.lower, -model.upper]).max(initial=0.0)
    if forced > MOST_FORCED:
        return (
            f"a demand, stock or other amount is about {forced:.0e} times what one unit adds to it, "
            f"and the limit is {MOST_FORCED:.0e}"
        )
    return None


class Proof:
    """`bound` is the best bound that still stands, or None. Once withdrawn, it stays None and `cause` says why."""

    def __init__(self) -> None:
        self.bound: float | None = None
        self.cause: str | None = None

    def add(self, bound: float) -> None:
        if self.cause is None:
            self.bound = max(bound, -math.inf if self.bound is None else self.bound)

    def withdraw(self, cause: str) -> None:
        self.bound, self.cause = None, self.cause or cause

    def hold_against(self, cost: float) -> None:
        """`cost` is that of a plan that obeys the rules. Bounds come with their margin off, so none is allowed here."""
        if self.bound is not None and self.bound > cost:
            self.withdraw(f"its bound of {self.bound:.12g} is above a plan that costs {cost:.12g}")

    @property
    def warnings(self) -> list[Notice]:
        if self.cause is None:
            return []
        return [
            Notice(
                "no_proof",
                f"No bound is claimed, since HiGHS cannot be trusted on this model: {self.cause}. "
                "For a proof, use the exact method.",
            )
        ]
