"""The optional fields of a problem, in the sets by which stages and methods name what they take.

A field that is in no set reaches no stage, and every method refuses it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from unbuild.problem.fields import Field
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import FIELDS, Problem


def _named(**by_list: str) -> frozenset[str]:
    return frozenset(f"{owner}.{name}" for owner, names in by_list.items() for name in names.split())


LOT_SIZING = _named(
    problem="capacity overtime_cost max_overtime open_orders work_centres orders service_target look_ahead "
    "later_demand later_receipts filled_in closed",
    products="kind supplier time_per_unit setup_cost unit_cost setup_time part_lead_times min_lot lot_multiple "
    "max_lot supply "
    "fixed_lots uses initial_supply uncertain_supply supply_confidence already_started",
    parts="backlog_cost demand initial_stock service_target usual_demand usual_orders price",
    work_centres="capacity overtime_cost max_overtime",
    later_demand="id",
)
"""These leave each part with sure demand, and with no other source than lots."""
YARD = LOT_SIZING | _named(
    products="recovery",
    parts="uncertain_demand receipts overdue_receipts safety_stock safety_cost buy_cost buy_lead_time max_buy "
    "scrap_value max_scrap",
    open_orders="only_part",
)
"""Those, with random recovery and demand, receipts, safety stock, buying and scrapping."""
LOOP = YARD | _named(products="inputs", parts="no_backlog uncertain_receipts lost_sale_cost")
"""Those, with inputs, random returns, lost sales and parts that must never be short."""


def fields_in_use(problem: Problem) -> frozenset[str]:
    """Those that are not at their defaults, in the problem or once its look-ahead is spelt out."""
    return frozenset(_set_in("problem", [problem, planned(problem)][: 1 + bool(problem.look_ahead)], FIELDS))


def _set_in(owner: str, records: Sequence[Any], fields: Sequence[Field]) -> Iterator[str]:
    for field in fields:
        if not field.required and any(getattr(record, field.name) != field.default for record in records):
            yield f"{owner}.{field.name}"
        if field.record:
            members = [member for record in records for member in getattr(record, field.name)]
            yield from _set_in(field.name, members, field.members)
