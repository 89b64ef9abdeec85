"""The `unbuild` command."""

import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module

from unbuild.cli.outputs import BAD_INPUT, INTERRUPTED, note
from unbuild.cli.settings import in_users_terms
from unbuild.problem.faults import InputError, counted
from unbuild.version import VERSION

COMMANDS = (
    "solve",
    "evaluate",
    "compare",
    "sweep",
    "batch",
    "serve",
    "template",
    "check",
    "convert",
    "lead-times",
    "export",
    "generate",
    "study",
    "examples",
    "schema",
)


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="unbuild",
        description="Plans disassembly under random lead times, at the least expected cost, and proves it.",
        epilog="To try it: unbuild examples && unbuild solve examples/paper.json",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"unbuild {VERSION}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"unbuild.cli.commands.{name.replace('-', '_')}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        command.set_defaults(run=module.run)
        module.add(command)
    return top


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    top = parser()
    args = top.parse_args(argv)
    if "run" not in args:
        top.print_help(sys.stderr)
        return BAD_INPUT
    try:
        with in_users_terms(args):
            return int(args.run(args))
    except InputError as error:
        if len(error.faults) > 1:
            note(f"{counted(len(error.faults), 'fault')} found:", "bold")
        for line in str(error).splitlines():
            note(f"Error: {line}", "red")
        return BAD_INPUT
    except KeyboardInterrupt:
        note("Interrupted.")
        return INTERRUPTED
    except MemoryError:
        note("Error: this problem needs more memory than the machine has.", "red")
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
