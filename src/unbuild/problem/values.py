"""Checks on single values. Each notes its faults and carries on, so that all are reported at once."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from unbuild.problem import limits
from unbuild.problem.faults import Fault, InputError, counted, quoted, suggestion
from unbuild.problem.fields import PROBABILITY, Field

Path = tuple[str | int, ...]

MOST_FAULTS = 1_000
MOST_SUGGESTIONS = 20


class Table(NamedTuple):
    """What the keys of a table of probabilities are, for messages, and their limit."""

    noun: str
    unit: str
    most: int
    example: str


LEAD_TIMES = Table("lead time", "periods", limits.LEAD_TIME, '{"1": 0.3, "2": 0.7}')


class Pairs(dict[str, Any]):
    """A JSON object that remembers which keys were given twice."""

    repeated: tuple[str, ...] = ()

    @classmethod
    def of(cls, pairs: list[tuple[str, Any]]) -> "Pairs":
        made = cls(pairs)
        if len(made) < len(pairs):
            made.repeated = tuple(key for key, n in Counter(key for key, _ in pairs).items() if n > 1)
        return made


def plain(value: Any) -> Any:
    """Arrays, series, ranges and NumPy scalars as Python's own lists and numbers."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "to_list"):
        return value.to_list()
    return list(value) if isinstance(value, tuple | range) else value


def keyed(value: Any) -> Any:
    """A series of pandas as a dict by its index, and a frame as one by its columns."""
    if hasattr(value, "to_dict") and hasattr(value, "iloc"):
        return Keyed(value.items())
    return value.to_dict() if hasattr(value, "iter_rows") else value


class Keyed(dict[Any, Any]):
    def __init__(self, pairs: Iterable[tuple[Any, Any]]) -> None:
        each = [(plain(key), item) for key, item in pairs]
        super().__init__(each)
        self.repeated = [key for key, count in Counter(key for key, _ in each).items() if count > 1]


