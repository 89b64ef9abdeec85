"""Released orders as the CSV files that a system imports.

The layouts were checked against the source of each system's importer and models: Odoo's base_import, mrp.production
and purchase.order, and Frappe's Data Import with ERPNext's Work Order and Purchase Order. The reference is each
record's id. Odoo updates a record that has it, and Frappe refuses a second.
"""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from unbuild.answers.releases import REFERENCE, Release, ReleasedOrder
from unbuild.files.cells.text import text_of
from unbuild.files.sheets.csv_out import FORMULA, csv_bytes
from unbuild.files.sheets.sources import sheets_of
from unbuild.problem.faults import counted, one_of, quoted, refusal, some
from unbuild.problem.notices import Notice

NOON = " 12:00:00"
"""Odoo takes a time to be in the user's zone, and keeps it in UTC. At noon the day is the same in both."""
LAYOUTS: dict[str, dict[str, dict[str, str]]] = {
    "plain": {
        "work_orders": {"reference": "{reference}", "action": "{action}", "product": "{item}", "quantity": "{quantity}"}
        | {"start": "{start}", "due": "{due}"},
        "purchase_orders": {"reference": "{reference}", "supplier": "{supplier}", "part": "{item}"}
        | {"quantity": "{quantity}", "unit_price": "{unit_price}", "ordered_on": "{start}", "due": "{due}"},
        "scrap": {"reference": "{reference}", "part": "{item}", "quantity": "{quantity}", "date": "{start}"},
    },
    "odoo": {
        "work_orders": {"id": "{reference}", "origin": "{reference} due {due}", "product_id": "{item}"}
        | {"product_qty": "{quantity}", "date_start": "{start}" + NOON},
        "purchase_orders": {"id": "{reference}", "origin": "{reference}", "partner_id": "{supplier}"}
        | {"date_order": "{start}" + NOON, "order_line/id": "{reference}-1", "order_line/product_id": "{item}"}
        | {"order_line/product_qty": "{quantity}", "order_line/price_unit": "{unit_price}"}
        | {"order_line/date_planned": "{due}" + NOON},
    },
    "erpnext": {
        "work_orders": {"ID": "{reference}", "naming_series": "MFG-WO-.YYYY.-", "company": "{company}"}
        | {"production_item": "{item}", "bom_no": "{bom}", "qty": "{quantity}", "planned_start_date": "{start}" + NOON}
        | {"expected_delivery_date": "{due}", "fg_warehouse": "{warehouse}"},
        "purchase_orders": {"ID": "{reference}", "naming_series": "PUR-ORD-.YYYY.-", "company": "{company}"}
        | {"supplier": "{supplier}", "transaction_date": "{start}", "items.item_code": "{item}"}
        | {"items.qty": "{quantity}", "items.rate": "{unit_price}", "items.schedule_date": "{due}"}
        | {"items.warehouse": "{warehouse}"},
    },
}
"""By system and file, each column's header and what fills it."""
FILLED = ("supplier", "company", "warehouse", "bom")
"""What a system needs and a plan may not know."""


def release_files(found: Release, system: str, fill: Mapping[str, str]) -> tuple[dict[str, bytes], list[str]]:
    """By name, each file that has an order; and warnings. In what is to `fill` in, {item} stands for the order's."""
    layout = LAYOUTS[one_of(system, LAYOUTS, "for")]
    needed = [key for key in FILLED if any(f"{{{key}}}" in form for each in layout.values() for form in each.values())]
    for key in fill:
        one_of(key, needed, "fill")
    if system != "plain" and not (found.is_dated and all(row["due"] for row in found.rows())):
        cause = "needs periods with dates; give the problem's periods as dates, or release it in the plain layout"
        raise refusal("for", cause)
    files, lacking = {}, dict[str, list[str]]()
    for name, columns in layout.items():
        if orders := getattr(found, name):
            each = [_values(order, fill) for order in orders]
            files[f"{name}.csv"] = csv_bytes(
                [list(columns), *([form.format_map(one) for form in columns.values()] for one in each)]
            )
            for key in (key for key in needed if f"{{{key}}}" in columns.values() and system != "plain"):
                lacking.setdefault(key, []).extend(one["item"] for one in each if not one[key])
    warnings: list[str] = [
        Notice("left_out", f"The import needs a {key} for {some(list(map(quoted, items)))}; give --fill {key}=NAME.")
        for key, items in lacking.items()
        if items
    ]
    if found.scrap and "scrap" not in layout:
        text = f"This layout has no scrap, so {counted(len(found.scrap), 'part')} to scrap must be booked by hand."
        warnings.append(Notice("left_out", text))
    if odd := [
        quoted(row[key]) for row in found.rows() for key in ("item", "supplier") if FORMULA.match(row[key] or "")
    ]:
        text = f"An apostrophe keeps {some(odd)} from running as a formula; an ERP may need it taken off."
        warnings.append(Notice("assumed", text))
    return files, warnings


def _values(order: ReleasedOrder, fill: Mapping[str, str]) -> dict[str, str]:
    own = {key: text_of(value) if not isinstance(value, str) else value for key, value in asdict(order).items()}
    return own | {key: own.get(key) or fill.get(key, "").replace("{item}", order.item) for key in FILLED}


def references_in(paths: list[Path]) -> set[str]:
    """In whatever cell of these exports, or earlier releases, they stand."""
    sheets = [one for sheet in sheets_of(paths, None) for one in (sheet.inner() if sheet.inner else [sheet])]
    cells = {cell for sheet in sheets for row in sheet.load(len).rows for cell in row if isinstance(cell, str)}
    return {found for cell in cells if "UB-" in cell for found in REFERENCE.findall(cell)}
