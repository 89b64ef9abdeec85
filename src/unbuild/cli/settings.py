"""The arguments that say how to solve."""

import dataclasses
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from unbuild.problem.faults import Fault, InputError
from unbuild.solvers.methods import METHODS, Method

SETTINGS: dict[str, tuple[type, str]] = {
    "samples": (int, "scenarios in a sample"),
    "replications": (int, "most sampled problems for each sample size"),
    "growth": (int, "scenarios added when the stopping rule is not met"),
    "evaluation_samples": (int, "fresh scenarios that cost each plan; also the largest sample"),
    "stop_gap": (float, "stop under this gap, in per cent"),
    "stop_deviation": (float, "and under this standard deviation of the gap, in per cent"),
    "population": (int, "plans in each generation"),
    "generations": (int, "generations to breed"),
    "breeding": (float, "share of the population that breeds"),
    "crossover": (float, "chance of crossover"),
    "mutation": (float, "chance of mutation"),
    "literal_start": (bool, "build the first population by equation 13 to the letter"),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _defaults(name: str) -> dict[str, Any]:
    """The methods that have a setting, and their defaults."""
    return {key: getattr(kind, name) for key, kind in METHODS.items() if hasattr(kind, name)}


def add_limits(parser: ArgumentParser, each: str = "") -> None:
    parser.add_argument("--gap", type=float, default=1e-4, help="stop once proven within this share (default 1e-4)")
    text = f"return the best plan by then{each}; inf for no limit (default 60)"
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help=text)
    parser.add_argument("--seed", type=int, default=0, help="fixes all random choices (default 0)")


def time_left(args: Namespace, entered: float) -> float:
    """The time limit counts from the command's start. A bad one is passed on, to be refused."""
    return float(max(args.time_limit - (time.monotonic() - entered), min(args.time_limit, 0)))


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, default="exact", help="default: exact")
    group = parser.add_argument_group("settings of the other methods, with their defaults")
    for name, (kind, text) in SETTINGS.items():
        uses = ", ".join(f"{key} {'all' if value is None else value}" for key, value in _defaults(name).items())
        if kind is bool:
            group.add_argument(flag(name), action="store_const", const=True, help=f"{text} (ga)")
        else:
            group.add_argument(flag(name), type=kind, metavar="N" if kind is int else "X", help=f"{text} ({uses})")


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
