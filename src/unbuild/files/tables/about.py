"""The sheet that explains a problem's workbook."""

from unbuild.files.sheets.xlsx_out import Page
from unbuild.files.tables import layouts
from unbuild.problem.fields import Field

TITLES = (
    "A disassembly problem for unbuild",
    "Put your data in the other sheets. Then run: unbuild check FILE.xlsx, and unbuild solve FILE.xlsx -o plan.xlsx",
    "Costs and lead times count in periods. Only products, parts, yields, demand and lead times are required.",
    "The rest is optional: leave a sheet or column empty, or delete it. To use one that is not here, add it by name.",
)
TABLES = {
    "products": "What you take apart or build, one a row. An empty cell takes the default: 0, or no limit.",
    "parts": "What you keep: cores, parts and units. Columns successor, use_as and customers_wait may be added.",
    "yields": "How many usable parts one product gives on average. Or whole pieces, with a recovery such as 85%.",
    "demand": "A row a part and a column a period. Or three columns: part, period or date, quantity.",
    "lead_times": "The chance of each lead time; a product's sum to 1. Fill in part or period only for exceptions.",
    "history": "In place of lead_times: past and running orders, from which lead times and open orders are learnt.",
    "periods": "Each period's start date or number; or give --start. A value here takes the place of the one in line.",
    "line": "Capacity and overtime in a usual period; the service target of all parts; and how far to look ahead.",
    "open_orders": "Lots that are under way. started is a date, or 0 for the period before the first, -1 before that.",
    "product_periods": "Exceptions for one product and period: closed (max_lot 0), supply, or a lot already decided.",
    "part_periods": "Exceptions for one part and period, such as a high last backlog_cost for demand left unmet.",
    "orders": "Demand with a name, on top of demand: id, part, period or date, quantity. Served in the order listed.",
    "forecast": "Uncertain demand, on top of demand: part, law, period or date (empty for every period), quantity, sd.",
    "sales": "In place of forecast: past sales (part, date, quantity), from which a law of demand is learnt.",
    "teardowns": "In place of recovery: a row for each inspected lot (product, part, pieces, usable).",
    "stock": "In place of initial_stock and initial_supply: a part or a product, and its quantity. Rows add up.",
    "receipts": "Parts already bought: part, period or date, quantity.",
    "supply_forecast": "Products that may come in, on top of supply. As forecast, with product in place of part.",
    "work_centres": "Places with limited time, beside the line, one a row.",
    "uses": "The time that a product takes at a work centre: product, work_centre, time_per_unit, setup_time.",
    "inputs": "What each unit of a product takes, such as an assembly bill. valid_from and valid_to may date a line.",
    "suppliers": "A row for each part and supplier, and a further one for each price break, with its least_order.",
    "supplier_history": "Past deliveries (supplier, due, received), from which each supplier's lateness is learnt.",
    "returns": "Cores that came back in the past (part, date, quantity), from which a law of returns is learnt.",
    "returns_forecast": "In place of returns: pieces that may come in. As forecast.",
    "closures": "Shutdowns from a first to a last day: of the shop, or of one work_centre.",
}
"""What the declarations do not say. The tables of any other list are explained from its declaration."""

_COLUMNS: dict[str, tuple[Field, ...]] = {"line": layouts.LINE_COLUMNS} | {
    name: listed.columns for name, listed in layouts.LISTS.items() if name != "orders"
}


def _hints() -> dict[str, str]:
    """By header, whichever sheet it is on; so none for a header that means several things."""
    meanings: dict[str, set[str]] = {}
    for field in (field for columns in _COLUMNS.values() for field in columns):
        meanings.setdefault(field.name, set()).add(field.meaning)
    shared = {*layouts.YIELDS.columns, *layouts.DEMAND.columns, *layouts.LEAD_TIMES.columns}
    found = {name: texts.pop() for name, texts in meanings.items() if len(texts) == 1 and name not in shared}
    return found | {
        "fixed_lots": "A lot already decided. An empty cell leaves it free.",
        "recovery": "The chance that one piece is usable, such as 85%. The quantity must then be whole.",
        "id": "The order's name or number. An order may have several rows.",
        "law": "poisson, normal or negative_binomial, whose mean is the quantity; or table, with a row a quantity.",
        "sd": "The standard deviation of a normal or negative_binomial law.",
        "consumed": "What orders have used up of the forecast. With this column, the rest comes on top of them.",
        "status": "done, open or cancelled. An order that is open is taken to be under way.",
        "date": "The day on which it is due, or was sold.",
        "pieces": "How many pieces of the part were inspected in this lot.",
        "usable": "How many of them were usable.",
    }


HINTS = _hints()


def about_page() -> Page:
    tables = dict(TABLES)
    for name, listed in layouts.LISTS.items():
        tables.setdefault(name, listed.field.meaning)
        if listed.periods:
            tables.setdefault(listed.periods.name, f"Exceptions to {name} for one period.")
    rows: list[list[str | None]] = [["Sheet", "Column", "Meaning"]]
    # The sheets come first, so that a newcomer sees them all on one screen.
    rows += [[name, None, meaning] for name, meaning in tables.items()]
    for name in (name for name in tables if name in _COLUMNS):
        rows.append([None, None, None])
        rows += [[name, field.name, field.meaning] for field in _COLUMNS[name]]
    return Page(layouts.ABOUT, rows, TITLES, frozen_columns=0)
