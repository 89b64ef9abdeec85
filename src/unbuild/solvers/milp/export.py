"""Writes the scenario MILP for another solver, in the problem's own units."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import chdir, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import highspy
import numpy as np

from unbuild.costing.scenarios import draw_sample
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.shop import Shop
from unbuild.solvers.milp.model import refuse_too_large, scenario_model
from unbuild.solvers.refusals import refuse_fields

# CBC takes `bin` and `gen` for variables, and then solves the model without its integers.
LONG_NAMES = {b"min": b"minimize", b"st": b"subject to", b"bin": b"binary", b"gen": b"general"}


def export(shop: Shop, ranges: Callable[[Shop], LotRanges], samples: int | None, seed: int, path: Path) -> None:
    """Writes the model in the format that the extension names."""
    refuse_fields(shop, "export")
    refuse_too_large(shop, samples)
    sample = None if samples is None else draw_sample(shop, samples, np.random.default_rng(seed))
    highs = scenario_model(shop, ranges(shop), sample).matrix.highs(named=True)
    with TemporaryDirectory(dir=path.parent if str(path.parent).isascii() else None, prefix=".") as folder:
        written = Path(folder).absolute() / f"model{path.suffix.lower()}"
        _write(highs, written)
        if written.suffix != ".lp":
            shutil.move(written, path)
            return
        with written.open("rb") as source, path.open("wb") as target:
            target.writelines(_with_long_names(source))


def _write(highs: Any, path: Path) -> None:
    """On Windows, HiGHS reads a name in the system's code page and is given UTF-8, so only ASCII is safe."""
    is_safe = str(path).isascii()
    with nullcontext() if is_safe else chdir(path.parent):
        failed = highs.writeModel(str(path) if is_safe else path.name) == highspy.HighsStatus.kError
    # HiGHS does not notice a full disk.
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 10, 0))
        if failed or b"end" not in file.read().lower():
            raise OSError("HiGHS could not write the whole model")


def _with_long_names(lines: Iterable[bytes]) -> Iterator[bytes]:
    """A section's name is alone on its line. `semi` is left out, since no column is semi-continuous."""
    for line in lines:
        word = line.rstrip()
        if word in LONG_NAMES:
            yield line.replace(word, LONG_NAMES[word])
        elif word != b"semi":
            yield line
