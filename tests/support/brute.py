"""The model, written from its statement alone: every plan in every scenario, on a problem's JSON data."""

import itertools
import math

import numpy as np


def at(value, t, default=None):
    if value is None:
        return default
    return value[t] if isinstance(value, list) else value


def chances(lead_time):
    total = sum(lead_time.values())
    return {int(lead): chance / total for lead, chance in lead_time.items() if chance > 0}


def arrivals(data, product, part, start):
    """When a lot started in `start` (from 1; 0 or less for an open order) delivers the part."""
    lead_time = product.get("part_lead_times", {}).get(part, product["lead_time"])
    found = {start + lead: p for lead, p in chances(at(lead_time, max(start, 1) - 1)).items() if start + lead >= 1}
    merged = {}
    for period, p in chances(found or {1: 1}).items():
        merged[min(period, data["periods"] + 1)] = merged.get(min(period, data["periods"] + 1), 0) + p
    return merged


def positions(data, part, plans):
    """The part's position by scenario, plan and period, and each scenario's probability.

    `plans` is by plan, product and period, and may be fractional.
    """
    periods, deliveries = data["periods"], []
    base = np.zeros((len(plans), periods))
    base += part.get("initial_stock", 0) - np.cumsum([at(part.get("demand"), t, 0) for t in range(periods)])
    for p, product in enumerate(data["products"]):
        if product["name"] == part["name"]:
            base -= np.cumsum(plans[:, p], axis=1)
        amount = product["yields"].get(part["name"], 0)
        if amount:
            lots = [(t + 1, plans[:, p, t]) for t in range(periods)]
            orders = [o for o in data.get("open_orders", []) if o["product"] == product["name"]]
            lots += [(o["started"], np.full(len(plans), o["quantity"])) for o in orders]
            deliveries += [(amount * lot, arrivals(data, product, part["name"], start)) for start, lot in lots]
    for scenario in itertools.product(*(when.items() for _, when in deliveries)):
        position = base.copy()
        for (quantity, _), (period, _) in zip(deliveries, scenario, strict=True):
            position[:, period - 1 :] += quantity[:, None]
        yield position, math.prod(p for _, p in scenario)


def by_period(item, key, periods, default=0):
    return np.array([at(item.get(key), t, default) for t in range(periods)], dtype=float)


def judge(data, plans):
    """Each plan's expected cost, and whether it obeys every rule."""
    plans, periods = np.asarray(plans, dtype=float), data["periods"]
    cost, load, fine = np.zeros(len(plans)), np.zeros((len(plans), periods)), np.ones((len(plans), periods), bool)
    for p, product in enumerate(data["products"]):
        lots = plans[:, p]
        cost += (lots > 0) @ by_period(product, "setup_cost", periods) + lots @ by_period(product, "unit_cost", periods)
        load += lots * product.get("time_per_unit", 0) + (lots > 0) * product.get("setup_time", 0)
        fine &= (lots == 0) | (lots >= product.get("min_lot", 0))
        fine &= (lots % product.get("lot_multiple", 1) == 0) & (lots <= by_period(product, "max_lot", periods, np.inf))
        fine &= np.cumsum(lots, axis=1) <= np.cumsum(by_period(product, "supply", periods, np.inf)) + 1e-9
        for t, fixed in enumerate(product.get("fixed_lots", [])):
            fine[:, t] &= fixed is None or lots[:, t] == fixed
    overtime = np.maximum(load - by_period(data, "capacity", periods, np.inf), 0)
    cost += overtime @ by_period(data, "overtime_cost", periods)
    fine &= overtime <= (by_period(data, "max_overtime", periods, np.inf) if "overtime_cost" in data else 0) + 1e-9
    names = [product["name"] for product in data["products"]]
    for part in data["parts"]:
        holding, backlog = by_period(part, "holding_cost", periods), by_period(part, "backlog_cost", periods)
        for position, chance in positions(data, part, plans):
            position[np.abs(position) < 1e-11] = 0
            cost += chance * (np.maximum(position, 0) @ holding + np.maximum(-position, 0) @ backlog)
            if part["name"] in names:
                fine &= (plans[:, names.index(part["name"])] == 0) | (position >= 0)
    return cost, fine.all(axis=1)


def all_plans(data, most):
    """Every plan with lots up to `most`, or up to the product's largest max_lot."""
    periods = data["periods"]
    tops = [int(min(most, by_period(p, "max_lot", periods, np.inf).max())) for p in data["products"]]
    return (
        np.indices([top + 1 for top in tops for _ in range(periods)]).reshape(len(tops), periods, -1).transpose(2, 0, 1)
    )


def optimum(data, most):
    """The least cost over those plans; infinity if none obeys the rules."""
    cost, fine = judge(data, all_plans(data, most))
    return cost[fine].min(initial=np.inf)


def lots_in(data, plan):
    return np.array([plan[product["name"]] for product in data["products"]], dtype=float)


def plan_from(data, lots):
    return {product["name"]: [int(lot) for lot in row] for product, row in zip(data["products"], lots, strict=True)}
