"""A planning problem, in the planner's words. Each field of format 1 is declared here, and nowhere else."""

import copy
import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any, Self, TypeAlias

from numpy.typing import NDArray

from unbuild.problem import limits
from unbuild.problem.checks import clean_problem
from unbuild.problem.fields import FORMAT, about, about_cost, about_list, documented, fields_of
from unbuild.problem.lead_times import LeadTime
from unbuild.problem.processes import BUY, MAKE, TAKE_APART, USE_AS
from unbuild.problem.provenance import Provenance

ByPeriod: TypeAlias = float | Sequence[float] | NDArray[Any]
LawData: TypeAlias = Mapping[str, Any]

_CAPACITY = about(
    "Time available in a period. Unlimited if left out.",
    "time",
    by_period=True,
    most=limits.COST,
    scalable=True,
    symbol="C",
)
_OVERTIME_COST = about_cost(
    "Cost of a unit of time above capacity. Without it, capacity is a hard limit.", "money", symbol="u"
)
_MAX_OVERTIME = about(
    "Most overtime in a period. Unlimited if left out.", "time", by_period=True, otherwise=limits.QUANTITY
)


@documented
@dataclass(frozen=True)
class Product:
    """A process with inputs and yields, such as taking a core apart or building a unit.

    Its values are checked when it joins a `Problem`. Money and time are in any one unit each.
    Symbols are those of Slama et al. (2021).
    """

    name: str = field(
        metadata=about(
            "The product's name. Without inputs, a part of the same name makes it a sub-assembly.",
            kind="name",
            is_key=True,
        )
    )
    _: KW_ONLY
    yields: Mapping[str, float] = field(
        metadata=about(
            "Usable parts from one product, by part name. Fractions are allowed.", "parts", kind="yields", symbol="R"
        )
    )
    lead_time: LeadTime = field(
        metadata=about(
            "Probability of each lead time, in whole periods.",
            kind="lead_time",
            by_period=True,
            counts_periods=True,
            symbol="L",
        )
    )
    time_per_unit: float = field(
        default=0, metadata=about("Capacity used by each product taken apart.", "time", symbol="G")
    )
    setup_cost: ByPeriod = field(
        default=0, metadata=about_cost("Cost of starting a lot, whatever its size.", "money", symbol="s")
    )
    unit_cost: ByPeriod = field(default=0, metadata=about_cost("Cost of each product taken apart.", "money"))
    setup_time: float = field(default=0, metadata=about("Capacity used by starting a lot.", "time"))
    part_lead_times: Mapping[str, LeadTime] = field(
        default_factory=dict,
        metadata=about("Lead times of single parts, in place of the product's.", "periods", kind="part_lead_times"),
    )
    min_lot: int = field(default=0, metadata=about("A lot is 0 or at least this.", "products", whole=True))
    lot_multiple: int = field(
        default=1, metadata=about("A lot is a multiple of this.", "products", whole=True, least=1)
    )
    max_lot: ByPeriod | None = field(
        default=None,
        metadata=about(
            "A lot is at most this; 0 closes the period.",
            "products",
            by_period=True,
            whole=True,
            otherwise=limits.QUANTITY,
        ),
    )
    supply: ByPeriod | None = field(
        default=None,
        metadata=about(
            "Products that come in each period; unused ones keep. Unlimited if left out.",
            "products",
            by_period=True,
            otherwise=0,
        ),
    )
    fixed_lots: Sequence[int | None] | None = field(
        default=None,
        metadata=about(
            "One entry a period: a lot already decided, or null.",
            "products",
            kind="fixed_lots",
            whole=True,
            headers="fixed_lot",
        ),
    )
    uses: Mapping[str, Mapping[str, float]] = field(
        default_factory=dict,
        metadata=about("By work centre, the time_per_unit and setup_time that a lot takes there.", "time", kind="uses"),
    )
    recovery: Mapping[str, float] = field(
        default_factory=dict,
        metadata=about("By part, the chance that one piece is usable. The yield must be whole.", kind="recovery"),
    )
    initial_supply: float | None = field(
        default=None, metadata=about("Products on hand before period 1, which are then limited.", "products")
    )
    uncertain_supply: LawData | None = field(
        default=None,
        metadata=about(
            "A poisson, negative_binomial or table law of products that come in each period, on top of supply.",
            "products",
            kind="law",
            whole=True,
        ),
    )
    supply_confidence: float = field(
        default=0.95,
        metadata=about("Lots use only what will have come in so far with at least this chance.", most=1),
    )
    already_started: int = field(
        default=0,
        metadata=about(
            "Of period 1's lot, what the shop has started by now. The lot is just this, unless fixed_lots has more.",
            "products",
            whole=True,
        ),
    )
    inputs: Mapping[str, float] | None = field(
        default=None,
        metadata=about(
            "By part, what each unit takes when its lot starts. If left out, one of the part with its own name, "
            "if any.",
            "parts",
            kind="inputs",
        ),
    )
    kind: str = field(
        default=TAKE_APART,
        metadata=about(
            'One of "take apart", "make", "buy" and "use as". It words the outputs, and "buy" goes on in closed '
            "periods.",
            kind="choice",
            choices=(TAKE_APART, MAKE, BUY, USE_AS),
        ),
    )
    supplier: str | None = field(default=None, metadata=about("Who it is bought from, for the outputs.", kind="name"))


