"""Proposes a mapping: what a reading took each thing for, and a question for all that it could not tell."""

import contextlib
import copy
from collections.abc import Callable
from typing import NamedTuple

from unbuild.files.cells.text import key_of
from unbuild.files.mapping.model import (
    ALLOWANCES,
    NO_ROWS,
    RULES,
    SETTINGS,
    SEVERAL_FILES,
    YES,
    Mapping,
    Question,
    TableMap,
    plain,
)
from unbuild.files.mapping.roles import IS, MEANINGS, NONE, OPEN, SKIP, Role
from unbuild.files.mapping.start import AS_OF, STARTS, WEEKDAYS, start_by
from unbuild.files.steps.accounting import is_plain_remark
from unbuild.files.tables import choice, layouts
from unbuild.files.tables.assembly import Assembly
from unbuild.files.tables.book import Book
from unbuild.files.tables.horizon import NEED_DATES
from unbuild.files.tables.table import Table
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import Fault, InputError


class Proposal(NamedTuple):
    mapping: Mapping
    questions: list[Question]
    """Each has a question mark in the mapping."""
    faults: list[Fault]
    """What is wrong with the files, or may be until the questions are answered."""
    tables: dict[str, Table]


def propose(book_by: Callable[[Mapping], Book], draft: Mapping) -> Proposal:
    """Where a table's roles were guessed, the files are read once more by those roles, as later runs will read them."""
    found = _proposal(book_by(draft))
    if all(table.is_confirmed or not table.header for table in found.tables.values()):
        return found
    doubts = {q.path: q for q in found.questions if q.path[1] == "columns" and q.likely != NONE}
    again = _proposal(book_by(found.mapping))
    return again._replace(questions=[doubts.get(question.path, question) for question in again.questions])


def _proposal(book: Book) -> Proposal:
    faults = _read_all(book)
    mapping = copy.deepcopy(book.mapping) or Mapping(is_draft=True)
    _settings(mapping, book)
    tables = {name: mapping.tables[name] for name in mapping.tables if book.options.tables.get(name)}
    for name, table in book.seen.items():
        if table.header:
            tables[name] = _table_map(table, book, tables.get(name, TableMap()))
    mapping.tables = {layout.name: tables[layout.name] for layout in layouts.PROBLEM if layout.name in tables}
    mapping.files = {name: fate for name, fate in mapping.files.items() if fate != OPEN}
    mapping.files |= {book.pattern_of(sheet): SKIP for sheet in book.passed_over}
    mapping.settings = {
        name: value for name, value in mapping.settings.items() if value != OPEN or name in (*RULES, "period")
    }
    questions = {question.path: question for question in (*_on_dates(mapping, faults), *book.log.questions)}
    for path in questions:
        mapping.put(path, OPEN)
    return Proposal(mapping, list(questions.values()), faults, book.seen)


def ignore_rest(book_by: Callable[[Mapping], Book], found: Proposal) -> tuple[Proposal, list[Question]]:
    """Answers that each unread column which raises no suspicion changes nothing. Returns those questions too."""
    answered: list[Question] = []
    while harmless := [
        one for one in found.questions if one.path[1] == "columns" and one.likely == NONE and one not in answered
    ]:
        for question in harmless:
            found.mapping.answer(question.path, NONE)
        found, answered = propose(book_by, found.mapping), answered + harmless
    return found, answered


def _read_all(book: Book) -> list[Fault]:
    """A fault ends a reading, but the tables after it are to be proposed too."""
    try:
        Assembly(book).problem()
    except InputError as error:
        for layout in layouts.PROBLEM:
            book.log.faults.clear()
            with contextlib.suppress(InputError):
                book.if_meant(layout) if layout in layouts.YARD else book.table(layout)
        book.log.faults.clear()
        book.account_for_the_rest()
        return list(error.faults)
    return []


