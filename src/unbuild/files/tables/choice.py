"""Which sheets or files a table may be in, going by their names."""

import re
from fnmatch import fnmatchcase
from pathlib import PurePath

from unbuild.files import words
from unbuild.files.cells.dates import MONTHS
from unbuild.files.cells.text import key_of, without_units
from unbuild.files.options import TableOptions
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.tables import layouts
from unbuild.files.tables.layouts import Layout


def _names(layout: Layout) -> set[str]:
    return {name.replace("_", "") for name in layout.aliases}


def is_named_for(sheet_name: str, layout: Layout) -> bool:
    return key_of(without_units(sheet_name)).replace("_", "") in _names(layout)


def is_a_part_of(sheet_name: str, layout: Layout) -> bool:
    """Whether it is the table's name with a date or a number: "Demand 2028", "2027-01-04_stock"."""
    pieces = re.findall(r"\d+|[^\W\d_]+", key_of(without_units(sheet_name)))
    rest = [
        p for p in pieces if not (p.isdecimal() or p in MONTHS or p in words.known("continued") or p in ("w", "kw"))
    ]
    return "".join(rest) in _names(layout) or is_named_for(sheet_name, layout)


def is_outdated(sheet_name: str) -> bool:
    return not words.known("outdated").isdisjoint(key_of(sheet_name).split("_"))


def is_some_table(sheet_name: str) -> bool:
    return any(is_a_part_of(sheet_name, layout) for layout in layouts.ALL.values())


def names_in(wanted: str) -> list[str]:
    return [name for name in dict.fromkeys([wanted, *map(str.strip, wanted.split("+"))]) if name]


def is_called(sheet: Sheet, wanted: str) -> bool:
    """By an option or a mapping, in which + joins names and * stands for any text."""
    own = sheet.name, PurePath(sheet.file).name
    if sheet.file == sheet.name:
        # A frame has no extension, so it takes the place of a file with any.
        wanted = re.sub(r"\.(csv|tsv|txt|xlsx?|ods)(?=\+|$)", "", wanted, flags=re.IGNORECASE)
    return any(
        any(fnmatchcase(text.casefold(), name.casefold().replace("[", "[[]")) for text in own)
        if "*" in name
        else key_of(name) == key_of(sheet.name) or name.casefold() == own[1].casefold()
        for name in names_in(wanted)
    )


def pattern_of(title: str) -> str:
    """A name with * for what changes from one export to the next: dates, months and serial numbers."""
    months = re.sub(r"[^\W\d_]{3,}", lambda word: "00" if key_of(word[0]) in MONTHS else word[0], title)
    return re.sub(r"\d[\d_\-. T]*\d(-?W\d\d)?|\d(?=\)|\.[a-zA-Z]{3,4}$)", "*", months)


def is_chosen(sheet: Sheet, options: TableOptions) -> bool:
    return any(is_called(sheet, name) for name in options.tables.values())


def input_sheets(sheets: list[Sheet], options: TableOptions) -> list[Sheet]:
    """Those that a problem may be read from."""
    return [
        sheet
        for sheet in opened_up(sheets, options)
        if is_chosen(sheet, options) or any(is_a_part_of(sheet.name, layout) for layout in layouts.PROBLEM)
    ]


def opened_up(sheets: list[Sheet], options: TableOptions) -> list[Sheet]:
    """A workbook among several files is one table if it has a table's name; or else each of its sheets may be.

    A folder that has its products in a file of their own may hold any other workbook, such as a result.
    """
    wanted = options.tables.get("products")
    is_complete = any(is_called(s, wanted) if wanted else is_a_part_of(s.name, layouts.PRODUCTS) for s in sheets)
    lacking = [
        name
        for text in options.tables.values()
        if not any(s.title == text for s in sheets)
        for name in text.split("+")
        if name and not any(is_called(s, name) for s in sheets)
    ]
    found = []
    for sheet in sheets:
        is_closed = is_some_table(sheet.name) or (is_complete and not sheet.given)
        inner = [] if sheet.inner is None or is_chosen(sheet, options) or (is_closed and not lacking) else sheet.inner()
        is_result = not sheet.given and any(s.name == layouts.PLAN.name for s in inner)
        has_tables = any((is_some_table(s.name) and not is_closed) or is_chosen(s, options) for s in inner)
        found += inner if has_tables and not is_result else [sheet]
    return found
