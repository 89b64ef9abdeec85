"""Holds many random problems against the brute force: `python -m tests.long_run 20000`."""

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.support import random_loops
from tests.support.random_problems import mixed_rules
from tests.support.random_yards import check_yard, mixed_fields
from tests.support.shortcuts import SHORTCUTS, check_against_brute_force

ENDLESS = 60
"""A solve that takes so many seconds is a fault."""
KINDS = {
    "shop": (check_against_brute_force, mixed_rules),
    "yard": (check_yard, mixed_fields),
    "loop": (random_loops.check_loop, random_loops.mixed_fields),
}


def fault(seed, kind):
    """Each shortcut is forced in turn, with and without the help of local search."""
    turn, index = divmod(seed, len(SHORTCUTS))
    shortcuts = list(SHORTCUTS)[index], "no_heuristics" if turn % 2 else "none"
    try:
        check, fields = KINDS[kind]
        check(seed, fields(seed), *shortcuts, time_limit=ENDLESS)
    except BaseException:
        return f"Seed {seed}, with {shortcuts}:\n{traceback.format_exc(-2)}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="how many problems")
    parser.set_defaults(kind="shop")
    for kind in ("yard", "loop"):
        parser.add_argument(f"--{kind}", action="store_const", const=kind, dest="kind", help=f"the whole {kind}")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, help="how many processes; by default, one for each core")
    options, faults = parser.parse_args(), 0
    with ProcessPoolExecutor(options.workers) as pool:
        for found in filter(
            None,
            pool.map(
                partial(fault, kind=options.kind), range(options.first, options.first + options.count), chunksize=20
            ),
        ):
            faults += 1
            print(found, flush=True)
    print(f"{options.count:,} problems, {faults:,} faults")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
