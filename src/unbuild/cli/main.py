"""The `unbuild` command. It imports little until it can catch Ctrl-C."""

import signal
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module

from unbuild.cli.statuses import BAD_INPUT, DONE, INTERRUPTED, NOT_SAVED
from unbuild.cli.streams import forgiving_streams
from unbuild.interrupts import catching
from unbuild.version import VERSION

COMMANDS = (
    "solve",
    "evaluate",
    "explain",
    "outlook",
    "release",
    "worth",
    "compare",
    "sweep",
    "roll",
    "diff",
    "promise",
    "simulate",
    "batch",
    "serve",
    "template",
    "check",
    "map",
    "convert",
    "forecast",
    "lead-times",
    "export",
    "generate",
    "study",
    "examples",
    "schema",
    "compile",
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
    with catching(defer=False), forgiving_streams() as out:
        try:
            status = _run(argv)
            out.flush()
        except KeyboardInterrupt:
            sys.stderr.write("Interrupted.\n")
            status = INTERRUPTED
        if out.fault is not None:
            sys.stderr.write(f"Error: standard output cannot be written: {out.fault}\n")
            if status == DONE:
                status = NOT_SAVED
    if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # All that is left is for Python to shut down, where KeyboardInterrupt would print a traceback.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return status


def _run(argv: Sequence[str] | None) -> int:
    # A library that is interrupted while it loads may raise anything, so the interrupt waits for the imports.
    with catching() as interrupt:
        from unbuild.cli.errors import run_reporting_errors

        top = parser()
    if interrupt.is_set():
        raise KeyboardInterrupt
    try:
        args = top.parse_args(argv)
    except SystemExit as end:
        return BAD_INPUT if end.code else DONE
    if "run" not in args:
        top.print_help(sys.stderr)
        return BAD_INPUT
    try:
        return run_reporting_errors(args)
    except ImportError:
        if interrupt.is_set():
            raise KeyboardInterrupt from None
        raise
