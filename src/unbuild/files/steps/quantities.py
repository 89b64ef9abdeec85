"""Quantities in other units than their item's own: g for kg, dozens, and boxes with a factor."""

from collections.abc import Sequence
from typing import Any

from unbuild.files import words
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import is_broken, key_of, text_of
from unbuild.files.cells.units import MEASURED, PIECE, Unit, is_money, is_package, stated_in, unit_of
from unbuild.files.mapping.model import UNKNOWN_UNITS
from unbuild.files.tables.headers import bare_key, is_in_base_unit
from unbuild.files.tables.items import Items, OwnUnit
from unbuild.files.tables.layouts import MEASURES
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, quoted


def declare_units(table: Table, items: Items, names: list[str | None]) -> None:
    """From the table that lists the items. Its own columns may still name another unit in their headers."""
    for name, cell, size in zip(names, table.cells("unit"), table.amounts("pack_size"), strict=True):
        if name and (unit := unit_of(cell)):
            items.units[name] = OwnUnit(unit, f"{quoted(text_of(cell))} in {table.layout.name}", True)
        if name and size:
            items.pack_sizes[name] = size
    for field in [field for field in table.columns if MEASURES.get(field) in ("parts", "products")]:
        convert(table, items, names, [field], unit="", declares=True)


def convert(
    table: Table,
    items: Items,
    names: Sequence[str | None],
    columns: Sequence[str | int],
    unit: str = "unit",
    declares: bool = False,
) -> None:
    """Rewrites the columns in each item's own unit. A table that `declares` sets that unit, if none has yet."""
    columns = [c for c in columns if isinstance(c, int) or c in table]
    stated = stated_in(table.title(columns[0])).quantity if columns else None
    if not columns or not (stated or unit in table or (unit and ("factor" in table or "stock_quantity" in table))):
        return
    step = _Conversion(table, items, unit if unit in table else columns[0], declares)
    units = table.cells(unit) if unit in table else [""] * len(table)
    factors, ratios = table.signed("factor"), table.amounts("stock_quantity")
    is_base = table.layout.like != "yields" and is_in_base_unit(title := table.title(columns[0]))
    if is_base and ("stock_unit" in table or title.endswith(")")):
        units, factors = table.cells("stock_unit"), [None] * len(table)
    rows = list(zip(names, units, factors, ratios, table.cells("stock_unit"), strict=True))
    known: dict[tuple[Any, ...], float] = {}
    for i, row in enumerate(rows):
        if row not in known:
            try:
                known[row] = 1 if row[0] is None else step.factor(*row, stated)  # type: ignore[arg-type]
            except Unreadable as error:
                known[row] = 1
                table.fault(i, step.column, str(error))
    if changed := [i for i, row in enumerate(rows) if known[row] != 1]:
        for column in columns:
            table.scale(column, [known[row] for row in rows])
        table.note_rows(
            "converted",
            f"Converted {counted(len(changed), f'{table.layout.name} row')} to the item's own unit",
            changed,
        )


class _Conversion:
    def __init__(self, table: Table, items: Items, column: str | int, declares: bool) -> None:
        self.table, self.items, self.column, self.declares = table, items, column, declares
        self.given = {
            (name.rpartition(".")[0].casefold(), unit_of(name.rpartition(".")[2])): size
            for name, size in table.options.units.items()
        }
        # Without a column for the unit of the line, a factor or a second quantity shows that it has one.
        self.names_the_line = column in table.columns and bare_key(table.title(column)) not in words.shared(
            "stock_unit"
        )

    def factor(
        self, name: str, cell: Any, factor: float | None, ratio: float | None, stock_cell: Any, stated: Unit | None
    ) -> float:
        unit, own = unit_of(cell) or stated, self.items.units.get(name)
        if is_broken(cell) or (unit and is_money(unit)):
            raise Unreadable("must be a unit of quantity")
        if factor is not None and factor <= 0:
            raise Unreadable("has a conversion factor that is not above 0")
        if given := self.given.get((name.casefold(), unit)) or self.given.get(("", unit)):
            return given
        if self.names_the_line and own and own.unit == unit:
            return 1
        if factor and (factor != 1 or not unit or is_package(unit)):
            return factor * self._plain(name, stock_cell if self.names_the_line else cell, None)
        if ratio not in (None, 1) and not self.names_the_line:
            option = self.table.ignore_option(self.table.index("stock_quantity"))
            second = quoted(self.table.title("stock_quantity"))
            raise Unreadable(f"is in a row whose {second} is not its quantity; choose with --column, or give {option}")
        if ratio not in (None, 1) and unit is None:
            return (ratio or 1) * self._plain(name, stock_cell, None)
        try:
            return self._plain(name, cell, stated)
        except Unreadable:
            if ratio is None:
                raise
            return ratio * self._plain(name, stock_cell, None)

    def _plain(self, name: str, cell: Any, stated: Unit | None) -> float:
        unit, own = unit_of(cell) or stated, self.items.units.get(name)
        if unit is None or (own and own.unit == unit):
            return 1
        if is_package(unit) and name in self.items.pack_sizes:
            return self.items.pack_sizes[name]
        option = f"--unit {quoted(f'{name}.{key_of(cell) or unit.measures}=N')}"
        if own is None:
            if is_package(unit) and not self.declares:
                raise Unreadable(f"is a unit of unknown size; say how many of {quoted(name)} it holds with {option}")
            if not self.declares and unit.measures not in MEASURED:
                finding = f"counts {quoted(name)} in {quoted(text_of(cell))}, which is taken to be its own unit"
                self.table.ask_to_allow(UNKNOWN_UNITS, f"{finding} (if it holds several, give {option})")
            in_pieces = unit.measures == "count" and not (self.declares and unit.size == 2)
            shown = quoted(text_of(cell) or self.table.title(self.column))
            own = OwnUnit(
                PIECE if in_pieces else unit, f"{shown} in {self.table.layout.name}", self.declares or in_pieces
            )
            self.items.units[name] = own
        if own.unit.measures != unit.measures or (own.unit != unit and not own.is_sure):
            cause = f"disagrees with {own.source} as the unit of {quoted(name)}; "
            same = own.unit.measures == unit.measures
            raise Unreadable(
                cause + ("give the item's own unit in its table" if same else f"convert it, or give {option}")
            )
        return unit.size / own.unit.size
