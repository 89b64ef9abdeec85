"""Saved answers: the options for reading tables, as a small table of their own."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from unbuild.files.cells.text import key_of, text_of
from unbuild.files.disk import naming
from unbuild.files.options import NEEDS, TableOptions
from unbuild.files.sheets.csv_out import write_csv
from unbuild.files.sheets.sheet import Row, Sheet
from unbuild.files.sheets.sources import sheets_of
from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.problem.notices import Notice

FILE_NAME = "unbuild-settings.csv"
HEADER = ("setting", "name", "value")
SINGLE = ("start", "period", "periods", "decimal", "date_order", "encoding", "as_of", "numbering", *NEEDS)
"""The options that have one value."""
_BY_NAME = {"table": "tables", "column": "columns", "status": "statuses", "unit": "units"}


def is_settings(sheet_name: str) -> bool:
    return key_of(sheet_name) == key_of(Path(FILE_NAME).stem)


def _rows(options: TableOptions) -> Iterator[tuple[str, str, Any]]:
    yield from ((name, "", str(value)) for name in SINGLE if (value := getattr(options, name)) is not None)
    for setting, field in _BY_NAME.items():
        yield from ((setting, name, value) for name, value in getattr(options, field).items())
    yield from (("ignore", name, "") for name in options.ignore)


def write_settings(path: Path, options: TableOptions) -> None:
    write_csv(path, [HEADER, *_rows(options)])


def _fit(row: Row) -> int:
    return sum(key_of(cell) in HEADER for cell in row[:10])


def read_settings(sheet: Sheet) -> TableOptions:
    rows = sheet.load(_fit).rows
    top = next((r for r, row in enumerate(rows) if _fit(row) == len(HEADER)), None)
    if top is None:
        raise refusal(sheet.place, f"must have the columns {', '.join(HEADER)}", sheet.file)
    columns = [list(map(key_of, rows[top])).index(name) for name in HEADER]
    found: dict[str, Any] = {field: {} for field in _BY_NAME.values()} | {"ignore": []}
    with naming(sheet.file):
        for r, row in enumerate(rows[top + 1 :], top + 2):
            setting, name, value = (text_of(row[c]) if c < len(row) else "" for c in columns)
            if not (setting or name or value):
                continue
            setting = one_of(key_of(setting), (*SINGLE, *_BY_NAME, "ignore"), f"{sheet.place} row {r}".strip())
            if setting in _BY_NAME:
                found[_BY_NAME[setting]][name] = value
            elif setting == "ignore":
                found["ignore"].append(name)
            else:
                found[setting] = int(value) if setting == "periods" and value[:9].isdecimal() else value or None
        return TableOptions(**found)


def with_saved(options: TableOptions, sheets: list[Sheet], notes: list[Notice]) -> TableOptions:
    """What is given wins over a file of settings, and that over settings among the tables."""
    named = [] if options.settings is None else sheets_of([Path(options.settings)], None)
    for sheet in [
        *([s for s in named if is_settings(s.name)] or named[:1]),
        *(s for s in sheets if is_settings(s.name)),
    ]:
        saved = read_settings(sheet)
        taken = {name: getattr(saved, name) for name in SINGLE if getattr(options, name) is None}
        merged: dict[str, Any] = {
            field: {**getattr(saved, field), **getattr(options, field)} for field in _BY_NAME.values()
        }
        options = replace(options, **taken, **merged, ignore=tuple(dict.fromkeys([*saved.ignore, *options.ignore])))
        # Dates go stale, so they are shown every time.
        dates = [f"--{name.replace('_', '-')} {taken[name]}" for name in ("start", "as_of", "since") if taken.get(name)]
        notes.append(
            Notice(
                "source_used",
                f"Used the settings in {quoted(sheet.title)}{', with ' * bool(dates)}{' and '.join(dates)}.",
            )
        )
    return options
