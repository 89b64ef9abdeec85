"""Standard output and error that never raise, so that a full disk or a closed pipe costs no result."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, cast


class Forgiving:
    """A text stream that discards everything from its first failure on."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = io.StringIO() if stream is None else stream
        self.fault: str | None = None
        """Why output was lost. A reader that has seen enough, as `head` does, is no fault."""
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiven():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiven():
            self._stream.flush()

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
                self.fault = (error.strerror or str(error)).lower()
            # Python flushes the stream once more as it exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123 (pathlib is slow to import)
                os.dup2(nowhere.fileno(), self._stream.fileno())
            self._stream = io.StringIO()


@contextmanager
def forgiving_streams() -> Iterator[Forgiving]:
    """Replaces both streams, and gives standard output."""
    usual = sys.stdout, sys.stderr
    out = Forgiving(sys.stdout)
    sys.stdout, sys.stderr = cast(TextIO, out), cast(TextIO, Forgiving(sys.stderr))
    try:
        yield out
    finally:
        sys.stdout, sys.stderr = usual
