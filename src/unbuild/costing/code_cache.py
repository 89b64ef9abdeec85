"""Numba's cache of machine code, made safe against files that are damaged or cannot be written."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class _CheckedFiles:
    """Stands in for Numba's reader and writer of one kernel's files. A fault in them only means compiling again."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: object) -> Any:
        try:
            entry = self._files.load(key)
            if entry is None:
                return None
            # Damaged machine code would crash the process, not raise.
            checksum, code = entry
            return pickle.loads(code) if zlib.crc32(code) == checksum else None
        except Exception:  # Damaged bytes can make pickle raise nearly anything.
            self.flush()
            return None

    def save(self, key: object, data: object) -> None:
        code = dumps(data)
        with suppress(Exception):
            self._files.save(key, (zlib.crc32(code), code))

    def flush(self) -> None:
        """Empties the index, so that the next save can replace what was damaged."""
        with suppress(OSError):
            self._files.flush()


def keep_code(dispatcher: Any, function: Callable[..., Any], folder: Path) -> None:
    """Has the dispatcher keep the function's machine code under `folder`, if that can be written."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        cache = FunctionCache(function)
    except (RuntimeError, OSError):
        return
    finally:
        numba.config.CACHE_DIR = usual
    # Numba falls back to folders of its own, where code would outlive a change to a kernel that it calls.
    if not Path(cache.cache_path).is_relative_to(folder):
        return
    save = cache.save_overload

    def save_if_possible(signature: object, compiled: object) -> None:
        with suppress(OSError):
            save(signature, compiled)

    cache._cache_file, cache.save_overload = _CheckedFiles(cache._cache_file), save_if_possible
    dispatcher._cache = cache
