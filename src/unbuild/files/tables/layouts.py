"""The tables, their columns, and the other names that each goes by. An earlier name wins over a later one."""

from dataclasses import dataclass, replace

from unbuild.problem import model
from unbuild.problem.fields import Field


@dataclass(frozen=True)
class Layout:
    name: str
    aliases: tuple[str, ...]
    columns: dict[str, tuple[str, ...]]
    required: tuple[str, ...]
    only_long: tuple[str, ...] = ()
    """The columns that count only beside a period column."""


def _layout(names: str, required: str, declared: tuple[Field, ...] = (), **columns: str) -> Layout:
    known = columns | {
        field.name: f"{field.headers} {_HEADERS.get(field.name, '')} {_NAMES_IN.get(field.refers_to, '')}"
        for field in declared
    }
    others = {
        name: tuple(dict.fromkeys([*text.split(), name] if name in text.split() else [name, *text.split()]))
        for name, text in known.items()
    }
    return Layout(names.split()[0], tuple(names.split()), others, tuple(required.split()))


_CELL_KINDS = ("number", "name", "period", "past_period")


def in_cells(known: tuple[Field, ...]) -> tuple[Field, ...]:
    """The fields whose usual value is one cell in their record's row. The key, which heads the row, is apart."""
    return tuple(field for field in known if field.kind in _CELL_KINDS and not field.is_key)


def in_periods(known: tuple[Field, ...]) -> tuple[Field, ...]:
    """The fields that are a column of a table by period."""
    return tuple(field for field in known if field.varies and field.kind in ("number", "fixed_lots"))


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
    heading = {key: f"{others} {listed.key.name}"} | _MORE_COLUMNS.get(listed.name, {})
    required = " ".join([key, *(field.name for field in columns if field.required and not field.by_period)])
    by_period = tuple(field for field in in_periods(listed.members) if (listed.name, field.name) not in OWN_TABLES)
    tables = " ".join(
        dict.fromkeys(f"{noun}_periods" for noun in (listed.noun, listed.noun.replace("centre", "center")))
    )
    periods = _layout(tables, f"{key} period", by_period, **{key: others}, period=_PERIOD)
    main = _layout(names, required, columns, **heading)
    return ListLayout(listed, key, main, columns, periods if by_period else None, by_period)


OWN_TABLES = {
    ("products", "yields"): "yields",
    ("products", "lead_time"): "lead_times",
    ("products", "part_lead_times"): "lead_times",
    ("products", "recovery"): "yields",
    ("products", "uses"): "uses",
    ("products", "uncertain_supply"): "supply_forecast",
    ("parts", "demand"): "demand",
    ("parts", "uncertain_demand"): "forecast",
    ("parts", "receipts"): "receipts",
}
"""By list and field, the tables that have a reader and a writer of their own."""

_ITEM = "item_code item sku material product_id item_number part_number part_no"
_PRODUCT = f"product_name core production_item product_tmpl_id {_ITEM}"
_PART = f"part_name component {_ITEM}"
_UNIT = "uom unit_of_measure units stock_uom product_uom product_uom_id"
_PERIOD = "date week month start_date period_start start"
_STATUS = "state"
BOM_LINES = "bom_lines_component bom_line_ids_product_id item_code_items"

_CENTRE = (
    "work_center work_centre_name work_center_name workcenter_id workstation resource centre center station machine"
)
_ORDER = "order_number order_no order_nr order_id order_reference order_ref sales_order sales_order_number so_number"
_DUE = f"delivery_date due_date due {_PERIOD}"
_OUTSTANDING = "outstanding_quantity outstanding_qty outstanding open_quantity open_qty remaining_quantity quantity qty"
_WANTED = f"qty_to_deliver quantity_to_deliver {_OUTSTANDING} demand ordered_quantity ordered_qty ordered"

_NAMES_IN = {"products": _PRODUCT, "parts": _PART, "work_centres": _CENTRE}
_HEADERS = {
    "initial_supply": "opening_supply initial_cores cores_on_hand",
    "safety_stock": "buffer_stock minimum_stock min_stock",
    "safety_cost": "safety_stock_cost",
    "buy_cost": "buy_price buying_cost purchase_cost purchase_price new_price price_new",
    "buy_lead_time": "buying_lead_time purchase_lead_time supplier_lead_time",
    "max_buy": "maximum_buy buy_limit max_purchase max_purchases purchase_limit",
    "scrap_value": "scrap_price salvage_value resale_value",
    "max_scrap": "maximum_scrap scrap_limit",
}
"""More names for the columns of declared fields."""
_MORE_COLUMNS = {"products": {"lead_time": ""}, "parts": {"unit": _UNIT}}

ORDERS = _layout(
    "orders order_book sales_orders customer_orders order_lines",
    "id part period quantity",
    part=f"{_PART} product",
    id=f"{_ORDER} order id so reference number name",
    period=f"required_by required_date {_DUE}",
    quantity=_WANTED,
    unit=_UNIT,
    status=_STATUS,
)
LISTS = {name: _list_layout(listed) for name, listed in model.LISTS.items()}
LISTS["orders"] = replace(LISTS["orders"], main=ORDERS)
LINE_COLUMNS = tuple(field for field in model.LINE if field.kind == "number")
LINE_BY_PERIOD = in_periods(model.LINE)

