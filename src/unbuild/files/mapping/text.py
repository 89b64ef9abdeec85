"""A mapping as a TOML file, which a planner can read and edit."""

import contextlib
import json
import re
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from typing import Any

from unbuild.files.mapping.model import Mapping, Path, Question, plain
from unbuild.files.mapping.roles import ARITHMETIC, EXPLAINED, IS, MEANINGS, OPEN, parsed
from unbuild.problem.faults import Fault, InputError, printable, quoted, refusal, some

FORMAT = 1
MOST_BYTES, MOST_SHOWN = 1_000_000, 12
_ASKED_SETTINGS = ("period", "start", "as_of", "numbering", "forecast")
"""These may stay open, since an option can answer them for one run."""
_OPENING = f"""# How unbuild reads these exports. Put an answer in place of each "{OPEN}", and run unbuild map again.
# A column's role is a field, with any unit, as in "lead_time (days)"; or "else", "plus", "minus", "times"
# or "per" before a field; or one of these:
{"".join(f"#   {verb}: {text}{chr(10)}" for verb, text in EXPLAINED.items())}
format = {FORMAT}
"""


def _leaves(data: dict[str, Any], path: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in data.items():
        yield from (
            _leaves(value, (*path, key)) if isinstance(value, dict) and len(path) < 4 else [((*path, key), value)]
        )


def _lines_of(text: str) -> dict[Path, int]:
    """The line of each key and section. Each line is read alone, under the section above it."""
    found: dict[Path, int] = {}
    section: Path = ()
    for n, line in enumerate(text.split("\n"), 1):
        with contextlib.suppress(tomllib.TOMLDecodeError, StopIteration):
            if line.lstrip().startswith("["):
                section = next(_leaves(tomllib.loads(f"{line}\nx = 0")))[0][:-1]
                paths = [section]
            else:
                paths = [
                    (*section, *path) for path, _ in _leaves(tomllib.loads(re.sub(r"= *\[.*", "= 0", line) + "\n"))
                ]
            for path in paths:
                for depth in range(len(path)):
                    found.setdefault(path[: depth + 1], n)
    return found


def read_mapping(data: bytes, file: str, is_draft: bool = False) -> Mapping:
    """Every fault is refused by its line. So is an open question, unless the mapping `is_draft`."""
    text, mapping, causes = _decoded(data, file), Mapping(file, is_draft=is_draft), dict[Path, str]()
    try:
        found = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause, _, where = str(error).partition(" (at ")
        place = where.rstrip(")").replace("end of document", f"line {len(text.splitlines())}")
        raise refusal(place, f"is not valid TOML: {printable(cause[:200])}", file) from None
    if found.pop("format", FORMAT) != FORMAT:
        causes["format",] = f"format must be {FORMAT}; is this mapping from a later release?"
    # A value's meaning depends on its column's role.
    for path, value in sorted(_leaves(found), key=lambda leaf: leaf[0][1:2] == ("values",)):
        try:
            mapping.put(path, value)
        except InputError as error:
            causes[path] = str(error)
        if value == OPEN and not (path[-1] in _ASKED_SETTINGS if path[0] == "settings" else is_draft):
            causes[path] = f"{quoted(path[-1])} is still an open question; answer it here, or run unbuild map"
    causes = causes or dict(_contradictions(mapping))
    if causes:
        lines = _lines_of(text)
        places = (next((lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines), 1) for path in causes)
        raise InputError(
            Fault(f"line {n}", cause, file) for n, cause in sorted(zip(places, causes.values(), strict=True))
        )
    return mapping


def _decoded(data: bytes, file: str) -> str:
    if len(data) > MOST_BYTES:
        raise refusal("", f"is larger than the limit of {MOST_BYTES // 10**6} MB for a mapping", file)
    try:
        return data.decode(json.detect_encoding(data)).lstrip("\ufeff").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refusal(f"line {line}", "is not UTF-8 text; save it as UTF-8", file) from None


def _contradictions(mapping: Mapping) -> Iterator[tuple[Path, str]]:
    if not mapping.tables and not mapping.is_draft:
        yield ("format",), "maps no table; run unbuild map"
    for name, table in mapping.tables.items():
        roles = table.roles()
        if not table.source:
            yield (name,), f'{name} has no source; add one, as in source = "{name}.csv"'
        elif not table.columns and not mapping.is_draft:
            yield (name,), f"{name} has no columns yet; run unbuild map to have them proposed"
        fields, seen = {role.field for role in roles.values() if role.verb in (IS, "else")}, set[str]()
        verbs = {role.verb for role in roles.values()}
        for header, text in table.columns.items():
            role, path = parsed(text), (name, "columns", header)
            if plain(header) in seen:
                yield path, f"{quoted(header)} is listed twice"
            elif mapping.is_draft:
                continue
            elif role.verb in ARITHMETIC and role.field not in fields:
                yield path, f"{quoted(header)} is {text}, but no column of {name} is the {role.field}"
            elif role.verb == "apart" and verbs.isdisjoint(("latest", "release")):
                yield path, f"{quoted(header)} is apart, which needs a column that is latest"
            seen.add(plain(header))
        for header, meanings in table.values.items():
            first: dict[str, str] = {}
            for value in (
                value for value in meanings if first.setdefault(plain(value), meanings[value]) != meanings[value]
            ):
                yield (name, "values", header, value), f"{quoted(value)} is listed twice; case and spaces do not count"
        for header in table.values if not mapping.is_draft else ():
            if table.columns.get(header) not in MEANINGS:
                yield (name, "values", header), f"{quoted(header)} has values, but is neither a filter nor a status"


def _string(text: str) -> str:
    return json.dumps(text.encode("utf-8", "replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text) else _string(text)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return _string(value) if isinstance(value, str) else repr(value)


def offered(question: Question) -> str:
    """The answers as a sentence. Those with a verb before a field would make it too long."""
    choices = [choice for choice in question.choices if question.path[1:2] != ("columns",) or " " not in choice]
    return f"Answers: {some(choices, MOST_SHOWN)}." + f" Likely: {question.likely}." * bool(question.likely)


def mapping_text(mapping: Mapping, questions: Iterable[Question] = ()) -> str:
    lines, asked = [_OPENING.rstrip()], {question.path: question for question in questions}
    section: Path = ()
    for path, value in mapping.entries():
        if path[:-1] != section:
            section = path[:-1]
            lines += ["", f"[{'.'.join(map(_key, section))}]"]
        if value == OPEN and path in asked:
            remark = printable(f"{asked[path].text} {offered(asked[path])}")
            lines += textwrap.wrap(remark, 118, initial_indent="# ", subsequent_indent="# ")
        lines.append(f"{_key(path[-1])} = {_value(value)}")
    return "\n".join(lines) + "\n"
