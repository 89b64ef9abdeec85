"""The workbook to start from: filled with an example, or blank."""

from typing import Any

from unbuild.files.sheets.xlsx_out import Choices, Page, workbook_bytes
from unbuild.files.tables import leftovers
from unbuild.files.tables.about import HINTS, about_page
from unbuild.files.tables.flags import NO, YES
from unbuild.files.tables.problem_out import tables_of
from unbuild.problem.fields import AUTO
from unbuild.problem.laws import PARAMETERS
from unbuild.problem.model import Part, Problem, Product
from unbuild.problem.processes import VERBS

_ROOM = 5000
_LISTED_IN = {"product": "products", "part": "parts", "only_part": "parts", "work_centre": "work_centres"}
_WORDS = {"law": tuple(PARAMETERS), "status": ("done", "open", "cancelled"), "look_ahead": (AUTO, "0")}
_WORDS |= {"kind": tuple(VERBS), "no_backlog": (YES, NO), "closed": (YES, NO)}
_HISTORY: list[list[Any]] = [["product", "start", "end", "status", "quantity"]]
_NEEDED = ("products", "parts", "yields", "demand", "lead_times", "history", "periods", "line")


def _choices(table: str, header: list[Any]) -> dict[str, Choices]:
    """Names are picked from the sheet that lists them."""
    found: dict[str, Choices] = {column: words for column, words in _WORDS.items() if column in header}
    lists = {column: sheet for column, sheet in _LISTED_IN.items() if column in header and sheet != table}
    return found | {column: f"={sheet}!$A$2:$A${_ROOM}" for column, sheet in lists.items()}


def _workbook(tables: dict[str, list[list[Any]]], first: list[str]) -> bytes:
    """The other sheets come last, with grey tabs."""
    pages = [
        Page(name, rows, hints=HINTS, choices=_choices(name, rows[0]), exact=True, faint=name not in first)
        for name, rows in sorted(tables.items(), key=lambda table: [*first, table[0]].index(table[0]))
    ]
    return workbook_bytes([about_page(), *pages])


def template_bytes(problem: Problem) -> bytes:
    """The problem, with room for what it does not use."""
    tables = tables_of(problem, with_room=True) | {"history": _HISTORY}
    tables |= {name: leftovers.marked(tables[name], problem) for name in leftovers.MARKED if name in tables}
    return _workbook(tables, [name for name, rows in tables.items() if len(rows) > 1])


def blank_bytes() -> bytes:
    product, part = Product("a", yields={"b": 1}, lead_time={0: 1}), Part("b", holding_cost=0, backlog_cost=0)
    full = tables_of(Problem(periods=1, products=[product], parts=[part], look_ahead=AUTO), with_room=True)
    tables = {name: rows if name == "line" else rows[:1] for name, rows in full.items()}
    return _workbook(tables | {"demand": [["part", "date", "quantity"]], "history": _HISTORY}, list(_NEEDED))
