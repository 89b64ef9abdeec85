"""The rules and sure costs of the line, packed for the kernels."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.costing.groups import TAKEN_APART
from unbuild.costing.jit import Records
from unbuild.problem import rules
from unbuild.problem.lot_ranges import LotRanges


class Line(NamedTuple):
    lots: Records
    """By product and period. `spare` is the supply left for free lots; `need` is explained in `line_of`."""
    products: Records
    """`turn` lists the products parents first. The product's feeds run from `first` to `stop`."""
    periods: Records
    feeds: Records
    """A group that a product's lots move, from `soonest` to `latest` periods after their start."""


def _records(**fields: object) -> Records:
    arrays = np.broadcast_arrays(*fields.values())  # type: ignore[arg-type]
    kinds = [(name, "f8" if array.dtype.kind == "f" else "i8") for name, array in zip(fields, arrays, strict=True)]
    records = np.empty(arrays[0].shape, dtype=np.dtype(kinds, align=True))
    for name, array in zip(fields, arrays, strict=True):
        records[name] = array
    return records


def line_of(cost: Cost, ranges: LotRanges) -> Line:
    """A sub-assembly may be taken apart where its `group` has sure arrivals, net of its lots, of `need`."""
    shop, groups = cost.shop, cost.groups
    need, group = np.zeros(shop.shape), np.full(len(shop.products), -1)
    for p, part in shop.sub_assemblies.items():
        group[p] = groups.of_part[part]
        need[p] = groups.kinks[part] - rules.ROUNDING * np.abs(groups.kinks[part])
        if groups.whole[group[p]]:
            need[p] = np.ceil(need[p])
    supply = rules.whole_supply(shop)
    spare = np.minimum.accumulate((supply - np.cumsum(ranges.lower, axis=1))[:, ::-1], axis=1)[:, ::-1]
    soonest = [int((s.arrival.earliest - np.arange(shop.periods)).min()) for s in shop.streams]
    reach: dict[tuple[int, int], tuple[int, int]] = {}
    for g, feed in enumerate(groups.feeds):
        for k, _ in feed.weights:
            if k == TAKEN_APART:
                reach[feed.taken_by or 0, g] = 0, 1
            else:
                reach[shop.streams[k].product, g] = soonest[k], shop.streams[k].arrival.longest
    feeds = np.array([(*key, *lags) for key, lags in sorted(reach.items())], dtype=np.int64).reshape(-1, 4)
    first = np.searchsorted(feeds[:, 0], np.arange(len(shop.products) + 1))
    return Line(
        _records(**vars(ranges), setup=shop.setup_cost, unit=shop.unit_cost, supply=supply, spare=spare, need=need),
        _records(
            multiple=shop.multiple,
            per_unit=shop.time_per_unit,
            setup_time=shop.setup_time,
            turn=shop.parents_first,
            group=group,
            first=first[:-1],
            stop=first[1:],
        ),
        _records(
            capacity=shop.capacity,
            available=rules.time_available(shop),
            overtime_cost=shop.overtime_cost,
            fixed_load=shop.load(ranges.lower),
        ),
        _records(
            group=feeds[:, 1],
            soonest=feeds[:, 2],
            latest=feeds[:, 3],
            taken_by=np.array([-1 if f.taken_by is None else f.taken_by for f in groups.feeds])[feeds[:, 1]],
        ),
    )