def _settings(mapping: Mapping, book: Book) -> None:
    """The options go in, and dates as the first rule that gives them."""
    options, settings = book.options, mapping.settings
    settings |= {name: getattr(options, name) for name in SETTINGS if name not in RULES and getattr(options, name)}
    settings |= {"since": str(options.since)} if options.since else {}
    mapping.units |= options.units
    if book.frame.numbering and not options.numbering and not book.log.is_asked("settings", "numbering"):
        settings["numbering"] = book.frame.numbering
    if any(table.grid.encoding for table in book.seen.values()):
        settings.setdefault("encoding", "cp1252")
    if start := options.day("start"):
        unit = settings.setdefault("period", book.frame.unit or OPEN)
        weekday = WEEKDAYS[start.weekday()]
        settings |= {"week_starts": weekday} if unit == "week" else {}
        rules = (rule for rule in STARTS if start_by(rule, unit, weekday, book.day_of) == start)
        if settings.get("start", OPEN) == OPEN:
            settings["start"] = next(rules, OPEN)
    if (as_of := options.day("as_of")) and settings.get("as_of", OPEN) == OPEN:
        settings["as_of"] = next((rule for rule in AS_OF if book.day_of(rule) == as_of), OPEN)


def _on_dates(mapping: Mapping, faults: list[Fault]) -> list[Question]:
    if any(NEED_DATES in fault.cause for fault in faults):
        mapping.settings = {"period": OPEN, "start": OPEN} | mapping.settings
    each = (
        Question(("settings", "period"), "The files do not say how long a period is.", tuple(DAYS), "week"),
        Question(("settings", "start"), "A mapping holds no date, so it needs a rule for each plan's start.", STARTS),
        Question(
            ("settings", "as_of"),
            "A mapping holds no date, so it needs a rule for the day of the export.",
            AS_OF,
            "start",
        ),
    )
    return [question for question in each if mapping.settings.get(question.path[1]) == OPEN]


def _table_map(table: Table, book: Book, before: TableMap) -> TableMap:
    """Columns that are not there this time are dropped, unless they change nothing."""
    sheets = book.sources[table.name]
    kept = [name for name in before.source if any(choice.is_called(sheet, name) for sheet in sheets)]
    new = [book.pattern_of(sheet) for sheet in sheets if not any(choice.is_called(sheet, name) for name in kept)]
    found = TableMap(list(dict.fromkeys(kept + new)), system=before.system or table.said.system)
    found.allow = {key: said for key, said in before.allow.items() if said != OPEN}
    found.allow |= {key: YES for key in ALLOWANCES if table.is_ignored(key)}
    if len(sheets) > len(found.source) and not before.source:
        found.allow[SEVERAL_FILES] = YES
    if table.sheet.in_workbook and not table.size:
        found.allow.setdefault(NO_ROWS, YES)
    found.habits = {
        key: min(seen) for key, seen in table.habits.items() if len(seen) == 1 and not getattr(book.options, key, None)
    }
    found.habits = before.habits | found.habits
    for c, title in table.titles:
        if (role := role_of(table, c)) and plain(title) not in map(plain, found.columns):
            found.columns[title] = str(role)
            if role.verb in MEANINGS:
                own = table.values.get(c, {})
                known = next((x for header, x in table.said.values.items() if plain(header) == plain(title)), {})
                seen = set(map(plain, own))
                found.values[title] = {k: v for k, v in known.items() if plain(k) not in seen and v != OPEN} | own
    here = {plain(title) for _, title in table.titles}
    found.columns |= {
        title: NONE for title, role in before.columns.items() if role == NONE and plain(title) not in here
    }
    return found


def role_of(table: Table, c: int) -> Role | None:
    """None for a period, or for an empty column that is no remark, which is asked about once it holds anything."""
    field = next((field for field, k in table.columns.items() if k == c and field not in ("status", "row_kind")), None)
    said = table.mapped.get(c)
    if said and (table.is_confirmed or said.verb != IS):
        return said
    if table.roles.get(c) in (*MEANINGS, "day", "once"):
        return Role(table.roles[c])
    if field and c in table.used and c not in table.idle:
        return Role(IS, field, said.unit if said else "")
    if c in (table.used - table.idle) | table.shared or key_of(table.title(c)) == "":
        return None
    is_known = c in table.ignored_columns or table.holds_anything(c) or is_plain_remark(table.title(c))
    return Role(NONE) if is_known else None
