"""The folder of a batch. Each result notes what it was solved from, and which copies of it were written."""

import hashlib
from pathlib import Path
from typing import Any

from unbuild.batches.listing import SUMMARY
from unbuild.files.disk import check_writable, read_bytes, write_bytes
from unbuild.files.reading import read_result
from unbuild.problem.faults import InputError, refusal
from unbuild.problem.results import Result
from unbuild.writing import content, write, write_table

FORMATS = ("xlsx", "csv", "html")
SUMMARY_START = "name,status,"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _in_the_way(path: Path) -> InputError:
    return refusal("", "is not as a batch wrote it, and will not be written over; move it", str(path))


class Folder:
    """Raises at once if the summary cannot be written."""

    def __init__(self, path: Path, kinds: list[str], inputs: set[Path]) -> None:
        self.path, self.kinds, self.inputs = path, kinds, inputs
        table, book = self._file(SUMMARY, "csv"), self._file(SUMMARY, "xlsx")
        ours = table.is_file() and read_bytes(table).decode("utf-8-sig", "replace").startswith(SUMMARY_START)
        self.summaries = [table] + [book] * ("xlsx" in kinds or (ours and book.exists()))
        for summary in self.summaries:
            self._check(summary, ours)

    def _file(self, name: str, kind: str = "json") -> Path:
        return self.path / f"{name}.{kind}"

    def _check(self, path: Path, ours: bool) -> None:
        check_writable(path, {path.resolve()} & self.inputs)
        if path.exists() and not ours:
            raise _in_the_way(path)

    def _earlier(self, name: str) -> tuple[Result | None, dict[str, Any]]:
        """The result that a batch saved under this name, and its note."""
        try:
            found = read_result(self._file(name))
        except InputError:
            return None, {}
        if isinstance(found, Result) and isinstance(found.details, dict):
            note = found.details.get("batch")
            if isinstance(note, dict):
                return found, note
        return None, {}

    def _intact(self, name: str, note: dict[str, Any]) -> list[str]:
        files = {kind: self._file(name, kind) for kind in FORMATS}
        return [kind for kind, path in files.items() if path.is_file() and _digest(read_bytes(path)) == note.get(kind)]

    def kept(self, name: str, mark: str) -> Result | None:
        """The result that needs no new solve. Raises if a file is in the way."""
        found, note = self._earlier(name)
        self._check(self._file(name), found is not None)
        current = found is not None and note.get("input") == mark and found.status != "interrupted"
        intact = self._intact(name, note)
        for kind in FORMATS:
            # An edited copy may stay beside the result that it came from, but not beside a new one.
            if kind in self.kinds or kind in note:
                self._check(self._file(name, kind), kind in intact or (current and kind in note))
        return found if current else None

    def save(self, name: str, result: Result, mark: str) -> None:
        """Of a result that was kept, only the copies that are missing."""
        is_new = "batch" not in result.details
        note = result.details.setdefault("batch", {"input": mark})
        there = [kind for kind in FORMATS if self._file(name, kind).exists()]
        if is_new:
            kinds = {*self.kinds, *(self._intact(name, self._earlier(name)[1]) if there else ())}
        else:
            kinds = set(self.kinds) - set(there)
        try:
            for kind in sorted(kinds):
                write_bytes(self._file(name, kind), data := content(result, f".{kind}"))
                note[kind] = _digest(data)
        finally:
            if is_new or kinds:
                write(result, self._file(name))

    def stale(self, name: str) -> str:
        """A remark for a problem that has no new result."""
        return f" ({name}.json is from an earlier run)" * (self._earlier(name)[0] is not None)

    def summarise(self, rows: list[dict[str, Any]]) -> None:
        for path in self.summaries:
            write_table(path, SUMMARY, rows, None)
