"""Convert a problem between JSON, a workbook and a folder of CSV files, without loss."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.cli import inputs, outputs
from unbuild.writing import PROBLEM_FORMATS, check_target, is_folder, write


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument("out", type=Path, metavar="OUT", help="a .json or .xlsx file, or a new folder for CSV files")


def run(args: Namespace) -> int:
    problem = inputs.problem_of(args)
    if not is_folder(args.out):
        check_target(args.out, PROBLEM_FORMATS, inputs.files_of(args, args.problem))
    write(problem, args.out)
    outputs.warn(problem.warnings)
    outputs.note(f"Saved {args.out}", "dim")
    return 0
