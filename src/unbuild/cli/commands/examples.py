"""Write the example problems into a folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.examples import EXAMPLES, EXPORTS, example_files
from unbuild.files.disk import make_folder, read_bytes, write_bytes
from unbuild.problem.faults import refusal
from unbuild.report.console import console, say


def add(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("examples"), metavar="FOLDER", help="default: examples"
    )


def run(args: Namespace) -> int:
    contents = {args.folder / name: content for name, content in example_files().items()}
    for path, content in contents.items():
        if path.exists() and read_bytes(path) != content:
            raise refusal("", "exists and differs from the example; move it, or name another folder", str(path))
    for path, content in contents.items():
        make_folder(path.parent)
        write_bytes(path, content)
    for name, text in EXAMPLES.items():
        say(console(), f"{args.folder / name}.json: {text}")
    say(console(), f"{args.folder / EXPORTS}: the tutorial's tables and exports, with invented data")
    return 0
