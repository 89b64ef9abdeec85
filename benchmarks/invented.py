"""Invented shops: many products on one line, of which some yield the same parts."""

import numpy as np

import unbuild

SHARED_PARTS = 1 / 3
LEAD_TIMES = (1, 2, 3, 4)


def shop(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """The line has 5 % more time than the usual flow takes, setups aside, and overtime up to 40 % of that flow's."""
    rng = np.random.default_rng([seed, products, parts, periods])
    flow, minutes = rng.integers(15, 60, products), rng.integers(5, 16, products)
    yields = np.zeros((products, parts), dtype=int)
    for i in range(parts):
        sources = np.unique([i % products, *rng.integers(products, size=2 * (rng.random() < SHARED_PARTS))])
        yields[sources, i] = rng.choice([1, 2, 4], len(sources), p=[0.6, 0.2, 0.2])
    wanted = (flow @ yields * rng.uniform(0.6, 1, parts))[:, None]
    demand = np.rint(wanted * rng.gamma(6, 1 / 6, (parts, periods))).astype(int)
    holding = rng.uniform(0.1, 1.2, parts).round(2)
    backlog = (holding * rng.integers(10, 40, parts)).round(2)
    percents = 5 + rng.multinomial(80, rng.dirichlet([2] * len(LEAD_TIMES), products))
    return unbuild.Problem(
        periods=periods,
        capacity=int(1.05 * flow @ minutes),
        overtime_cost=2,
        max_overtime=int(0.4 * flow @ minutes),
        products=[
            unbuild.Product(
                f"core {p}",
                yields={f"part {i}": yields[p, i] for i in np.flatnonzero(yields[p])},
                lead_time=dict(zip(LEAD_TIMES, percents[p] / 100, strict=True)),
                time_per_unit=minutes[p],
                setup_time=10 * rng.integers(2, 7),
                setup_cost=rng.integers(200, 900),
                unit_cost=rng.integers(20, 80),
            )
            for p in range(products)
        ],
        parts=[
            unbuild.Part(f"part {i}", holding_cost=h, backlog_cost=b, demand=d, initial_stock=d[:2].sum())
            for i, (h, b, d) in enumerate(zip(holding, backlog, demand, strict=True))
        ],
    )
