"""A plan's cost in single scenarios, part by part as the model states it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from unbuild.problem import limits
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.faults import refusal
from unbuild.problem.lead_times import Outcomes, cumulative
from unbuild.problem.shop import Shop

CELLS_AT_ONCE = 2_000_000


def first_draws(shop: Shop) -> Ints:
    """A stream that is drawn has one random number for each period's lot, then one for each open order."""
    return np.cumsum([0, *(shop.periods + len(s.orders) if s.is_drawn else 0 for s in shop.streams)])


def draw_sample(shop: Shop, scenarios: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """A sample of lead times, as uniform numbers by draw and scenario."""
    draws = int(first_draws(shop)[-1])
    if draws * scenarios > limits.SAMPLED_LEAD_TIMES:
        cause = f"times {draws:,} lead times in a scenario is past the limit of {limits.SAMPLED_LEAD_TIMES:,}"
        raise refusal("samples", cause)
    return rng.random((draws, scenarios), dtype=np.float32)


def stream_outcomes(shop: Shop, k: int) -> list[Outcomes]:
    """For each of a stream's draws, the periods in which it can arrive, and their probabilities."""
    stream = shop.streams[k]
    lots = [tuple((s + lead, p) for lead, p in stream.arrival.outcomes(s)) for s in range(shop.periods)]
    return lots + [stream.arrival.remaining(started) for _, started in stream.orders]


def arrival_periods(shop: Shop, k: int, sample: NDArray[np.float32]) -> Ints:
    """By draw and scenario, when stream k's lots and open orders arrive. Past the horizon counts as T."""
    stream, periods = shop.streams[k], shop.periods
    if not stream.is_drawn:
        return np.repeat(np.minimum(stream.arrival.latest, periods)[:, None], sample.shape[1], axis=1)
    draws = sample[first_draws(shop)[k] :]
    found = np.empty((periods + len(stream.orders), sample.shape[1]), dtype=np.int64)
    for s, chances in enumerate(stream.arrival.arrived):
        found[s] = s + np.searchsorted(chances.astype(np.float32), draws[s], side="right")
    starts = np.array([started for _, started in stream.orders])
    for started in stream.ordered:
        o = periods + np.flatnonzero(starts == started)
        chances = cumulative(stream.arrival.remaining(started), periods)
        found[o] = np.searchsorted(chances.astype(np.float32), draws[o], side="right")
    return np.minimum(found, periods)


def delivered(shop: Shop, k: int, lots: Floats, arrivals: Ints) -> Floats:
    """By scenario and period, how many products stream k has delivered so far."""
    stream, scenarios = shop.streams[k], arrivals.shape[1]
    sizes = np.concatenate([lots[stream.decision], [quantity for quantity, _ in stream.orders]])
    cells = arrivals + (shop.periods + 1) * np.arange(scenarios)
    landing = np.bincount(cells.ravel(), np.repeat(sizes, scenarios), scenarios * (shop.periods + 1))
    return np.cumsum(landing.reshape(scenarios, -1)[:, :-1], axis=1, dtype=float)


def scenario_costs(
    shop: Shop, lots: Floats, sample: NDArray[np.float32], rng: np.random.Generator | None = None
) -> Floats:
    """The plan's whole cost in each scenario of the sample. Recovery and uncertain demand need the `rng`."""
    streams = [delivered(shop, k, lots, arrival_periods(shop, k, sample)) for k in range(len(shop.streams))]
    costs = np.full(sample.shape[1], shop.sure_costs(lots).sum())
    for i, flows in enumerate(shop.flows):
        position = sum(
            (_usable(amount * streams[k], shop.recovery(k, i), rng) for k, amount in flows), -shop.net_sure_demand[i]
        )
        if i in shop.laws:
            assert rng is not None
            position = position - np.cumsum(shop.laws[i].draw(sample.shape[1], rng), axis=1)
        if i in shop.returns:
            assert rng is not None
            position = position + np.cumsum(shop.returns[i].draw(sample.shape[1], rng), axis=1)
        stock, short = np.maximum(position, 0), np.maximum(-position, 0)
        if shop.is_lost[i]:
            so_far = np.maximum.accumulate(short, axis=-1)
            stock, short = position + so_far, np.diff(so_far, prepend=0)
        costs += stock @ shop.holding_cost[i] + short @ shop.backlog_cost[i]
        if shop.safety_cost[i].any():
            costs += np.maximum(shop.safety_stock[i] - stock, 0) @ shop.safety_cost[i]
    return costs


def _usable(pieces: Floats, chance: float, rng: np.random.Generator | None) -> Floats:
    """Of the pieces so far, by scenario and period."""
    if chance == 1:
        return pieces
    assert rng is not None
    return np.cumsum(rng.binomial(np.rint(np.diff(pieces, prepend=0)).astype(np.int64), chance), axis=1, dtype=float)


def simulated_costs(shop: Shop, lots: Floats, scenarios: int, rng: np.random.Generator) -> Iterator[Floats]:
    """The plan's cost in fresh scenarios, in batches of bounded memory."""
    draws = int(first_draws(shop)[-1])
    batch = max(1, min(CELLS_AT_ONCE // max(draws, 1), 50 * CELLS_AT_ONCE // shop.net_cumulative_demand.size, 20_000))
    for done in range(0, scenarios, batch):
        yield scenario_costs(shop, lots, draw_sample(shop, min(batch, scenarios - done), rng), rng)
