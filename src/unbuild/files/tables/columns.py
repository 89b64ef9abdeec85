"""Which column of a table is what: as options say, as a mapping says, or else as its header suggests."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Self

from unbuild.files.cells.periods import is_overdue, is_period
from unbuild.files.cells.text import key_of, text_of, without_dates, without_units
from unbuild.files.mapping.model import EMPTY_QUANTITIES, NO, YES, Question, TableMap, plain
from unbuild.files.mapping.ready import fitting, ready_for
from unbuild.files.mapping.roles import IS, MEANINGS, NONE, OTHERS, Role
from unbuild.files.options import TableOptions
from unbuild.files.sheets.csv_in import HEADER_ROWS
from unbuild.files.sheets.sheet import Row, Sheet, cell_name
from unbuild.files.tables.cells import Cells
from unbuild.files.tables.header_rows import find_header
from unbuild.files.tables.headers import match_columns, score
from unbuild.files.tables.layouts import ADDING, WIDE, YARD, Layout
from unbuild.files.tables.log import Log
from unbuild.problem.faults import Fault, counted, quoted, some, suggestion

_PAST_THE_HEADER, _KNOWN_EXPORT = 3, 100
_OF_A_PURCHASE = ("supplier", "ordered_on")
MOST_ASKED = 30
"""Of one column's values."""


