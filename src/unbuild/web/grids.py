"""The grids in which a problem is edited. A cell's id is its grid, row and column, and it stands for one place."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from unbuild.web.state import Place
from unbuild.web.typed import LEAD_TIME, NUMBER, SHARE, Form, period_among

VARIES = "varies"
"""What one cell shows for a value that differs by period."""


class Column(NamedTuple):
    heading: str
    field: str
    form: Form = NUMBER
    period: int | None = None
    empty: str = "-"
    replaces: str = ""
    """A field that cannot stand beside this one."""

    @property
    def name(self) -> str:
        return self.heading if self.period is None else f"{self.field} in {self.heading}"


class Row(NamedTuple):
    heading: str
    record: Place
    part: str | None = None
    """Where the record's fields are by part."""


class Grid(NamedTuple):
    title: str
    corner: str
    columns: list[Column]
    rows: list[Row]
    hint: str = ""

    def place(self, row: int, column: int) -> Place:
        one, field = self.rows[row], self.columns[column]
        return (*one.record, field.field, *(key for key in (one.part, field.period) if key is not None))

    def text(self, data: Mapping[str, Any], row: int, column: int) -> str:
        value = value_at(data, self.place(row, column))
        return "" if value is None else VARIES if isinstance(value, list) else self.columns[column].form.show(value)

    def name(self, row: int, column: int) -> str:
        return f"{self.rows[row].heading}, {self.columns[column].name}"


def value_at(data: Any, place: Place) -> Any:
    """One number stands for every period."""
    for key in place:
        if isinstance(data, dict):
            data = data.get(key)
        elif isinstance(data, list):
            data = data[key] if isinstance(key, int) and key < len(data) else None
    return data


_COSTS = [
    Column("Holding cost", "holding_cost"),
    Column("Backlog cost", "backlog_cost", replaces="lost_sale_cost"),
    Column("Lost sale cost", "lost_sale_cost", replaces="backlog_cost"),
    Column("Safety stock", "safety_stock"),
    Column("Safety cost", "safety_cost"),
    Column("Cost to buy", "buy_cost"),
    Column("Periods to buy", "buy_lead_time"),
    Column("Scrap value", "scrap_value"),
    Column("Sales price", "price"),
]
_PRODUCTS = [
    Column("On hand", "initial_supply"),
    Column("Lead time", "lead_time", LEAD_TIME),
    Column("Setup cost", "setup_cost"),
    Column("Unit cost", "unit_cost"),
    Column("Time on the line", "time_per_unit"),
    Column("Minimum lot", "min_lot"),
    Column("Multiple", "lot_multiple", empty="1"),
    Column("Maximum lot", "max_lot"),
]
_YIELDS = [
    Column("Yield", "yields"),
    Column("Recovery, %", "recovery", SHARE, empty="100"),
    Column("Its own lead time", "part_lead_times", LEAD_TIME),
]
_TARGET = Column("Target, %", "service_target", SHARE)


def grids_of(data: Mapping[str, Any], labels: tuple[str, ...]) -> dict[str, Grid]:
    """From a problem's JSON."""

    def named(key: str) -> list[Row]:
        return [Row(record["name"], (key, n)) for n, record in enumerate(data.get(key, ()))]

    def by_part(field: str, sign: str) -> Iterator[Row]:
        for n, product in enumerate(data["products"]):
            yield from (Row(f"{product['name']} {sign} {x}", ("products", n), x) for x in product.get(field) or ())

    def by_period(field: str) -> list[Column]:
        return [Column(label, field, period=t) for t, label in enumerate(labels)]

    parts, centres = named("parts"), [Row("The line", ()), *named("work_centres")]
    orders = [Row(f"{one['id']}: {one['part']}", ("orders", n)) for n, one in enumerate(data.get("orders", ()))]
    return {
        "part": Grid(
            "Stock and demand",
            "Part",
            [Column("Stock", "initial_stock"), _TARGET, *by_period("demand")],
            parts,
            "Under each period stands the sure demand. Named orders and forecasts come on top of it.",
        ),
        "shop": Grid("", "Service", [_TARGET], [Row("Every part", ())]),
        "order": Grid(
            "Orders",
            "Order",
            [Column("Quantity", "quantity"), Column("Due", "period", period_among(labels))],
            orders,
            'An empty quantity takes the order out. "Add as an order", beside "Promise", makes a new one.',
        ),
        "centre": Grid(
            "Capacity",
            "Work centre",
            [Column("Every period", "capacity", empty="any"), *by_period("capacity")],
            centres,
        ),
        "overtime": Grid(
            "",
            "Overtime",
            [Column("Cost", "overtime_cost"), Column("Most in a period", "max_overtime", empty="any")],
            centres,
        ),
        "cost": Grid(
            "Costs of parts",
            "Part",
            _COSTS,
            parts,
            f'A number in place of "{VARIES}" sets every period. The two costs of a shortage replace each other.',
        ),
        "product": Grid(
            "Products and lead times",
            "Product",
            _PRODUCTS,
            named("products"),
            "A lead time is a number of periods, or each with its chance: 1: 30 %; 2: 70 %.",
        ),
        "yield": Grid("Yields", "Product → part", _YIELDS, list(by_part("yields", "→"))),
        "input": Grid("", "Product ← input", [Column("Takes", "inputs")], list(by_part("inputs", "←"))),
    }
