"""Write the example problems into a folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.examples import EXAMPLES, example_bytes
from unbuild.files.disk import make_folder, read_bytes, write_bytes
from unbuild.problem.faults import refusal
from unbuild.report.console import console, say


def add(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("examples"), metavar="FOLDER", help="default: examples"
    )


def run(args: Namespace) -> int:
    paths = {name: args.folder / f"{name}.json" for name in EXAMPLES}
    for name, path in paths.items():
        if path.exists() and read_bytes(path) != example_bytes(name):
            raise refusal("", "exists and differs from the example; move it, or name another folder", str(path))
    make_folder(args.folder)
    for name, path in paths.items():
        write_bytes(path, example_bytes(name))
        say(console(), f"{path}: {EXAMPLES[name]}")
    return 0
