"""The wait for the README's two examples, each as a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from statistics import median

from benchmarks.common import Rows, met

EXAMPLES = Path(__file__).parents[1] / "examples"


def _seconds(cache: str, *words: str | Path) -> float:
    began, command = time.perf_counter(), [sys.executable, "-m", "unbuild", *map(str, words)]
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
    return time.perf_counter() - began


def start(_args: Namespace) -> Rows:
    """The paper's example and then the yard's from an empty cache, the median of five later runs, and `compile`."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other:
        paper, yard = (_seconds(cache, "solve", EXAMPLES / f"{name}.json") for name in ("paper", "yard"))
        later = median(_seconds(cache, "solve", EXAMPLES / "paper.json") for _ in range(5))
        everything = _seconds(other, "compile")
    for name, seconds, most in (
        ("The paper's example, compiling", paper, 20),
        ("That and then the yard example", paper + yard, 30),
        ("The paper's example, later", later, 2),
        ("`unbuild compile`", everything, 60),
    ):
        yield {"Run": name, "Seconds": f"{seconds:.1f}", "Allowed": str(most), "Target": met(seconds <= most)}
