"""The first population, by equations 13 to 17: random setups, each lot covering demand up to the next."""

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.scenarios import arrival_periods
from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.shop import Shop
from unbuild.solvers.local.sourcing import own_parts

LEAST_DENSITY = 0.2


def first_population(shop: Shop, size: int, rng: np.random.Generator, sample: NDArray[np.float32] | None) -> Floats:
    """Wished lots by plan, product and period. With a `sample`, only what has arrived in all of it counts."""
    density = rng.uniform(LEAST_DENSITY, 1, (size, 1, 1))
    setups = (rng.random((size, *shop.shape)) < density) & (shop.decisions.max_lot > 0)
    lots = np.zeros(setups.shape)
    owned, taken_by = own_parts(shop), {part: p for p, part in shop.sub_assemblies.items()}
    for p in reversed(shop.parents_first):
        for k in (k for k, stream in enumerate(shop.streams) if stream.decision == p and owned[k]):
            ordered = sum(quantity for quantity, _ in shop.streams[k].orders)
            need = np.full((size, shop.periods), -np.inf)
            for i, amount in owned[k]:
                taken = np.cumsum(lots[:, taken_by[i]], axis=1) if i in taken_by else 0
                np.maximum(need, (shop.net_cumulative_demand[i] + taken) / amount - ordered, out=need)
            landing = None if sample is None else arrival_periods(shop, k, sample)[: shop.periods]
            lots[:, p] = np.maximum(lots[:, p], _covering(setups[:, p], need, landing))
    return lots


def _covering(setups: Flags, need: Floats, landing: Ints | None) -> Floats:
    """`need` is the products that each plan must have had by each period."""
    size, periods = setups.shape
    starts = np.where(setups, np.arange(periods), periods)
    until = np.column_stack([np.minimum.accumulate(starts[:, ::-1], axis=1)[:, -2::-1], np.full(size, periods)]) - 1
    lots = np.zeros(setups.shape)
    for j in range(periods):
        counted = lots.sum(axis=1) if landing is None else (lots @ (landing < j)).min(axis=1)
        lots[:, j] = setups[:, j] * np.maximum(np.ceil(need[np.arange(size), until[:, j]] - counted - 1e-9), 0)
    return lots
