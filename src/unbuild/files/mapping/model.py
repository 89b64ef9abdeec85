"""A mapping, and the questions that it answers. Each answer has a path, which is its key in the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from unbuild.files.cells.text import text_of
from unbuild.files.mapping.roles import IS, MEANINGS, NONE, OPEN, SKIP, Role, checked_role, parsed
from unbuild.files.mapping.start import AS_OF, STARTS, WEEKDAYS
from unbuild.files.options import TableOptions
from unbuild.files.sheets.sources import MAPPING
from unbuild.files.tables import layouts
from unbuild.problem.faults import InputError, one_of, quoted, refusal

TABLES = {layout.name: layout for layout in layouts.PROBLEM}
RULES = {"start": STARTS, "week_starts": WEEKDAYS, "as_of": AS_OF}
"""The settings that stand for dates, so that none goes stale."""
SETTINGS = (
    *("period", "periods", *RULES, "decimal", "date_order", "encoding", "numbering"),
    *("forecast", "learn", "spread", "since"),
)
STRUCK, STRUCK_BY_RULE = "struck", "struck by a rule"
HABITS = ("decimal", "date_order", STRUCK)
YES, NO = "yes", "no"
OTHER_ITEMS, EMPTY_QUANTITIES, NO_ROWS, MONEY = "other items", "empty quantities", "no rows", "money"
WRONG_TOTALS, SEVERAL_FILES, UNDELIVERED = "wrong totals", "several files", "done but undelivered"
TITLE, REPEATED_ROWS, CURRENCIES = "title", "repeated rows", "several currencies"
UNKNOWN_UNITS, RUNNING_TOTALS, SPREAD_MONTHS = "unknown units", "running totals", "spread months"
ALLOWANCES = (
    *(OTHER_ITEMS, EMPTY_QUANTITIES, NO_ROWS, MONEY, WRONG_TOTALS, SEVERAL_FILES, UNDELIVERED, STRUCK_BY_RULE),
    *(TITLE, REPEATED_ROWS, CURRENCIES, UNKNOWN_UNITS, RUNNING_TOTALS, SPREAD_MONTHS),
)
"""What a table is asked about unless its `allow` has a yes, or --ignore names it in place of a header."""
Path: TypeAlias = tuple[str, ...]


class Question(NamedTuple):
    path: Path
    text: str
    """What was found, with samples, as a sentence."""
    choices: tuple[str, ...]
    likely: str = ""


def plain(cell: Any) -> str:
    """Headers and values are the same whatever their case and spaces."""
    return " ".join(text_of(cell).casefold().split())


@dataclass
class TableMap:
    source: list[str] = field(default_factory=list)
    """Names of sheets or files, in which * stands for any text."""
    columns: dict[str, str] = field(default_factory=dict)
    """From a header to its role. Periods are not listed."""
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    """By header, what each value means."""
    allow: dict[str, str] = field(default_factory=dict)
    habits: dict[str, str] = field(default_factory=dict)
    system: str = ""
    """Which export this is, if a ready mapping knows it."""

    def roles(self) -> dict[str, Role]:
        """By plain header, in order, for those that are answered."""
        return {plain(header): parsed(text) for header, text in self.columns.items() if text != OPEN}

    def meanings(self, header: str) -> dict[str, str]:
        own = next((values for title, values in self.values.items() if plain(title) == plain(header)), {})
        return {plain(value): meaning for value, meaning in own.items() if meaning != OPEN}


@dataclass
class Mapping:
    file: str = MAPPING
    settings: dict[str, Any] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    """The sheets and files that feed no table."""
    tables: dict[str, TableMap] = field(default_factory=dict)
    is_draft: bool = False
    """While a mapping is being made, its questions do not stop the reading."""

    def put(self, path: Path, value: Any) -> None:
        """Raises what is wrong with the path or the value."""
        head, place = path[0], ".".join(map(_shown, path))
        one_of(head, ("settings", "units", "files", *TABLES), place)
        if head == "settings" and len(path) == 2:
            self.settings[path[1]] = _setting(one_of(path[1], SETTINGS, place), value)
        elif head == "units" and len(path) == 2:
            self.units |= TableOptions(units={path[1]: value}).units
        elif head == "files" and len(path) == 2:
            self._put_file(path[1], _text(value, place), place)
        elif head in TABLES and len(path) > 1:
            self._put_in_table(head, path[1:], value, place)
        else:
            raise refusal(place, "must be one value" if len(path) > 1 else f"must be a section, as in [{head}]")

    def _put_file(self, name: str, value: str, place: str) -> None:
        if value in (OPEN, SKIP):
            self.files[name] = value
            return
        for table in [one_of(table.strip(), (SKIP, *TABLES), place) for table in value.split(",")]:
            if table != SKIP and name not in (source := self.tables.setdefault(table, TableMap()).source):
                source.append(name)
        self.files.pop(name, None)

    def _put_in_table(self, name: str, path: Path, value: Any, place: str) -> None:
        table, key = self.tables.setdefault(name, TableMap()), path[0]
        depths = {"columns": 2, "values": 3, "allow": 2} | dict.fromkeys(("source", "system", *HABITS), 1)
        if len(path) != depths[one_of(key, depths, place)]:
            raise refusal(place, "must be one value" if len(path) > depths[key] else "must be a section")
        if key == "source":
            names = [_text(one, place) for one in (value if isinstance(value, list) else [value])]
            table.source = list(dict.fromkeys([*filter(None, names), *table.source]))
        elif key == "system":
            table.system = _text(value, place)
        elif key in HABITS:
            text = _text(value, place)
            table.habits[key] = (
                one_of(text, (*MEANINGS["status"][:-1], OPEN), place) if key == STRUCK else _setting(key, text)
            )
        elif key == "columns":
            table.columns[path[1]] = checked_role(_text(value, place), TABLES[name], place)
        elif key == "allow":
            said = (YES if value else NO) if isinstance(value, bool) else _text(value, place)
            table.allow[one_of(path[1], ALLOWANCES, place)] = one_of(said, (YES, NO, OPEN), place)
        else:
            known = MEANINGS.get(table.columns.get(path[1], ""), [word for each in MEANINGS.values() for word in each])
            table.values.setdefault(path[1], {})[path[2]] = one_of(_text(value, place), (*known, OPEN), place)

    def answer(self, path: Path, value: str) -> None:
        """As `put`. A column that had the same field gives way, and values of another role are forgotten."""
        if path[:1] == ("files",) and value == SKIP:
            for one in self.tables.values():
                one.source = [name for name in one.source if name != path[-1]]
            self.tables = {name: one for name, one in self.tables.items() if one.source}
        if len(path) != 3 or path[1] != "columns" or path[0] not in self.tables:
            self.put(path, value)
            return
        table = self.tables[path[0]]
        before = table.columns.get(path[2])
        self.put(path, value)
        role = parsed(table.columns[path[2]])
        if before != table.columns[path[2]]:
            table.values.pop(path[2], None)
        for header, text in table.columns.items():
            if header != path[2] and role.verb == IS and parsed(text)[:2] == role[:2]:
                table.columns[header] = NONE if role.field in layouts.MEASURES else f"else {role.field}"

    def entries(self) -> list[tuple[Path, Any]]:
        """Every answer, in the order of the file."""
        found: list[tuple[Path, Any]] = [
            (("settings", name), self.settings[name]) for name in SETTINGS if name in self.settings
        ]
        found += [(("units", name), size) for name, size in self.units.items()]
        found += [(("files", name), fate) for name, fate in self.files.items()]
        for name, table in self.tables.items():
            own = {"source": table.source[0] if len(table.source) == 1 else table.source, "system": table.system}
            found += [((name, key), value) for key, value in (own | table.habits).items() if value]
            found += [((name, "allow", key), said) for key, said in table.allow.items()]
            found += [((name, "columns", header), role) for header, role in table.columns.items()]
            for header, meanings in table.values.items():
                found += [((name, "values", header, value), meaning) for value, meaning in meanings.items()]
        return found

    def options(self, given: TableOptions) -> TableOptions:
        """What is given wins. The dates are left to their rules."""
        own = {name: value for name, value in self.settings.items() if name not in RULES and value != OPEN}
        tables = {name: "+".join(self.tables[name].source) if name in self.tables else "" for name in TABLES}
        return replace(
            given,
            **{name: value for name, value in own.items() if getattr(given, name) is None},
            tables={**tables, **given.tables} if self.tables else given.tables,
            units={**self.units, **given.units},
        )

    def for_table(self, name: str, options: TableOptions) -> TableOptions:
        """With the table's own habits and allowances."""
        table = self.tables.get(name, TableMap())
        habits: dict[str, Any] = {
            key: value
            for key, value in table.habits.items()
            if key != STRUCK and value != OPEN and getattr(options, key) in (None, self.settings.get(key))
        }
        allowed: Sequence[str] = [f"{name}.{key}" for key, said in table.allow.items() if said == YES]
        return replace(options, **habits, ignore=(*options.ignore, *allowed))


def _shown(key: str) -> str:
    return key if key.isidentifier() and len(key) < 40 else quoted(key)


def _text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise refusal(place, f"must be text in quotes, but is {quoted(value)}")
    return value.strip()


def _setting(name: str, value: Any) -> Any:
    if value == OPEN:
        return value
    if name in RULES:
        try:
            return one_of(value, RULES[name], name)
        except InputError as error:
            advice = "; a mapping holds no date, which would go stale" * (str(value)[:1].isdecimal())
            raise refusal(name, error.faults[0].cause + advice) from None
    if not isinstance(value, str) and name not in ("periods", "spread", "since"):
        _text(value, name)
    found = getattr(TableOptions(**{name: value}), name)
    return str(found) if name == "since" else found
