"""What a planner works from: what to do now, the lots under way, and each part's grid."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from unbuild.problem import decision_rows
from unbuild.problem.arrays import Floats
from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.decisions import fixed_lots_of
from unbuild.problem.faults import some
from unbuild.problem.lead_times import median_of
from unbuild.problem.model import Problem
from unbuild.problem.plans import lots_of
from unbuild.problem.results import Evaluation, Result
from unbuild.problem.shop import Shop
from unbuild.report import tables
from unbuild.report.wording import amount, percent

SHORT = 0.05
"""A period with this chance of a shortage is marked."""
MOST_LOT_ROWS = 40


def facts(result: Evaluation) -> str:
    """The source, the day and the units, as far as they are known."""
    known, dates = result.problem.provenance, dates_of(result.periods)
    unit = Calendar.of(dates).unit if dates and len(dates) > 1 else None
    made = f"Made on {date.today()}" + f" from {known.source}" * bool(known.source)
    units = [f"costs in {known.currency}"] * bool(known.currency) + [f"time in {known.time_unit}"] * bool(
        known.time_unit
    )
    return "; ".join([made, *units, *[f"a period is a {unit}"] * bool(unit)]) + f". {closed(result.problem)}".rstrip()


def closed(problem: Problem) -> str:
    """A sentence, or nothing."""
    labels = [label for label, is_closed in zip(problem.labels, problem.closed or (), strict=False) if is_closed]
    return f"Closed: {some(labels, 12)}." * bool(labels)


def fixed(problem: Problem) -> list[tuple[int, int]]:
    """The product and period, both from 0, of each lot that the problem itself decides."""
    each = (fixed_lots_of(product, len(problem.labels)) or () for product in problem.products)
    return [(d, t) for d, lots in enumerate(each) for t, lot in enumerate(lots) if lot is not None]


def held(result: Evaluation) -> dict[tuple[int, int], str]:
    """By decision and period, both from 0: "pinned", "frozen" or "fixed", for what a solve cannot change."""
    rows = decision_rows.decisions(result)
    found = dict.fromkeys(fixed(result.problem), "fixed")
    for d, row in enumerate(rows):
        found |= {(d, t): "frozen" for t in range(result.frozen if isinstance(result, Result) else 0)}
        found |= {(d, t - 1): "pinned" for t in result.pinned.get(row.kind or "plan", {}).get(row.name, ())}
    return found


class Task(NamedTuple):
    action: str
    name: str
    quantity: int
    unit: str
    due: str
    """When its parts most likely arrive."""
    remark: str
    why: str


NOW_HEADER = ("Action", "Product or part", "Quantity", "Unit", "Most likely in by", "Note", "Why")


def _label(result: Evaluation, t: int) -> str:
    return result.periods[t] if t < len(result.periods) else "after the last period"


def now(result: Evaluation, whys: Mapping[int, str]) -> list[Task]:
    """What to start, buy and scrap in the first period, with the reasons that are known, by decision."""
    shop, units, marks, found = Shop(result.problem), result.problem.provenance.units, held(result), []
    for d, row in decision_rows.own_work_first(result):
        if row.to_do:
            due = shop.likely_due(d)
            when = "" if due is None else _label(result, due)
            remark = f"on top of {row.started:,} already started" if row.started else marks.get((d, 0), "")
            chance = None if row.kind else result.input_chances.get(row.name, [None])[0]
            if chance is not None and chance < 1:
                remark = "; ".join(filter(None, [remark, f"{percent(chance)} sure to have its inputs"]))
            found.append(
                Task(
                    row.action.capitalize(),
                    row.subject,
                    row.to_do,
                    units.get(row.name, ""),
                    when,
                    remark,
                    whys.get(d, ""),
                )
            )
    return found


def already_started(result: Evaluation) -> str:
    """A sentence, or nothing."""
    each = [f"{row.started:,} × {row.name}" for row in decision_rows.decisions(result) if row.started]
    return f"Already started, and counted in this period's lots: {some(each, 8)}." * bool(each)


def orders_at_risk(result: Evaluation) -> list[tables.OrderLine]:
    return [row for row in tables.orders(result) if not row.is_sure]


class UnderWay(NamedTuple):
    product: str
    quantity: int
    periods_ago: int
    chance_now: float
    likely: str
    latest: str
    remark: str


OPEN_HEADER = ("Product", "Quantity", "Periods ago", "Chance this period", "Most likely in by", "Surely in by", "Note")


def open_orders(result: Evaluation) -> list[UnderWay]:
    """Each by its slowest part."""
    shop, found = Shop(result.problem), []
    for order in result.problem.open_orders:
        streams = shop.streams_by_decision[shop.products.index(order.product)]
        arrivals = [
            stream.arrival
            for stream in streams
            if stream.is_drawn and (order.only_part is None or shop.parts.index(order.only_part) in stream.yields)
        ]
        each = [arrival.remaining(order.started) for arrival in arrivals] or [((0, 1.0),)]
        remarks = [f"only {order.only_part}"] * bool(order.only_part)
        remarks += ["overdue"] * any(arrival.overdue(order.started) for arrival in arrivals)
        periods = max(map(median_of, each)), max(when[-1][0] for when in each)
        chance = min(dict(when).get(0, 0.0) for when in each)
        labels = (_label(result, t) for t in periods)
        found.append(UnderWay(order.product, order.quantity, 1 - order.started, chance, *labels, ", ".join(remarks)))  # type: ignore[call-arg]
    return found


def open_cells(row: UnderWay) -> tuple[str, ...]:
    return row.product, amount(row.quantity), str(row.periods_ago), percent(row.chance_now), *row[4:]


class Line(NamedTuple):
    """A row of a part's grid."""

    name: str
    values: list[float]
    is_detail: bool = False
    is_share: bool = False
    shows_shortage: bool = False


