"""The fields of format 1. The checks, the JSON Schema and the writers all read this one table."""

from dataclasses import dataclass
from typing import Literal

from unbuild.problem import limits

FORMAT = 1

Kind = Literal["name", "number", "lead_time", "yields", "part_lead_times", "fixed_lots"]


@dataclass(frozen=True)
class Field:
    name: str
    meaning: str
    kind: Kind = "number"
    required: bool = False
    by_period: bool = False
    whole: bool = False
    least: float = 0
    most: float = limits.QUANTITY


def _cost(name: str, meaning: str, required: bool = False) -> Field:
    return Field(name, meaning, required=required, by_period=True, most=limits.COST)


LINE = (
    Field("capacity", "Time available in a period. Unlimited if left out.", by_period=True, most=limits.COST),
    _cost("overtime_cost", "Cost of a unit of time above capacity. Without it, capacity is a hard limit."),
    Field("max_overtime", "Most overtime in a period. Unlimited if left out.", by_period=True),
)
PRODUCT = (
    Field("name", "The product's name. A part of the same name makes it a sub-assembly.", "name", True),
    Field("yields", "Usable parts from one product, by part name. Fractions are allowed.", "yields", True),
    Field("lead_time", "Probability of each lead time, in whole periods.", "lead_time", True, True),
    Field("time_per_unit", "Capacity used by each product taken apart."),
    _cost("setup_cost", "Cost of starting a lot, whatever its size."),
    _cost("unit_cost", "Cost of each product taken apart."),
    Field("setup_time", "Capacity used by starting a lot."),
    Field("part_lead_times", "Lead times of single parts, in place of the product's.", "part_lead_times"),
    Field("min_lot", "A lot is 0 or at least this.", whole=True),
    Field("lot_multiple", "A lot is a multiple of this.", whole=True, least=1),
    Field("max_lot", "A lot is at most this; 0 closes the period.", by_period=True, whole=True),
    Field(
        "supply",
        "Products that come in each period; unused ones keep. Unlimited if left out.",
        by_period=True,
    ),
    Field("fixed_lots", "One entry a period: a lot already decided, or null.", "fixed_lots", whole=True),
)
PART = (
    Field("name", "The part's name.", "name", True),
    _cost("holding_cost", "Cost of one part in stock at the end of a period.", required=True),
    _cost("backlog_cost", "Cost of one part owed at the end of a period.", required=True),
    Field("demand", "Parts due in a period.", by_period=True),
    Field("initial_stock", "Stock before period 1. A negative number is backlog.", least=-limits.QUANTITY),
)
OPEN_ORDER = (
    Field("product", "The product being taken apart.", "name", True),
    Field("quantity", "The size of the lot.", required=True, whole=True),
    Field(
        "started",
        "The period it started in: 0 is the one before period 1, -1 the one before that.",
        required=True,
        whole=True,
        least=-limits.LEAD_TIME,
        most=0,
    ),
)
LISTS = {"products": PRODUCT, "parts": PART, "open_orders": OPEN_ORDER}

YIELD = Field("yield", "Parts from one product.")
PROBABILITY = Field("probability", "Chance of a lead time.", most=1.01)
LOT = Field("lot", "Products started in a period.", whole=True)
