"""Moves the faults that the problem's own checks find to the cells that they came from."""

import re
from collections.abc import Mapping

from unbuild.files.tables.log import Log, Origin
from unbuild.files.tables.records import Listed
from unbuild.problem.faults import Fault, quoted
from unbuild.problem.values import Checker, Path

_RECORD = re.compile(r"(\w+)\[(\d+)\]\.?(\w*)")
_PERIOD = re.compile(r"\bperiod (\d+)\)$")


def in_its_cell(fault: Fault, lists: Mapping[str, Listed], log: Log) -> Fault:
    """The same fault where it is not one of a named record."""
    found = _RECORD.match(fault.place)
    if found is None or found[1] not in lists or not lists[found[1]].records:
        return fault
    listed, n, field = lists[found[1]], int(found[2]), found[3]
    name, period = list(listed.records)[n], _PERIOD.search(fault.place)
    marks = log.origins.get((found[1], name, field), {})
    marked = [path for path in marks if _lies_within(fault.place, (found[1], n, field, *path))]
    t = int(period[1]) - 1 if period else None
    origin: Origin = marks[max(marked, key=len)] if marked else listed.origin(name, field, t)
    table, i, column = origin
    words = [table.place(i, column), f"{listed.layout.field.noun.replace('_', ' ')} {quoted(name)}"]
    words += [] if t is None else [f"period {t + 1}"]
    words += [field] if field and not marked and column != field else []
    return Fault(", ".join(words), fault.cause, table.sheet.file)


def _lies_within(place: str, path: Path) -> bool:
    start = re.sub(r" \(period [^()]*\)$", "", Checker().place(path))
    return place.startswith(start) and place[len(start) :][:1] in ("", " ", ".", "[")
