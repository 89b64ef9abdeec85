"""The sheets of a workbook, a folder or a single file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from unbuild.files.cells.text import Broken
from unbuild.files.disk import naming, read_bytes
from unbuild.files.sheets.csv_in import read_csv
from unbuild.files.sheets.sheet import Grid, Judge, Sheet
from unbuild.files.sheets.workbook_checks import Package, xls_errors
from unbuild.problem.faults import InputError, refusal

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXTS = (".csv", ".tsv", ".txt", ".tab")


def is_tables(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOKS + TEXTS or path.is_dir()


def files_in(folder: Path) -> list[Path]:
    """The files that may hold tables. Hidden files and Excel's lock files do not."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise refusal("", f"cannot be read: {(error.strerror or '').lower()}", str(folder)) from None
    return [
        p for p in paths if p.suffix.lower() in WORKBOOKS + TEXTS and not p.name.startswith((".", "~$")) and p.is_file()
    ]


def sheets_of(path: Path, encoding: str | None) -> list[Sheet]:
    """In a folder, each file is one table, and a workbook stands for its first sheet."""
    if path.is_dir():
        return [Sheet(str(file), file.stem, partial(_first_sheet, file, encoding)) for file in files_in(path)]
    if path.suffix.lower() in WORKBOOKS:
        return workbook_sheets(read_bytes(path), str(path))
    return [Sheet(str(path), path.stem, partial(read_csv, path, encoding))]


def _first_sheet(path: Path, encoding: str | None, judge: Judge) -> Grid:
    return sheets_of(path, encoding)[0].load(judge)


@contextmanager
def _opening(file: str) -> Iterator[None]:
    with naming(file):
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic of the Rust reader is not an Exception.
            cause = f"cannot be read as a workbook ({str(error)[:100] or type(error).__name__})"
            raise refusal("", f"{cause}; open it and save it as .xlsx, without a password") from None


def workbook_sheets(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    def load(name: str, _judge: Judge) -> Grid:
        with _opening(file):
            errors = package.errors(name) if package else xls_errors(data, name)
            rows: list[Any] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for (r, c), text in errors.items():
            rows += [[] for _ in range(r + 1 - len(rows))]
            rows[r] += [""] * (c + 1 - len(rows[r]))
            rows[r][c] = Broken(text)
        return Grid(rows)

    with _opening(file):
        package = None if data.startswith(b"\xd0\xcf\x11\xe0") else Package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if not names:
            raise refusal("", "has no sheets")
    return [Sheet(file, name, partial(load, name), in_workbook=True) for name in names]
