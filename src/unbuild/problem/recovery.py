"""How many pieces it takes to be sure of some usable ones."""

from unbuild.problem.laws import reach


def pieces_for(usable: float, chance: float) -> float:
    """So many pieces fall short of that many usable ones with odds that are less than rounding error."""
    if chance == 1 or usable <= 0:
        return usable
    return (usable + 1) / chance + reach((usable + 1) * (1 - chance) / chance**2, 2 / chance)
