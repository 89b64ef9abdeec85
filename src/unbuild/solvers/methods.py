"""The methods that `solve` offers, with their settings. The command line's flags follow from these."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from unbuild.problem.faults import one_of
from unbuild.problem.fields import Field, about, documented, fields_of
from unbuild.problem.values import Checker
from unbuild.solvers.tuning import TUNED, Tuning

MOST_SCENARIOS = 10_000_000


def whole(name: str, least: int = 1, most: int = MOST_SCENARIOS) -> Field:
    return Field(name, "", whole=True, least=least, most=most)


SEED = whole("seed", 0, 2**63 - 1)


def checked(values: dict[str, Any], *fields: Field) -> dict[str, Any]:
    """The values that the fields name, as plain numbers. One error lists all that are wrong."""
    check = Checker()
    clean: dict[str, Any] = {}
    for known in fields:
        value, path = values[known.name], (known.name,)
        clean[known.name] = check.flag(value, path) if known.kind == "flag" else check.number(value, path, known)
    check.finish()
    return clean


def _count(meaning: str, symbol: str = "", least: int = 1, most: int = MOST_SCENARIOS) -> dict[str, Field]:
    return about(meaning, symbol=symbol, whole=True, least=least, most=most)


_SAMPLES = _count("Scenarios in a sample.", "Ω₁")


@dataclass(frozen=True)
class _Settings:
    def __post_init__(self) -> None:
        given = [
            item for item in fields_of(type(self)) if item.default is not None or getattr(self, item.name) is not None
        ]
        vars(self).update(checked(vars(self), *given))


@dataclass(frozen=True)
class Exact(_Settings):
    """The portfolio of stages, on the exact expected cost. Only tests and benchmarks give another `tuning`."""

    name: ClassVar[str] = "exact"
    tuning: Tuning = field(default=TUNED, repr=False, compare=False)


@documented
@dataclass(frozen=True, kw_only=True)
class Milp(_Settings):
    """The two-stage MILP of the paper's section 3.2: over all scenarios, unless `samples` is given."""

    name: ClassVar[str] = "milp"
    samples: int | None = field(default=None, metadata=_SAMPLES)


@documented
@dataclass(frozen=True, kw_only=True)
class Saa(_Settings):
    """Sample average approximation, the paper's section 4.

    Sampled problems are solved, and their plans are costed on fresh scenarios. It stops once the gap and its
    standard deviation are both small enough. Otherwise the sample grows.
    """

    name: ClassVar[str] = "saa"
    samples: int = field(default=1000, metadata=_SAMPLES)
    replications: int = field(
        default=10, metadata=_count("Most sampled problems for each sample size.", "M", 2, 100_000)
    )
    growth: int = field(default=500, metadata=_count("Scenarios added when the stopping rule is not met."))
    evaluation_samples: int = field(
        default=5000, metadata=_count("Fresh scenarios that cost each plan; also the largest sample.", "Ω₂", 2)
    )
    stop_gap: float = field(default=5.0, metadata=about("Stop under this gap, in per cent."))
    stop_deviation: float = field(
        default=10.0, metadata=about("Stop only under this standard deviation of the gap, in per cent.")
    )


@dataclass(frozen=True, kw_only=True)
class _Genetic(_Settings):
    population: int = field(default=200, metadata=_count("Plans in each generation.", "n_pop", 2, 100_000))
    generations: int = field(default=500, metadata=_count("Generations to breed.", least=0))
    breeding: float = field(default=0.5, metadata=about("Share of the population that breeds, from 0 to 1.", most=1))
    crossover: float = field(default=0.8, metadata=about("Chance of crossover, from 0 to 1.", most=1, symbol="P_c"))
    mutation: float = field(default=0.1, metadata=about("Chance of mutation, from 0 to 1.", most=1, symbol="P_m"))


@documented
@dataclass(frozen=True, kw_only=True)
class Ga(_Genetic):
    """The Monte Carlo genetic algorithm, the paper's section 5. Fitness is the mean cost over one sample.

    Equation 13 to the letter counts only what has arrived in the worst scenario, not lots under way.
    """

    name: ClassVar[str] = "ga"
    samples: int = field(default=1000, metadata=_SAMPLES)
    literal_start: bool = field(
        default=False, metadata=about("Build the first population by equation 13 to the letter.", kind="flag")
    )


@documented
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
