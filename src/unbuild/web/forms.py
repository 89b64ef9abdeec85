"""Checks what the page sends."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from unbuild.api import Limits, checked_limits
from unbuild.files.options import TableOptions
from unbuild.files.settings import SINGLE
from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.web.jobs import MOST_SECONDS

SETTINGS = {"time_limit": 60, "gap": 0.01, "freeze": None, "min_saving": None}
"""With their defaults. The gap is in per cent."""
_PAIRS = {"column": "columns", "table": "tables", "status": "statuses", "unit": "units"}
_FIELDS = {name: name for name in (*SINGLE, "ignore")} | _PAIRS
_FLAGS = {f"--{name.replace('_', '-')}": field for name, field in _FIELDS.items()} | {"--strict": "strict"}


def _typed(query: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each option with a value. Any box also takes options as the command line and its errors word them."""
    for key in (*_FIELDS.values(), "flags"):
        for line in filter(None, map(str.strip, query.get(key, "").splitlines())):
            if not line.startswith("--") and key != "flags":
                yield key, line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line
                continue
            try:
                words = iter(shlex.split(line))
            except ValueError:
                raise refusal("options", f"{quoted(line)} has a quote that is not closed") from None
            for word in words:
                flag, equals, value = word.partition("=")
                field = _FLAGS[one_of(flag, _FLAGS, "options")]
                yield field, value if equals or field == "strict" else next(words, "")


def table_options(query: Mapping[str, str]) -> TableOptions:
    given: dict[str, Any] = {key: {} for key in _PAIRS.values()} | {"ignore": [], "strict": bool(query.get("strict"))}
    for key, value in _typed(query):
        if key in _PAIRS.values():
            left, equals, right = value.partition("=")
            if not equals:
                raise refusal(key, f"{quoted(value)} has no =")
            given[key][left.strip()] = right.strip()
        elif key == "ignore":
            given[key].append(value)
        else:
            given[key] = key == "strict" or (
                int(value) if key == "periods" and re.fullmatch("[0-9]{1,9}", value) else value
            )
    return TableOptions(**given)


def undated(options: Mapping[str, str]) -> dict[str, str]:
    flags = re.sub(r"--(start|as-of)[ =]+\S+", "", options.get("flags", "")).strip()
    return {name: x for name, x in {**options, "flags": flags}.items() if x and name not in ("start", "as_of")}


def as_flags(options: Mapping[str, str]) -> str:
    """As the command line takes them."""
    own = {"flags": options.get("flags"), "strict": "--strict"}
    return " ".join(own.get(name) or f"--{name.replace('_', '-')} {value}" for name, value in options.items())


def texts(data: dict[str, Any], key: str) -> dict[str, str]:
    given = data.get(key, {})
    if not isinstance(given, dict) or not all(isinstance(text, str) for text in given.values()):
        raise refusal(key, "must map names to texts")
    return {name: text.strip() for name, text in given.items()}


def settings(data: dict[str, Any]) -> dict[str, float | None]:
    """Their ranges are checked when they are used, as they are saved while they are typed."""
    found = {name: data.get(name) for name in SETTINGS if name in data}
    if odd := [name for name, value in found.items() if value is not None and not is_number(value)]:
        raise refusal(odd[0], "must be a number")
    return found


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e15


def limits(given: Mapping[str, float | None]) -> Limits:
    gap, seconds = (SETTINGS[name] if given.get(name) is None else given[name] for name in ("gap", "time_limit"))
    found = checked_limits((gap or 0) / 100, seconds, 0)
    return found._replace(time_limit=min(found.time_limit, MOST_SECONDS))
