"""The methods that `solve` offers, with their settings."""

from dataclasses import dataclass
from typing import Any, ClassVar

from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.problem.fields import Field
from unbuild.problem.values import Checker

MOST_SCENARIOS = 10_000_000


def whole(name: str, least: int = 1, most: int = MOST_SCENARIOS) -> Field:
    return Field(name, "", whole=True, least=least, most=most)


SEED = whole("seed", 0, 2**63 - 1)


def checked(values: dict[str, Any], *fields: Field) -> dict[str, Any]:
    """The values that the fields name, as plain numbers. One error lists all that are wrong."""
    check = Checker()
    clean = {field.name: check.number(values[field.name], (field.name,), field) for field in fields}
    check.finish()
    return clean


@dataclass(frozen=True)
class Exact:
    """Branch-and-cut on the exact expected cost."""

    name: ClassVar[str] = "exact"


@dataclass(frozen=True, kw_only=True)
class Milp:
    """The two-stage MILP of the paper's section 3.2: over all scenarios, or over `samples` of them (Ω₁)."""

    name: ClassVar[str] = "milp"
    samples: int | None = None

    def __post_init__(self) -> None:
        if self.samples is not None:
            vars(self).update(checked(vars(self), whole("samples")))


@dataclass(frozen=True, kw_only=True)
class Saa:
    """Sample average approximation, the paper's section 4.

    Up to `replications` (M) problems of `samples` (Ω₁) scenarios are solved, and their plans are costed on
    `evaluation_samples` (Ω₂) fresh ones. It stops once the gap is under `stop_gap` per cent and its standard
    deviation under `stop_deviation` per cent. Otherwise the sample grows by `growth`, up to Ω₂.
    """

    name: ClassVar[str] = "saa"
    samples: int = 1000
    replications: int = 10
    growth: int = 500
    evaluation_samples: int = 5000
    stop_gap: float = 5.0
    stop_deviation: float = 10.0

    def __post_init__(self) -> None:
        counts = (
            whole("samples"),
            whole("replications", 2, 100_000),
            whole("growth"),
            whole("evaluation_samples", 2),
        )
        vars(self).update(checked(vars(self), *counts, Field("stop_gap", ""), Field("stop_deviation", "")))


@dataclass(frozen=True, kw_only=True)
class _Genetic:
    population: int = 200
    generations: int = 500
    breeding: float = 0.5
    crossover: float = 0.8
    mutation: float = 0.1

    def __post_init__(self) -> None:
        shares = (Field(name, "", most=1) for name in ("breeding", "crossover", "mutation"))
        vars(self).update(checked(vars(self), whole("population", 2, 100_000), whole("generations", 0), *shares))


@dataclass(frozen=True, kw_only=True)
class Ga(_Genetic):
    """The Monte Carlo genetic algorithm, the paper's section 5.

    The best share `breeding` of the `population` (n_pop) breeds, with chances `crossover` (P_c) and
    `mutation` (P_m). Fitness is the mean cost over `samples` (Ω₁) scenarios. With `literal_start`, equation 13
    counts only what has arrived in the worst scenario, not lots under way.
    """

    name: ClassVar[str] = "ga"
    samples: int = 1000
    literal_start: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(checked(vars(self), whole("samples")))
        if not isinstance(self.literal_start, bool):
            raise refusal("literal_start", f"must be true or false, but is {quoted(self.literal_start)}")


@dataclass(frozen=True, kw_only=True)
class Hybrid(_Genetic):
    """The genetic algorithm with exact fitness, mutations that change lot sizes, and local search."""

    name: ClassVar[str] = "hybrid"
    population: int = 60
    generations: int = 100
    mutation: float = 0.5


Method = Exact | Milp | Saa | Ga | Hybrid
METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (Exact, Milp, Saa, Ga, Hybrid)}


def method_of(method: object) -> Method:
    return method if isinstance(method, Method) else METHODS[one_of(method, METHODS, "method")]()
