"""Limits of 0, which an ERP writes where there is none."""

from unbuild.files.cells.text import key_of
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted


def drop_zero_limits(table: Table) -> None:
    """Under the field's own name, a maximum of 0 still forbids, as it does in JSON."""
    for field in (field for field in ("max_lot", "max_buy", "lot_multiple") if field in table):
        zeros, title = [i for i, value in enumerate(table.amounts(field)) if value == 0], table.title(field)
        if not zeros or title == field != "lot_multiple":
            continue
        if key_of(title) == field != "lot_multiple":
            table.note_rows(
                "suspect_input", f"A {quoted(title)} of 0 allows none at all", zeros, " For no maximum, leave it empty."
            )
            continue
        rows = set(zeros)
        table.put(field, ["" if i in rows else cell for i, cell in enumerate(table.cells(field))])
        table.note_rows(
            "assumed", f"A {quoted(title)} of 0 was read as no {'rule' if 'multiple' in field else 'maximum'}", zeros
        )