@documented
@dataclass(frozen=True)
class Part:
    """Anything that is kept: a core, a part or a rebuilt unit. Its values are checked when it joins a `Problem`."""

    name: str = field(metadata=about("The part's name.", kind="name", is_key=True))
    _: KW_ONLY
    holding_cost: ByPeriod = field(
        metadata=about_cost(
            "Cost of one part in stock at the end of a period.", "money", counts_periods=True, symbol="h"
        )
    )
    backlog_cost: ByPeriod | None = field(
        default=None,
        metadata=about_cost(
            "Cost of one part owed at the end of a period. With a service_target it is optional, and a floor.",
            "money",
            counts_periods=True,
            symbol="b",
            headers="backlogging_cost backorder_cost",
        ),
    )
    demand: ByPeriod = field(
        default=0, metadata=about("Parts due in a period.", "parts", by_period=True, scalable=True, symbol="D")
    )
    initial_stock: float = field(
        default=0,
        metadata=about(
            "Stock before period 1. A negative number is backlog.",
            "parts",
            least=-limits.QUANTITY,
            symbol="I₀",
            headers="opening_stock on_hand stock",
        ),
    )
    uncertain_demand: LawData | None = field(
        default=None,
        metadata=about(
            "A poisson, normal, negative_binomial or table law of parts due in each period, on top of demand.",
            "parts",
            kind="law",
        ),
    )
    receipts: ByPeriod = field(
        default=0, metadata=about("Parts already bought, which arrive for certain.", "parts", by_period=True)
    )
    safety_stock: ByPeriod = field(
        default=0, metadata=about("Stock that is wanted at the end of a period.", "parts", by_period=True)
    )
    safety_cost: ByPeriod | None = field(
        default=None,
        metadata=about_cost(
            "Cost of each part that stock is under the safety stock. At most the backlog cost, which is the default.",
            "money",
            counts_periods=True,
        ),
    )
    buy_cost: ByPeriod | None = field(
        default=None, metadata=about_cost("Price of a new part. If left out, it cannot be bought.", "money")
    )
    buy_lead_time: int = field(
        default=0,
        metadata=about(
            "From ordering a new part until it arrives.",
            "periods",
            whole=True,
            most=limits.LEAD_TIME,
            counts_periods=True,
        ),
    )
    max_buy: ByPeriod | None = field(
        default=None,
        metadata=about(
            "Most parts ordered in a period. Unlimited if left out.",
            "parts",
            by_period=True,
            otherwise=limits.QUANTITY,
        ),
    )
    scrap_value: ByPeriod | None = field(
        default=None,
        metadata=about_cost(
            "Income from a part sold or scrapped; below zero for a fee. If left out, it cannot be scrapped.",
            "money",
            least=-limits.COST,
        ),
    )
    max_scrap: ByPeriod | None = field(
        default=None,
        metadata=about(
            "Most parts sold or scrapped in a period. Unlimited if left out.",
            "parts",
            by_period=True,
            otherwise=limits.QUANTITY,
        ),
    )
    service_target: float | None = field(
        default=None,
        metadata=about("The least share of its demand that is to be met on time, in place of the problem's.", most=1),
    )
    usual_demand: float | None = field(
        default=None,
        metadata=about("Its demand in a period after the last. If left out, the mean of its demand.", "parts"),
    )
    usual_orders: float | None = field(
        default=None,
        metadata=about(
            "What is ordered of it in a period after the last. If left out, the mean of its orders.", "parts"
        ),
    )
    overdue_receipts: float = field(
        default=0,
        metadata=about(
            "Of the receipts of period 1, how many were due before it. Results show what rests on them.", "parts"
        ),
    )
    no_backlog: bool = field(
        default=False,
        metadata=about("Whether it must never be short, in any outcome. It then needs no backlog_cost.", kind="flag"),
    )
    uncertain_receipts: LawData | None = field(
        default=None,
        metadata=about(
            "A poisson, negative_binomial or table law of pieces that come in each period, such as returned cores.",
            "parts",
            kind="law",
            whole=True,
        ),
    )
    lost_sale_cost: ByPeriod | None = field(
        default=None,
        metadata=about_cost(
            "In place of backlog_cost: the cost of each piece that is short, which is lost or got in a rush.", "money"
        ),
    )
    price: ByPeriod | None = field(
        default=None,
        metadata=about_cost(
            "What a customer pays. It gives revenue and profit, and steers nothing.", "money", scalable=False
        ),
    )


