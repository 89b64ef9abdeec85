"""Random problems, drawn as in Tables 8 and 9 of Slama et al. (2021)."""

import numpy as np

from unbuild.problem import limits
from unbuild.problem.faults import refusal
from unbuild.problem.model import Part, Problem, Product
from unbuild.solvers.methods import SEED, checked, whole

SET_1 = ((15, 10), (15, 20), (15, 30))
SET_2 = ((20, 30), (30, 20), (30, 30), (40, 20), (40, 30))


def usual_lead_times(periods: int) -> tuple[int, int]:
    """The paper's range for a horizon of 10, 20 or 30 periods."""
    return (4, 5) if periods <= 10 else (1, 15) if periods <= 20 else (1, 20)


def generate(
    parts: int,
    periods: int,
    *,
    seed: int = 0,
    lead_times: tuple[int, int] | None = None,
    draw_limits: bool = False,
    volume: int = 1,
) -> Problem:
    """A random problem with one product.

    Args:
        parts: How many parts it has.
        periods: How many periods it has.
        seed: Fixes all that is drawn.
        lead_times: The shortest and longest lead time (L⁻, L⁺), in periods; all between are as likely. By
            default, the paper's range for that horizon.
        draw_limits: Whether those two limits are themselves drawn from that range.
        volume: A whole factor on demand, capacity and setup cost.
    """
    given = {"parts": parts, "periods": periods, "seed": seed, "volume": volume}
    sizes = whole("parts", 1, limits.PARTS), whole("periods", 1, limits.PERIODS), whole("volume", 1, 10**9)
    parts, periods, volume, seed = checked(given, *sizes, SEED).values()
    if parts * periods > limits.PART_PERIODS:
        raise refusal("parts", f"times periods is past the limit of {limits.PART_PERIODS:,}")
    low, high = (
        checked({"lead_times": value}, whole("lead_times", 0, limits.LEAD_TIME))["lead_times"]
        for value in lead_times or usual_lead_times(periods)
    )
    if low > high:
        raise refusal("lead_times", f"must give the shortest first, but are {low} and {high}")
    rng = np.random.default_rng([seed, parts, periods])
    names = [f"part {i + 1}" for i in range(parts)]
    demand = rng.integers(10, 101, (parts, periods)) * volume
    holding, yields = rng.integers(12, 21, parts), rng.integers(1, 6, parts)
    setup, capacity = rng.integers(0, 1001, periods) * volume, rng.integers(280, 481, periods) * volume
    overtime, time_per_unit = rng.integers(20, 26, periods), int(rng.integers(5, 16))
    if draw_limits:
        low, high = sorted(rng.integers(low, high + 1, 2).tolist())
    product = Product(
        "product",
        yields=dict(zip(names, yields, strict=True)),
        lead_time=dict.fromkeys(range(low, high + 1), 1 / (high - low + 1)),
        time_per_unit=time_per_unit,
        setup_cost=setup,
    )
    return Problem(
        periods=periods,
        capacity=capacity,
        overtime_cost=overtime,
        products=[product],
        parts=[
            Part(n, holding_cost=h, backlog_cost=2 * h, demand=d)
            for n, h, d in zip(names, holding, demand, strict=True)
        ],
    )
