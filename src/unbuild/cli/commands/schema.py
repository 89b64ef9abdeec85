"""Print the JSON Schema of a problem file."""

from argparse import ArgumentParser, Namespace

from unbuild.cli.outputs import print_json
from unbuild.files.schema import problem_schema


def add(parser: ArgumentParser) -> None:
    parser.epilog = "Editors use the schema to complete and check a problem as you type."


def run(args: Namespace) -> int:
    print_json(problem_schema())
    return 0
