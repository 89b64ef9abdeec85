"""Classic lot sizing: certain lead times, and products that share nothing but work centres."""

from unbuild.solvers.classic.method import solve_classic
from unbuild.solvers.classic.needs import suits

__all__ = ["solve_classic", "suits"]
