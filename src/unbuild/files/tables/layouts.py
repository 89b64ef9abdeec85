"""The tables and their columns. The other names that each goes by are in words/headers.toml."""

from dataclasses import dataclass, replace

from unbuild.files import words
from unbuild.problem import model
from unbuild.problem.fields import Field


@dataclass(frozen=True)
class Layout:
    name: str
    aliases: tuple[str, ...]
    columns: dict[str, tuple[str, ...]]
    """The names of each. An earlier name wins over a later one."""
    required: tuple[str, ...]
    only_long: tuple[str, ...] = ()
    """The columns that count only beside a period column."""

    @property
    def like(self) -> str:
        """The table whose forms it takes in exports, which for most is itself."""
        return {"inputs": "yields", "returns": "sales", "returns_forecast": "forecast"}.get(self.name, self.name)

    @property
    def key(self) -> str:
        """The column that says what a row is about."""
        return next((name for name in (*self.required, *self.columns) if name in NAMES), "")

    @property
    def when(self) -> str:
        return "date" if "date" in self.columns else "period"


NAMES = ("product", "part", "work_centre")
WIDE = ("demand", "receipts", "sales", "forecast", "supply_forecast", "returns", "returns_forecast")
"""The tables that may have a column for each period."""
ADDING = (*WIDE, "orders", "stock", "teardowns", "open_orders")
"""The tables whose quantities add up."""
OUTSTANDING = ("demand", "orders", "receipts", "open_orders")
"""The tables whose rows count only for what is still to come."""
_NAMES_IN = {"products": "$product", "parts": "$part", "work_centres": "$centre"}


def _layout(names: str, required: str, declared: tuple[Field, ...] = (), group: str = "", **columns: str) -> Layout:
    name, of_fields = names.split()[0], words.section("headers", "fields")
    own = words.section("headers", "tables").get(name, {})
    known = own | (words.section("headers", "groups")[group] if group else {}) | columns
    for field in declared:
        items = _NAMES_IN.get(field.refers_to, "") if field.required else ""
        known[field.name] = f"{known.get(field.name, '')} {field.headers} {items}"
    aliases = words.listed(f"{names} {known.pop('names', '')}")
    lists = {field: words.listed(f"{text} {of_fields.get(field, '')}") for field, text in known.items()}
    others = {field: found if field in found else (field, *found) for field, found in lists.items()}
    # Statuses are found by a word in their header, since a table may have several. An option may name one more.
    return Layout(name, aliases, others | {"status": (), "row_kind": ()}, tuple(required.split()))


_CELL_KINDS = ("number", "name", "period", "past_period", "later_period", "flag", "choice")


def in_cells(known: tuple[Field, ...]) -> tuple[Field, ...]:
    """The fields whose usual value is one cell in their record's row. The key, which heads the row, is apart."""
    return tuple(field for field in known if field.kind in _CELL_KINDS and not field.is_key)


def in_periods(known: tuple[Field, ...]) -> tuple[Field, ...]:
    """The fields that are a column of a table by period."""
    return tuple(field for field in known if field.varies and field.kind in ("number", "fixed_lots", "flags"))


@dataclass(frozen=True)
class ListLayout:
    """The tables of a list of records: a row for each record, and its exceptions by period."""

    field: Field
    key: str | None
    """The column that names a record."""
    main: Layout
    columns: tuple[Field, ...]
    periods: Layout | None
    by_period: tuple[Field, ...]


def _list_layout(listed: Field) -> ListLayout:
    names, columns = f"{listed.name} {listed.headers}", in_cells(listed.members)
    if listed.key is None:
        # Without a name, no row of another table can point to a record.
        required = " ".join(field.name for field in columns if field.required)
        return ListLayout(listed, None, _layout(names, required, columns), columns, None, ())
    key = listed.noun if listed.key.name == "name" else listed.key.name
    others = f"{_NAMES_IN.get(listed.name, '')} {listed.key.headers}"
    heading = {key: f"{others} {listed.key.name}"}
    required = " ".join([key, *(field.name for field in columns if field.required and not field.by_period)])
    by_period = tuple(field for field in in_periods(listed.members) if (listed.name, field.name) not in OWN_TABLES)
    tables = " ".join(
        dict.fromkeys(f"{noun}_periods" for noun in (listed.noun, listed.noun.replace("centre", "center")))
    )
    periods = _layout(tables, key, by_period, "spans", **{key: others}, period="$period", year="$year")
    main = _layout(names, required, columns, "", **heading)
    return ListLayout(listed, key, main, columns, periods if by_period else None, by_period)


