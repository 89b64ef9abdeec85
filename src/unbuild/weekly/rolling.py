"""Next period's problem, from this one and its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.api import shop_of
from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, InputError, quoted, refusal, some
from unbuild.problem.fields import Field
from unbuild.problem.labels import Unclear, next_labels
from unbuild.problem.later import continued, moved_on, wanted_of
from unbuild.problem.laws import Law
from unbuild.problem.model import OpenOrder, Problem
from unbuild.problem.notices import Notice
from unbuild.problem.plans import lots_of
from unbuild.problem.results import Evaluation, checked_result
from unbuild.problem.series import Series, with_series
from unbuild.problem.values import Checker
from unbuild.solvers.methods import checked, whole
from unbuild.weekly.carrying_out import as_expected
from unbuild.weekly.onward import as_typed, has_end_penalty, onward, without_end_penalty
from unbuild.weekly.under_way import UnderWay

_COUNT = Field("stock", "", least=-limits.QUANTITY)


def roll(
    result: Evaluation,
    periods: int = 1,
    *,
    stock: Mapping[str, float] | None = None,
    open_orders: Sequence[OpenOrder] | None = None,
    keep_end: bool = False,
) -> Problem:
    """The problem so many periods on, if the plan was followed and all went as expected.

    Its `warnings` list what was assumed. Raises `InputError` for what cannot be carried over.

    Args:
        result: What `solve` or `evaluate` gave.
        periods: How many periods have passed.
        stock: A count, by part or product, in place of what is expected. Below zero for a backlog.
        open_orders: The orders that are really open, with `started` counted on the new horizon. All else has arrived.
        keep_end: Add no periods, so that the horizon gets shorter.
    """
    checked_result(result)
    rolled_labels(result.problem, periods, keep_end)
    rolling = Roll(result, int(periods), keep_end)
    rolling.carry_lots(open_orders)
    rolling.carry_stock(_checked_count(result.problem, {} if stock is None else stock), is_counted=stock is not None)
    return rolling.problem()


def _checked_count(problem: Problem, stock: Any) -> dict[str, float]:
    check, known = Checker(), [item.name for item in (*problem.parts, *problem.products)]  # type: ignore[attr-defined]
    found = {}
    for name, count in (check.mapping(stock, ("stock",), "from a part or a product to its quantity") or {}).items():
        if name not in known:
            check.unknown(("stock",), "part or product", name, known)
        found[name] = check.number(count, ("stock", str(name)), _COUNT) or 0
    check.finish()
    return found


def rolled_labels(problem: Problem, periods: int, keep_end: bool) -> list[str]:
    """Periods that were only counted keep their numbers, so that an old plan is not laid one period off."""
    periods = checked({"periods": periods}, whole("periods", 1, len(problem.labels) - bool(keep_end)))["periods"]
    try:
        more = [] if keep_end else next_labels(problem.labels, periods)
    except Unclear as why:
        cause = f"it is unclear what comes after {quoted(problem.labels[-1])}: {why}, or give --keep-end"
        raise InputError([Fault("the periods", cause)]) from None
    return [*problem.labels[periods:], *more]


def _plain(value: float) -> float:
    """Thirds that were rounded week by week still add up to a whole."""
    value = float(value)
    return round(value) if abs(value - round(value)) < 1e-8 else round(value, 9)


class Roll:
    def __init__(self, result: Evaluation, periods: int, keep_end: bool) -> None:
        self.old, self.periods, self.added = result.problem, periods, 0 if keep_end else periods
        self.shop = shop_of(self.old)
        self.lots, self.lost = as_expected(self.shop, planned := lots_of(self.shop, result), periods)
        self.labels = rolled_labels(self.old, periods, keep_end)
        self.notes = [Notice("rolled", f"The plan was followed in {some(list(self.old.labels[:periods]))}.")]
        self._note_shortages(planned)
        self.faults: list[Fault] = []
        self.under_way = UnderWay(self.shop, self.lots, periods)
        self.filled_in = min(self.old.filled_in, len(self.labels))
        self.data = with_series(self.old, self._shifted, self.added)
        self._carry_demand()
        self._note_receipts()
        self._leave_the_first_period()

    def _note_shortages(self, planned: Floats) -> None:
        shop = self.shop
        if cut := [
            f"{quoted(shop.products[d])} in {shop.labels[t]} from {planned[d, t]:,.0f} to {self.lots[d, t]:,.0f}"
            for d, t in np.argwhere(self.lots != planned).tolist()
        ]:
            self.notes.append(Notice("input_not_there", f"Lots were cut to the inputs that were there: {some(cut)}."))
        if lost := [f"{n:,.6g} of {quoted(name)}" for name, n in zip(shop.parts, self.lost, strict=True) if n > 1e-9]:
            self.notes.append(
                Notice("rolled", f"What was short was lost or got in a rush, and is not owed: {some(lost)}.")
            )

    def _shifted(self, series: Series) -> list[Any]:
        if not self.added:
            return series.values[self.periods :]
        new = onward(self.old, series, self.added)
        if series.field.startswith("uncertain_") or self.old.filled_in:
            self.filled_in = min(self.old.filled_in + self.added, len(self.labels))
        if has_end_penalty(series):
            new[-1] = series.values[-1]
            self.notes.append(
                Notice("rolled", f"The high last {series.field} prices the end of the horizon, and has moved with it.")
            )
        return [*without_end_penalty(series)[self.periods :], *new]

    def _carry_demand(self) -> None:
        """The usual quantities are written down, since a mean of the new periods would count those filled in."""
        horizon, wanted = self.shop.horizon, wanted_of(self.old)
        for old, part in zip(self.old.parts, self.data["parts"], strict=True) if self.added else ():
            demand, orders = (course._replace(stated=as_typed(course)) for course in wanted[old.name])
            guessed = [0 if k in orders.known else orders.usual for k in range(self.added)]
            new = [_plain(a + b) for a, b in zip(demand.after(self.added), guessed, strict=True)]
            longer = continued(old.demand, horizon, new)
            part["demand"] = longer[self.periods :] if isinstance(longer, list) else longer
            if orders.usual or orders.known:
                part["usual_orders"] = orders.usual
            if "usual_orders" in part or demand.known or len(set(demand.own)) > 1:
                part["usual_demand"] = demand.usual
        listed = self.data.get("later_demand", ())
        come_in = [
            {"id": row["id"], "part": row["part"], "period": horizon + row["after"], "quantity": row["quantity"]}
            for row in listed
            if "id" in row and row["after"] <= self.added
        ]
        still_due = (order for order in (*self.data.get("orders", ()), *come_in) if order["period"] > self.periods)
        self.data["orders"] = [order | {"period": order["period"] - self.periods} for order in still_due]
        self.data["later_demand"] = moved_on(listed, self.added)
        if self.added:
            known = "what is known of its demand, or else " * (len(self.data["later_demand"]) < len(listed))
            self.notes.append(
                Notice(
                    "assumed",
                    f"In {some(self.labels[-self.added :])}, each part has {known}"
                    "its mean demand, orders included, and other values are the usual ones. "
                    "Enter the real demand there.",
                )
            )
        if any("usual_demand" in part for part in self.data["parts"]) and self.added:
            self.notes.append(
                Notice(
                    "rolled",
                    "That mean is kept as usual_demand and usual_orders, so that later rolls add the same. "
                    "Clear them to take a new mean.",
                )
            )

    def _leave_the_first_period(self) -> None:
        """What was said of the old first period is not true of the new one."""
        for product in self.data["products"]:
            product.pop("already_started", None)
        late = [(part.pop("overdue_receipts", 0), part["name"]) for part in self.data["parts"]]
        if come := [f"{quantity:,.10g} of {quoted(name)}" for quantity, name in late if quantity]:
            self.notes.append(Notice("overdue", f"The receipts that were overdue have come in: {some(come)}."))

    def _note_receipts(self) -> None:
        standing, ending, listed = [], [], {row.part for row in self.old.later_receipts}
        for old, new in zip(self.old.parts, self.data["parts"], strict=True) if self.added else ():
            if not isinstance(old.receipts, tuple):
                continue
            if usual := new["receipts"][-1]:
                standing.append(f"{usual:,.10g} of {quoted(old.name)}")
            elif 2 * np.count_nonzero(old.receipts) >= len(old.receipts) and old.name not in listed:
                ending.append(quoted(old.name))
        if standing:
            self.notes.append(Notice("rolled", f"What is received in every period goes on: {some(standing)}."))
        if ending:
            self.notes.append(
                Notice(
                    "assumed", f"The receipts of {some(ending)} are single deliveries, and none is added. Enter any."
                )
            )

    def carry_lots(self, listed: Sequence[OpenOrder] | None) -> None:
        lots = self.under_way
        if listed is None:
            lots.as_expected()
        elif isinstance(listed, Sequence) and all(isinstance(order, OpenOrder) for order in listed):
            replace(self.old, open_orders=listed)
            lots.as_listed(listed)
        else:
            raise refusal("open_orders", f"must be a list of OpenOrder, but is {quoted(listed)}")
        self.data["open_orders"] = lots.orders
        self.faults += lots.faults
        if lots.taken_as_in:
            self.notes.append(
                Notice(
                    "assumed",
                    f"What has most likely arrived is no longer open: {some(list(lots.taken_as_in.values()), 6)}.",
                )
            )
        if lots.unlisted:
            self.notes.append(
                Notice(
                    "assumed",
                    f"What is not among the open orders has arrived: {some(list(lots.unlisted.values()), 20)}.",
                )
            )
        if lots.unknown:
            self.notes.append(
                Notice(
                    "suspect_input",
                    f"More is open than the plan and its open orders had started: {some(lots.unknown, 6)}.",
                )
            )
        if lots.still_open:
            self.notes.append(Notice("rolled", f"Still under way: {some(list(lots.still_open.values()), 6)}."))

    def carry_stock(self, count: dict[str, float], is_counted: bool) -> None:
        shop, n = self.shop, self.periods
        position = self.under_way.arrived - shop.net_cumulative_demand[:, n - 1] + self.lost
        for d, taken in shop.inputs.items():
            position[list(taken)] -= np.array(list(taken.values())) * self.lots[d, :n].sum()
        coming = list(self.under_way.receipts)
        for d, trade in shop.trades.items():
            for t in np.flatnonzero(self.lots[d, :n]).tolist():
                if t + trade.lead_time < n:
                    position[trade.part] += trade.sign * self.lots[d, t]
                else:
                    coming.append((trade.part, t + trade.lead_time - n, self.lots[d, t]))
        self._receive(coming)
        position[shop.is_lost] = position[shop.is_lost].clip(0)
        for part, expected in zip(self.data["parts"], position, strict=True):
            part["initial_stock"] = count.get(part["name"], _plain(expected))
        self._note_stock(position, count, is_counted)
        self._carry_supply(count)

    def _receive(self, coming: list[tuple[int, int, float]]) -> None:
        """`coming` has the part, the period on the new horizon from 0, and the quantity."""
        count, index = len(self.labels), {name: i for i, name in enumerate(self.shop.parts)}
        listed = [
            (index[row.part], count - self.added + row.after - 1, row.quantity) for row in self.old.later_receipts
        ]
        self.data["later_receipts"] = []
        for i, t, quantity in (*listed, *coming):
            part = self.data["parts"][i]
            if t < count:
                receipts = np.full(count, part.get("receipts", 0), dtype=float)
                receipts[t] += quantity
                part["receipts"] = list(map(_plain, receipts))
            else:
                row = {"part": part["name"], "after": t - count + 1, "quantity": _plain(quantity)}
                self.data["later_receipts"].append(row)
        if coming:
            after = " Those that are due after the last period are later_receipts." * bool(self.data["later_receipts"])
            self.notes.append(
                Notice("rolled", f"Parts that were ordered and have not yet arrived are receipts.{after}")
            )

    def _note_stock(self, position: Any, count: dict[str, float], is_counted: bool) -> None:
        shop = self.shop
        guessed = [i for i, name in enumerate(shop.parts) if name not in count]
        limited = (name for name, row in zip(shop.products, shop.decisions.supplied, strict=False) if row[0] < np.inf)
        lacking = dict.fromkeys(quoted(name) for name in (*shop.parts, *limited) if name not in count)
        if is_counted and lacking:
            self.notes.append(Notice("assumed", f"The count lacks {some(list(lacking))}, whose stock is as expected."))
        if unsure := [quoted(shop.parts[i]) for i in guessed if i in {*shop.laws, *shop.returns, *shop.recovered}]:
            self.notes.append(
                Notice(
                    "assumed",
                    f"Demand{', returns' * bool(shop.returns)} and recovery were at their means for {some(unsure)}.",
                )
            )
        if owed := [f"{-position[i]:,.10g} of {quoted(shop.parts[i])}" for i in guessed if position[i] < -1e-9]:
            self.notes.append(
                Notice("rolled", f"What could not be delivered, orders included, is an opening backlog: {some(owed)}.")
            )
        sold = {trade.part for d, trade in shop.trades.items() if trade.sign < 0 and self.lots[d, : self.periods].any()}
        if unreal := [quoted(shop.parts[i]) for i in guessed if i in sold and position[i] < -1e-9]:
            self.notes.append(
                Notice(
                    "scrap_not_there",
                    f"That backlog includes scrap of {some(unreal)} that was not there. "
                    "Give a count if it is not owed.",
                )
            )
        if cleared := [
            quoted(name)
            for name, expected in zip(shop.parts, position, strict=True)
            if expected < -1e-9 <= count.get(name, -1)
        ]:
            self.notes.append(
                Notice(
                    "suspect_input",
                    f"A backlog was expected for {some(cleared)}, but the count has none. It is a count below 0.",
                )
            )

    def _carry_supply(self, count: dict[str, float]) -> None:
        n, parts = self.periods, set(self.shop.parts)
        for d, (product, data) in enumerate(zip(self.old.products, self.data["products"], strict=True)):
            is_counted = product.name in count and product.name not in parts
            if np.isinf(self.shop.decisions.supplied[d, 0]):
                if is_counted:
                    self.notes.append(
                        Notice(
                            "no_effect",
                            f"The supply of {quoted(product.name)} is unlimited, so its count changes nothing.",
                        )
                    )
                continue
            come = (product.initial_supply or 0) + np.full(self.shop.horizon, product.supply or 0)[:n].sum()
            if product.uncertain_supply is not None:
                come += Law(product.uncertain_supply, self.shop.horizon).mean[:n].sum()
                if not is_counted:
                    self.notes.append(Notice("assumed", f"{quoted(product.name)} came in at its mean rate."))
            left = come - self.lots[d, :n].sum()
            if left < -1e-9 and not is_counted:
                self.notes.append(
                    Notice(
                        "suspect_input", f"More of {quoted(product.name)} was started than came in, so none is on hand."
                    )
                )
            data["initial_supply"] = count[product.name] if is_counted else _plain(max(left, 0))

    def problem(self) -> Problem:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))
        return replace(
            Problem.from_dict(self.data | {"periods": self.labels, "filled_in": self.filled_in}),
            warnings=tuple(dict.fromkeys(self.notes)),
        )
