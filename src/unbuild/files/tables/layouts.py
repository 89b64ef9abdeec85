"""The tables, their columns, and the other names that each goes by. An earlier name wins over a later one."""

from dataclasses import dataclass

from unbuild.problem import fields
from unbuild.problem.fields import Field


@dataclass(frozen=True)
class Layout:
    name: str
    aliases: tuple[str, ...]
    columns: dict[str, tuple[str, ...]]
    required: tuple[str, ...]


def _layout(names: str, required: str, numbers: tuple[Field, ...] = (), **columns: str) -> Layout:
    known = columns | {field.name: _NUMBER_NAMES.get(field.name, "") for field in numbers}
    others = {
        name: tuple(dict.fromkeys([*text.split(), name] if name in text.split() else [name, *text.split()]))
        for name, text in known.items()
    }
    return Layout(names.split()[0], tuple(names.split()), others, tuple(required.split()))


PRODUCT_NUMBERS = tuple(field for field in fields.PRODUCT if field.kind == "number")
PART_NUMBERS = tuple(field for field in fields.PART if field.kind == "number")
PRODUCT_BY_PERIOD = tuple(
    field for field in fields.PRODUCT if field.name != "lead_time" and (field.by_period or field.kind == "fixed_lots")
)
PART_BY_PERIOD = tuple(field for field in PART_NUMBERS if field.required)

_NUMBER_NAMES = {
    "initial_stock": "opening_stock on_hand stock",
    "backlog_cost": "backlogging_cost backorder_cost",
    "fixed_lots": "fixed_lot",
}
_ITEM = "item_code item sku material product_id item_number part_number part_no"
_PRODUCT = f"product_name core production_item product_tmpl_id {_ITEM}"
_PART = f"part_name component {_ITEM}"
_UNIT = "uom unit_of_measure units stock_uom product_uom product_uom_id"
_PERIOD = "date week month start_date period_start start"
_STATUS = "state"
BOM_LINES = "bom_lines_component bom_line_ids_product_id item_code_items"

PRODUCTS = _layout("products product cores", "product", PRODUCT_NUMBERS, product=f"{_PRODUCT} name", lead_time="")
PARTS = _layout("parts part components", "part", PART_NUMBERS, part=f"{_PART} name", unit=_UNIT)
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
)
DEMAND = _layout(
    "demand demands",
    "part",
    part=f"{_PART} product name",
    period=f"delivery_date due_date due {_PERIOD}",
    quantity="qty_to_deliver quantity_to_deliver outstanding_quantity outstanding_qty outstanding open_quantity "
    "open_qty remaining_quantity quantity qty demand ordered_quantity ordered_qty ordered",
    unit=_UNIT,
    status=_STATUS,
)
PERIODS = _layout(
    "periods period calendar", "period", fields.LINE, period=_PERIOD, label="", start_date="date start period_start"
)
LINE = _layout("line", "", fields.LINE)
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
OPEN_ORDERS = _layout(
    "open_orders open_order wip",
    "product quantity started",
    product=_PRODUCT,
    quantity="qty",
    started="start start_date",
)
PRODUCT_PERIODS = _layout("product_periods", "product period", PRODUCT_BY_PERIOD, product=_PRODUCT, period=_PERIOD)
PART_PERIODS = _layout("part_periods", "part period", PART_BY_PERIOD, part=_PART, period=_PERIOD)
PLAN = _layout("plan lots", "", period=_PERIOD, product=_PRODUCT, quantity="lot lots qty")

PROBLEM = (
    PRODUCTS,
    PARTS,
    YIELDS,
    DEMAND,
    PERIODS,
    LINE,
    LEAD_TIMES,
    HISTORY,
    OPEN_ORDERS,
    PRODUCT_PERIODS,
    PART_PERIODS,
)
ALL = {layout.name: layout for layout in (*PROBLEM, PLAN)}
ABOUT = "about"
"""The sheet that explains a workbook, and holds no table."""
