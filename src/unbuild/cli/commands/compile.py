"""Compile the whole engine now, as for an image or a cluster."""

import time
from argparse import ArgumentParser, Namespace

from unbuild.cli import outputs
from unbuild.cli.live import ticking
from unbuild.cli.statuses import DONE, NOT_SAVED


def add(parser: ArgumentParser) -> None:
    parser.epilog = "Set NUMBA_CACHE_DIR, here and in later runs, to keep the code elsewhere than in the user's cache."


def run(args: Namespace) -> int:
    began = time.monotonic()
    from unbuild.compiling import PIECES, compile_everything
    from unbuild.costing.jit import cache_folder

    if (folder := cache_folder()) is None:
        outputs.note("Error: no folder can be written to keep the compiled code; set NUMBA_CACHE_DIR to one.", "red")
        return NOT_SAVED
    with ticking("compiling") as change:
        for done, _ in enumerate(compile_everything(), 1):
            change(f"compiled {done} of {len(PIECES)} pieces")
    outputs.note(f"The engine is ready, after {time.monotonic() - began:.0f} s. It is kept in {folder}")
    return DONE
