"""The tables, their columns, and the other names that each goes by. An earlier name wins over a later one."""

from dataclasses import dataclass

from unbuild.problem import model
from unbuild.problem.fields import Field


@dataclass(frozen=True)
class Layout:
    name: str
    aliases: tuple[str, ...]
    columns: dict[str, tuple[str, ...]]
    required: tuple[str, ...]


def _layout(names: str, required: str, declared: tuple[Field, ...] = (), **columns: str) -> Layout:
    known = columns | {field.name: f"{field.headers} {_NAMES_IN.get(field.refers_to, '')}" for field in declared}
    others = {
        name: tuple(dict.fromkeys([*text.split(), name] if name in text.split() else [name, *text.split()]))
        for name, text in known.items()
    }
    return Layout(names.split()[0], tuple(names.split()), others, tuple(required.split()))


def in_cells(known: tuple[Field, ...]) -> tuple[Field, ...]:
    """The fields whose usual value is one cell in their record's row. The key, which heads the row, is apart."""
    return tuple(field for field in known if field.kind in ("number", "name", "past_period") and not field.is_key)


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
    periods = _layout(f"{listed.noun}_periods", f"{key} period", by_period, **{key: others}, period=_PERIOD)
    main = _layout(names, required, columns, **heading)
    return ListLayout(listed, key, main, columns, periods if by_period else None, by_period)


OWN_TABLES = {
    ("products", "yields"): "yields",
    ("products", "lead_time"): "lead_times",
    ("products", "part_lead_times"): "lead_times",
    ("parts", "demand"): "demand",
}
"""By list and field, the tables that have a reader and a writer of their own."""

_ITEM = "item_code item sku material product_id item_number part_number part_no"
_PRODUCT = f"product_name core production_item product_tmpl_id {_ITEM}"
_PART = f"part_name component {_ITEM}"
_UNIT = "uom unit_of_measure units stock_uom product_uom product_uom_id"
_PERIOD = "date week month start_date period_start start"
_STATUS = "state"
BOM_LINES = "bom_lines_component bom_line_ids_product_id item_code_items"

_NAMES_IN = {"products": _PRODUCT, "parts": _PART}
_MORE_COLUMNS = {"products": {"lead_time": ""}, "parts": {"unit": _UNIT}}

LISTS = {name: _list_layout(listed) for name, listed in model.LISTS.items()}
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
PLAN = _layout("plan lots", "", period=_PERIOD, product=_PRODUCT, quantity="lot lots qty")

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
)
ALL = {layout.name: layout for layout in (*PROBLEM, PLAN)}
ABOUT = "about"
"""The sheet that explains a workbook, and holds no table."""