OWN_TABLES = {
    ("products", "yields"): "yields",
    ("products", "lead_time"): "lead_times",
    ("products", "part_lead_times"): "lead_times",
    ("products", "recovery"): "yields",
    ("products", "uses"): "uses",
    ("products", "uncertain_supply"): "supply_forecast",
    ("products", "inputs"): "inputs",
    ("parts", "demand"): "demand",
    ("parts", "uncertain_receipts"): "returns_forecast",
    ("parts", "uncertain_demand"): "forecast",
    ("parts", "receipts"): "receipts",
}
"""By list and field, the tables that have a reader and a writer of their own."""

ORDERS = _layout("orders", "id part period quantity", group="lines")
LISTS = {name: _list_layout(listed) for name, listed in model.LISTS.items()}
LISTS["orders"] = replace(LISTS["orders"], main=ORDERS)
LINE_COLUMNS = tuple(field for field in model.LINE if field.kind in ("number", "look_ahead"))
LINE_BY_PERIOD = in_periods(model.LINE)

PRODUCTS = LISTS["products"].main
YIELDS = _layout("yields", "product part quantity")
_OF_A_LINE = ("document", "done", "stock_quantity")
DEMAND = replace(_layout("demand", "part", group="lines"), only_long=("order", "until", *_OF_A_LINE))
PERIODS = _layout("periods", "period", LINE_BY_PERIOD)
LINE = _layout("line", "", LINE_COLUMNS)
LEAD_TIMES = _layout("lead_times", "product lead_time probability")
HISTORY = _layout("history", "product start end")
USES = _layout("uses", "product work_centre")
FORECAST = _layout("forecast", "part", group="law")
SUPPLY_FORECAST = _layout("supply_forecast", "product", group="law")
RECEIPTS = replace(_layout("receipts", "part", group="lines"), only_long=_OF_A_LINE)
STOCK = _layout("stock", "quantity")
TEARDOWNS = _layout("teardowns", "product part pieces usable")
SALES = _layout("sales", "part", group="lines")
INPUTS = _layout("inputs", "product part quantity")
SUPPLIERS = _layout("suppliers", "part supplier unit_cost lead_time")
DELIVERIES = _layout("supplier_history", "supplier due received")
RETURNS = _layout("returns", "part", group="lines")
RETURNS_FORECAST = _layout("returns_forecast", "part", group="law")
CLOSURES = _layout("closures", "from to")
LOOP = (INPUTS, SUPPLIERS, DELIVERIES, RETURNS, RETURNS_FORECAST, CLOSURES)
YARD = (ORDERS, USES, FORECAST, SUPPLY_FORECAST, RECEIPTS, STOCK, TEARDOWNS, SALES, *LOOP)
"""Optional tables whose names a workbook may well use for something else."""

PLAN = _layout("plan", "")
TRADES = {name: _layout(name, "") for name in ("purchases", "scrapped")}
"""The sheets beside a plan."""

PROBLEM = (
    *(listed.main for listed in LISTS.values() if listed.field.required),
    YIELDS,
    DEMAND,
    PERIODS,
    LINE,
    LEAD_TIMES,
    HISTORY,
    *(listed.main for listed in LISTS.values() if not listed.field.required),
    *(listed.periods for listed in LISTS.values() if listed.periods),
    *(layout for layout in YARD if layout is not ORDERS),
)
ALL = {layout.name: layout for layout in (*PROBLEM, PLAN, *TRADES.values())}
BASIC = {
    "products": "product time_per_unit setup_cost unit_cost setup_time min_lot lot_multiple max_lot supply",
    "parts": "part holding_cost backlog_cost initial_stock",
    "yields": "product part quantity",
    "demand": None,
    "lead_times": None,
    "periods": None,
    "line": "capacity overtime_cost max_overtime",
    "open_orders": "product quantity started",
    "product_periods": "product period setup_cost unit_cost max_lot supply fixed_lots",
    "part_periods": "part period holding_cost backlog_cost",
}
"""The tables that are always written, with the columns that are (None for all). The rest is written where used."""
ABOUT = "about"
"""The sheet that explains a workbook, and holds no table."""

MEASURES = {
    field.name: "rate" if field.counts_periods and field.unit == "money" else field.unit
    for field in (*LINE_COLUMNS, *(field for listed in LISTS.values() for field in listed.columns))
    if field.kind == "number"
}
"""By field: "time", "periods", "money", "rate" (money a period), "parts", "products" or "share"."""
MEASURES |= dict.fromkeys(("quantity", "done", "stock_quantity", "sd", "pieces", "consumed"), "parts")
MEASURES |= {
    "safety_time": "periods",
    "lead_time": "periods",
    "unit_value": "money",
    "usable": "share",
    "scrap": "share",
}
