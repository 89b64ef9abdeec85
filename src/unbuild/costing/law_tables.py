"""Lays the laws of one part out for the kernels. Nothing is kept, so memory does not grow with the count of parts."""

import numpy as np

from unbuild.costing.demand_kernels import SUM, Tables, sum_counted, tabulate_sums
from unbuild.problem.laws import NOTHING, Law, Spread

MOST_CONVOLVED = 5_000
"""A law whose periods differ is summed by the Fourier transform once it takes more values than this."""


def tables_of(law: Law | None, periods: int, in_pieces: bool) -> Tables:
    """With `in_pieces`, the step is 1."""
    if law is not None and law.is_counted and (law.has_like_periods or law.widths[-1] <= MOST_CONVOLVED):
        tables = _empty(1.0, periods, int(2 * law.widths.sum() + 2 * law.widths[-1]) + 64 * (periods + 2))
        tables.sums["count"][0] = tables.chance[0] = 1
        sum_counted(np.ascontiguousarray(law.mean), np.ascontiguousarray(law.variance), law.has_like_periods, tables)
    elif law is None or law.is_normal:
        tables = _empty(1.0, periods, 2 * periods + 2)
        tables.sums["start"], tables.sums["count"], tables.chance[:] = 2 * np.arange(periods + 1), 1, 1
        if law is not None:
            tables.sums["first"][1:], tables.sums["sd"][1:] = np.cumsum(law.mean), law.normal_sd
    else:
        return tables_from(law.so_far(), in_pieces)
    tabulate_sums(tables)
    return tables


def tables_from(so_far: list[Spread], in_pieces: bool) -> Tables:
    spreads = [NOTHING, *(spread.on_step(1.0) if in_pieces else spread for spread in so_far)]
    counts = np.array([len(spread.odds) for spread in spreads])
    tables = _empty(spreads[-1].step, len(so_far), int(counts.sum()) + len(counts))
    sums = tables.sums
    sums["count"], sums["start"], sums["first"] = counts, np.cumsum(counts + 1) - counts - 1, [s.first for s in spreads]
    for start, spread in zip(sums["start"].tolist(), spreads, strict=True):
        tables.chance[start : start + len(spread.odds)] = spread.odds
    tabulate_sums(tables)
    return tables


def _empty(step: float, periods: int, cells: int) -> Tables:
    return Tables(step, np.zeros(periods + 1, SUM), *np.empty((3, cells)))
