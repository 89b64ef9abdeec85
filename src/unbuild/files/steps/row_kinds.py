"""Planning grids, which have several kinds of row for each item: demand, receipts, projected stock."""

from unbuild.files import words
from unbuild.files.cells.text import key_of, without_units
from unbuild.files.mapping.model import plain
from unbuild.files.mapping.roles import COUNT, SKIP
from unbuild.files.steps.totals import is_remark
from unbuild.files.tables.layouts import WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted

MOST_KINDS = 30


def propose_filter(table: Table) -> None:
    """Only the table's own kind of row counts."""
    if table.layout.name not in WIDE or (c := _column(table)) is None:
        return
    kinds = {cell: _kind(table, cell) for cell in dict.fromkeys(table.cells(c))}
    table.propose(
        c, "filter", {plain(cell): COUNT if kind == table.name else SKIP for cell, kind in kinds.items() if kind}
    )
    for cell in (cell for cell, kind in kinds.items() if kind is None):
        option = f"--status {quoted(f'{table.layout.name}.{cell}=open')}"
        table.ask_meaning(c, cell, "filter", advice=f"{option} if this kind of row counts, or with =done")


def _kind(table: Table, cell: object) -> str | None:
    if said := table.status_option(cell):
        return table.layout.name if said in ("open", "firm") else "other"
    kind = words.meanings("statuses", "rows").get(key_of(without_units(cell)))
    return table.layout.name if (kind, table.layout.name) == ("forecast", "supply_forecast") else kind


def _column(table: Table) -> int | None:
    """One that its header calls so, or that holds both this table's kind and another."""
    if "row_kind" in table:
        return table.index("row_kind")
    for c in table.open_to_guess():
        values = set(table.cells(c))
        if not 1 < len(values) <= MOST_KINDS or is_remark(table.title(c)):
            continue
        known = {words.meanings("statuses", "rows").get(key_of(without_units(cell))) for cell in values} - {None}
        is_named = key_of(table.title(c)) in words.shared("row_kind")
        if (len(known) > 1 and table.layout.name in known) or (known and is_named):
            return c
        if "other" in known and table.layout.when not in table and _repeats_items(table):
            return c
    return None


def _repeats_items(table: Table) -> bool:
    return len(set(table.cells(table.layout.key))) < len(table)