class PartGrids:
    def __init__(self, result: Evaluation) -> None:
        self.result, self.shop = result, Shop(result.problem)
        self.lots = lots_of(self.shop, result)
        self._index = {name: i for i, name in enumerate(self.shop.parts)}
        self._units = result.problem.provenance.units

    def title(self, part: str) -> str:
        return f"{part} ({self._units[part]})" if part in self._units else part

    def short(self, part: str) -> list[bool]:
        """By period. The look-ahead has no shortages to speak of."""
        chances = self.result.parts[part].shortage_chance
        return [chance >= SHORT and t < self.shop.horizon for t, chance in enumerate(chances.tolist())]

    def lines(self, part: str) -> list[Line]:
        i, ahead, shop = self._index[part], self.result.parts[part], self.shop
        going = [(k, amount) for k, amount in shop.flows[i] if amount < 0]
        each = [("Demand", ahead.demand)]
        for k, taken in going:
            d = shop.streams[k].decision
            name = "Scrapped" if d in shop.trades else "Taken apart" if d in shop.sub_assemblies else None
            each += [(name or f"Used for {shop.products[d]}", -taken * self.lots[d])] * bool(self.lots[d].any())
        each += [("Receipts", shop.receipts[i])] * bool(shop.receipts[i].any())
        found = [Line(name, values.tolist()) for name, values in each]
        found.append(Line("Expected arrivals", np.maximum(ahead.arrivals - shop.receipts[i], 0).tolist()))
        found += [Line(name, values.tolist(), is_detail=True) for name, values in self._sources(i)]
        found += [Line("from returns", shop.returns[i].mean.tolist(), is_detail=True)] if i in shop.returns else []
        found.append(Line(f"Expected stock, from {amount(shop.initial_stock[i])}", ahead.stock.tolist()))
        found += [Line("Safety stock", shop.safety_stock[i].tolist())] * bool(shop.safety_stock[i].any())
        return [
            *found,
            Line("Expected backlog", ahead.backlog.tolist(), shows_shortage=True)
            if part not in self.result.lost
            else Line("Expected to be lost", self.result.lost[part], shows_shortage=True),
            Line("Chance of a shortage", ahead.shortage_chance.tolist(), is_share=True, shows_shortage=True),
        ]

    def _sources(self, part: int) -> list[tuple[str, Floats]]:
        """What each lot is expected to give, by period. Past so many lots, the rest share a row."""
        shop, found = self.shop, []
        for k, each in shop.sources[part]:
            stream, d = shop.streams[k], shop.streams[k].decision
            name = shop.products[d] if d < len(shop.products) else "bought"
            lots = [(started - 1, n, "under way", stream.arrival.remaining(started)) for n, started in stream.orders]
            for t in np.flatnonzero(self.lots[d]).tolist():
                when = tuple((t + lead, chance) for lead, chance in stream.arrival.outcomes(t))
                lots.append((t, int(self.lots[d, t]), shop.labels[t], when))
            for t, quantity, label, when in lots:
                values = np.zeros(shop.periods + 1)
                for arrival, chance in when:
                    values[min(arrival, shop.periods)] += quantity * each * shop.recovery(k, part) * chance
                found += [(t, f"from {quantity:,} {name}, {label}", values[:-1])] * bool(values[:-1].any())
        rows = [(name, values) for _, name, values in sorted(found, key=lambda row: row[0])]
        rest = [values for _, values in rows[MOST_LOT_ROWS:]]
        return rows[:MOST_LOT_ROWS] + [(f"from {len(rest):,} later lots", np.sum(rest, axis=0))] * bool(rest)


def cell_text(line: Line, value: float) -> str:
    if line.is_share:
        return percent(value) if value >= 0.0005 else "-"
    return f"{value:,.1f}".removesuffix(".0") if abs(value) >= 0.05 else "-"
