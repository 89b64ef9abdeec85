"""The sheet that explains a problem's workbook."""

from unbuild.files.sheets.xlsx_out import Page
from unbuild.files.tables.layouts import ABOUT
from unbuild.problem import fields

TITLES = (
    "A disassembly problem for unbuild",
    "Put your data in the other sheets. Then run: unbuild check FILE.xlsx, and unbuild solve FILE.xlsx -o plan.xlsx",
    "Costs and lead times count in periods. Only products, parts, yields, demand and lead times are required.",
)
TABLES = {
    "products": "What you take apart, one a row. An empty cell takes the default: 0, or no limit.",
    "parts": "What is in demand, one a row. A name that is also a product is a sub-assembly.",
    "yields": "How many usable parts one product gives on average. Fractions are allowed.",
    "demand": "A row a part and a column a period. Or three columns: part, period or date, quantity.",
    "lead_times": "The chance of each lead time; a product's sum to 1. Fill in part or period only for exceptions.",
    "history": "In place of lead_times: add this sheet with past orders (product, start, end, status, quantity).",
    "periods": "Each period's number or start date. A value here takes the place of the one in line.",
    "line": "Capacity and overtime in a usual period.",
    "open_orders": "Lots that are under way. started is a date, or 0 for the period before the first, -1 before that.",
    "product_periods": "Exceptions for one product and period: closed (max_lot 0), supply, or a lot already decided.",
    "part_periods": "Exceptions for one part and period, such as a high last backlog_cost for demand left unmet.",
}
HINTS = {
    field.name: field.meaning
    for field in (*fields.LINE, *fields.PRODUCT, *fields.PART, fields.OPEN_ORDER[-1])
    if field.kind == "number"
} | {"fixed_lots": "A lot already decided. An empty cell leaves it free."}


def about_page() -> Page:
    columns = {"products": fields.PRODUCT, "parts": fields.PART, "line": fields.LINE}
    rows: list[list[str | None]] = [["Sheet", "Column", "Meaning"]]
    for name, meaning in TABLES.items():
        rows.append([name, None, meaning])
        rows += [[None, field.name, field.meaning] for field in columns.get(name, ()) if field.kind == "number"]
    return Page(ABOUT, rows, TITLES, frozen_columns=0)
