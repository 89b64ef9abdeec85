"""The whole loop, written from its statement alone: every path of every part, on a problem's JSON data."""

import numpy as np

from tests.support import brute, brute_yard
from tests.support.brute import at, by_period


def inputs_of(data, product):
    is_a_part = any(part["name"] == product["name"] for part in data["parts"])
    return product.get("inputs", {product["name"]: 1} if is_a_part else {})


def closed_for(data, product):
    return [t + 1 for t, closed in enumerate(data.get("closed", [])) if closed and product.get("kind") != "buy"]


def arrivals(data, product, part, start):
    """The period of arrival, from 1, with its chance. The lot counts off its lead time in open periods."""
    closed, found = closed_for(data, product), {}
    law = brute.chances(at(product.get("part_lead_times", {}).get(part, product["lead_time"]), max(start, 1) - 1))
    for lead, chance in brute.chances({n: p for n, p in law.items() if start + n >= 1} or {1 - start: 1}).items():
        period = start
        while lead:
            period += 1
            lead -= period not in closed
        found[period] = chance
    return found


class Part:
    """A path is what is added to the part in each period, and then what its customers want in each."""

    def __init__(self, data, part):
        self.data, self.part, self.periods, self.name = data, part, data["periods"], part["name"]
        self.plain = brute_yard.Part(data, part | {"uncertain_demand": None})
        self.is_lost = "lost_sale_cost" in part
        supply = by_period(part, "receipts", self.periods)
        supply[0] += part.get("initial_stock", 0)
        self.paths, self.odds = np.append(supply, self.plain.sure)[None], np.ones(1)
        for field, first in (("uncertain_receipts", 0), ("uncertain_demand", self.periods)):
            for t in range(self.periods if field in part else 0):
                outcomes = [(first + t, n, p) for n, p in brute_yard.counts(part[field], t).items() if p > 1e-16]
                self.paths, self.odds = self._with(self.paths, self.odds, outcomes)
        self.movers = [
            p
            for p, product in enumerate(data["products"])
            if self.name in product["yields"] or self.name in inputs_of(data, product)
        ]

    def _with(self, paths, odds, outcomes):
        added = np.zeros((len(outcomes), 2 * self.periods))
        for row, (column, amount, _) in zip(added, outcomes, strict=True):
            row[column] = amount
        paths = (paths[:, None] + added).reshape(-1, 2 * self.periods)
        odds = np.outer(odds, [chance for _, _, chance in outcomes]).ravel()
        if len(odds) > 200:
            paths, which = np.unique(paths.round(9), axis=0, return_inverse=True)
            odds = np.bincount(which.ravel(), odds)
        return paths, odds

    def under(self, lots):
        paths, odds = self.paths.copy(), self.odds
        for product, row in zip(self.data["products"], lots, strict=True):
            paths[:, : self.periods] -= inputs_of(self.data, product).get(self.name, 0) * row
            orders = [o for o in self.data.get("open_orders", []) if o["product"] == product["name"]]
            for start, lot in [*enumerate(row.tolist(), 1), *((o["started"], o["quantity"]) for o in orders)]:
                if pieces := lot * product["yields"].get(self.name, 0):
                    usable = brute_yard.usable(((1, pieces, product.get("recovery", {}).get(self.name, 1)),))
                    outcomes = [
                        (min(t, self.periods) - 1, n * (t <= self.periods), p * q)
                        for t, p in arrivals(self.data, product, self.name, start).items()
                        for n, q in usable.items()
                    ]
                    paths, odds = self._with(paths, odds, outcomes)
        return paths, odds

    def figures(self, lots, bought, scrapped):
        """By period and row of trades: the mean stock, shortage, lack of safety stock and late demand, and the risk."""
        (paths, odds), lead, position = self.under(lots), self.part.get("buy_lead_time", 0), 0.0
        for t in range(self.periods):
            traded = (bought[:, t - lead] if t >= lead else 0) - scrapped[:, t]
            before = position + paths[:, t] + traded[:, None]
            position = (before - paths[:, self.periods + t]).round(9)
            stock, short = np.maximum(position, 0), np.maximum(-position, 0)
            under = np.maximum(at(self.part.get("safety_stock"), t, 0) - stock, 0)
            yield [each @ odds for each in (stock, short, under, short - np.maximum(-before, 0), short > 0)]
            position = stock if self.is_lost else position

    def costs(self, lots, bought, scrapped):
        """For each row of purchases and of scrap, this part's whole cost; infinity where a rule is broken."""
        part, periods = self.part, self.periods
        cost = bought @ by_period(part, "buy_cost", periods) - scrapped @ by_period(part, "scrap_value", periods)
        fine = (bought <= by_period(part, "max_buy", periods, np.inf)).all(axis=1)
        fine &= (scrapped <= by_period(part, "max_scrap", periods, np.inf)).all(axis=1)
        own = [
            lots[p] for p, one in enumerate(self.data["products"]) if one["name"] == self.name and "inputs" not in one
        ]
        for t, (stock, short, under, _, risk) in enumerate(self.figures(lots, bought, scrapped)):
            price = at(part.get("lost_sale_cost", part.get("backlog_cost")), t, 0)
            cost = cost + at(part["holding_cost"], t) * stock + price * short
            cost += at(part.get("safety_cost"), t, price) * under
            fine &= risk == 0 if part.get("no_backlog") or (own and own[0][t]) else True
        return np.where(fine, cost, np.inf)


def lot_costs(data, plans):
    costs = brute_yard.lot_costs(data, plans)
    for p, product in enumerate(data["products"]):
        costs[plans[:, p, [t - 1 for t in closed_for(data, product)]].any(axis=1)] = np.inf
    load = np.array([[p.get("time_per_unit", 0), p.get("setup_time", 0)] for p in data["products"]])
    load = load[:, 0] @ plans + load[:, 1] @ (plans > 0)
    is_over = (load > by_period(data, "capacity", data["periods"], np.inf) + 1e-9) & data.get("closed", False)
    return np.where(is_over.any(axis=1), np.inf, costs)


def cost_of(data, plan):
    """Of a plan with the keys "plan", "purchases" and "scrapped"."""
    lots, parts = brute.lots_in(data, plan["plan"]), [Part(data, part) for part in data["parts"]]
    return lot_costs(data, lots[None])[0] + sum(part.costs(lots, *part.plain.trades_in(plan)[:2])[0] for part in parts)


def optimum(data, most, most_traded):
    plans = brute.all_plans(data, most).astype(float)
    costs = lot_costs(data, plans)
    for part in (Part(data, part) for part in data["parts"]):
        trades, known = part.plain.every_trade(most_traded), {}
        for n in np.flatnonzero(np.isfinite(costs)):
            if (key := plans[n, part.movers].tobytes()) not in known:
                known[key] = part.costs(plans[n], *trades).min()
            costs[n] += known[key]
    return costs.min()
