"""Whether a program's numbers, once rescaled, are within what HiGHS's bound can be trusted with."""

import numpy as np

from unbuild.solvers.milp.arrays import Arrays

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
    whole = np.abs([model.lower[model.whole], model.upper[model.whole]]).max(initial=0.0)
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
