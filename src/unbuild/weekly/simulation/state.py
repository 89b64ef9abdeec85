"""Gives an empty shop its stock and what is on its way.

A simulation has no time to read a whole problem each period.
"""

import copy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import LaterReceipt, OpenOrder, Problem
from unbuild.problem.shop import Shop
from unbuild.problem.streams import streams_of

T = TypeVar("T")


def _with(record: T, **values: Any) -> T:
    """The values are lawful already, so they are not checked again."""
    other = copy.copy(record)
    vars(other).update(values)
    return other


def in_state(empty: Shop, stock: Floats, coming: Floats, cores: Floats, orders: tuple[OpenOrder, ...]) -> Shop:
    """What is `coming` is by part and period, and may go on past the shop's last."""
    index, table = {name: i for i, name in enumerate(empty.parts)}, empty.decisions
    supplied = table.supplied + np.pad(cores, (0, len(empty.trades)))[:, None]
    shop = empty.varied(
        problem=_problem(empty, stock, coming, cores, orders),
        initial_stock=stock,
        receipts=empty.receipts + coming[:, : empty.periods],
        decisions=replace(table, supplied=supplied),
        streams=streams_of(_with(planned(empty.problem), open_orders=orders), index, list(empty.trades.values())),
    )
    shop.net_sure_demand = shop.net_of_stock(np.cumsum(shop.sure_demand, axis=1), slice(None))
    shop.net_cumulative_demand = shop.net_sure_demand + (empty.net_cumulative_demand - empty.net_sure_demand)
    return shop


def _problem(empty: Shop, stock: Floats, coming: Floats, cores: Floats, orders: tuple[OpenOrder, ...]) -> Problem:
    problem, within, later = empty.problem, coming[:, : empty.horizon], coming[:, empty.horizon :]
    parts = [_with(part, initial_stock=each) for part, each in zip(problem.parts, stock.tolist(), strict=True)]
    for i in np.flatnonzero(within.any(axis=1)).tolist():
        vars(parts[i])["receipts"] = tuple((within[i] + parts[i].receipts).tolist())
    each = zip(problem.products, cores.tolist(), empty.decisions.supplied[:, 0].tolist(), strict=False)
    products = (_with(product, initial_supply=count) if most < np.inf else product for product, count, most in each)
    receipts = (
        LaterReceipt(part=empty.parts[i], after=t + 1, quantity=later[i, t].item())
        for i, t in np.argwhere(later).tolist()
    )
    return _with(
        problem, parts=tuple(parts), products=tuple(products), open_orders=orders, later_receipts=tuple(receipts)
    )
