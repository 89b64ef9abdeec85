"""Matches the names of products and parts between tables."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.units import Unit
from unbuild.problem.faults import quoted, suggestion

MOST_SUGGESTIONS = 20
_CODED = re.compile(r"\[([^\]]+)\]\s*(.+)")


class Unknown(Unreadable):
    """A name that no list has."""


class OwnUnit(NamedTuple):
    """The unit that an item is counted in."""

    unit: Unit
    source: str
    is_sure: bool
    """False if it is merely the first that some table used."""


def _forms(name: str) -> list[str]:
    """The whole name; then, for `[CODE] name`, the code and the name. All without case or double spaces."""
    plain = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    coded = _CODED.fullmatch(plain)
    return [plain, *(coded.groups() if coded else ())]


class Items:
    """The names in the products or the parts table. Where that table is unusable, any name passes."""

    def __init__(self, kind: str, names: Iterable[str] | None, spellings: Mapping[str, str] | None = None) -> None:
        self.kind, self._spellings = kind, {} if spellings is None else spellings
        self.names = None if names is None else dict.fromkeys(names)
        self._by_form: dict[str, set[str]] = {}
        for name in self.names or ():
            self.add(name)
        self._misses = 0
        self.units: dict[str, OwnUnit] = {}
        self.pack_sizes: dict[str, float] = {}

    def add(self, name: str) -> None:
        if self.names is not None:
            self.names[name] = None
            for form in _forms(name):
                self._by_form.setdefault(form, set()).add(name)

    def __contains__(self, name: object) -> bool:
        return name in (self.names or ())

    def find(self, name: str) -> str | None:
        if self.names is None or name in self.names:
            return name
        if self._spellings.get(name) in self.names:
            return self._spellings[name]
        forms = _forms(name)
        for form in forms:
            found = sorted(self._by_form.get(form, ()))
            if len(forms) == 3 and form == forms[2]:
                # The same description under another code is another item.
                found = [other for other in found if len(_forms(other)) == 1]
            if len(found) > 1:
                raise Unreadable(f"could be the {self.kind} {quoted(found[0])} or {quoted(found[1])}; write it in full")
            if found:
                return found[0]
        return None

    def resolve(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            hint = self.hint(name) or "; add it there, or correct it here"
            raise Unknown(f"is not in the {self.kind}s table{hint}")
        return found

    def hint(self, name: str) -> str:
        """The nearest name, for the first few that are unknown. Looking for it is slow."""
        self._misses += 1
        return suggestion(name, self.names or ()) if self._misses <= MOST_SUGGESTIONS else ""
