"""The mappings that come with unbuild, for the exports of well-known systems. Each is picked by its headers.

A file in `systems` lists exports. Each has the `tables` that it may feed; the sets of headers of which it `has` one;
where that was `checked`; and its `columns`, `values` and those of `none`. Of several columns for a field, the first
that is listed wins.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from unbuild.files.mapping.model import TableMap, plain
from unbuild.files.mapping.roles import NONE, choices_of, parsed
from unbuild.files.sheets.sheet import Row
from unbuild.files.tables import layouts

_RENAMED = {"demand": {"id": "order"}, "open_orders": {"start": "started"}}


@cache
def exports() -> list[dict[str, Any]]:
    found = []
    for file in sorted(files(__package__).joinpath("systems").iterdir(), key=str):
        data = tomllib.loads(file.read_text("utf-8"))
        for export in data["export"]:
            has = export["has"] if isinstance(export["has"][0], list) else [export["has"]]
            found.append(export | {"system": data["system"], "has": [set(map(plain, one)) for one in has]})
    return found


def fitting(header: Row) -> Iterator[dict[str, Any]]:
    titles = set(map(plain, header[:500]))
    return (export for export in exports() if any(one <= titles for one in export["has"]))


def ready_for(table: str, header: Row) -> TableMap | None:
    is_problem = layouts.ALL[table] in layouts.PROBLEM
    export = next((export for export in fitting(header) if table in export["tables"]), None) if is_problem else None
    if export is None:
        return None
    columns = dict.fromkeys(export["none"], NONE)
    for title, text in export["columns"].items():
        role = parsed(text)
        role = role._replace(field=_RENAMED.get(table, {}).get(role.field, role.field))
        columns[title] = str(role) if str(role._replace(unit="")) in choices_of(table) else NONE
    return TableMap([], columns, export.get("values", {}), system=f"{export['system']}, {export['name']}")
