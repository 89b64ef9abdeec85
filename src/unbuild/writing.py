"""Saves problems and results, in the format that the file's extension names."""

from collections.abc import Iterable
from pathlib import Path

from unbuild.files import json_text
from unbuild.files.disk import AnyPath, check_writable, write_bytes
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation

RESULT_FORMATS = (".json",)
PROBLEM_FORMATS = (".json",)


def check_target(path: Path, formats: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """Finds what would stop a file from being written, before the work that fills it."""
    if path.suffix.lower() not in formats:
        raise refusal("", f"the extension picks the format, and must be {' or '.join(formats)}", str(path))
    check_writable(path, inputs)


def write(item: Problem | Evaluation, path: AnyPath) -> None:
    """Saves a problem or a result, whole or not at all."""
    target = Path(path)
    check_target(target, PROBLEM_FORMATS if isinstance(item, Problem) else RESULT_FORMATS)
    write_bytes(target, (json_text.dumps(item.to_dict()) + "\n").encode())
