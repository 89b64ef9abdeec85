"""Compiles the kernels with Numba, and keeps the machine code for the next run."""

import hashlib
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import ArrayLike

from unbuild.costing.code_cache import keep_code
from unbuild.costing.linking import KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])
Records: TypeAlias = Any
"""A NumPy array of records, whose fields a kernel reads as attributes."""
int64 = cast(Callable[[Any], int], np.int64)
"""Gives every call of an inner kernel the same argument types, so that it is compiled once."""


def records_of(**fields: ArrayLike) -> Records:
    """Records with these fields, which broadcast to one shape."""
    arrays = np.broadcast_arrays(*fields.values())
    kinds = [(name, "f8" if array.dtype.kind == "f" else "i8") for name, array in zip(fields, arrays, strict=True)]
    records = np.empty(arrays[0].shape, dtype=np.dtype(kinds, align=True))
    for name, array in zip(fields, arrays, strict=True):
        records[name] = array
    return records


def _folders() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "unbuild"
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is no home)
    usual = home / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual) / "unbuild"
    yield Path(tempfile.gettempdir()) / f"unbuild-{os.getuid() if hasattr(os, 'getuid') else 'cache'}"


def sources(package: Path) -> list[Path]:
    """The files that compiled code depends on: the kernels', and those that they take constants and records from."""
    kernels = sorted(package.rglob("*kernels.py"))
    modules = {name for file in kernels for name in re.findall(r"^from unbuild\.(\S+)", file.read_text("utf-8"), re.M)}
    return sorted(
        {
            *kernels,
            *(package / f"{name.replace('.', '/')}.py" for name in {*modules, "costing.code_cache", "costing.linking"}),
        }
    )


@cache
def cache_folder() -> Path | None:
    """A writable folder outside the install, which may be read-only.

    It is named after all the `sources`, because Numba notices a change only in a kernel's own file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sources(Path(__file__).parents[1]):
        digest.update(source.read_bytes())
    for folder in filter(Path.is_absolute, _folders()):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so it must not come from a folder that somebody else owns.
            if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
                continue
            (folder / digest.hexdigest()[:16]).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder / digest.hexdigest()[:16]).close()
        except OSError:
            continue
        return folder / digest.hexdigest()[:16]
    return None


def _compiled(function: F, **options: Any) -> F:
    # Kernels work in arrays that the caller owns. Without reference counting (_nrt), a call that passes a
    # tuple of arrays costs nothing.
    common = {
        "error_model": "numpy",
        "fastmath": {"reassoc", "contract"},
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "pipeline_class": KernelCompiler,
    }
    return cast(F, numba.njit(**common, **options)(function))


def inner(function: F) -> F:
    """A kernel that only other kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def hot(function: F) -> F:
    """An inner kernel that is called so often that passing its arguments would count."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def inlined(function: F) -> F:
    """An inner kernel that is written into its callers. Only such a one can return a slice of an array."""
    return _compiled(function, inline="always")


def kernel(function: F) -> F:
    """A kernel that Python calls. It releases the GIL."""
    compiled, folder = _compiled(function, nogil=True), cache_folder()
    if folder is not None:
        keep_code(compiled, function, folder)
    return compiled


def _listener(on_start: Callable[[Any], None], on_end: Callable[[Any], None]) -> Any:
    methods = {"on_start": staticmethod(on_start), "on_end": staticmethod(on_end)}
    return type("Listener", (event.Listener,), methods)()


@contextmanager
def watching(begin: Callable[[], None], end: Callable[[], None]) -> Iterator[None]:
    """Calls `begin` and `end` around each compilation. Loading from the cache is not one."""
    depth = 0

    def on_start(_event: object) -> None:
        nonlocal depth
        depth += 1
        if depth == 1:
            begin()

    def on_end(_event: object) -> None:
        nonlocal depth
        depth = max(depth - 1, 0)
        if depth == 0:
            end()

    with event.install_listener("numba:compile", _listener(on_start, on_end)):
        yield


@cache
def _announce() -> None:
    again = (
        "Each piece is compiled once"
        if cache_folder()
        else "No folder can be written to keep it, so it happens every run"
    )
    logging.getLogger("unbuild").warning(
        "Compiling the engine, which takes 5 to 40 s. %s; the time limit waits.", again
    )


def _on_compile(started: Any) -> None:
    if started.data["dispatcher"].py_func.__module__.startswith("unbuild."):
        _announce()


event.register("numba:compile", _listener(_on_compile, lambda _: None))
