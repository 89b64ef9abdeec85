"""The tables among a set of sheets. Every sheet that could be part of one is used, or asked about."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import PurePath

from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import is_period
from unbuild.files.cells.text import key_of, name_of, text_of
from unbuild.files.mapping.model import NO_ROWS, SEVERAL_FILES, Mapping, plain
from unbuild.files.mapping.roles import SKIP
from unbuild.files.mapping.start import FILE_DATE, FIRST_DEMAND, TODAY, date_in
from unbuild.files.options import NEEDS, TableOptions
from unbuild.files.settings import is_settings
from unbuild.files.sheets.sheet import Grid, Judge, Sheet
from unbuild.files.sheets.turned import turned
from unbuild.files.steps import prepare
from unbuild.files.steps.accounting import account_for_columns
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.layout import apply_looks
from unbuild.files.tables import choice, layouts
from unbuild.files.tables.layouts import Layout
from unbuild.files.tables.log import Log
from unbuild.files.tables.table import Table
from unbuild.files.tables.unread import Unread
from unbuild.problem.faults import Fault, InputError, one_of, quoted, refusal, some, suggestion
from unbuild.problem.notices import Notice


def _check_options(options: TableOptions) -> None:
    for name in options.tables:
        one_of(name, layouts.ALL, "table")
    for key in options.columns:
        name, dot, field = key.partition(".")
        if not dot:
            raise refusal("column", f"must name a table and a field, such as demand.quantity, but is {quoted(key)}")
        columns = layouts.ALL[one_of(name, layouts.ALL, "column")].columns
        one_of("period" if field == "date" and field not in columns else field, columns, "column")
    for key in options.ignore:
        if not isinstance(key, str) or "." not in key:
            raise refusal("ignore", f"must name a table and a header, such as demand.Region, but is {quoted(key)}")
        one_of(key.partition(".")[0], layouts.ALL, "ignore")


class Book:
    def __init__(self, sheets: list[Sheet], source: str, options: TableOptions, mapping: Mapping | None = None) -> None:
        """The `options` hold the settings of the `mapping` already."""
        is_draft = mapping is not None and mapping.is_draft
        self.source, self.log = source, Log(options.strict or mapping is not None, is_draft)
        self.options, self.mapping = options, mapping
        _check_options(options)
        self.sheets = choice.opened_up([sheet for sheet in sheets if not is_settings(sheet.name)], options)
        self.frame = Frame(options.day("start"), options.period, options.numbering, options.periods)
        self.tables: dict[str, Table] = {}
        self.seen: dict[str, Table] = {}
        """Also those that lack a column."""
        self.sources: dict[str, list[Sheet]] = {}
        """By table, the sheets or files that it was read from."""
        self.unusable: set[str] = set()
        """The tables that are there, but too broken to read on in."""
        self.passed_over: list[Sheet] = []
        """Those that feed no table, and raise no question."""
        self._claimed = {sheet for sheet in self.sheets if sheet.name == layouts.ABOUT}
        self._beside: list[Sheet] = []
        """The other sheets of the workbooks that are one table each."""
        self.used_options: set[str] = set()
        """Of those in `NEEDS`, the ones that had something to work on."""

    def day_of(self, name: str) -> date | None:
        """One that a mapping's rules count from."""
        if name == FILE_DATE:
            return max(self.file_dates().values(), default=None) or date_in([PurePath(self.source).name])
        if name == FIRST_DEMAND:
            return self._first_demand()
        return date.today() if name == TODAY else self.options.day("start")

    def file_dates(self) -> dict[str, date]:
        """By name, of the files that feed a table."""
        used = {sheet for layout in layouts.PROBLEM for sheet in self._sheets_for(layout)}
        names = (PurePath(sheet.file).name for sheet in self.sheets if sheet in used)
        return {name: day for name in names if (day := date_in([name]))}

    def _first_demand(self) -> date | None:
        undated, days = Book(self.sheets, self.source, replace(self.options, start=None), self.mapping), []
        for layout in (layouts.DEMAND, layouts.ORDERS, layouts.FORECAST):
            with suppress(InputError):
                if table := undated.table(layout):
                    cells = set(table.cells("period") if "period" in table else table.header)
                    order = table.date_order(cells)
                    for cell in cells:
                        with suppress(Unreadable):
                            days += [int(moment.day)] if (moment := moment_of(cell, order)) else []
        return date.fromordinal(min(days)) if days else None

    def pattern_of(self, sheet: Sheet) -> str:
        """For a mapping. It must not fit a sheet or file that is something else."""
        pattern, own = (
            choice.pattern_of(sheet.title),
            next((one for one in self.sources.values() if sheet in one), [sheet]),
        )
        others = (other for other in (*self.sheets, *self._beside) if other not in own)
        return sheet.title if any(choice.is_called(other, pattern) for other in others) else pattern

    def has(self, layout: Layout) -> bool:
        return bool(self._sheets_for(layout))

    def _sheets_for(self, layout: Layout) -> list[Sheet]:
        """The first is the table. Any others go on with it, or else are its rivals."""
        wanted = self.options.tables.get(layout.name)
        if wanted is not None:
            return [sheet for sheet in self.sheets if choice.is_called(sheet, wanted)]
        # A sheet called "orders" that an option makes the demand table must not count a second time.
        free = [s for s in self.sheets if not choice.is_chosen(s, self.options)]
        named = [s for s in free if choice.is_named_for(s.name, layout)]
        if layout not in layouts.PROBLEM:
            return [sheet for sheet in named if key_of(sheet.name) == layout.name] or named
        others = [s for s in free if not any(choice.is_named_for(s.name, other) for other in layouts.ALL.values())]
        found = sorted(named, key=lambda s: key_of(s.name) != layout.name)
        loose = [s for s in others if choice.is_a_part_of(s.name, layout)]
        # "Sales 2026" may be anything, so it needs the columns too; but beside "Sales" it cannot be passed over.
        found += [
            s for s in loose if s.given or s.inner or self._trial(s, layout) or (named and self._has_data(s, layout))
        ]
        found = [s for s in found if not s.hidden] or found
        return [s for s in found if not choice.is_outdated(s.name)] or found

    def table(self, layout: Layout, required: bool = False, only_sheet: bool = False) -> Table | None:
        """None if it is missing or unusable. With `only_sheet`, a single sheet will do whatever its name."""
        if layout.name in self.tables or layout.name in self.unusable:
            table = self.tables.get(layout.name)
            return table if table is not None and table.header else None
        visible = [sheet for sheet in self.sheets if not sheet.hidden]
        found = self._sheets_for(layout) or (visible if only_sheet and len(visible) == 1 else [])
        if found:
            try:
                table = self._read(found, layout)
            except InputError as error:
                self.log.faults += error.faults
                table = None
            if table is not None and (table.header or not required):
                self.tables[layout.name] = table
                return table if table.header else None
            if table is not None:
                table.complain("is empty")
        elif required or self.options.tables.get(layout.name):
            wanted = self.options.tables.get(layout.name) or layout.name
            spare = [s.name for s in self.sheets if not choice.is_some_table(s.name)]
            cause = f"has no sheet or file named {quoted(wanted)}{suggestion(wanted, spare) or '.'} "
            is_mapped = self.mapping is not None and layout.name in self.mapping.tables
            self._fault(
                cause
                + (
                    f"The mapping has it as the {layout.name} table: add it, or run unbuild map"
                    if is_mapped
                    else f"Add it, or name it with --table {layout.name}=NAME"
                )
            )
        else:
            return None
        self.unusable.add(layout.name)
        return None

    def _loaded(self, sheet: Sheet, layout: Layout, log: Log) -> Table:
        said = self.mapping.tables.get(layout.name) if self.mapping else None
        options = self.mapping.for_table(layout.name, self.options) if self.mapping else self.options
        table = Table(sheet, layout, options, log, said)
        if layout.name in layouts.WIDE and layout.key not in table and layout.key not in table.given:
            other = turned(sheet, table.grid, layout.key, self.frame.names)
            table = table if other is None else Table(other, layout, options, log, said)
        apply_looks(table, table.grid.rows)
        if layout in layouts.PROBLEM:
            prepare.choose_columns(table, self.frame)
        return table

    def _trial(self, sheet: Sheet, layout: Layout) -> Table | None:
        """The sheet as that table, if it has rows and the columns for it. Nothing is noted."""
        try:
            table = self._loaded(sheet, layout, Log())
        except InputError:
            return None
        is_named = all(field in table for field in layout.required) and table.columns
        has_amounts = layout.name not in layouts.WIDE or "quantity" in table or any(map(is_period, table.header))
        return table if len(table) and is_named and has_amounts else None

    def _has_data(self, sheet: Sheet, layout: Layout) -> bool:
        try:
            table = self._loaded(sheet, layout, Log())
        except InputError:
            return True
        return layout.name in layouts.ADDING and any(any(table.amounts(c)) for c in range(len(table.header)))

    def _inside(self, sheet: Sheet, layout: Layout) -> list[Sheet]:
        """Of a workbook that is one table, the sheets that hold it. A cover does not."""
        inner = [s for s in sheet.inner() if not s.hidden] or sheet.inner() if sheet.inner else [sheet]
        if len(inner) > 1:
            inner = [s for s in inner if self._trial(s, layout)] or inner[:1]
            named = [s for s in inner if choice.is_a_part_of(s.name, layout)]
            inner = named or [s for s in inner if not choice.is_outdated(s.name)] or inner
        return inner

    def _read(self, found: list[Sheet], layout: Layout) -> Table | None:
        is_chosen = layout.name in self.options.tables
        sheets = [inner for sheet in found for inner in self._inside(sheet, layout)]
        if len(sheets) > 1:
            sheets = [s for s in sheets if self._trial(s, layout) or self._has_data(s, layout)] or sheets[:1]
        self.sources[layout.name] = [s for s in found if s in sheets or s.inner]
        self._claimed |= {s for s in found if s in sheets or s.inner or s.name == layout.name}
        self._beside += [inner for s in found if s.inner for inner in s.inner() if inner not in sheets]
        table, *more = (self._loaded(sheet, layout, self.log) for sheet in sheets)
        self.seen[layout.name] = table
        for pattern in table.said.source:
            if len(fitting := [quoted(s.title) for s in found if choice.is_called(s, pattern)]) > 1:
                finding = f"is one of several that fit {quoted(pattern)}: {some(fitting)}, whose rows would add up"
                table.ask_to_allow(SEVERAL_FILES, finding)
        for sheet in (s for s in found if not (s.in_workbook or s.inner)):
            if sheet not in sheets or not (table.size or more):
                self._claimed.add(sheet)
                _ask_about_no_rows(
                    table if sheet in sheets else self._loaded(sheet, layout, self.log), self.frame.labels
                )
        if table.is_confirmed and table.sheet.in_workbook and not (table.size or more or self.log.is_draft):
            _ask_about_no_rows(table, self.frame.labels)
        if table.said.system and not table.is_confirmed:
            self.log.notes.append(
                Notice("source_used", f"{quoted(table.sheet.title)} was read as {table.said.system}.")
            )
        if table.sheet.hidden:
            self.log.notes.append(
                Notice(
                    "source_used", f"The {layout.name} table was read from the hidden sheet {quoted(table.sheet.name)}."
                )
            )
        for other in more:
            if not is_chosen and not _goes_on(table, other):
                self._ask_which(table, other.sheet)
                return None
            table.join(other)
        if not table.check_header():
            return None
        if more or not (is_chosen or layout not in layouts.PROBLEM or choice.is_named_for(found[0].name, layout)):
            self.log.notes.append(
                Notice(
                    "source_used",
                    f"The {layout.name} table was read from {some([quoted(s.title) for s in sheets], 6)}.",
                )
            )
        if table.header and layout in layouts.PROBLEM:
            prepare.prepare(table, self.frame)
        return table

    def _ask_which(self, table: Table, other: Sheet) -> None:
        name, first = table.layout.name, table.sheet
        own = [s.name if s.file == self.source else s.title for s in (first, other)]
        cause = f"{quoted(first.title)} and {quoted(other.title)} could both be the {name} table; choose with "
        self._fault(cause + f"--table {name}=NAME, or read both with --table {quoted(f'{name}={own[0]}+{own[1]}')}")

    def filled(self, layout: Layout) -> Table | None:
        """An optional table, if it has rows."""
        table = self.table(layout)
        return table if table is not None and len(table) else None

    def if_meant(self, layout: Layout) -> Table | None:
        """The same, but a sheet of that name which lacks the table's first column is about something else."""
        if layout.name not in {*self.tables, *self.unusable, *self.options.tables}:
            with suppress(InputError):
                sheets = self._sheets_for(layout)
                if not any(s.given or s.inner or layout.required[0] in self._loaded(s, layout, Log()) for s in sheets):
                    return None
        return self.filled(layout)

    def _fault(self, cause: str) -> None:
        self.log.add(Fault("", cause, self.source))

    def account_for_the_rest(self) -> None:
        """Asks about the columns and sheets that were not used but could change a number, and notes the others."""
        for table in self.seen.values():
            sharing = (other for other in self.seen.values() if other is not table and other.sheet == table.sheet)
            account_for_columns(table, {plain(other.title(c)) for other in sharing for c in other.used})
        used = self.used_options.union(*(table.used_options for table in self.tables.values()))
        for name in (name for name in NEEDS if getattr(self.options, name) is not None and name not in used):
            self.log.notes.append(Notice("no_effect", f"--{name} has no effect without {NEEDS[name]}."))
        skipped = [name for name, fate in self.mapping.files.items() if fate == SKIP] if self.mapping else []
        spare = [sheet for sheet in (*self.sheets, *self._beside) if sheet not in self._claimed]
        spare = [sheet for sheet in spare if not any(choice.is_called(sheet, name) for name in skipped)]
        self.passed_over = [sheet for sheet in spare if not self._is_asked_about(sheet)]
        if names := [quoted(sheet.name) for sheet in self.passed_over]:
            self.log.notes.append(Notice("unread_text", f"Sheets or files that were ignored: {some(names, 12)}."))

    def _is_asked_about(self, sheet: Sheet) -> bool:
        is_mapped = bool(self.mapping and self.mapping.tables)
        is_named = choice.is_some_table(sheet.name)
        is_refused = sheet.given and not is_named
        is_declined = any(
            not name and choice.is_a_part_of(sheet.name, layouts.ALL[key]) for key, name in self.options.tables.items()
        )
        if not is_mapped and not is_refused and (sheet.hidden or is_declined or choice.is_outdated(sheet.name)):
            return False
        unread = Unread(sheet)
        if not is_refused and (unread.is_a_result or not (unread.holds_figures() or (is_mapped and unread.rows))):
            return False
        if not (is_mapped or is_named or self.log.is_draft or sheet in self._beside):
            self._refuse_twin(sheet)
        reason = (
            "is not in the mapping"
            if is_mapped
            else "is not the one that was read"
            if is_named
            else "is not named for a table"
        )
        advice = (
            "run unbuild map"
            if is_mapped
            else f"say which it is, such as --table {quoted(f'demand={sheet.title}')}, or run unbuild map"
        )
        question = unread.question(self.pattern_of(sheet), reason + ", and is ignored" * (not is_mapped))
        self.log.ask(question, Fault(sheet.place, f"{reason}; {advice}", sheet.file), stops=is_refused)
        return True

    def _refuse_twin(self, sheet: Sheet) -> None:
        """A sheet with the very columns of a table may be the rest of it."""
        grids: list[Grid] = []

        def load_once(judge: Judge) -> Grid:
            grids[:] = grids or [sheet.load(judge)]
            return grids[0]

        for name, table in self.tables.items():
            if (
                name in (*layouts.ADDING, "history", "yields", "inputs")
                and name not in self.options.tables
                and table.size
            ):
                other = self._trial(replace(sheet, load=load_once), table.layout)
                if other is not None and other.first_headers == table.first_headers:
                    self._ask_which(table, sheet)
                    return


def _ask_about_no_rows(table: Table, labels: set[str]) -> None:
    """A folder that unbuild wrote has room for tables. Any other file without rows may be an export that failed."""
    is_ours = all(x in table.layout.columns or name_of(x) in labels or is_period(x) for x in table.header)
    if table.name not in layouts.BASIC or not is_ours:
        table.ask_to_allow(NO_ROWS, "has no rows")


def _goes_on(table: Table, other: Table) -> bool:
    """Whether two sheets have the same fields, and no period in common; or no item, where there are no periods."""
    if table.layout not in layouts.PROBLEM or set(table.columns) != set(other.columns) or not table.layout.key:
        return False
    field = next((field for field in (table.layout.when, "start") if field in table), None)
    if field is None and table.layout.name in layouts.WIDE:
        own, others = ({key_of(cell) for cell in t.header if is_period(cell)} for t in (table, other))
    else:
        own, others = (set(map(text_of, set(t.cells(field or table.layout.key)))) - {""} for t in (table, other))
    return own.isdisjoint(others)
