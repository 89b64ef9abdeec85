"""The tables among a set of sheets."""

from pathlib import Path

from unbuild.files.cells.text import key_of, without_units
from unbuild.files.options import TableOptions
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.tables import layouts
from unbuild.files.tables.layouts import Layout
from unbuild.files.tables.table import Log, Table
from unbuild.problem.faults import Fault, InputError, one_of, quoted, refusal, some, suggestion


def _check_options(options: TableOptions) -> None:
    for name in options.tables:
        one_of(name, layouts.ALL, "table")
    for key in options.columns:
        name, dot, field = key.partition(".")
        if not dot:
            raise refusal("column", f"must name a table and a field, such as demand.quantity, but is {quoted(key)}")
        one_of(field, layouts.ALL[one_of(name, layouts.ALL, "column")].columns, "column")


def is_named_for(sheet_name: str, layout: Layout) -> bool:
    return key_of(without_units(sheet_name)).replace("_", "") in {name.replace("_", "") for name in layout.aliases}


def _is_called(sheet: Sheet, name: str) -> bool:
    return bool(name) and (key_of(name) == key_of(sheet.name) or name == Path(sheet.file).name)


class Book:
    def __init__(self, sheets: list[Sheet], source: str, options: TableOptions) -> None:
        _check_options(options)
        self.sheets, self.source, self.options = sheets, source, options
        self.log = Log()
        self.tables: dict[str, Table] = {}
        self.unusable: set[str] = set()
        """The tables that are there, but too broken to read on in."""
        self._claimed: set[str] = {layouts.ABOUT}

    def _sheets_for(self, layout: Layout) -> list[Sheet]:
        wanted = self.options.tables.get(layout.name)
        if wanted is not None:
            return [sheet for sheet in self.sheets if _is_called(sheet, wanted)]
        # A sheet called "orders" that an option makes the demand table must not count a second time.
        free = [s for s in self.sheets if not any(_is_called(s, name) for name in self.options.tables.values())]
        named = [sheet for sheet in free if is_named_for(sheet.name, layout)]
        return [sheet for sheet in named if key_of(sheet.name) == layout.name] or named

    def table(self, layout: Layout, required: bool = False, only_sheet: bool = False) -> Table | None:
        """None if it is missing or unusable. With `only_sheet`, a single sheet will do whatever its name."""
        found = self._sheets_for(layout) or (self.sheets if only_sheet and len(self.sheets) == 1 else [])
        self._claimed |= {sheet.name for sheet in found}
        if len(found) == 1:
            try:
                table = Table(found[0], layout, self.options, self.log)
            except InputError as error:
                self.log.faults += error.faults
            else:
                if table.complete and (table.header or not required):
                    self.tables[layout.name] = table
                    return table if table.header else None
                if table.complete:
                    table.complain("is empty")
        elif found:
            names = " and ".join(quoted(sheet.name if sheet.in_workbook else Path(sheet.file).name) for sheet in found)
            self._fault(f"{names} could both be the {layout.name} table; choose with --table {layout.name}=NAME")
        elif required or self.options.tables.get(layout.name):
            wanted = self.options.tables.get(layout.name) or layout.name
            spare = [s.name for s in self.sheets if not any(is_named_for(s.name, other) for other in layouts.PROBLEM)]
            cause = f"has no sheet or file named {quoted(wanted)}{suggestion(wanted, spare) or '.'} "
            self._fault(cause + f"Add it, or name it with --table {layout.name}=NAME")
        else:
            return None
        self.unusable.add(layout.name)
        return None

    def filled(self, layout: Layout) -> Table | None:
        """An optional table, if it has rows."""
        table = self.table(layout)
        return table if table is not None and len(table) else None

    def _fault(self, cause: str) -> None:
        self.log.add(Fault("", cause, self.source))

    def note_what_was_ignored(self) -> None:
        for name, table in self.tables.items():
            if ignored := table.ignored():
                self.log.notes.append(f"Columns of {name} that were ignored: {some(list(map(quoted, ignored)), 12)}.")
        if spare := [quoted(sheet.name) for sheet in self.sheets if sheet.name not in self._claimed]:
            self.log.notes.append(f"Sheets or files that were ignored: {some(spare, 12)}.")
