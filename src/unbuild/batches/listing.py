"""Finds the problems of a batch, and gives each a name that a file can take."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from unbuild.files.disk import AnyPath
from unbuild.files.options import TableOptions
from unbuild.files.settings import FILE_NAME, is_settings
from unbuild.files.sheets.sources import BUNDLES, MAPPING, TEXTS, files_in
from unbuild.files.tables import layouts
from unbuild.files.tables.choice import is_a_part_of
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.model import Problem

Problems: TypeAlias = AnyPath | Iterable[AnyPath] | Mapping[str, Problem | AnyPath]
SUMMARY = "summary"
LONGEST_NAME = 60


def listed(problems: Problems, output: Path, options: TableOptions) -> dict[str, Problem | Path]:
    if isinstance(problems, Mapping):
        names = [str(name) for name in problems]
        found = [item if isinstance(item, Problem) else _path(item) for item in problems.values()]
    else:
        given = problems if isinstance(problems, Iterable) and not isinstance(problems, str) else [problems]
        inside = (path for item in given for path in _inside(_path(item), output, options))
        paths = list({path.resolve(): path for path in inside}.values())
        names, found = _names(paths), list(paths)
    if not found:
        raise refusal("problems", "none found; give JSON files, workbooks, folders of CSV files, or a folder of these")
    return dict(zip(_distinct(names), found, strict=True))


def _path(item: object) -> Path:
    if not isinstance(item, str | os.PathLike):
        raise refusal("problems", f"must be paths, or a mapping from name to problem, but one is {quoted(item)}")
    return Path(item)


def _is_one_problem(folder: Path, options: TableOptions) -> bool:
    named = options.tables.get("products")
    has_tables = any(file.suffix.lower() in TEXTS and not is_settings(file.stem) for file in files_in(folder))
    return (has_tables and any((folder / name).is_file() for name in (FILE_NAME, MAPPING))) or any(
        is_a_part_of(file.stem, layouts.PRODUCTS) or named in (file.name, file.stem) for file in files_in(folder)
    )


def _inside(path: Path, output: Path, options: TableOptions) -> list[Path]:
    """A folder without a table of products is a folder of problems."""
    if path.resolve() == output.resolve():
        raise refusal("", "holds problems, so it cannot take the results too; choose another folder", str(path))
    if not path.is_dir() or _is_one_problem(path, options):
        return [path]
    return [
        child
        for child in sorted(path.iterdir())
        if not child.name.startswith((".", "~$"))
        and child.resolve() != output.resolve()
        and (child.is_dir() or child.suffix.lower() in (".json", *BUNDLES))
    ]


def _names(paths: list[Path]) -> list[str]:
    """A file's stem; where two share one, with the folder before it, and then the extension after it."""
    names = [path.resolve().name if path.is_dir() else path.stem for path in paths]
    for longer in (lambda path: f"{path.resolve().parent.name}-{path.stem}", lambda path: path.name):
        counts = Counter(name.casefold() for name in names)
        names = [longer(path) if counts[name.casefold()] > 1 else name for name, path in zip(names, paths, strict=True)]
    return names


def _distinct(names: list[str]) -> list[str]:
    """Some file systems ignore case."""
    taken, found = {SUMMARY}, []
    for given in names:
        name = base = re.sub(r'[\x00-\x1f\x7f\ud800-\udfff<>:"/\\|?*]|^\.', "_", given)[:LONGEST_NAME] or "_"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{base}-{number}"
        taken.add(name.casefold())
        found.append(name)
    return found
