"""The arguments that name a problem."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.files.reading import read
from unbuild.problem.model import Problem


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, metavar="PROBLEM", help="a JSON file")


def problem_of(args: Namespace) -> Problem:
    return read(args.problem)


def files_of(*paths: Path | None) -> list[Path]:
    """Every file that these inputs stand for, so that none is written over."""
    return [path for path in paths if path is not None]
