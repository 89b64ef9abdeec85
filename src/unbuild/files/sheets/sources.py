"""The sheets of a workbook, a folder, a zip file, a single file, or several of these."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path, PurePath

from unbuild.files.disk import naming, read_bytes
from unbuild.files.sheets.archives import members
from unbuild.files.sheets.csv_in import read_csv
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.sheets.workbooks import BINARY, workbook_sheets
from unbuild.problem.faults import refusal

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
TEXTS = (".csv", ".tsv", ".txt", ".tab")
BUNDLES = (*WORKBOOKS, ".zip")
"""The files that can hold a whole problem."""


def is_tables(path: Path) -> bool:
    return path.suffix.lower() in BUNDLES + TEXTS or path.is_dir()


def files_in(folder: Path) -> list[Path]:
    """The files that may hold tables. Hidden files and Excel's lock files do not."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise refusal("", f"cannot be read: {(error.strerror or '').lower()}", str(folder)) from None
    return [
        p for p in paths if p.suffix.lower() in WORKBOOKS + TEXTS and not p.name.startswith((".", "~$")) and p.is_file()
    ]


def sheets_of(paths: Sequence[Path], encoding: str | None) -> list[Sheet]:
    """Among several files, each is one sheet, and a workbook holds its own sheets inside it."""
    found = []
    for path in paths:
        if path.is_dir():
            found += [_file(str(file), partial(read_bytes, file), encoding) for file in files_in(path)]
        elif path.suffix.lower() == ".zip" or (len(paths) == 1 and path.suffix.lower() in WORKBOOKS):
            found += sheets_in(read_bytes(path), str(path), encoding)
        else:
            found.append(replace(_file(str(path), partial(read_bytes, path), encoding), given=True))
    return found


def sheets_in(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    """From the content of a workbook or a zip file."""
    if file.lower().endswith(".xlsb"):
        raise refusal("", BINARY, file)
    if not file.lower().endswith(".zip"):
        return workbook_sheets(data, file)
    with naming(file):
        found = members(data, WORKBOOKS + TEXTS)
    if not found:
        raise refusal("", "holds no workbook and no CSV file", file)
    paths = {name: name.replace("\\", "/") for name in found}
    return [_file(f"{file}/{paths[name]}", partial(bytes, content), encoding) for name, content in found.items()]


def _file(file: str, content: Callable[[], bytes], encoding: str | None) -> Sheet:
    path = PurePath(file)
    if path.suffix.lower() not in WORKBOOKS:
        return Sheet(file, path.stem, lambda judge: read_csv(content(), file, encoding, judge))
    inner = cache(lambda: sheets_in(content(), file, encoding))
    return Sheet(file, path.stem, lambda judge: inner()[0].load(judge), inner=inner)
