"""A difference of two least costs, with the range that their bounds allow."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

from unbuild.problem.fields import about, documented

WIDE = 0.2
"""A range settles a difference if it is no wider than this share of it."""
NOISE = 1e-3
"""Or than this share of the cost, which is the last digit of a change in per cent."""

Bracket = tuple[float, float | None]
"""The cost of the best plan found, and a bound under the least cost, if there is one."""


@documented
@dataclass(frozen=True)
class Margin:
    """How much dearer one thing is than another, and what the proofs under the two leave open."""

    value: float = field(metadata=about("The difference between the two plans that were found.", "money"))
    low: float | None = field(metadata=about("The true difference is no less. None without a proof.", "money"))
    high: float | None = field(metadata=about("It is no more. None without a proof.", "money"))
    settled: bool = field(metadata=about("Whether that range is narrow enough to act on the value."))

    @classmethod
    def between(cls, base: Bracket, other: Bracket, sign: int = 0, noise: float = NOISE, doubt: float = 0.0) -> Self:
        """`other` less `base`. Its `sign` is given where that is known beforehand, as for a rule that is added.

        `doubt` is any that the range leaves out.
        """
        low = -math.inf if other[1] is None else other[1] - base[0]
        high = math.inf if base[1] is None else other[0] - base[1]
        value, low, high = other[0] - base[0], max(low, 0.0) if sign > 0 else low, min(high, 0.0) if sign < 0 else high
        low, high = min(low, value), max(high, value)
        allowed = max(WIDE * abs(value), noise * max(abs(base[0]), abs(other[0])), 1e-9)
        is_settled = bool(high - low + doubt <= allowed)
        return cls(value, low if low > -math.inf else None, high if high < math.inf else None, is_settled)


def columns(name: str, margin: Margin | None) -> dict[str, Any]:
    """For a flat record in which `name` holds the value."""
    return {
        f"{name}_low": margin and margin.low,
        f"{name}_high": margin and margin.high,
        "settled": margin and margin.settled,
    }
