"""Checks a whole problem, given as plain data, against format 1."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from unbuild.problem import fields, limits
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fields import AUTO, Field
from unbuild.problem.law_checks import clean_law
from unbuild.problem.loop_checks import check_processes, check_shortages
from unbuild.problem.values import Checker, Path, plain
from unbuild.problem.yard_checks import check_yard


def refuse_newer_format(raw: Mapping[str, Any]) -> None:
    """A later format may mean anything by the other fields, so this fault is reported alone."""
    version = raw.get("format")
    if type(version) in (int, float) and version is not None and version > fields.FORMAT:
        cause = f"format {quoted(version)} is newer than this unbuild reads ({fields.FORMAT}); upgrade unbuild"
        raise refusal("format", cause)


def clean_problem(raw: Any, declared: tuple[Field, ...]) -> dict[str, Any]:
    """The `declared` fields of a problem in their stored form, or an InputError with every fault."""
    check = Checker()
    if check.mapping(raw, (), 'with "format", "periods", "products" and "parts"') is None:
        check.finish()
    refuse_newer_format(raw)
    if "format" not in raw:
        check.fault(("format",), f'is required; add "format": {fields.FORMAT}')
    elif raw["format"] != fields.FORMAT or isinstance(raw["format"], bool):
        check.fault(("format",), f"must be {fields.FORMAT}, but is {quoted(raw['format'])}")
    lists = {field.name: field for field in declared if field.kind == "records"}
    check.lists = set(lists)
    # The horizon comes first, since every list by period is held against it.
    horizon, *values = (field for field in declared if field.name not in lists)
    clean = {"periods": _periods(check, plain(raw.get("periods")), horizon)}
    clean |= _record(check, raw, (), tuple(values), also=("$schema", "format", "periods", *lists))
    for name, field in lists.items():
        clean[name] = _records(check, field, plain(raw.get(name)))
    names = {name: _distinct_keys(check, field, clean[name]) for name, field in lists.items()}
    check_processes(check, clean["products"] or [], names["parts"])
    for name, field in lists.items():
        _check_references(check, field, clean[name] or [], lists, names)
    check_shortages(check, clean, plain(raw.get("parts")))
    check.finish()
    check_yard(check, clean, check.periods or 0)
    check.finish()
    return clean


def _periods(check: Checker, value: Any, field: Field) -> Any:
    path = ("periods",)
    if value is None:
        check.fault(path, "is required: the number of periods, or a list of their labels")
        return None
    if not isinstance(value, list):
        count = check.number(value, path, field)
        check.periods = None if count is None else int(count)
        return count
    if not 1 <= len(value) <= limits.PERIODS:
        check.fault(path, f"has {len(value):,} labels; it must have from 1 to {limits.PERIODS:,}")
        return None
    check.periods = len(value)
    labels: list[str | None] = []
    for t, item in enumerate(value):
        text = item.isoformat()[:10] if isinstance(item, date) else str(item) if type(item) is int else item
        label = check.name(text, (*path, t))
        if label is not None and label in labels:
            check.fault((*path, t), f"the label {quoted(label)} is given more than once")
        labels.append(label)
    dates = [label for label in labels if label and re.fullmatch(r"\d{4}-\d\d-\d\d", label)]
    if len(dates) == len(labels):
        _check_dates(check, dates)
    check.labels = tuple(labels)
    return check.labels


def _check_dates(check: Checker, labels: list[str]) -> None:
    for t, label in enumerate(labels):
        try:
            date.fromisoformat(label)
        except ValueError:
            check.fault(("periods", t), f"{quoted(label)} is not a date in the calendar")
        if t and label < labels[t - 1]:
            check.fault(("periods", t), f"{label} comes before {labels[t - 1]}; dates must rise")


def _records(check: Checker, field: Field, value: Any) -> list[dict[str, Any]] | None:
    """One of the problem's lists; None where it is too broken for its names to be known."""
    key, optional = field.name, not field.required
    if value is None:
        if optional:
            return []
        check.fault((key,), "is required")
        return None
    if not isinstance(value, list):
        check.fault((key,), f"must be a list, but is {quoted(value)}")
        return None
    if not value and not optional:
        check.fault((key,), "must not be empty")
    if len(value) > field.most:
        check.fault((key,), f"has {len(value):,} entries; the limit is {field.most:,}")
        check.finish()
    if key == "parts" and len(value) * (check.periods or 1) > limits.PART_PERIODS:
        cause = f"{len(value):,} parts × {check.periods:,} periods is past the limit of {limits.PART_PERIODS:,}"
        check.fault((key,), cause)
        check.finish()
    records, members, named_by = [], field.members, field.key
    for i, item in enumerate(value):
        if named_by and isinstance(item, Mapping) and isinstance(item.get(named_by.name), str):
            check.names[key, i] = f"{_spoken(field)} {quoted(item[named_by.name])}"
        given = check.mapping(item, (key, i), "of fields")
        records.append({} if given is None else _record(check, given, (key, i), members))
    return records


