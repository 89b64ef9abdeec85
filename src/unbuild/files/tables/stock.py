"""A stock count: parts in stock, and products on hand."""

import math
from collections import defaultdict
from typing import Any

from unbuild.files.cells.text import text_of
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.items import Items, Unknown
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some, suggestion
from unbuild.problem.notices import Notice
from unbuild.problem.processes import TAKE_APART, inputs_of


def stock_rows(table: Table, products: Items, parts: Items, is_recount: bool = False) -> dict[str, tuple[int, float]]:
    """By name, its first row and its total. An empty quantity is 0, except in a recount, where it is no count."""
    columns = [column for column in ("part", "product") if column in table]
    if not columns and not table.require("part"):
        return {}
    for column in columns:
        table.drop_totals(column, {*(products.names or ()), *(parts.names or ())})
    names = _names(table, columns, products, parts)
    convert(table, parts, [name if name in parts else None for name in names], ["quantity"])
    convert(table, products, [None if name in parts else name for name in names], ["quantity"])
    quantities = table.signed("quantity")
    rows: dict[str | None, list[int]] = {}
    for i, name in enumerate(names):
        if quantities[i] is not None or not is_recount:
            rows.setdefault(name, []).append(i)
    if empty := [i for i, name in enumerate(names) if is_recount and name and quantities[i] is None]:
        table.note_rows(
            "assumed", "Stock without a quantity is taken as not counted", empty, " Enter 0 where there is none."
        )
    if not is_recount:
        # A row that has a number elsewhere, as in a list of movements, leaves the question to that column.
        table.ask_about_empty_quantities(lambda i: _is_bare(table, i))
    return {name: (lines[0], math.fsum(quantities[i] or 0 for i in lines)) for name, lines in rows.items() if name}


def _is_bare(table: Table, i: int) -> bool:
    others = (table.cells(c)[i] for c in range(len(table.header)) if c not in table.columns.values())
    return not any(text_of(cell).isdecimal() for cell in others)


def read_stock(table: Table, products: Listed, parts: Listed) -> set[str]:
    """Rows add up. What is on hand of a sub-assembly is its stock as a part, which its lots come out of.

    Returns the names whose stock is that of the count.
    """
    limited, rows = [], stock_rows(table, products.items, parts.items)
    for name, (first, total) in rows.items():
        listed, field = (parts, "initial_stock") if name in parts.records else (products, "initial_supply")
        if name not in listed.records:
            continue
        record = listed.records[name]
        if not math.isclose(record.setdefault(field, int(total) if total.is_integer() else total), total):
            listed.fault(name, f"is not the {total:,.10g} that the stock table has; keep one of them", field)
        table.mark((listed.layout.field.name, name, field), first, "quantity")
        if listed is products and not {"supply", "uncertain_supply"} & set(record):
            limited.append(quoted(name))
    if limited:
        table.log.notes.append(
            Notice("assumed", f"No more of {some(limited)} can be taken apart than the stock table has: none come in.")
        )
    return {*rows, *_not_on_hand(table, products, parts, set(rows))}


def _is_a_core(product: dict[str, Any]) -> bool:
    """Any other process takes parts, or nothing, and so has no stock of its own."""
    return "inputs" not in product and product.get("kind", TAKE_APART) == TAKE_APART


def _not_on_hand(table: Table, products: Listed, parts: Listed, listed: set[str]) -> list[str]:
    """A stock list leaves out what is not there. One that names no product at all is a list of parts."""
    cores = {
        name: record for name, record in products.records.items() if name not in parts.records and _is_a_core(record)
    }
    lacking = [name for name, record in cores.items() if name not in listed and "initial_supply" not in record]
    unlimited = [name for name in lacking if cores[name].keys().isdisjoint(("supply", "uncertain_supply"))]
    others = [name for name, record in parts.records.items() if "initial_stock" not in record]
    if listed.isdisjoint(cores):
        return others
    for name in unlimited:
        cores[name]["initial_supply"] = 0
    if unlimited:
        table.log.notes.append(
            Notice(
                "assumed",
                f"The stock table lists other products, but not {some(list(map(quoted, unlimited)))}, so none is on "
                "hand and none can be taken apart. If it can be had, give it a supply in the products table.",
            )
        )
    return lacking + others


def restore_what_was_issued(products: Listed, parts: Listed, counted: set[str], begun: dict[str, int]) -> None:
    """The count was exported with the history, so it no longer holds what has been started in the first period.

    The plan takes that lot out of the stock at the period's start, and would otherwise deduct it a second time.
    """
    restored, issued = [], defaultdict[str, float](int)
    for product, lot in begun.items():
        record = products.records.get(product, {})
        for name, amount in ({product: 1} if _is_a_core(record) else inputs_of(record, parts.records)).items():
            issued[name] += amount * lot
    for name, quantity in issued.items():
        is_part = name in parts.records
        record, field = (
            (parts.records[name], "initial_stock") if is_part else (products.records.get(name, {}), "initial_supply")
        )
        if name in counted and quantity:
            record[field] = record.get(field, 0) + quantity
            restored.append(f"{quantity:,} of {quoted(name)}")
    if restored and products.table is not None:
        products.table.log.notes.append(
            Notice(
                "assumed",
                f"The stock is taken to be counted after the lots that have begun were issued, so the first period "
                f"opens with them on top: {some(restored)}. If it was counted before, take them off the count.",
            )
        )


def _names(table: Table, columns: list[str], products: Items, parts: Items) -> list[str | None]:
    """An export has one column for all its items, so either column may name either kind."""

    def resolve(name: str) -> str:
        found = name if name in products else parts.find(name) or products.find(name)
        if found is None:
            hint = parts.hint(name) or suggestion(name, products.names or ())
            raise Unknown(f"is not in the parts or the products table{hint or '; add it there, or correct it here'}")
        return found

    each = [table.names(column, len(columns) == 1, resolve) for column in columns]
    for i, cells in enumerate(zip(*map(table.cells, columns), strict=True) if len(columns) > 1 else ()):
        if not any(map(text_of, cells)):
            table.fault(i, "part", "must name a part, unless the row names a product")
        elif each[0][i] and each[1][i] and each[0][i] != each[1][i]:
            table.fault(i, "product", "stands beside a part; a row counts one or the other")
    return [next(filter(None, names), None) for names in zip(*each, strict=True)]
