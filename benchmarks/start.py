"""The wait for the paper's example, as a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from statistics import median

from benchmarks.common import CASES, Rows, met


def start(_args: Namespace) -> Rows:
    """The paper's example as a whole process, with an empty cache and then the median of five more runs."""
    command = [sys.executable, "-m", "unbuild", "solve", str(CASES / "paper-example.json")]
    times = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            began = time.perf_counter()
            subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
            times.append(time.perf_counter() - began)
    for name, seconds, most in (("First, compiling", times[0], 20), ("Later", median(times[1:]), 2)):
        yield {"Run": name, "Seconds": f"{seconds:.2f}", "Allowed": str(most), "Target": met(seconds <= most)}
