"""Prints and saves what a command found. A file that cannot be written never costs the result."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from rich.console import Console

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.files import json_text
from unbuild.problem.faults import InputError
from unbuild.problem.results import Evaluation
from unbuild.report.console import console, say
from unbuild.writing import RESULT_FORMATS, check_target, write

Saved = TypeVar("Saved", bound=Evaluation | Comparison | Sweep)
NOT_SAVED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def add_outputs(parser: ArgumentParser, formats: tuple[str, ...] = RESULT_FORMATS) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the tables")
    text = f"save as {', '.join(formats)}; may be given more than once"
    parser.add_argument("-o", "--output", action="append", default=[], type=Path, metavar="FILE", help=text)
    parser.set_defaults(formats=formats)


def check_outputs(args: Namespace, inputs: Iterable[Path]) -> None:
    read = list(inputs)
    for path in args.output:
        check_target(path, args.formats, read)


def note(text: str, style: str = "") -> None:
    say(console(errors=True), text, style)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"Warning: {warning}", "yellow")


def print_json(data: Any) -> None:
    sys.stdout.write(json_text.dumps(data, ascii_only=True) + "\n")


def save(paths: Iterable[Path], writer: Callable[[Path], object]) -> int:
    """Writes each file; one that fails goes to the temporary folder instead."""
    status = 0
    for path in paths:
        try:
            writer(path)
            note(f"Saved {path}", "dim")
        except InputError as error:
            status = NOT_SAVED
            note(f"Error: {error}", "red")
            try:
                handle, name = tempfile.mkstemp(prefix=f"{path.stem[:50]}-", suffix=path.suffix)
                os.close(handle)
                writer(Path(name))
                note(f"Saved it as {name} instead.")
            except (OSError, InputError):
                note("The temporary folder cannot take it either.")
    return status


def deliver(args: Namespace, item: Saved, show: Callable[[Console, Saved], None], warnings: Iterable[str] = ()) -> int:
    """Files are written even if nobody reads the output to its end."""
    try:
        if args.json:
            print_json(item.to_dict())
        else:
            show(console(), item)
        sys.stdout.flush()
        warn(warnings)
    finally:
        status = save(args.output, lambda path: write(item, path))
    return status