def _record(
    check: Checker, given: Mapping[str, Any], path: Path, known: tuple[Field, ...], also: tuple[str, ...] = ()
) -> dict[str, Any]:
    names = [field.name for field in known] + list(also)
    for key in given:
        if key not in names:
            check.unknown(path, "field", key, names)
    record = {}
    for field in known:
        if given.get(field.name) is not None:
            record[field.name] = _value(check, given[field.name], (*path, field.name), field)
        elif field.required:
            check.fault((*path, field.name), "is required")
    return record


def _value(check: Checker, value: Any, path: Path, field: Field) -> Any:
    match field.kind:
        case "name":
            return check.name(value, path)
        case "flag":
            return check.flag(value, path)
        case "lead_time":
            return check.distributions(value, path)
        case "fixed_lots":
            return check.series(value, path, field, gaps=True)
        case "yields":
            given = check.mapping(value, path, "from part name to quantity")
            if given is not None and not given:
                check.fault(path, "must name at least one part")
            return given and {k: check.number(v, (*path, str(k)), fields.YIELD) for k, v in given.items()}
        case "inputs":
            given = check.mapping(value, path, "from part name to quantity") or {}
            return {k: check.number(v, (*path, str(k)), fields.INPUT) for k, v in given.items()}
        case "choice":
            if (word := check.name(value, path)) is not None and word not in field.choices:
                check.fault(path, f"must be one of {', '.join(map(quoted, field.choices))}, but is {quoted(word)}")
            return word
        case "flags":
            return _flags(check, plain(value), path)
        case "part_lead_times":
            given = check.mapping(value, path, "from part name to lead time") or {}
            return {k: check.distributions(v, (*path, str(k))) for k, v in given.items()}
        case "recovery":
            given = check.mapping(value, path, "from part name to the chance that a piece is usable") or {}
            return {k: check.number(v, (*path, str(k)), fields.RECOVERY) for k, v in given.items()}
        case "uses":
            given = check.mapping(value, path, "from work centre to its times") or {}
            return {k: _use(check, v, (*path, str(k))) for k, v in given.items()}
        case "law":
            return clean_law(check, value, path, field)
        case "look_ahead" if isinstance(value, str):
            if value != AUTO:
                check.fault(path, f'must be a number of periods or "{AUTO}", but is {quoted(value)}')
            return value
        case "period":
            return _period(check, plain(value), path, field)
    value = plain(value)
    if field.by_period and isinstance(value, list):
        return check.series(value, path, field)
    return check.number(value, path, field)


def _flags(check: Checker, value: Any, path: Path) -> tuple[bool | None, ...] | None:
    if not isinstance(value, list) or len(value) != (check.periods or len(value)):
        found = f"has {len(value):,} entries" if isinstance(value, list) else f"is {quoted(value)}"
        check.fault(path, f"must be a list with true or false for each period, but {found}")
        return None
    return tuple(check.flag(plain(item), (*path, t)) for t, item in enumerate(value))


def _use(check: Checker, value: Any, path: Path) -> dict[str, Any]:
    return _record(check, check.mapping(value, path, 'such as {"time_per_unit": 2}') or {}, path, fields.USE)


def _period(check: Checker, value: Any, path: Path, field: Field) -> float | None:
    """A period's number, from that or from its label."""
    label = value.isoformat()[:10] if isinstance(value, date) else value
    if isinstance(label, str) and check.labels:
        if label in check.labels:
            return check.labels.index(label) + 1
        check.unknown(path, "period", label, filter(None, check.labels))
        return None
    return check.number(value, path, replace(field, most=check.periods or field.most))


def _spoken(listed: Field) -> str:
    return listed.noun.replace("_", " ")


def _distinct_keys(check: Checker, listed: Field, records: list[dict[str, Any]] | None) -> dict[str, int] | None:
    """Where each name is in a list. None where the list has no names, or is too broken for them to be known."""
    key = listed.key
    if key is None or records is None:
        return None
    first: dict[str, int] = {}
    for i, record in enumerate(records):
        name = record.get(key.name)
        if name is not None and first.setdefault(name, i) != i:
            check.fault((listed.name, i, key.name), f"duplicate {key.name}: {listed.name}[{first[name]}] has it too")
    return first if first or not listed.required else None


def _check_references(
    check: Checker,
    listed: Field,
    records: list[dict[str, Any]],
    lists: dict[str, Field],
    names: dict[str, dict[str, int] | None],
) -> None:
    for field in listed.members:
        known = names[field.refers_to] if field.refers_to else None
        if known is None:
            continue
        for i, record in enumerate(records):
            name = record.get(field.name)
            if name and name not in known:
                check.unknown((listed.name, i, field.name), _spoken(lists[field.refers_to]), name, known)
