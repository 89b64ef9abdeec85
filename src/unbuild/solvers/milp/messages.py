"""What a solve on HiGHS reports as it goes."""

from dataclasses import dataclass

from unbuild.problem.arrays import Floats


@dataclass(frozen=True)
class Size:
    """The size of the program, once it is built."""

    rows: int
    columns: int


@dataclass(frozen=True)
class Solution:
    """Values in the program's own units. They meet its rules only within HiGHS's tolerances: check them."""

    values: Floats


@dataclass(frozen=True)
class Bound:
    """No solution costs less than this, in the program's own units, unless a `Doubt` is reported too."""

    value: float


@dataclass(frozen=True)
class Doubt:
    """No bound of this solve is a proof, earlier ones included. `cause` is a clause for a warning."""

    cause: str


@dataclass(frozen=True)
class End:
    """The last message. `trouble` says why the solve ended early, and is None if it reached its gap."""

    trouble: str | None = None


Message = Size | Solution | Bound | Doubt | End
