"""Demand, orders and receipts, each put in its place: before the periods, within them, or after them."""

import math
from collections import Counter, defaultdict
from typing import Any

from unbuild.files.tables.demand import Amounts
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.orders import read_orders, take_orders
from unbuild.files.tables.purchase_orders import take_open_lots
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table


class Dated:
    """Fills in the records of the lists. `orders` holds those that are due within the periods."""

    def __init__(self, lists: dict[str, Listed], horizon: Horizon, looks_ahead: bool) -> None:
        self.parts, self.horizon, self.looks_ahead = lists["parts"], horizon, looks_ahead
        self.later_demand, self.later_receipts = lists["later_demand"].all, lists["later_receipts"].all
        self._products, self._open_orders = lists["products"].all, lists["open_orders"].all
        self.orders: list[dict[str, Any]] = []
        self._arrears: Counter[str] = Counter()
        self._returned: list[tuple[tuple[str, int], float]] = []

    def _amounts(self, table: Table, required: bool = False) -> Amounts:
        found = Amounts(table, self.horizon, self.parts.items, self.looks_ahead, required)
        self._returned += found.returned.items()
        return found

    def read_demand(self, orders: Table | None, demand: Table | None) -> None:
        """Arrears are due in the first period. They do not come again, so they are no part of what is usual."""
        listed = [] if orders is None else read_orders(self._amounts(orders, required=True))
        if demand is not None:
            amounts = self._amounts(demand)
            amounts.note_outside(
                "Demand before the first period is due in it", "Demand after the last period is left out"
            )
            listed += take_orders(amounts, listed)
            sums = self._fill("demand", amounts)
            for name, owed in amounts.overdue().items():
                self._arrears[name] += owed  # type: ignore[assignment]
                self._note_usual(name, "usual_demand", math.fsum(sums[name]) - owed)
            self.later_demand += amounts.later()
        self._place_orders(listed)

    def _place_orders(self, listed: list[dict[str, Any]]) -> None:
        last, totals, in_arrears = self.horizon.count, defaultdict[str, float](float), set()
        for order in listed:
            period, quantity = order["period"], order["quantity"] or 0
            if period > last:
                self.later_demand.append(
                    {key: order[key] for key in ("id", "part", "quantity")} | {"after": period - last}
                )
                continue
            self.orders.append(order | {"period": max(period, 1)})
            totals[order["part"]] += quantity * (period >= 1)
            self._arrears[order["part"]] += quantity * (period < 1)
            in_arrears |= {order["part"]} if period < 1 and quantity else set()
        for name in in_arrears:
            self._note_usual(name, "usual_orders", totals[name])

    def known(self) -> dict[str, dict[int, float]]:
        """By part that has any, its demand and orders by period from 0, later ones too. Arrears are left out."""
        found: defaultdict[str, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        count = self.horizon.count
        for name, record in self.parts.records.items():
            demand = record.get("demand") or 0
            if any(each := demand if isinstance(demand, list) else [demand] * count):
                found[name].update(enumerate(value or 0 for value in each))
        for row in (row for row in (*self.orders, *self.later_demand) if row.get("quantity") and row.get("part")):
            found[row["part"]][row["period"] - 1 if "period" in row else count + row.get("after", 1) - 1] += row[
                "quantity"
            ]
        for name in found.keys() & self._arrears:
            found[name][0] -= self._arrears[name]
        return dict(found)

    def _note_usual(self, name: str, field: str, total: float) -> None:
        self.parts.records.get(name, {}).setdefault(field, max(round(total / self.horizon.count, 12), 0))

    def read_receipts(self, table: Table | None) -> None:
        """With what comes back from customers, so it follows the demand; and the lead times too."""
        if table is not None:
            table.drop_totals("part", self.parts.items)
            amounts = self._amounts(table)
            self._open_orders += take_open_lots(amounts, self._products)
            amounts.note_outside(
                "Receipts before the first period are taken to arrive in it",
                "Receipts after the last period are left out",
            )
            sums = self._fill("receipts", amounts)
            for name, late in amounts.overdue().items():
                record = self.parts.records.get(name, {})
                record["overdue_receipts"] = min(record.get("overdue_receipts", 0) + late, sums[name][0])
            self.later_receipts += (row for row in amounts.later() if row["quantity"])
        for (name, t), size in self._returned:
            if t >= self.horizon.count:
                self.later_receipts.append({"part": name, "after": t - self.horizon.count + 1, "quantity": size})
                continue
            record = self.parts.records.get(name, {})
            if not isinstance(usual := record.get("receipts", 0), list):
                record["receipts"] = [usual] * self.horizon.count
            record["receipts"][t] += size

    def _fill(self, field: str, amounts: Amounts) -> dict[str, list[float]]:
        sums = amounts.sums()
        for name, values in sums.items():
            record = self.parts.records.get(name, {})
            if field in record:
                cause = f"is the {field} in every period, but the {field} table has rows for this part too"
                self.parts.fault(name, cause, field)
            record[field] = values
        return sums
