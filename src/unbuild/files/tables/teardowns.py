"""Recovery chances from a log of the pieces that were inspected."""

from collections import Counter

import numpy as np

from unbuild.estimation.recovery import FEW_PIECES, RecoveryEstimate, estimate_recovery
from unbuild.estimation.shifts import find_shift, shift_note
from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import text_of
from unbuild.files.tables.items import Items
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.fields import Field
from unbuild.problem.notices import Notice

Pair = tuple[str, str]
LEAST_SHIFT = 0.04
_PIECES = Field("pieces", "", whole=True)


def learn_recovery(table: Table, products: Listed, parts: Items) -> dict[Pair, RecoveryEstimate]:
    """Fills in the chances that the yields table does not give, and returns them by product and part."""
    table.drop_totals("product", products.items)
    table.drop_totals("part", parts)
    before = len(table.log.faults)
    pieces, usable = table.numbers("pieces", _PIECES), table.numbers("usable", _PIECES)
    for i, (count, good, cell) in enumerate(zip(pieces, usable, table.cells("pieces"), strict=True)):
        if good and count is not None and good > count:
            table.fault(i, "usable", f"must not be more than the {counted(count, 'piece')} inspected")
        elif good and text_of(cell) in EMPTY:
            table.fault(i, "pieces", "must hold a number")
    lots = _lots(table, products, parts, pieces, usable)
    if len(table.log.faults) > before:
        return {}
    learnt, given, days, shifts = {}, [], _days(table), {}
    for (product, part), rows in lots.items():
        recovery = products.records[product].setdefault("recovery", {})
        if part in recovery:
            given.append(_named((product, part)))
            continue
        if since := table.options.day("since"):
            rows = [i for i in rows if days[i] >= since.toordinal()] or rows
        counts, good = (np.array([column[i] for i in rows], dtype=float) for column in (pieces, usable))
        found = learnt[product, part] = estimate_recovery(counts, good)
        dated, by_chance = ~np.isnan(days[rows]), max(found.chance * (1 - found.chance), 1e-9)
        shift = find_shift(days[rows][dated], (good / counts)[dated], counts[dated], by_chance, len(lots))
        if shift and abs(shift.since - shift.before) >= LEAST_SHIFT:
            shifts[_named((product, part))] = shift
        recovery[part] = learnt[product, part].chance
        table.mark(("products", product, "recovery", part), rows[0], "part")
    if given:
        table.log.notes.append(
            Notice("source_used", f"The recovery given in yields is used in place of the teardowns for {some(given)}.")
        )
    table.log.notes += _warnings(learnt) + shift_note("Recovery has", shifts, lambda chance: f"{100 * chance:.0f} %")
    return learnt


def _days(table: Table) -> Floats:
    """By row, when it was inspected, or NaN. A column that does not hold dates is listed as ignored."""
    cells, days = table.cells("inspected_on"), {}
    try:
        order = table.date_order(cells)
        days = {cell: moment.day for cell in set(cells) if (moment := moment_of(cell, order))}
    except Unreadable:
        if table.options.since:
            table.moments("inspected_on", table.options.date_order)
    if days:
        table.used_options.add("since")
    elif "inspected_on" in table:
        table.release("inspected_on")
    return np.array([days.get(cell, np.nan) for cell in cells])


def _lots(
    table: Table, products: Listed, parts: Items, pieces: list[int | None], usable: list[int | None]
) -> dict[Pair, list[int]]:
    """The rows of each product and part. A log may hold items that are no longer planned."""
    owners = table.names("product", resolve=lambda name: products.items.find(name) or name)
    names = table.names("part", resolve=lambda name: parts.find(name) or name)
    lots: dict[Pair, list[int]] = {}
    left_out: Counter[str] = Counter()
    for i, (product, part) in enumerate(zip(owners, names, strict=True)):
        if product is None or part is None:
            continue
        if product not in products.records:
            left_out[f"{quoted(product)} is not a product"] += 1
        elif part not in products.records[product].get("yields", ()):
            left_out[f"{quoted(product)} does not yield {quoted(part)}"] += 1
        elif not pieces[i] or usable[i] is None:
            left_out["no usable count" if pieces[i] else "no pieces"] += 1
        else:
            lots.setdefault((product, part), []).append(i)
    table.log.notes += left_out_note(left_out, "teardowns")
    table.left_out += left_out
    table.counted = sum(pieces[i] or 0 for rows in lots.values() for i in rows)
    return lots


def _named(pair: Pair) -> str:
    return f"{quoted(pair[1])} of {quoted(pair[0])}"


def _warnings(learnt: dict[Pair, RecoveryEstimate]) -> list[Notice]:
    found = []
    if few := [f"{_named(pair)} ({e.pieces})" for pair, e in learnt.items() if e.pieces < FEW_PIECES]:
        found.append(
            Notice(
                "few_records",
                f"Few pieces were inspected for {some(few)}, so the recovery is rough; "
                f"{FEW_PIECES} or more are better.",
            )
        )
    if uneven := [f"{_named(pair)} ({e.dispersion:,.1f} times)" for pair, e in learnt.items() if e.is_uneven]:
        found.append(
            Notice(
                "suspect_input",
                f"Recovery varies from lot to lot far more than a binomial would for {some(uneven)}, so shortages are "
                "likelier than the plan says. If the cores are of different grades, make each grade a product.",
            )
        )
    return found
