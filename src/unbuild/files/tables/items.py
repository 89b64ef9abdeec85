"""Matches the names of products and parts between tables."""

import re
import unicodedata
from collections.abc import Iterable

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, suggestion

MOST_SUGGESTIONS = 20
_CODED = re.compile(r"\[([^\]]+)\]\s*(.+)")
_PIECES = {"unit", "unit_s", "pc", "pcs", "piece", "ea", "each", "nos", "no", "stk", "st", "stuck", "item", "pce"}


def _forms(name: str) -> list[str]:
    """The whole name; then, for `[CODE] name`, the code and the name. All without case or double spaces."""
    plain = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    coded = _CODED.fullmatch(plain)
    return [plain, *(coded.groups() if coded else ())]


class Items:
    """The names in the products or the parts table. Where that table is unusable, any name passes."""

    def __init__(self, kind: str, names: Iterable[str] | None) -> None:
        self.kind = kind
        self.names = None if names is None else dict.fromkeys(names)
        self._by_form: dict[str, set[str]] = {}
        for name in self.names or ():
            for form in _forms(name):
                self._by_form.setdefault(form, set()).add(name)
        self._misses = 0
        self._units: dict[str, tuple[str, str]] = {}

    def __contains__(self, name: object) -> bool:
        return name in (self.names or ())

    def find(self, name: str) -> str | None:
        if self.names is None or name in self.names:
            return name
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
            raise Unreadable(f"is not in the {self.kind}s table{hint}")
        return found

    def hint(self, name: str) -> str:
        """The nearest name, for the first few that are unknown. Looking for it is slow."""
        self._misses += 1
        return suggestion(name, self.names or ()) if self._misses <= MOST_SUGGESTIONS else ""

    def check_units(self, table: Table, column: str, names: list[str | None]) -> None:
        """Quantities are never converted, so each item must have one unit throughout."""
        seen = set()
        for i, (name, cell) in enumerate(zip(names, table.cells(column), strict=True) if column in table else ()):
            if name is not None and (name, cell) not in seen and (key := key_of(cell)):
                seen.add((name, cell))
                unit = "piece" if {key, key.removesuffix("s")} & _PIECES else key.removesuffix("s")
                first, where = self._units.setdefault(name, (unit, f"{quoted(text_of(cell))} in {table.layout.name}"))
                if unit != first:
                    table.fault(i, column, f"disagrees with {where} as the unit of {quoted(name)}; convert to one unit")
