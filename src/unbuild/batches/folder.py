"""The folder of a batch. Each result notes what it was solved from, and which copies of it were written."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from unbuild.batches.listing import SUMMARY
from unbuild.files.disk import check_writable, read_bytes, write_bytes
from unbuild.files.reading import read_result
from unbuild.problem.faults import InputError, refusal
from unbuild.problem.results import Result
from unbuild.writing import content, quickest_first, write, write_table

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
        self._notes: dict[str, dict[str, Any] | None] = {}
        """The note of each earlier result that has been read; None where there is no such result."""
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

    def _read_earlier(self, name: str) -> Result | None:
        """The result that a batch saved under this name."""
        self._notes[name] = None
        try:
            found = read_result(self._file(name))
        except InputError:
            return None
        if isinstance(found, Result) and isinstance(found.details, dict):
            note = found.details.get("batch")
            if isinstance(note, dict):
                self._notes[name] = note
                return found
        return None

    def _intact(self, name: str, note: dict[str, Any]) -> list[str]:
        files = {kind: self._file(name, kind) for kind in FORMATS}
        return [kind for kind, path in files.items() if path.is_file() and _digest(read_bytes(path)) == note.get(kind)]

    def kept(self, name: str, mark: str) -> Result | None:
        """The result that needs no new solve. Raises if a file is in the way."""
        found = self._read_earlier(name)
        note = self._notes[name] or {}
        self._check(self._file(name), found is not None)
        current = found is not None and note.get("input") == mark and found.status != "interrupted"
        intact = self._intact(name, note)
        for kind in FORMATS:
            # An edited copy may stay beside the result that it came from, but not beside a new one.
            if kind in self.kinds or kind in note:
                self._check(self._file(name, kind), kind in intact or (current and kind in note))
        return found if current else None

    def secure(self, name: str, result: Result) -> None:
        """Saves a new plan ahead of its copies, which are slow. Until `save`, it does not count as done."""
        earlier = self._notes[name] or {}
        unfinished = {kind: earlier[kind] for kind in FORMATS if kind in earlier}
        write(replace(result, details=result.details | {"batch": unfinished}), self._file(name))

    def copies_due(self, name: str, result: Result) -> set[str]:
        """Of a result that was kept, only the copies that are missing."""
        if "batch" in result.details:
            return {kind for kind in self.kinds if not self._file(name, kind).exists()}
        return {*self.kinds, *self._intact(name, self._notes[name] or {})}

    def save(self, name: str, result: Result, mark: str, kinds: set[str]) -> None:
        """Writes the copies of these kinds, and then the result with its note of them."""
        is_new = "batch" not in result.details
        note = result.details.setdefault("batch", {"input": mark})
        try:
            for path in quickest_first(self._file(name, kind) for kind in kinds):
                write_bytes(path, data := content(result, path.suffix))
                note[path.suffix[1:]] = _digest(data)
        finally:
            if is_new or kinds:
                write(result, self._file(name))

    def has_file(self, name: str) -> bool:
        return self._file(name).is_file()

    def stale(self, name: str) -> str:
        """A remark for a problem that has no new result."""
        if name not in self._notes:
            self._read_earlier(name)
        return "" if self._notes[name] is None else f" ({name}.json is from an earlier run)"

    def summarise(self, rows: list[dict[str, Any]]) -> None:
        for path in self.summaries:
            write_table(path, SUMMARY, rows, None)