@documented
@dataclass(frozen=True)
class WorkCentre:
    """A place with limited time, beside the problem's own line. Products name it in their `uses`."""

    name: str = field(metadata=about("The work centre's name.", kind="name", is_key=True))
    _: KW_ONLY
    capacity: ByPeriod | None = field(default=None, metadata=_CAPACITY)
    overtime_cost: ByPeriod | None = field(default=None, metadata=_OVERTIME_COST)
    max_overtime: ByPeriod | None = field(default=None, metadata=_MAX_OVERTIME)


@documented
@dataclass(frozen=True)
class Order:
    """Demand with a name. Within a period, orders are served as they are listed, and then the other demand."""

    id: str = field(
        metadata=about("The order's name or number, as text. An order may have several lines.", kind="name")
    )
    _: KW_ONLY
    part: str = field(metadata=about("The part that is wanted.", kind="name", refers_to="parts"))
    period: int | str | date = field(
        metadata=about(
            "The period in which it is due: its number from 1, or its label.",
            kind="period",
            whole=True,
            least=1,
            most=limits.PERIODS,
        )
    )
    quantity: float = field(metadata=about("How many are wanted.", "parts", headers="qty"))


@documented
@dataclass(frozen=True)
class OpenOrder:
    """A lot that was started in period 0 or before and has not arrived yet."""

    product: str = field(metadata=about("The product being taken apart.", kind="name", refers_to="products"))
    _: KW_ONLY
    quantity: int = field(metadata=about("The size of the lot.", "products", whole=True, headers="qty"))
    started: int = field(
        metadata=about(
            "The period it started in: 0 is the one before period 1, -1 the one before that.",
            kind="past_period",
            whole=True,
            least=-limits.LEAD_TIME,
            most=0,
            headers="start start_date",
        )
    )
    only_part: str | None = field(
        default=None,
        metadata=about("The one part still to come, if the lot's others have arrived.", kind="name", refers_to="parts"),
    )


_AFTER = about(
    "The period in which it is due: 1 is the one after the last period, 2 the one after that.",
    kind="later_period",
    whole=True,
    least=1,
    most=limits.LEAD_TIME,
    headers="date",
)


@documented
@dataclass(frozen=True)
class LaterDemand:
    """Demand that is known for a period after the last. The look-ahead and `roll` use it in place of a mean."""

    part: str = field(metadata=about("The part that is wanted.", kind="name", refers_to="parts"))
    _: KW_ONLY
    after: int = field(metadata=_AFTER)
    quantity: float = field(metadata=about("How many are wanted.", "parts", headers="qty"))
    id: str | None = field(
        default=None, metadata=about("The order's name or number, if it is one of the orders.", kind="name")
    )


@documented
@dataclass(frozen=True)
class LaterReceipt:
    """Parts that are bought and arrive after the last period. The look-ahead and `roll` count them as receipts."""

    part: str = field(metadata=about("The part that arrives.", kind="name", refers_to="parts"))
    _: KW_ONLY
    after: int = field(metadata=_AFTER)
    quantity: float = field(metadata=about("How many arrive.", "parts", headers="qty"))


