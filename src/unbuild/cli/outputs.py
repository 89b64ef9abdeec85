"""Prints and saves what a command found. A file that cannot be written never costs the result."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from rich.console import Console

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.cli import live
from unbuild.cli.statuses import DONE, INTERRUPTED, NOT_SAVED
from unbuild.files import json_text
from unbuild.interrupts import catching
from unbuild.problem.faults import InputError
from unbuild.problem.notices import by_level, level_of, questions_in
from unbuild.problem.results import Evaluation
from unbuild.report.console import console, say
from unbuild.report.weekly import Weekly
from unbuild.writing import QUICK_FORMATS, RESULT_FORMATS, check_target, quickest_first, write

Saved = TypeVar("Saved", bound=Evaluation | Comparison | Sweep | Weekly)

MOST_QUESTIONS = 10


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
    """Open questions come first, and notes last."""
    found = by_level(warnings)
    count = questions_in(found)
    for warning in found[: min(count, MOST_QUESTIONS)]:
        note(warning, "bold yellow")
    if count:
        more = f"There are {count - MOST_QUESTIONS:,} more. " * (count > MOST_QUESTIONS)
        note(f"{more}To answer open questions once and for all, run unbuild map on these files.", "yellow")
    for warning in found[count:]:
        note(*((f"Note: {warning}", "dim") if level_of(warning) == "info" else (f"Warning: {warning}", "yellow")))


def print_json(data: Any) -> None:
    sys.stdout.write(json_text.dumps(data, ascii_only=True) + "\n")


def _fault_in_writing(path: Path, writer: Callable[[Path], object]) -> str | None:
    try:
        with live.ticking(f"writing {path}", live.QUIET_SECONDS):
            writer(path)
    except InputError as error:
        return str(error)
    except MemoryError:
        return f"{path}: cannot be written: there is not enough memory"
    return None


def save(paths: Iterable[Path], writer: Callable[[Path], object], tell: Callable[[str, str], object] = note) -> int:
    """Writes each file; one that fails goes to the temporary folder instead. `tell` takes a text and its style."""
    status = DONE
    for path in paths:
        fault = _fault_in_writing(path, writer)
        if fault is None:
            tell(f"Saved {path}", "dim")
            continue
        status = NOT_SAVED
        tell(f"Error: {fault}", "red")
        spare = _save_spare(path, writer)
        tell(f"Saved it as {spare} instead." if spare else "The temporary folder cannot take it either.", "")
    return status


def _save_spare(path: Path, writer: Callable[[Path], object]) -> Path | None:
    try:
        handle, name = tempfile.mkstemp(prefix=f"{path.stem[:50]}-", suffix=path.suffix)
    except OSError:
        return None
    os.close(handle)
    if _fault_in_writing(Path(name), writer) is None:
        return Path(name)
    Path(name).unlink(missing_ok=True)
    return None


def deliver(args: Namespace, item: Saved, show: Callable[[Console, Saved], None], warnings: Iterable[str] = ()) -> int:
    """Saves the quick files, prints, and saves the slow ones. A first Ctrl-C or SIGTERM waits for all of it.

    The quick files go first because printing can block, on a pipe that nobody reads.
    """
    paths, writer = quickest_first(args.output), partial(write, item)
    quick = [path for path in paths if path.suffix.lower() in QUICK_FORMATS]
    messages: list[tuple[str, str]] = []
    with catching() as interrupt:
        status = save(quick, writer, lambda text, style: messages.append((text, style)))
        try:
            if args.json:
                print_json(item.to_dict())
            else:
                show(console(), item)
            sys.stdout.flush()
            warn(warnings)
        finally:
            for message in messages:
                note(*message)
            status = max(status, save(paths[len(quick) :], writer))
    return INTERRUPTED if interrupt.is_set() else status
