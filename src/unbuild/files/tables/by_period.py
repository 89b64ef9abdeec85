"""Values that change by period. A cell in a table by period takes the place of the usual value."""

from collections.abc import Sequence
from typing import Any

from unbuild.files.cells.text import key_of
from unbuild.files.tables.flags import read_flags
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.table import Table
from unbuild.problem.fields import Field

FREE = "free"


def override(
    table: Table,
    records: Sequence[dict[str, Any] | None],
    periods: list[int | None],
    known: tuple[Field, ...],
    horizon: Horizon,
) -> None:
    """Writes each row's values into its record, as lists by period."""
    for field in (field for field in known if field.name in table):
        free = [field.kind == "fixed_lots" and key_of(cell) == FREE for cell in table.cells(field.name)]
        if any(free):
            table.put(field.name, ["" if no else cell for cell, no in zip(table.cells(field.name), free, strict=True)])
        faults = len(table.log.faults)
        values = read_flags(table, field.name) if field.kind == "flags" else table.numbers(field.name, field)
        given: dict[int, tuple[dict[str, Any], dict[int, Any]]] = {}
        for i, (record, t, value) in enumerate(zip(records, periods, values, strict=True)):
            if record is not None and t is not None and (value is not None or free[i]):
                cells = given.setdefault(id(record), (record, {}))[1]
                if t in cells:
                    table.fault(i, field.name, f"is a second {field.name} for this period; keep one")
                cells[t] = value
        for record, cells in given.values():
            usual = record.get(field.name, field.otherwise if field.default is None else field.default)
            usual = bool(usual) if field.kind == "flags" else usual
            record[field.name] = [cells.get(t, usual) for t in range(horizon.count)]
            if None in record[field.name] and field.kind != "fixed_lots" and len(table.log.faults) == faults:
                _lacks(table, field, record, records, periods, horizon)


def _lacks(
    table: Table,
    field: Field,
    record: dict[str, Any],
    records: Sequence[Any],
    periods: list[int | None],
    horizon: Horizon,
) -> None:
    t = record[field.name].index(None)
    mine = [i for i, other in enumerate(records) if other is record]
    blank = next((i for i in mine if periods[i] == t), None)
    if blank is not None:
        table.fault(blank, field.name, "must hold a number, as other periods do")
    else:
        table.fault(
            mine[0], field.name, f"is for one period, but nothing gives the {field.name} for {horizon.labels[t]}"
        )
