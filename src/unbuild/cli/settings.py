"""The arguments that say how to solve."""

import dataclasses
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from unbuild.problem.faults import Fault, InputError
from unbuild.problem.fields import Field, fields_of
from unbuild.solvers.methods import METHODS, Method

_DECLARED: dict[str, tuple[Field, ...]] = {name: fields_of(kind) for name, kind in METHODS.items()}
SETTINGS = {setting.name: setting for settings in _DECLARED.values() for setting in settings}
"""Methods that share the name of a setting share its flag."""


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _defaults(name: str) -> dict[str, Any]:
    """The methods that have a setting, and their defaults."""
    return {method: item.default for method, settings in _DECLARED.items() for item in settings if item.name == name}


def add_limits(parser: ArgumentParser, each: str = "", gap: float = 1e-4) -> None:
    parser.add_argument("--gap", type=float, default=gap, help=f"stop once proven within this share (default {gap:g})")
    text = f"return the best plan by then{each}; inf for no limit (default 60)"
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help=text)
    parser.add_argument("--seed", type=int, default=0, help="fixes all random choices (default 0)")
    add_threads(parser)


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=int, metavar="N", help="for each solve (default: all cores, shared out among any workers)"
    )


def add_start(parser: ArgumentParser) -> None:
    parser.add_argument("--from-plan", type=Path, metavar="PLAN", help="begin from this plan or saved result")
    parser.add_argument("--freeze", type=int, default=0, metavar="N", help="keep its decisions in the first N periods")


def time_left(args: Namespace, entered: float) -> float:
    """The time limit counts from the command's start. A bad one is passed on, to be refused."""
    return float(max(args.time_limit - (time.monotonic() - entered), min(args.time_limit, 0)))


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, default="exact", help="default: exact")
    group = parser.add_argument_group("settings of the other methods, with their defaults")
    for name, setting in SETTINGS.items():
        text, defaults = setting.meaning[0].lower() + setting.meaning[1:].removesuffix("."), _defaults(name)
        if setting.kind == "flag":
            group.add_argument(flag(name), action="store_const", const=True, help=f"{text} ({', '.join(defaults)})")
        else:
            uses = ", ".join(f"{method} {'all' if value is None else value}" for method, value in defaults.items())
            kind, metavar = (int, "N") if setting.whole else (float, "X")
            group.add_argument(flag(name), type=kind, metavar=metavar, help=f"{text} ({uses})")


def method_of(args: Namespace) -> Method:
    given = {name: getattr(args, name) for name in SETTINGS if getattr(args, name) is not None}
    foreign = [name for name in given if args.method not in _defaults(name)]
    if foreign:
        cause = f"is not a setting of --method {args.method}, but of "
        raise InputError(Fault(flag(name), cause + " and ".join(_defaults(name))) for name in foreign)
    return METHODS[args.method](**given)


@contextmanager
def in_users_terms(args: Namespace) -> Iterator[None]:
    """Names the flag for a fault in an argument, and the problem's file for any other."""
    try:
        yield
    except InputError as error:
        problem = getattr(args, "problem", None)
        file = str(problem) if isinstance(problem, Path) else None
        raise InputError(
            fault
            if fault.file or fault.place.startswith("--")
            else Fault(flag(fault.place), fault.cause)
            if fault.place in vars(args)
            else dataclasses.replace(fault, file=file)
            for fault in error.faults
        ) from None