class Columns(Cells):
    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions, log: Log, said: TableMap | None) -> None:
        super().__init__(layout.name, sheet, log)
        self.layout, self.options, self.is_confirmed = layout, options, bool(said and said.columns)
        prefix = f"{layout.name}."
        self.given = {key.removeprefix(prefix): name for key, name in options.columns.items() if key.startswith(prefix)}
        if "date" in self.given and "date" not in layout.columns:
            self.given["period"] = self.given.pop("date")
        self.chosen = set(self.given)
        """The fields that an option names. Those of a mapping are `given` too, but may only have been proposed."""
        self._ignore = {key_of(key.removeprefix(prefix)) for key in options.ignore if key.startswith(prefix)} - {""}
        self.ignores_the_rest = f"{prefix}*" in options.ignore
        """Whether the planner has said that no column that is not understood changes anything."""
        self.said = said or TableMap()
        self._hints = {role.field: title for title, role in self.said.roles().items() if role.verb == IS} | self.given
        self.grid = grid = sheet.load(self._judge)
        log.notes += grid.notes
        self.delimiter, self.looks, self.struck = grid.delimiter, grid.looks, grid.looks.struck
        self._find_rows(grid.rows)
        self.size = len(self.rows)
        self.roles: dict[int, str] = {}
        """What the columns are that were used, but are neither a field nor a period."""
        self.idle: set[int] = set()
        """Those that have a field's name, but that another column makes needless."""
        self.values: dict[int, dict[str, str]] = {}
        """By column of statuses or filter, what each value was taken to mean."""
        self.bare_figures: set[int] = set()
        """The columns of numbers or dates that have no header."""
        self.shared: set[int] = set()
        """Those that another table reads from the same sheet, and that this one has not been asked about."""
        self.first_headers = {key_of(cell) for cell in self.header if not is_period(cell)} - {""}
        self._name_bare_columns()
        self._follow_dated_headers()
        self.titles = [(c, text_of(cell)) for c, cell in enumerate(self.header) if text_of(cell)]
        """As the files have them."""
        self.mapped: dict[int, Role] = {}
        self._meanings: dict[int, dict[str, str]] = {}
        self._assign()

    def _assign(self) -> None:
        matches = self.match(self.header)
        self.said = self.said if self.is_confirmed else ready_for(self.name, self.header) or self.said
        if not self.said.columns:
            self.take(matches)
            return
        matches = {field: columns for field, columns in matches.items() if field in self.given}
        taken = self.ignored_columns.union(*matches.values())
        for title, role in self.said.roles().items():
            self.mapped |= {c: role for c, own in self.titles if plain(own) == title and c not in taken}
        self._fill(matches, IS)
        if not self.is_confirmed:
            matches = self.match(["" if c in self.mapped else cell for c, cell in enumerate(self.header)]) | matches
        self._fill(matches, "else")
        self._fill(matches, "plus")
        self.take(matches)
        for c, role in self.mapped.items():
            if role.verb == "once":
                self.columns.setdefault("id" if "id" in self.layout.columns else "document", c)
            if role.verb == IS and self.is_confirmed:
                self.given.setdefault(role.field, self.title(c))
            elif role.verb not in (IS, NONE):
                self.set_aside(c, str(role))
            if role.unit:
                self.header[c] = f"{without_units(self.title(c))} ({role.unit})"

    def _fill(self, matches: dict[str, list[int]], verb: str) -> None:
        """A field that has no column yet takes the first with that verb."""
        for c, role in self.mapped.items():
            if role.verb == verb and role.field not in matches:
                matches[role.field], self.mapped[c] = [c], role._replace(verb=IS)
            elif role.verb == verb == IS and self.is_confirmed and role.field not in self.given:
                matches[role.field].append(c)
            elif role.verb == verb == IS:
                self.mapped[c] = Role(NONE)

    def columns_that(self, verb: str) -> list[int]:
        return [c for c, role in self.mapped.items() if role.verb == verb]

    def propose(self, c: int, verb: str, meanings: dict[str, str] | None = None) -> None:
        """Gives a column the role that its cells suggest."""
        self.mapped[c], self._meanings[c] = Role(verb), meanings or {}
        self.set_aside(c, verb)

    def meaning(self, c: int, cell: Any) -> str | None:
        """Of a status, or a value of a filter, where a mapping says."""
        if c not in self._meanings:
            self._meanings[c] = self.said.meanings(self.title(c))
        known, text = self._meanings[c], plain(cell)
        found = known.get(text) or known.get(text.removesuffix(".0"))
        if found is None and not self.is_confirmed and text_of(cell).isupper():
            # SAP writes several codes in one cell, of which the first that is listed decides.
            found = next((meaning for code, meaning in known.items() if code in text.split()), None)
        if found is not None:
            self.values.setdefault(c, {})[text_of(cell)] = found
        return found or known.get(OTHERS)

    def ask_meaning(self, c: int, cell: Any, verb: str, likely: str = "", advice: str = "") -> None:
        """A value that decides whether its rows count is never guessed."""
        title, value = self.title(c), text_of(cell)
        if sum(question.path[:3] == (self.name, "values", title) for question in self.log.questions) >= MOST_ASKED:
            return
        rows, noun = counted(self.cells(c).count(cell), "row"), "status" if verb == "status" else "value"
        text = f"The column {quoted(title)} of {self.where} has {quoted(value)} in {rows}."
        state = "in the mapping" if self.is_confirmed else "known"
        cause = f"is a {noun} that is not {state} ({rows}); say what it means with {advice or 'unbuild map'}"
        question = Question((self.name, "values", title, value), text, MEANINGS[verb], likely)
        self.log.ask(question, self.in_cell(self.cells(c).index(cell), c, cause), stops=True)

    def ask_to_allow(self, what: str, finding: str, stops: bool = False) -> None:
        """`finding` goes on from the sheet's name."""
        if not self.is_ignored(what):
            option = quoted(f"{self.name}.{what}")
            text = f"{quoted(self.sheet.title)} {finding}. Is that as it should be?"
            fault = Fault(
                self.sheet.place, f"{finding}; if that is as it should be, give --ignore {option}", self.sheet.file
            )
            if self.said.allow.get(what) == NO:
                self.log.add(fault)
            else:
                self.log.ask(Question((self.name, "allow", what), text, (YES, NO), YES), fault, stops)

    def ask_whether(self, what: str, finding: str, question: str, stops: bool = False) -> None:
        """Either answer is a way to read the table. Until there is one, it is read as for a no."""
        if not self.is_ignored(what) and self.said.allow.get(what) != NO:
            cause = f"{finding}. {question} Answer with unbuild map, or give --ignore {quoted(f'{self.name}.{what}')}"
            asked = Question((self.name, "allow", what), f"{quoted(self.sheet.title)} {finding}. {question}", (YES, NO))
            self.log.ask(asked, Fault(self.sheet.place, cause + " for yes", self.sheet.file), stops)

    def ask_about_empty_quantities(self, among: Callable[[int], bool] = lambda _: True) -> None:
        if rows := [i for i, cell in enumerate(self.cells("quantity")) if not text_of(cell) and among(i)]:
            numbers = some([str(self.row_number(i)) for i in rows[:20]])
            self.ask_to_allow(EMPTY_QUANTITIES, f"has no quantity in row {numbers}, which counts as 0")

    def holds_anything(self, c: int) -> bool:
        return any(map(text_of, self.cells(c)))

    def _find_rows(self, rows: list[Row]) -> None:
        filled = [r for r, row in enumerate(rows) if any(map(text_of, row))]
        if filled:
            self.header_row, self.header = find_header(
                rows, filled[:HEADER_ROWS], self.layout, self._judge, self._hinted
            )
            self.numbers_of_rows = [r for r in filled if r > self.header_row and rows[r] != rows[self.header_row]]
            self.rows = [rows[r] for r in self.numbers_of_rows]

    def _name_bare_columns(self) -> None:
        """Words without a header may be statuses or kinds of row, so their column is accounted for like any other.

        For a mapping, the second of two like headers gets a name of its own too.
        """
        if self.layout.like in (*ADDING, "history", "yields"):
            for c in range(min(max(map(len, self.rows), default=0), len(self.header) + _PAST_THE_HEADER)):
                texts = set() if self.title(c) else set(map(text_of, set(self.cells(c))))
                if any(text[:1].isalnum() for text in texts):
                    self.header += [""] * (c + 1 - len(self.header))
                    self.header[c] = f"column {cell_name(0, c)[:-1]}"
                    self.bare_figures |= set() if any(text[:1].isalpha() for text in texts) else {c}
        seen = Counter[str]()
        for c, cell in enumerate(self.header if self.is_confirmed or self.log.is_draft else ()):
            seen[plain(cell)] += 1
            if seen[plain(cell)] > 1 and text_of(cell) and not is_period(cell):
                self.header[c] = f"{text_of(cell)} #{seen[plain(cell)]}"

    def _follow_dated_headers(self) -> None:
        """ "On hand 2027-03-08" is the column that the mapping knows as "On hand 2027-03-01"."""
        known, here = self.said.roles(), set(map(plain, self.header))
        for title in (title for title in self.said.columns if plain(title) not in here):
            if (rest := without_dates(plain(title))) != plain(title) and key_of(rest):
                alike = [c for c, cell in enumerate(self.header) if without_dates(plain(cell)) == rest]
                if len(alike) == 1 and plain(self.header[alike[0]]) not in known:
                    self.header[alike[0]] = title

    @property
    def where(self) -> str:
        """Its sheet as a question names it; with the table, where the sheet's name does not say."""
        is_plain = key_of(self.sheet.name).startswith(self.layout.aliases)
        return quoted(self.sheet.title) + f" for {self.name}" * (not is_plain)

    def _heeded(self, row: Row) -> Row:
        return ["" if key_of(cell) in self._ignore else cell for cell in row] if self._ignore else row

    def _judge(self, row: Row) -> int:
        is_known = any(self.name in export["tables"] for export in fitting(row))
        return score(self._heeded(row), self.layout, self._hints) + _KNOWN_EXPORT * is_known

    def _hinted(self, header: Row) -> dict[str, list[int]]:
        ready = (None if self.is_confirmed else ready_for(self.name, header)) or TableMap()
        here = {plain(cell): text_of(cell) for cell in header[:500]}
        known = {role.field: here[title] for title, role in ready.roles().items() if role.verb == IS and title in here}
        return match_columns(self._heeded(header), self.layout, known | self._hints)

    def match(self, header: Row) -> dict[str, list[int]]:
        return match_columns(self._heeded(header), self.layout, self.given)

    def take(self, matches: dict[str, list[int]]) -> None:
        self._matches, self.columns = matches, {field: columns[0] for field, columns in matches.items()}
        self.used = set(self.columns.values())

    def join(self, other: Self) -> None:
        self.append(other)
        for c, k in self.further[-1][1].items():
            self.titles += [(c, title) for own, title in other.titles if own == k and (c, title) not in self.titles]
            if k in other.mapped and c not in self.mapped:
                self.mapped[c] = other.mapped[k]
                self.used |= {c} if k in other.used else set()
        self.size += other.size

    def add(self, field: str | None, cells: list[Any], source: int, title: Any = None) -> None:
        """A column that is worked out from the one at `source`."""
        c = self.derive(title or field, cells, source)
        if field is not None:
            self.columns[field] = c
            self.used.add(c)

    def release(self, field: str) -> None:
        """The column turns out not to be that field."""
        self.used.discard(self.columns.pop(field))

    def set_aside(self, c: int, role: str) -> None:
        self.used.add(c)
        self.roles[c] = role

    @property
    def ignored_columns(self) -> set[int]:
        """Those that an option or a mapping leaves out."""
        found = {c for c, cell in enumerate(self.header if self._ignore else ()) if key_of(cell) in self._ignore}
        return found.union(self.columns_that(NONE))

    def spare_columns(self) -> list[int]:
        taken = self.used | self.ignored_columns
        return [c for c, cell in enumerate(self.header) if c not in taken and text_of(cell)]

    def open_to_guess(self) -> list[int]:
        return [] if self.is_confirmed else self.spare_columns()

    def other_columns(self) -> list[int]:
        """Those that are spare, or that a mapping has no use for. A word in them may still mark a total."""
        return sorted([*self.spare_columns(), *self.columns_that(NONE)])

    def quantity_columns(self) -> list[int]:
        if self.layout.name in WIDE and self.layout.when not in self:
            taken = {*self.columns.values(), *self.roles, *self.ignored_columns}
            if found := [c for c, cell in enumerate(self.header) if c not in taken and is_period(cell)]:
                return [*self.overdue_columns(), *found]
            return sorted(self.used - taken)
        return [self.index(field) for field in ("quantity", "pieces") if field in self]

    def overdue_columns(self) -> list[int]:
        """In a wide table, those ahead of the periods that hold what is owed already."""
        first = next((c for c, cell in enumerate(self.header) if is_period(cell)), 0)
        taken = {*self.columns.values(), *self.ignored_columns}
        is_owed = self.layout.name in ("demand", "receipts") and self.layout.when not in self
        return [c for c in range(first) if is_owed and c not in taken and is_overdue(self.header[c])]

    def ignore_option(self, c: int) -> str:
        return f"--ignore {quoted(f'{self.layout.name}.{self.title(c)}')}"

    def is_ignored(self, name: str) -> bool:
        return key_of(name) in self._ignore

    def status_option(self, cell: Any) -> str | None:
        """What an option says that a status means, in this table or in all."""
        said = {key_of(word): meaning for word, meaning in self.options.statuses.items()}
        return said.get(key_of(f"{self.layout.name}.{text_of(cell)}")) or said.get(key_of(cell))

    def check_header(self) -> bool:
        """Whether it has the columns that it needs."""
        for field, columns in self._matches.items():
            # Of several columns that only help to read the others, the first will do.
            if len(columns) > 1 and field not in (
                "document",
                "step",
                "unit_value",
                *_OF_A_PURCHASE * (self.name == "receipts"),
            ):
                cause = f"and {cell_name(self.header_row, columns[0])} could both be the {field}; rename one"
                is_distinct = without_units(self.title(columns[0])) != self.title(columns[1])
                self.header_fault(columns[1], cause + f", or give {self.ignore_option(columns[1])}" * is_distinct)
        if self.is_confirmed and self.header and not self._has_what_is_mapped():
            return False
        needed = dict.fromkeys([*self.layout.required, *self.given] if self.header else [])
        complete = sum(map(self.require, needed)) == len(needed)
        width = len(self.grid.rows[self.header_row]) if self.header else 0
        if self.delimiter == "," and complete and not self.further:
            for i, row in enumerate(self.rows):
                if len(row) > width and any(map(text_of, row[width:])):
                    self.fault(i, width, "lies past the last column; put quotes around a value with a comma")
        return complete

    def _has_what_is_mapped(self) -> bool:
        """A field may have a header for each of several sheets, so any of those will do."""
        here, spare = {plain(title) for _, title in self.titles}, list(map(self.title, self.spare_columns()))
        lacking = {}
        for title, text in self.said.columns.items():
            role = self.said.roles().get(plain(title), Role(NONE))
            if role.verb != NONE and plain(title) not in here and not (role.verb == IS and role.field in self):
                lacking[title] = text
        for title, text in lacking.items() if not self.log.is_draft else ():
            cause = f"has no column {quoted(title)}, which the mapping has as {text}{suggestion(title, spare) or '.'} "
            self.complain(cause + "Export it again, or run unbuild map")
        return not lacking or self.log.is_draft

    def require(self, field: str) -> bool:
        if field not in self.columns:
            wanted, headers = self.given.get(field, field), [text_of(cell) for cell in self.header if text_of(cell)]
            spare = [text for c, cell in enumerate(self.header) if c not in self.used and (text := text_of(cell))]
            cause = f"has no column {quoted(wanted)}{suggestion(wanted, spare) or '.'} "
            cause += f"Row {self.header_row + 1} has {', '.join(map(quoted, headers[:12]))}. Rename the right one, "
            cause += f"or give --column {self.layout.name}.{field}=HEADER"
            if self.layout in YARD:
                cause += f". If this is some other table, leave it out with --table {self.layout.name}="
            if self.is_confirmed:
                cause = f"has no column that the mapping calls the {field} of {self.name}; give one that role"
            self.complain(cause)
        return field in self.columns

    def how_to_name_periods(self) -> str:
        headers = ", ".join(map(quoted, [text_of(cell) for cell in self.header if text_of(cell)][:12]))
        return f"Row {self.header_row + 1} has {headers}; name the right one with --column {self.name}.period=HEADER"
