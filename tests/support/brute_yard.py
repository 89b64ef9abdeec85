"""The whole yard, written from its statement alone: every outcome of every plan, on a problem's JSON data."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

from tests.support import brute
from tests.support.brute import at, by_period

LARGEST_COUNT = 120


def added(a, b):
    """Laws are dicts from value to chance."""
    total = defaultdict(float)
    for (x, p), (y, q) in itertools.product(a.items(), b.items()):
        total[round(x + y, 9)] += p * q
    return {x: p for x, p in total.items() if p > 1e-24}


def counts(law, t):
    """One period of a law of whole numbers."""
    if law["law"] == "table":
        return brute.chances(at(law["chances"], t))
    mean, logs = at(law["mean"], t), math.lgamma
    if mean == 0:
        return {0: 1.0}
    if law["law"] == "poisson":
        return {k: math.exp(k * math.log(mean) - mean - logs(k + 1)) for k in range(LARGEST_COUNT)}
    p = mean / at(law["sd"], t) ** 2
    r = mean * p / (1 - p)
    return {k: math.exp(logs(k + r) - logs(r) - logs(k + 1)) * p**r * (1 - p) ** k for k in range(LARGEST_COUNT)}


def summed(law, periods):
    """Over the first so many periods: a law of numbers, and the sd of a normal law on top of it."""
    if law is None:
        return {0: 1.0}, 0
    if law["law"] == "normal":
        return {sum(at(law["mean"], t) for t in range(periods)): 1.0}, math.hypot(
            *(at(law["sd"], t) for t in range(periods))
        )
    total = {0: 1.0}
    for t in range(periods):
        total = added(total, counts(law, t))
    return total, 0


def shortage(demand, have):
    """For each amount that is there, the chance that the demand is above it, and the mean shortage."""
    (law, sd), have = demand, np.asarray(have, dtype=float)
    short = np.array(list(law)) - have[..., None]
    if not sd:
        odds = np.array(list(law.values()))
        return (short > 1e-9) @ odds, np.where(short > 1e-9, short, 0) @ odds
    z = short[..., 0] / sd
    chance = np.vectorize(math.erfc)(-z / math.sqrt(2)) / 2
    return chance, sd * (z * chance + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


@cache
def usable(lots):
    """Each lot is its chance of having arrived, its pieces, and their recovery chance."""
    if not lots:
        return {0: 1.0}
    arrived, pieces, q = lots[-1]
    if q == 1:
        law = {pieces: arrived}
    else:
        law = {k: arrived * math.comb(int(pieces), k) * q**k * (1 - q) ** (pieces - k) for k in range(int(pieces) + 1)}
    law[0] = law.get(0, 0) + (1 - arrived)
    return added(usable(lots[:-1]), law)


class Part:
    """Periods count from 0. A `net` is the purchases that have arrived less the scrap, so far."""

    def __init__(self, data, part):
        self.data, self.part, self.periods = data, part, data["periods"]
        self.orders = [order for order in data.get("orders", []) if order["part"] == part["name"]]
        self.sure = by_period(part, "demand", self.periods)
        for order in self.orders:
            self.sure[order["period"] - 1] += order["quantity"]
        self.demands = [summed(part.get("uncertain_demand"), t) for t in range(self.periods + 1)]
        self.at_hand = part.get("initial_stock", 0) + np.cumsum(by_period(part, "receipts", self.periods))

    def arrived(self, lots, t):
        """The law of all that has come by the end of t, less what has been taken apart, but without the net."""
        name, found, sure = self.part["name"], [], self.at_hand[t]
        for product, row in zip(self.data["products"], lots, strict=True):
            sure -= row[: t + 1].sum() * (product["name"] == name)
            orders = [o for o in self.data.get("open_orders", []) if o["product"] == product["name"]]
            for start, lot in [*enumerate(row.tolist(), 1), *((o["started"], o["quantity"]) for o in orders)]:
                if pieces := lot * product["yields"].get(name, 0):
                    when = brute.arrivals(self.data, product, name, start)
                    chance = 1 if max(when) <= t + 1 else sum(p for period, p in when.items() if period <= t + 1)
                    found += [(chance, pieces, product.get("recovery", {}).get(name, 1))] * (chance > 0)
        law = usable(tuple(found))
        return np.array(list(law)) + sure, np.array(list(law.values()))

    def figures(self, lots, nets, t):
        """For each net: the chance of a backlog, and the mean backlog, stock, late demand and lack of safety stock."""
        amounts, odds = self.arrived(lots, t)
        have, (law, _) = amounts + np.asarray(nets)[:, None] - self.sure[: t + 1].sum(), self.demands[t + 1]
        chance, backlog = (each @ odds for each in shortage(self.demands[t + 1], have))
        stock = have @ odds - sum(x * p for x, p in law.items()) + backlog
        late = backlog - shortage(self.demands[t], have + self.sure[t])[1] @ odds
        under = shortage(self.demands[t + 1], have - at(self.part.get("safety_stock"), t, 0))[1] @ odds - backlog
        return chance, backlog, stock, late, under

    def costs(self, lots, bought, scrapped):
        """For each row of purchases and of scrap, this part's whole cost; infinity where a rule is broken."""
        part, periods, lead = self.part, self.periods, self.part.get("buy_lead_time", 0)
        cost = bought @ by_period(part, "buy_cost", periods) - scrapped @ by_period(part, "scrap_value", periods)
        fine = (bought <= by_period(part, "max_buy", periods, np.inf)).all(axis=1)
        fine &= (scrapped <= by_period(part, "max_scrap", periods, np.inf)).all(axis=1)
        taken = [
            row for product, row in zip(self.data["products"], lots, strict=True) if product["name"] == part["name"]
        ]
        for t in range(periods):
            net = bought[:, : max(t + 1 - lead, 0)].sum(axis=1) - scrapped[:, : t + 1].sum(axis=1)
            nets = np.arange(net.min(), net.max() + 1)
            chance, backlog, stock, _, under = (each[net - net.min()] for each in self.figures(lots, nets, t))
            price = at(part["backlog_cost"], t)
            cost = (
                cost
                + at(part["holding_cost"], t) * stock
                + price * backlog
                + at(part.get("safety_cost"), t, price) * under
            )
            fine &= chance == 0 if taken and taken[0][t] else True
        return np.where(fine, cost, np.inf)

    def every_trade(self, most):
        tops = [
            int(min(at(self.part.get(limit), t, most), most)) if price in self.part else 0
            for price, limit in (("buy_cost", "max_buy"), ("scrap_value", "max_scrap"))
            for t in range(self.periods)
        ]
        return np.indices([top + 1 for top in tops]).reshape(2, self.periods, -1).transpose(0, 2, 1)

    def covered(self, lots, nets, order, t):
        """The chance that by the end of t there is enough for the order and all demand before it."""
        due = order["period"] - 1
        ahead = self.orders[: [id(each) for each in self.orders].index(id(order)) + 1]
        need = self.sure[:due].sum() + sum(each["quantity"] for each in ahead if each["period"] == order["period"])
        amounts, odds = self.arrived(lots, t)
        return 1 - shortage(self.demands[due], amounts + nets[t] - need)[0] @ odds

    def trades_in(self, plan):
        """Rows of purchases and scrap, and the net by period."""
        rows = [
            np.array([plan.get(kind, {}).get(self.part["name"], [0] * self.periods)])
            for kind in ("purchases", "scrapped")
        ]
        arriving = np.append([0] * self.part.get("buy_lead_time", 0), rows[0])[: self.periods]
        return *rows, np.cumsum(arriving - rows[1][0])