PRODUCTS = LISTS["products"].main
YIELDS = _layout(
    "yields yield bom boms bill_of_materials bills_of_materials bills_of_material",
    "product part quantity",
    part=f"{BOM_LINES} part component part_name part_number child",
    product=f"{_PRODUCT} parent",
    quantity="bom_lines_quantity bom_line_ids_product_qty qty_items yield quantity qty",
    base_quantity="base per quantity_base base_qty per_quantity quantity product_qty",
    line_unit="bom_lines_product_unit_of_measure bom_lines_unit_of_measure bom_lines_unit "
    "bom_line_ids_product_uom_id uom_items stock_uom_items",
    unit=_UNIT,
    recovery="recovery_rate recovery_chance recovery_probability recovery_pct recovery_percent recovery_percentage "
    "usable_share usable_rate usable_chance reuse_rate salvage_rate",
)
DEMAND = _layout(
    "demand demands",
    "part",
    part=f"{_PART} product name",
    period=_DUE,
    quantity=_WANTED,
    unit=_UNIT,
    status=_STATUS,
    order=f"{_ORDER} order",
)
DEMAND = replace(DEMAND, only_long=("order",))
PERIODS = _layout(
    "periods period calendar", "period", LINE_BY_PERIOD, period=_PERIOD, label="", start_date="date start period_start"
)
LINE = _layout("line", "", LINE_COLUMNS)
LEAD_TIMES = _layout(
    "lead_times lead_time leadtimes",
    "product lead_time probability",
    product=_PRODUCT,
    lead_time="leadtime",
    probability="chance prob",
    part="",
    period="",
)
HISTORY = _layout(
    "history order_history",
    "product start end",
    product=f"{_PRODUCT} operation",
    start="actual_start_date actual_start start start_date started date_start",
    end="actual_end_date actual_end end end_date finished date_finished finish finish_date",
    status=_STATUS,
    quantity="quantity_to_produce produce_qty qty_to_manufacture product_qty qty",
)
USES = _layout(
    "uses routing routings work_centre_uses work_center_uses",
    "product work_centre",
    product=_PRODUCT,
    work_centre=_CENTRE,
    time_per_unit="run_time unit_time time_per_piece cycle_time processing_time",
    setup_time="setup changeover_time changeover",
)
_LAW = {
    "period": _DUE,
    "law": "distribution",
    "quantity": "mean quantity forecast forecast_quantity forecast_qty expected average qty demand supply",
    "sd": "spread standard_deviation std_dev std_deviation stdev std sigma",
    "probability": "chance prob",
    "unit": _UNIT,
}
FORECAST = _layout(
    "forecast forecasts demand_forecast uncertain_demand", "part", (), part=f"{_PART} product name", **_LAW
)
SUPPLY_FORECAST = _layout(
    "supply_forecast core_forecast uncertain_supply", "product", (), product=f"{_PRODUCT} name", **_LAW
)
RECEIPTS = _layout(
    "receipts scheduled_receipts open_purchase_orders",
    "part",
    part=f"{_PART} product name",
    period=f"expected_date expected_arrival arrival_date arrival eta receipt_date {_DUE}",
    quantity=f"qty_to_receive quantity_to_receive {_OUTSTANDING} receipts",
    unit=_UNIT,
    status=_STATUS,
)
STOCK = _layout(
    "stock stocks inventory on_hand stock_on_hand stock_count",
    "quantity",
    part=_PART,
    product="product_name core",
    quantity="on_hand quantity_on_hand qty_on_hand on_hand_quantity on_hand_qty actual_qty quantity qty stock in_stock "
    "initial_stock balance count",
    unit=_UNIT,
)
TEARDOWNS = _layout(
    "teardowns teardown teardown_log inspections inspection_log",
    "product part pieces usable",
    part="part_name part_number part_no component",
    product=f"{_PRODUCT} parent",
    pieces="pieces_inspected inspected inspected_qty qty_inspected quantity_inspected removed quantity qty",
    usable="usable_pieces pieces_usable usable_qty qty_usable useable reusable good good_qty qty_good ok passed "
    "accepted recovered",
)
SALES = _layout(
    "sales sales_history past_sales demand_history",
    "part",
    part=f"{_PART} product name",
    date="sale_date sales_date date_sold order_date invoice_date posting_date ship_date delivery_date day week month "
    "period",
    quantity="quantity_sold qty_sold sold_quantity sold_qty units_sold sold qty",
    unit=_UNIT,
    status=_STATUS,
)
YARD = (ORDERS, USES, FORECAST, SUPPLY_FORECAST, RECEIPTS, STOCK, TEARDOWNS, SALES)
"""Optional tables whose names a workbook may well use for something else."""

PLAN = _layout("plan lots", "", period=_PERIOD, product=_PRODUCT, quantity="lot lots qty", action="")
TRADES = {
    names.split()[0]: _layout(names, "", period=_PERIOD, part=f"{_PART} product", quantity="qty")
    for names in ("purchases purchase", "scrapped scrap")
}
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
ABOUT = "about"
"""The sheet that explains a workbook, and holds no table."""
