"""A proposed mapping as the page shows it: each table's first rows, with a choice for each column and value."""

import json
from typing import NamedTuple

from unbuild.files.cells.text import text_of
from unbuild.files.mapping.model import RULES, TABLES, Path, Question, TableMap
from unbuild.files.mapping.proposal import Proposal
from unbuild.files.mapping.roles import EXPLAINED, MEANINGS, OPEN, SKIP, choices_of
from unbuild.files.tables.table import Table
from unbuild.report.html import view

ROWS, MOST_VALUES, LONGEST = 4, 60, 40


class Pick(NamedTuple):
    label: str
    path: Path
    value: str
    choices: tuple[str, ...]
    question: Question | None = None

    @property
    def key(self) -> str:
        return json.dumps(self.path)

    @property
    def offered(self) -> list[str]:
        return list(dict.fromkeys([self.value] * (self.value not in self.choices) + list(self.choices)))


class Shown(NamedTuple):
    name: str
    source: str
    system: str
    columns: list[Pick]
    rows: list[list[str]]
    values: list[Pick]
    others: list[Pick]
    feeds: Pick

    @property
    def questions(self) -> list[Question]:
        return [pick.question for pick in (*self.columns, *self.values, *self.others) if pick.question]


def html(found: Proposal) -> str:
    asked, mapping = {question.path: question for question in found.questions}, found.mapping
    general = [Pick(path[1], path, OPEN, one.choices, one) for path, one in asked.items() if path[0] not in TABLES]
    general += [
        Pick(name, ("files", name), fate, (SKIP, *TABLES)) for name, fate in mapping.files.items() if fate != OPEN
    ]
    general += [
        Pick(name, ("settings", name), rule, RULES[name])
        for name, rule in mapping.settings.items()
        if name in RULES and rule != OPEN
    ]
    tables = [
        _shown(name, one, found.tables[name], asked) for name, one in mapping.tables.items() if name in found.tables
    ]
    return view(
        "mapping",
        general,
        [one for one in tables if one.rows or one.questions],
        list(map(str, found.faults[:10])),
        EXPLAINED,
        file="page_views.html",
    )


def _shown(name: str, said: TableMap, table: Table, asked: dict[Path, Question]) -> Shown:
    def pick(label: str, path: Path, value: str, choices: tuple[str, ...]) -> Pick:
        return Pick(label, (name, *path), value, choices, asked.get((name, *path)))

    at = {title: c for c, title in reversed(table.titles) if title in said.columns}
    titles = sorted(at, key=at.__getitem__)
    below = table.grid.rows[table.header_row + 1 : table.header_row + 50]
    rows = [[text_of(row[at[title]])[:LONGEST] if at[title] < len(row) else "" for title in titles] for row in below]
    values = [
        pick(f"{title}: {value or '(empty)'}", ("values", title, value), meaning, MEANINGS[said.columns[title]])
        for title, meanings in said.values.items()
        if said.columns.get(title) in MEANINGS
        for value, meaning in sorted(meanings.items(), key=lambda item: item[1] != OPEN)[:MOST_VALUES]
    ]
    others = [
        pick(path[-1], path[1:], OPEN, one.choices)
        for path, one in asked.items()
        if path[0] == name and path[1] not in ("columns", "values")
    ]
    columns = [pick(title, ("columns", title), said.columns[title], choices_of(name)) for title in titles]
    feeds = Pick(
        "Also read it as", ("files", said.source[0]), "", (SKIP, *(other for other in TABLES if other != name))
    )
    return Shown(
        name, table.sheet.title, said.system, columns, [row for row in rows if any(row)][:ROWS], values, others, feeds
    )
