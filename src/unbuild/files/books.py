"""Opens a set of files as a book of tables, with the mapping or the saved settings that lie among them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath

from unbuild.files.disk import read_bytes
from unbuild.files.embedded import SHEET
from unbuild.files.mapping.model import TABLES, Mapping
from unbuild.files.mapping.roles import OPEN
from unbuild.files.mapping.start import FILE_DATE, FIRST_DEMAND, WEEKDAYS, start_by
from unbuild.files.mapping.text import read_mapping
from unbuild.files.options import TableOptions
from unbuild.files.settings import FILE_NAME, is_settings, with_saved
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.sheets.sources import MAPPING, sheets_of
from unbuild.files.tables import choice
from unbuild.files.tables.book import Book
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import quoted, refusal, some
from unbuild.problem.notices import Notice

Loader = Callable[[str | None], list[Sheet]]
"""Gives the sheets, for an encoding."""


def beside(path: Path, name: str) -> Path:
    """In a folder of tables, or beside a file."""
    return (path if path.is_dir() else path.parent) / name


def loader_of(paths: list[Path]) -> Loader:
    def load(encoding: str | None) -> list[Sheet]:
        found = sheets_of(paths, encoding)
        names = [MAPPING] * (not any(sheet.content for sheet in found)) + [FILE_NAME] * (not paths[0].is_dir())
        usual = [path for name in names if (path := beside(paths[0], name)).is_file() and path not in paths]
        return [*(replace(sheet, given=False) for path in usual for sheet in sheets_of([path], None)), *found]

    return load


def book_at(paths: list[Path], options: TableOptions, table: str | None = None) -> Book:
    return book_of(loader_of(paths), ", ".join(map(str, paths)), options, table=table)


def mapping_among(sheets: list[Sheet], options: TableOptions, is_draft: bool = False) -> Mapping | None:
    """One that is named wins. A result holds its own problem, so it has none."""
    if options.mapping is not None:
        path = Path(options.mapping)
        return read_mapping(read_bytes(path), str(path), is_draft) if options.mapping else None
    found = [sheet for sheet in sheets if sheet.content]
    if len(found) > 1:
        raise refusal("", f"is a second mapping, beside {quoted(found[0].title)}; keep one", found[1].file)
    if not found or not found[0].content or any(sheet.name == SHEET for sheet in sheets):
        return None
    return read_mapping(found[0].content(), found[0].file, is_draft)


def book_of(
    load: Loader, source: str, options: TableOptions, draft: Mapping | None = None, table: str | None = None
) -> Book:
    """Options that are given win over a mapping, and that over the settings that lie among the tables.

    Where only one `table` is to be read, a mapping counts only if it is for these very files.
    """
    sheets, notes = load(options.encoding), list[Notice]()
    mapping = draft if draft is not None or table == "plan" else mapping_among(sheets, options)
    if mapping and table and not _is_for(mapping, table, sheets):
        mapping = None
    is_mapped = bool(mapping and mapping.tables)
    settled = with_saved(options, [] if is_mapped else sheets, notes)
    settled = mapping.options(settled) if mapping else settled
    if settled.encoding != options.encoding:
        sheets = load(settled.encoding)
    sheets = [sheet for sheet in sheets if not sheet.content and not is_settings(sheet.name)]
    opened = partial(Book, sheets, source, mapping=mapping)
    if mapping and not table:
        settled = _dated(opened(settled), mapping, notes)
    if mapping and not mapping.is_draft:
        notes.append(Notice("source_used", f"Used the mapping in {quoted(PurePath(mapping.file).name)}."))
    book = opened(settled)
    book.log.notes += notes
    return book


def _is_for(mapping: Mapping, table: str, sheets: list[Sheet]) -> bool:
    names = mapping.tables[table].source if table in mapping.tables else []
    return any(choice.is_called(sheet, name) for name in names for sheet in sheets)


def _dated(book: Book, mapping: Mapping, notes: list[Notice]) -> TableOptions:
    """Applies the rules for the dates that are not given."""
    options, rules = book.options, mapping.settings
    for name in (name for name in ("start", "as_of") if name in rules and getattr(options, name) is None):
        rule, flag = rules[name], f"--{name.replace('_', '-')}"
        if name == "start" and rule != OPEN:
            day = start_by(rule, options.period, rules.get("week_starts", WEEKDAYS[0]), book.day_of)
        else:
            day = None if rule == OPEN else options.day("start") if rule == "start" else book.day_of(rule)
        if day is None and not mapping.is_draft:
            # A file that has gone is the likelier cause.
            for layout in (TABLES[table] for table in mapping.tables if not book.has(TABLES[table])):
                book.table(layout)
            book.log.finish()
            cause = "is still an open question" if rule == OPEN else f"is {quoted(rule)}, but these files show none"
            raise refusal("", f"{name} {cause}; give {flag} DATE, or run unbuild map", mapping.file)
        if day is not None:
            options = replace(options, **{name: day})  # type: ignore[arg-type]
            code = "assumed" if rule == FIRST_DEMAND else "source_used"
            notes.append(Notice(code, f"By the mapping's rule, {quoted(rule)}, this is read with {flag} {day}."))
    days = book.file_dates() if FILE_DATE in str(rules.get("start")) else {}
    if old := [
        quoted(name) for name, day in days.items() if (max(days.values()) - day).days >= DAYS[options.period or "day"]
    ]:
        notes.append(
            Notice("suspect_input", f"By their names, these are a period or more older than the others: {some(old)}.")
        )
    return options