def with_sure_supply(product, periods):
    if not {"initial_supply", "uncertain_supply"} & set(product):
        return product
    so_far = product.get("initial_supply", 0) + np.cumsum(by_period(product, "supply", periods))
    for t in range(periods):
        law, confidence = summed(product.get("uncertain_supply"), t + 1)[0], product.get("supply_confidence", 0.95)
        so_far[t] += max(n for n in law if sum(p for k, p in law.items() if k >= n) >= confidence - 1e-13)
    return product | {"supply": np.diff(so_far, prepend=0).tolist()}


def lot_costs(data, plans):
    """The setup, unit and overtime cost of each plan's lots; infinity where they break a rule."""
    products = [with_sure_supply(product, data["periods"]) for product in data["products"]]
    cost, fine = brute.judge(data | {"products": products, "parts": []}, plans)
    for centre in data.get("work_centres", []):
        uses = [{"name": "", **product.get("uses", {}).get(centre["name"], {})} for product in products]
        more, fits = brute.judge(centre | {"periods": data["periods"], "products": uses, "parts": []}, plans)
        cost, fine = cost + more, fine & fits
    return np.where(fine, cost, np.inf)


def cost_of(data, plan):
    """Of a plan with the keys "plan", "purchases" and "scrapped"."""
    lots, parts = brute.lots_in(data, plan["plan"]), [Part(data, part) for part in data["parts"]]
    return lot_costs(data, lots[None])[0] + sum(part.costs(lots, *part.trades_in(plan)[:2])[0] for part in parts)


def best_costs(data, plans, most_traded):
    """For each plan's lots, the cost with the best of all trades up to `most_traded`."""
    costs = lot_costs(data, plans)
    for part in (Part(data, part) for part in data["parts"]):
        trades = part.every_trade(most_traded)
        for n in np.flatnonzero(np.isfinite(costs)):
            costs[n] += part.costs(plans[n], *trades).min()
    return costs


def optimum(data, most, most_traded):
    return best_costs(data, brute.all_plans(data, most), most_traded).min()
