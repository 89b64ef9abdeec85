"""The two-stage MILP, equations 1 to 7, or 8 to 10 over a sample."""

import itertools
import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from unbuild.costing.scenarios import arrival_periods, stream_outcomes
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.faults import refusal
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop
from unbuild.solvers.milp.lines import LineModel

MOST_ROWS = 1_500_000
MOST_COEFFICIENTS = 30_000_000


def scenario_counts(shop: Shop, samples: int | None) -> list[int]:
    """For each part, the scenarios that it is costed over: every mix of the lead times that can touch it."""
    if samples is not None:
        return [samples] * len(shop.parts)
    by_stream = [Counter(map(len, stream_outcomes(shop, k))) for k in range(len(shop.streams))]
    mixes = [min(math.prod(size**n for size, n in sizes.items()), 10**100) for sizes in by_stream]
    return [min(math.prod(mixes[k] for k, _ in flows), 10**100) for flows in shop.flows]


def refuse_too_large(shop: Shop, samples: int | None) -> None:
    counts = scenario_counts(shop, samples)
    rows = sum(counts) * shop.periods
    by_lot = [np.maximum(shop.periods - np.arange(shop.periods) - s.arrival.mean, 0).sum() for s in shop.streams]
    cells = sum(n * (2 * shop.periods + sum(by_lot[k] for k, _ in s)) for n, s in zip(counts, shop.flows, strict=True))
    if rows > MOST_ROWS or cells > MOST_COEFFICIENTS:
        many = f"{max(counts):,}" if max(counts) < 10**12 else f"{max(counts):.1e}"
        raise refusal(
            "method" if samples is None else "samples",
            f"milp over {'more than ' * (max(counts) == 10**100)}{many} scenarios would not fit: it is limited to "
            f"{MOST_ROWS:,} rows and {MOST_COEFFICIENTS:,} coefficients. Use the exact method, which needs no "
            f"scenarios, or saa, or {'fewer samples' if samples else 'a sample (--samples N)'}",
        )


def _all_scenarios(shop: Shop, streams: tuple[int, ...]) -> tuple[list[Ints], Floats]:
    """For each stream, the arrival periods by draw and scenario; and each scenario's probability."""
    draws = [stream_outcomes(shop, k) for k in streams]
    count = math.prod(len(outcomes) for outcomes in itertools.chain(*draws))
    chances, rest, found = np.ones(count), np.arange(count), []
    for stream in draws:
        found.append(np.empty((len(stream), count), dtype=np.int64))
        for row, outcomes in zip(found[-1], stream, strict=True):
            rest, pick = np.divmod(rest, len(outcomes))
            row[:] = np.array([period for period, _ in outcomes])[pick]
            chances *= np.array([chance for _, chance in outcomes])[pick]
    return found, chances


def scenario_model(shop: Shop, ranges: LotRanges, sample: NDArray[np.float32] | None) -> LineModel:
    """For each part, period and scenario, adds stock (H), backlog (B) and any lack of safety stock (S)."""
    model = LineModel(shop, ranges)
    m, periods = model.matrix, np.arange(shop.periods)
    for i, flows in enumerate(shop.flows):
        streams = tuple(k for k, _ in flows)
        if sample is None:
            arrivals, chances = _all_scenarios(shop, streams)
        else:
            arrivals = [arrival_periods(shop, k, sample) for k in streams]
            chances = np.full(sample.shape[1], 1 / sample.shape[1])
        position = np.repeat(-shop.net_cumulative_demand[i, :, None], len(chances), axis=1)
        for (k, amount), landing in zip(flows, arrivals, strict=True):
            for (quantity, _), period in zip(shop.streams[k].orders, landing[shop.periods :], strict=True):
                position += amount * quantity * (period <= periods[:, None])
        rows = m.add_rows(f"balance_{i + 1}", position, position)
        stock = m.add_columns(f"H_{i + 1}", np.outer(shop.holding_cost[i], chances))
        m.put(rows, stock, 1)
        m.put(rows, m.add_columns(f"B_{i + 1}", np.outer(shop.backlog_cost[i], chances)), -1)
        if shop.safety_cost[i].any():
            # Raising stock and backlog together never pays, as the safety cost is at most the backlog cost.
            safe = m.add_rows(f"safety_{i + 1}", shop.safety_stock[i, :, None] + 0 * position, np.inf)
            m.put(safe, stock, 1)
            m.put(safe, m.add_columns(f"S_{i + 1}", np.outer(shop.safety_cost[i], chances)), 1)
        for (k, amount), landing in zip(flows, arrivals, strict=True):
            for s, lot in enumerate(model.lots[shop.streams[k].decision]):
                m.put(rows[landing[s] <= periods[:, None]], lot, -amount)
    return model
