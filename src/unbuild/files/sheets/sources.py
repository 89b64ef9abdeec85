"""The sheets of a workbook, a folder, a zip file, a single file, or several of these."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path, PurePath

from unbuild.files.disk import naming, read_bytes
from unbuild.files.sheets.archives import members
from unbuild.files.sheets.csv_in import read_csv
from unbuild.files.sheets.sheet import Grid, Sheet
from unbuild.files.sheets.workbooks import BINARY, workbook_sheets
from unbuild.problem.faults import refusal

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
TEXTS = (".csv", ".tsv", ".txt", ".tab")
BUNDLES = (*WORKBOOKS, ".zip")
"""The files that can hold a whole problem."""
MAPPING = "unbuild-mapping.toml"
"""The name by which a mapping is found. Any .toml file that is named, or is in a zip file, is one too."""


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
    found, is_alone = [], sum(path.suffix.lower() != ".toml" for path in paths) == 1
    for path in paths:
        if path.is_dir():
            found += [_file(str(file), partial(read_bytes, file), encoding) for file in files_in(path)]
        else:
            found += _given(str(path), partial(read_bytes, path), encoding, is_alone)
    return found


def sheets_among(files: Mapping[str, bytes], encoding: str | None) -> list[Sheet]:
    """The same from the content of each file, by its name."""
    is_alone = sum(not name.lower().endswith(".toml") for name in files) == 1
    return [sheet for name, data in files.items() for sheet in _given(name, partial(bytes, data), encoding, is_alone)]


def _given(file: str, content: Callable[[], bytes], encoding: str | None, is_alone: bool) -> list[Sheet]:
    if file.lower().endswith(".zip") or (is_alone and file.lower().endswith(WORKBOOKS)):
        return sheets_in(content(), file, encoding)
    return [replace(_file(file, content, encoding), given=True)]


def sheets_in(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    """From the content of a workbook or a zip file."""
    if file.lower().endswith(".xlsb"):
        raise refusal("", BINARY, file)
    if not file.lower().endswith(".zip"):
        return workbook_sheets(data, file)
    with naming(file):
        found = members(data, (*WORKBOOKS, *TEXTS, ".toml"))
    if not found:
        raise refusal("", "holds no workbook and no CSV file", file)
    paths = {name: name.replace("\\", "/") for name in found}
    return [_file(f"{file}/{paths[name]}", partial(bytes, content), encoding) for name, content in found.items()]


def _file(file: str, content: Callable[[], bytes], encoding: str | None) -> Sheet:
    path = PurePath(file)
    if path.suffix.lower() == ".toml":
        return Sheet(file, path.stem, lambda _: Grid([]), content=content)
    if path.suffix.lower() not in WORKBOOKS:
        return Sheet(file, path.stem, lambda judge: read_csv(content(), file, encoding, judge))
    inner = cache(lambda: sheets_in(content(), file, encoding))
    return Sheet(file, path.stem, lambda judge: inner()[0].load(judge), inner=inner)