class Checker:
    """Cleans values and collects their faults. A method returns None for a value that it refuses."""

    def __init__(self, periods: int | None = None) -> None:
        self.periods = periods
        self.faults: list[Fault] = []
        self.names: dict[Path, str] = {}
        self.lists: set[str] = set()
        """The fields that hold records, so that an index into them is no period."""
        self.labels: tuple[str | None, ...] = ()
        self.law_values = 0.0
        """Of the laws so far, over all periods."""

    def fault(self, path: Path, cause: str) -> None:
        self.faults.append(Fault(self.place(path), cause))
        if len(self.faults) >= MOST_FAULTS:
            self.finish()

    def finish(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def place(self, path: Path) -> str:
        """The path as JSON tools write it, then in the planner's words: which part, which period."""
        text = "".join(
            f"[{step}]" if isinstance(step, int) else f".{step}" if step.isidentifier() else f"[{quoted(step)}]"
            for step in path
        ).removeprefix(".")
        words = [self.names[path[:2]]] if path[:2] in self.names else []
        within = path[2:] if path and path[0] in self.lists else path
        words += [f"period {step + 1}" for step in within if isinstance(step, int)]
        return f"{text} ({', '.join(words)})" if words else text

    def unknown(self, path: Path, what: str, word: object, known: Iterable[str]) -> None:
        hint = suggestion(word, known) if len(self.faults) < MOST_SUGGESTIONS else ""
        self.fault(path, f"unknown {what} {quoted(word)}{hint}")

    def mapping(self, value: Any, path: Path, what: str) -> Mapping[Any, Any] | None:
        if not isinstance(value := keyed(value), Mapping):
            self.fault(path, f"must be an object {what}, not {quoted(value)}")
            return None
        for key in getattr(value, "repeated", ()):
            self.fault(path, f"the key {quoted(key)} is given more than once")
        return value

    def name(self, value: Any, path: Path) -> str | None:
        if not isinstance(value, str):
            self.fault(path, f"must be text in quotes, not {quoted(value)}")
        elif not value.strip():
            self.fault(path, "must not be empty")
        elif len(value) > limits.NAME_LENGTH:
            self.fault(path, f"has {len(value):,} characters; the limit is {limits.NAME_LENGTH}")
        elif not value.isascii() and any("\ud800" <= c <= "\udfff" for c in value):
            self.fault(path, "holds half of a Unicode surrogate pair, which is not text")
        else:
            return str(value)
        return None

    def number(self, value: Any, path: Path, field: Field) -> float | None:
        value = plain(value)
        if isinstance(value, Decimal):
            value = float(value)
        cause = number_fault(value, field)
        if cause:
            self.fault(path, f"{cause}, but is {quoted(value)}")
            return None
        return int(value) if field.whole or isinstance(value, int) else float(value)

    def flag(self, value: Any, path: Path) -> bool | None:
        if not isinstance(value, bool):
            self.fault(path, f"must be true or false, but is {quoted(value)}")
            return None
        return value

    def one_a_period(self, values: list[Any], path: Path) -> bool:
        if self.periods is not None and len(values) != self.periods:
            have = counted(len(values), "value")
            self.fault(path, f"has {have}, but the problem has {counted(self.periods, 'period')}")
        return len(values) <= limits.PERIODS

    def series(self, value: Any, path: Path, field: Field, gaps: bool = False) -> tuple[Any, ...] | None:
        """One number a period; with `gaps`, null too."""
        value = plain(value)
        if not isinstance(value, list):
            self.fault(path, f"must be a list with one entry a period, not {quoted(value)}")
            return None
        if not self.one_a_period(value, path):
            return None
        if _all_fine(value, field):
            return tuple(value)
        return tuple(
            None if gaps and item is None else self.number(item, (*path, t), field) for t, item in enumerate(value)
        )

    def distributions(self, value: Any, path: Path, table: Table = LEAD_TIMES) -> Any:
        """One table of probabilities, or one a period."""
        is_series = hasattr(value, "iloc") and value.dtype.kind in "iuf"
        if is_series or not isinstance(value := plain(value), list):
            return self._distribution(value, path, table)
        if not all(isinstance(item, Mapping) for item in value):
            self.fault(path, f"must be an object such as {table.example}, or a list of them, one a period")
        elif self.one_a_period(value, path):
            return tuple(self._distribution(item, (*path, t), table) for t, item in enumerate(value))
        return None

    def _distribution(self, value: Any, path: Path, table: Table) -> dict[int, float] | None:
        given = self.mapping(value, path, f"from {table.noun} to probability, such as {table.example}")
        if given is None:
            return None
        before, of_unit = len(self.faults), f" of {table.unit}" * bool(table.unit)
        chances: dict[int, float] = {}
        for key, item in given.items():
            text = str(key).strip().removesuffix(".0")
            chance = self.number(item, (*path, str(key)), PROBABILITY)
            if not (text.isascii() and text.isdigit()):
                self.fault(path, f"a {table.noun} must be a whole number{of_unit}, 0 or more, not {quoted(key)}")
            elif len(text) > 20 or int(text) > table.most:
                limit = f"{table.most:,} {table.unit}".strip()
                self.fault(path, f"the {table.noun} {quoted(key)} is past the limit of {limit}")
            elif int(text) in chances:
                self.fault(path, f"the {table.noun} {int(text)} is given more than once")
            elif chance is not None:
                chances[int(text)] = chance
        total = math.fsum(chances.values())
        if len(self.faults) == before and abs(total - 1) > 0.01 + 1e-12:
            self.fault(path, f"the probabilities sum to {total:.6g}; they must sum to 1 (within 1 %)")
        return dict(sorted(chances.items()))


def number_fault(value: Any, field: Field) -> str | None:
    if isinstance(value, bool) or not isinstance(value, Real):
        return "must be a number"
    number: Any = value
    if number != number or abs(number) == math.inf:
        return "must be a finite number"
    if number < field.least:
        return f"must be {field.least:,} or more" if field.least else "must not be negative"
    if number > field.most:
        return f"must be at most {1 if field is PROBABILITY else field.most:,}"
    if field.whole and number != int(number):
        return "must be a whole number"
    return None


def _all_fine(values: list[Any], field: Field) -> bool:
    """A quick pass for long lists, which are nearly always right."""
    if not values or not set(map(type, values)) <= ({int} if field.whole else {int, float}):
        return False
    return bool(field.least <= min(values) and max(values) <= field.most and all(v == v for v in values))
