"""Where a desk keeps its files, problems and drafts: in a folder, or else in memory. Each is named by its content."""

import hashlib
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from unbuild.files.disk import make_folder, read_bytes, write_bytes
from unbuild.problem.faults import quoted, refusal

INDEX = "desk.json"
_KEY = re.compile(r"(file|problem|draft)-[0-9a-f]{32}")


def key_of(kind: str, content: bytes) -> str:
    return f"{kind}-{hashlib.sha256(content).hexdigest()[:32]}"


class Shelf:
    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._unsaved: dict[str, bytes] = {}
        self._saved = {path.name for path in folder.glob("*") if _KEY.fullmatch(path.name)} if folder else set()

    def put(self, key: str, content: bytes) -> str:
        if key not in self._saved:
            self._unsaved[key] = content
        return key

    def add(self, kind: str, content: bytes) -> str:
        return self.put(key_of(kind, content), content)

    def __getitem__(self, key: str) -> bytes:
        """What has been changed by hand is refused, as a proof may rest on it."""
        if (content := self._unsaved.get(key)) is not None:
            return content
        if self.folder is None or key not in self._saved:
            raise refusal("", f"lacks {quoted(key)}, which the desk needs", str(self.folder or "The desk"))
        if key_of(key.partition("-")[0], content := read_bytes(self.folder / key)) != key:
            self._saved.remove(key)
            raise refusal("", "has been changed or damaged since it was saved", str(self.folder / key))
        return content

    def save(self, index: bytes, used: Collection[str]) -> None:
        """The index is replaced once all that it names is there, and before anything goes, in case of a crash."""
        self._unsaved = {key: content for key, content in self._unsaved.items() if key in used}
        if self.folder is None:
            return
        make_folder(self.folder)
        for key, content in list(self._unsaved.items()):
            write_bytes(self.folder / key, content)
            self._saved.add(key)
            del self._unsaved[key]
        write_bytes(self.folder / INDEX, index)
        self._remove(self._saved.difference(used))

    def clear(self) -> None:
        """Files that are not the desk's own stay, and their folder with them."""
        if self.folder is not None:
            self._remove({INDEX, *self._saved})
            with suppress(OSError):
                self.folder.rmdir()

    def _remove(self, names: set[str]) -> None:
        assert self.folder is not None
        self._saved -= names
        for name in names:
            with suppress(OSError):
                (self.folder / name).unlink()
