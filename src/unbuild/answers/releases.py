"""The first period's decisions as orders that an ERP can take, each with a reference that stays the same."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

import numpy as np

from unbuild.api import shop_of
from unbuild.problem import decision_rows
from unbuild.problem.calendar import dates_of
from unbuild.problem.decision_rows import Decision
from unbuild.problem.doubts import LACKING
from unbuild.problem.faults import counted, some
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.labels import following
from unbuild.problem.notices import Notice, by_level, level_of
from unbuild.problem.results import Evaluation, checked_result
from unbuild.problem.shop import Shop

REFERENCE = re.compile(r"UB-[A-Za-z0-9]{1,12}-[0-9A-F]{8}")


@documented
@dataclass(frozen=True, kw_only=True)
class ReleasedOrder:
    """A work order, a purchase order, or parts to scrap."""

    reference: str = field(
        metadata=about("It depends only on the period, the decision, and how many of that were started before.")
    )
    action: str = field(metadata=about('"take apart", "build", "use", "buy" or "scrap".'))
    item: str = field(metadata=about("The product; or the part that is bought or scrapped."))
    quantity: float = field(metadata=about("How many of the item."))
    start: str = field(metadata=about("The first period's date, or its label if it has none."))
    due: str = field(metadata=about("The same for the period by which it is most likely in."))
    supplier: str | None = field(default=None, metadata=about("Where the problem names one."))
    unit_price: float | None = field(default=None, metadata=about("Of a purchase or a scrap.", "money"))


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Release:
    """What is to be handed to the ERP now."""

    work_orders: list[ReleasedOrder] = field(metadata=about("The shop's own work."))
    purchase_orders: list[ReleasedOrder] = field(metadata=about("One for each part and supplier."))
    scrap: list[ReleasedOrder] = field(metadata=about("One for each part."))
    is_dated: bool = field(metadata=about("Whether the periods have dates."))
    warnings: list[str] = field(metadata=about("Sentences on what to know before importing them."))

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each order."""
        return list(map(asdict, (*self.work_orders, *self.purchase_orders, *self.scrap)))

    def to_dict(self) -> dict[str, Any]:
        """The orders as strict JSON data."""
        return {"format": FORMAT, **asdict(self)}


def release(result: Evaluation, *, released: Iterable[str] = ()) -> Release:
    """The first period's work orders, purchase orders and scrap, without the lots that are started already.

    Args:
        result: What `solve` or `evaluate` gave.
        released: The references that the ERP has already. Those orders are left out, whatever their quantity.
    """
    shop, known = shop_of(checked_result(result).problem), {released} if isinstance(released, str) else set(released)
    groups: dict[str | None, list[ReleasedOrder]] = {None: [], "purchases": [], "scrapped": []}
    left_out: list[ReleasedOrder] = []
    doubts: dict[tuple[str, str], list[str]] = {}
    for d, row in (pair for pair in decision_rows.own_work_first(result) if pair[1].to_do):
        order = _order(shop, d, row)
        (left_out if order.reference in known else groups[row.group]).append(order)
        if doubt := _doubt(shop, result, d, row, order):
            doubts.setdefault(doubt[:2], []).append(f"{order.quantity:,.10g} of {order.item} ({doubt[2]})")
    warnings: list[str] = [text for text in by_level(result.warnings) if level_of(text) == "question"]
    if broken := [one for one in result.violations if one.period == 1]:
        warnings.append(Notice("rule_broken", f"The plan breaks a rule in this period: {broken[0]}."))
    warnings += [Notice(code, f"{text}: {some(each, 8)}.") for (code, text), each in doubts.items()]
    if started := [f"{row.started:,} of {row.name}" for row in decision_rows.decisions(result) if row.started]:
        warnings.append(Notice("source_used", f"Left out what is started already: {some(started, 8)}."))
    if left_out:
        each = some([f"{one.reference} ({one.quantity:,.10g} of {one.item})" for one in left_out], 8)
        text = (
            f"Left out {counted(len(left_out), 'order')} that the ERP has. Check that it has these quantities: {each}."
        )
        warnings.append(Notice("left_out", text))
    work, purchases, scrap = groups.values()
    is_dated = bool(dates_of(shop.labels))
    return Release(work_orders=work, purchase_orders=purchases, scrap=scrap, is_dated=is_dated, warnings=warnings)


def _doubt(shop: Shop, result: Evaluation, d: int, row: Decision, order: ReleasedOrder) -> tuple[str, str, str] | None:
    """A code, what is to be checked before the order is imported, and its figure."""
    if row.kind == "scrapped":
        chance = result.parts[row.name].shortage_chance[0]
        found = "scrap_not_there", "This scrap may not be there", f"{chance:.0%} chance"
        return found if chance >= LACKING else None
    if row.group and order.item in shop.parts:
        due = shop.likely_due(d) or 0
        coming = shop.receipts[shop.parts.index(order.item), due] if due < shop.periods else 0
        text = (
            "These come on top of receipts that are due in the same period. If those are from an earlier release of "
            "this period, the references are the same, so enter these by hand"
        )
        return ("suspect_input", text, f"on top of {coming:,.10g}") if coming else None
    has_all = result.input_chances.get(row.name, [None])[0]
    if has_all is None or has_all > 1 - LACKING:
        return None
    return "input_not_there", "These lots may not have their inputs", f"{1 - has_all:.0%} chance"


def reference_of(start: str, action: str, name: str, started: int) -> str:
    """Of the decision of that name, in the period that begins at `start`, after so many were `started` in it."""
    mark = hashlib.sha256(repr((start, action, name, started)).encode("utf-8", "replace")).hexdigest()
    return f"UB-{re.sub('[^A-Za-z0-9]', '', start)[:12] or '1'}-{mark[:8].upper()}"


def _order(shop: Shop, d: int, row: Decision) -> ReleasedOrder:
    item, each, supplier = row.name, 1.0, None
    if row.group and not row.kind:
        product = shop.problem.products[d]
        (item, each), supplier = (
            next(iter(product.yields.items())) if len(product.yields) == 1 else (item, 1),
            product.supplier,
        )
    start = _day(shop, 0)
    return ReleasedOrder(
        reference=reference_of(start, row.action, row.name, row.started),
        action=row.action,
        item=item,
        quantity=row.to_do * each,
        start=start,
        due=_day(shop, shop.likely_due(d) or 0),
        supplier=supplier,
        unit_price=float(np.round(shop.decisions.unit_cost[d, 0] / each * (-1 if row.kind == "scrapped" else 1), 10))
        if row.group
        else None,
    )


def _day(shop: Shop, t: int) -> str:
    """A period past the last has the label that would follow."""
    labels = (
        [*shop.labels, *(following(shop.labels, max(t + 1 - shop.periods, 0)) or ())]
        if t >= shop.periods
        else shop.labels
    )
    if t >= len(labels):
        return ""
    days: list[date] | None = dates_of(labels)
    return days[t].isoformat() if days else labels[t]
