"""Many years for unbuild and for MRP on the same draws, and what they show."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from unbuild.api import checked_limits, shop_of
from unbuild.interrupts import catching
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, refusal, some
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.labels import periods_in_a_year
from unbuild.problem.model import Problem
from unbuild.problem.notices import Notice
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Prices, at_prices
from unbuild.run import Run
from unbuild.solvers.methods import checked, whole
from unbuild.solvers.saa.statistics import Mean, student
from unbuild.solvers.steadiness import MIN_SAVING
from unbuild.weekly.simulation.future import Future
from unbuild.weekly.simulation.mrp import Mrp, choices_for
from unbuild.weekly.simulation.planner import Planner
from unbuild.weekly.simulation.tuning import TUNING_YEARS, tuned_mrp, tuned_prices
from unbuild.weekly.simulation.world import KINDS, Policy, World, Year, lateness
from unbuild.workers.jobs import in_order

NAMES = {"unbuild": "unbuild", "mrp": "MRP"}
WEEKS = 52
_TUNING, _MEASURING = range(2)


@documented
@dataclass(frozen=True)
class Estimate:
    """A mean over the simulated years, with its 95 % confidence interval. One year gives none, and the ends are NaN."""

    mean: float = field(metadata=about("The mean."))
    low: float = field(metadata=about("The lower end of its interval."))
    high: float = field(metadata=about("The upper end."))


def estimate(values: Sequence[float], least: float = -math.inf, most: float = math.inf) -> Estimate:
    """The true mean lies from `least` to `most`, so its interval is cut to those."""
    if len(values) == 1:
        return Estimate(values[0], math.nan, math.nan)
    mean = Mean.of(values)
    margin = student(mean.draws - 1, 0.975) * math.sqrt(mean.variance)
    return Estimate(mean.value, max(mean.value - margin, least), min(mean.value + margin, most))


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class SimulatedYears:
    """What a year comes to under each way of planning."""

    policies: dict[str, dict[str, Estimate]] = field(
        metadata=about(
            'For "unbuild" and "mrp": the "cost" and each of its kinds; the share "on_time"; the "plan_change", which '
            "is the share of the next four periods' quantities that a new plan alters; and the pieces that are "
            'left, "end_stock" and "end_owed". The kind "end_backlog" is the cost of making good what is owed.'
        )
    )
    saving: Estimate = field(metadata=about("MRP's cost less unbuild's, year by year.", "money"))
    mrp: dict[str, float] = field(metadata=about("The settings at which MRP cost least, on other draws."))
    years: int = field(metadata=about("How many years were lived through."))
    periods: int = field(metadata=about("The periods in each."))
    seed: int = field(metadata=about("The seed of the draws."))
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))
    backlog_prices: Prices = field(
        default_factory=dict, metadata=about("By part with a service target, what both pay for its backlog.", "money")
    )
    missed: dict[str, dict[str, float]] = field(
        default_factory=dict,
        metadata=about('For "unbuild" and "mrp": each part that misses its service target, and its share on time.'),
    )
    interrupted: bool = field(default=False, metadata=about("Whether Ctrl-C left fewer years than were asked for."))
    saving_with_stock: Estimate | None = field(
        default=None,
        metadata=about(
            'The saving if each is credited with the "end_value" of what it leaves or has on its way.', "money"
        ),
    )

    @property
    def is_settled(self) -> bool:
        """Whether it is clear which of the two is cheaper, with or without a value on what each leaves."""
        both = self.saving, self.saving_with_stock or self.saving
        return all(one.low > 0 for one in both) or all(one.high < 0 for one in both)

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each policy and figure."""
        every = self.policies | {"saving": {"cost": self.saving}}
        return [
            {"policy": name, "figure": key, **asdict(one, dict_factory=strict)}
            for name, each in every.items()
            for key, one in each.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        """The figures as strict JSON data."""
        return {"format": FORMAT, **asdict(self, dict_factory=strict), "settled": self.is_settled}


def strict(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: None if isinstance(value, float) and math.isnan(value) else value for name, value in fields}


def simulate(
    problem: Problem,
    *,
    years: int = 10,
    year_length: int | None = None,
    min_saving: float | None = None,
    gap: float | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[str, int, int], object] | None = None,
) -> SimulatedYears:
    """Lives through years of planning again each period, with unbuild and with a tuned MRP, on the same draws.

    Each year starts from the problem as it stands, and its demand comes round again after the last period. Ctrl-C or
    SIGTERM keeps the years that both have finished, and raises `KeyboardInterrupt` if there are none.

    Args:
        problem: The shop.
        years: How many years to live through; 2 or more.
        year_length: The periods in a year. None takes what the problem's dates or labels imply, or else 52.
        min_saving: unbuild keeps its last plan unless a change saves more than this.
        gap: Prove each period's plan to within this share. None plans by a quick search, without a proof.
        time_limit: For each such proof, in seconds.
        seed: A whole number that fixes all random choices.
        executor: Runs the years. None runs them here, one by one.
        progress: Called with the name of a stage, and how many of how many of its years are done.
    """
    shop, limits = shop_of(problem), checked_limits(gap or 0, time_limit, seed)
    usual = periods_in_a_year(problem.labels) if year_length is None else year_length
    given = {"years": years, "year_length": WEEKS if usual is None else usual}
    years, periods = checked(given, whole("years", 2, 10_000), whole("year_length", 1, 10_000)).values()
    checked({"min_saving": min_saving or 0}, MIN_SAVING)
    if shop.horizon < 2:
        raise refusal("", "has one period, so there is nothing to plan again")
    refuse_broken_fixed_lots(shop)
    for i in (i for i in shop.no_backlog if shop.demand[i].any() and problem.parts[i].backlog_cost is None):
        cause = "is needed beside no_backlog to simulate a part with demand, since MRP may run short of it"
        raise refusal(f"parts[{i}].backlog_cost (part {quoted(shop.parts[i])})", cause)
    warnings = list(problem.warnings)
    if usual is None:
        warnings.append(
            Notice(
                "assumed",
                f"The periods do not show their length, so a year is taken as {WEEKS} of them; or give a year length.",
            )
        )
    if not problem.look_ahead and shop.horizon <= 2 * max(
        (stream.arrival.longest for stream in shop.streams), default=0
    ):
        warnings.append(
            Notice(
                "end_of_horizon",
                "The horizon is short beside the lead times, which hampers both ways of planning; give a look_ahead.",
            )
        )

    def lived(stage: str, at: Future, policies: Sequence[Policy], purpose: int, numbers: range) -> Iterator[Year]:
        """Year by year, each policy in turn."""
        jobs = [partial(_live, at, periods, one, (limits.seed, purpose, n)) for n in numbers for one in policies]
        with closing(in_order(jobs, executor)) as finished:
            for done, year in enumerate(finished, 1):
                yield year
                if progress is not None:
                    progress(stage, done, len(jobs))

    def priced(prices: Prices) -> list[Year]:
        quick = replace(own, proves=False)
        return list(
            lived(
                "finding backlog prices",
                Future(at_prices(problem, prices), periods),
                [quick],
                _TUNING,
                range(TUNING_YEARS),
            )
        )

    def set_to(settings: Sequence[Mrp], numbers: range) -> list[Year]:
        return list(lived("tuning MRP", costed, settings, _TUNING, numbers))

    own, both = Planner(limits, gap is not None, min_saving), list[Year]()
    with catching():
        prices = tuned_prices(shop, priced) if shop.targets else {}
        costed = Future(at_prices(problem, prices), periods)
        mrp = tuned_mrp(set_to, choices_for(shop))
        with suppress(KeyboardInterrupt):
            both.extend(lived("living", costed, (own, mrp), _MEASURING, range(years)))
    if not (done := len(both) // 2):
        raise KeyboardInterrupt
    each = {"unbuild": both[: 2 * done : 2], "mrp": both[1::2]}
    missed = {name: _missed(shop, its) for name, its in each.items()}
    if done < years:
        warnings.insert(
            0,
            Notice(
                "stopped_early",
                f"It was interrupted: these are the {counted(done, 'year')} of {years:,} that both finished.",
            ),
        )
    return SimulatedYears(
        policies={name: _figures(its) for name, its in each.items()},
        saving=estimate([other.cost - mine.cost for mine, other in zip(*each.values(), strict=True)]),
        mrp=asdict(mrp),
        years=done,
        periods=periods,
        seed=limits.seed,
        warnings=warnings + [_miss_text(shop, name, parts) for name, parts in missed.items() if parts],
        backlog_prices=prices,
        missed=missed,
        interrupted=done < years,
        saving_with_stock=estimate(
            [b.cost - b.end_value - a.cost + a.end_value for a, b in zip(*each.values(), strict=True)]
        ),
    )


def _missed(shop: Shop, years: list[Year]) -> dict[str, float]:
    """The lowest share first."""
    reached = 1 - lateness(years).share
    parts = [i for i, target in shop.targets.items() if reached[i] < target - 1e-12]
    return {shop.parts[i]: float(reached[i]) for i in sorted(parts, key=reached.__getitem__)}


def _miss_text(shop: Shop, policy: str, missed: dict[str, float]) -> str:
    targets = {shop.parts[i]: target for i, target in shop.targets.items()}
    each = [
        f"{quoted(name)} ({math.floor(1000 * share + 1e-9) / 10:.1f} % of {100 * targets[name]:.6g} %)"
        for name, share in missed.items()
    ]
    return Notice("target_missed", f"{NAMES[policy]} misses the service target for {some(each)}.")


def _figures(years: list[Year]) -> dict[str, Estimate]:
    return {
        "cost": estimate([year.cost for year in years]),
        "on_time": estimate([year.on_time for year in years], 0, 1),
        "plan_change": estimate([year.change for year in years], 0, 1),
        "end_stock": estimate([year.end_stock for year in years], 0),
        **{kind: estimate([year.costs[kind] for year in years], -math.inf if kind == "scrap" else 0) for kind in KINDS},
        "end_owed": estimate([year.end_owed for year in years], 0),
        "end_value": estimate([year.end_value for year in years], 0),
    }


def _live(future: Future, periods: int, policy: Policy, seed: tuple[int, ...]) -> Year:
    run = Run()

    def unless_stopped(shop: Shop, last: Floats | None) -> Floats:
        lots = policy(shop, last)
        # A search that was cut short gives a poorer plan, and its year must not count.
        if run.interrupted:
            raise KeyboardInterrupt
        return lots

    return World(future, periods, seed).live(unless_stopped)