@documented
@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """A whole problem. Building one checks it, and raises `InputError` with every fault.

    Lists and arrays are copied, so vary a problem with `dataclasses.replace`. Money and time are in any one unit
    each. Symbols are those of Slama et al. (2021).

    `warnings` holds what was ignored or assumed in reading it from tables. Results repeat these; files do not
    keep them. Nor do they keep its `provenance`, which reports show: the files that it was read from, and their units.
    """

    periods: int | Sequence[str | date] = field(
        metadata=about(
            "The number of periods, or their names or start dates.",
            kind="periods",
            whole=True,
            least=1,
            most=limits.PERIODS,
            symbol="T",
        )
    )
    products: Sequence[Product] = field(
        metadata=about_list(Product, "What is taken apart, made or bought in lots.", limits.PRODUCTS, "product cores")
    )
    parts: Sequence[Part] = field(metadata=about_list(Part, "What is kept in stock.", limits.PARTS, "part components"))
    capacity: ByPeriod | None = field(default=None, metadata=_CAPACITY)
    overtime_cost: ByPeriod | None = field(default=None, metadata=_OVERTIME_COST)
    max_overtime: ByPeriod | None = field(default=None, metadata=_MAX_OVERTIME)
    open_orders: Sequence[OpenOrder] = field(
        default=(), metadata=about_list(OpenOrder, "Lots that are under way.", limits.OPEN_ORDERS, "open_order wip")
    )
    warnings: tuple[str, ...] = field(default=(), compare=False)
    work_centres: Sequence[WorkCentre] = field(
        default=(),
        metadata=about_list(
            WorkCentre, "Places with limited time, beside the line.", limits.WORK_CENTRES, "work_centers work_centre"
        ),
    )
    orders: Sequence[Order] = field(
        default=(), metadata=about_list(Order, "Demand with a name, on top of each part's demand.", limits.ORDERS)
    )
    service_target: float | None = field(
        default=None, metadata=about("The least share of each part's demand that is to be met on time.", most=1)
    )
    look_ahead: int | str = field(
        default=0,
        metadata=about(
            'Periods of mean demand to plan for after the last; "auto" takes the longest lead time.',
            "periods",
            kind="look_ahead",
            whole=True,
            most=limits.PERIODS,
        ),
    )
    later_demand: Sequence[LaterDemand] = field(
        default=(), metadata=about_list(LaterDemand, "Demand and orders after the last period.", limits.LATER)
    )
    later_receipts: Sequence[LaterReceipt] = field(
        default=(), metadata=about_list(LaterReceipt, "Receipts after the last period.", limits.LATER)
    )
    filled_in: int = field(
        default=0,
        metadata=about(
            "How many last periods roll has filled in. A forecast then goes on as it ends, and not at its mean.",
            whole=True,
            most=limits.PERIODS,
        ),
    )

    closed: Sequence[bool] | None = field(
        default=None,
        metadata=about(
            "For each period, whether the shop is closed. Nothing starts then, and lots stand still. Buying goes on.",
            kind="flags",
        ),
    )
    provenance: Provenance = field(default=Provenance(), compare=False)

    def __post_init__(self) -> None:
        raw = {"format": FORMAT} | {known.name: getattr(self, known.name) for known in FIELDS}
        for name, listed in LISTS.items():
            if listed.record and isinstance(given := raw[name], list | tuple):
                raw[name] = [vars(item) if isinstance(item, listed.record) else item for item in given]
        self._fill(raw)
        object.__setattr__(self, "warnings", tuple(self.warnings))

    def _fill(self, raw: Any) -> None:
        clean = clean_problem(raw, FIELDS)
        for known in FIELDS:
            value: Any = clean.get(known.name, known.default)
            object.__setattr__(self, known.name, tuple(known.record(**one) for one in value) if known.record else value)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The problem that a parsed JSON file describes."""
        problem = cls.__new__(cls)
        problem._fill(data)
        for name, blank in (("warnings", ()), ("provenance", Provenance())):
            object.__setattr__(problem, name, blank)
        return problem

    def to_dict(self) -> dict[str, Any]:
        """The problem as JSON data, without the fields that are at their defaults."""
        return {"format": FORMAT, **_as_data(self)}

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each period: its label, or its number from 1."""
        return tuple(map(str, range(1, self.periods + 1) if isinstance(self.periods, int) else self.periods))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.products)} products, {len(self.parts)} parts, {len(self.labels)} periods>"


def as_read(problem: Problem, warnings: Iterable[str], provenance: Provenance) -> Problem:
    """The problem with what its reading has to say. Unlike `replace`, this does not check it all over again."""
    other = copy.copy(problem)
    object.__setattr__(other, "warnings", tuple(warnings))
    object.__setattr__(other, "provenance", provenance)
    return other


FIELDS = fields_of(Problem)
LISTS = {known.name: known for known in FIELDS if known.kind == "records"}
LINE = tuple(known for known in FIELDS if known.kind not in ("periods", "records"))
"""The problem's own values, such as the capacity of its line."""
EVERY_VALUE = (*LINE, *(member for listed in LISTS.values() for member in listed.members))
"""Those, and the fields of every kind of record."""


def _as_data(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        given = [(known, getattr(value, known.name)) for known in fields_of(type(value))]
        return {known.name: _as_data(item) for known, item in given if known.required or item != known.default}
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(value) if isinstance(value[0], int | float) else [_as_data(item) for item in value]
    return value
