"""No column is passed over in silence. One that could change a number is an open question, or stops the reading."""

from collections.abc import Container
from typing import Any

from unbuild.files import words
from unbuild.files.cells.periods import is_date
from unbuild.files.cells.text import code_of, key_of, text_of
from unbuild.files.mapping.model import Question, plain
from unbuild.files.mapping.roles import NONE, choices_of
from unbuild.files.steps import shapes, signs
from unbuild.files.steps.header_signs import Doubt
from unbuild.files.steps.totals import is_remark
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice

MOST_CODES = 30
"""A column with more words than this holds names or references."""
_SAMPLE, _SHOWN = 200, 4


def account_for_columns(table: Table, used_elsewhere: Container[str] = ()) -> None:
    """`used_elsewhere` holds the plain headers that other tables read from the same sheet."""
    texts = []
    for c in table.spare_columns():
        title = table.title(c)
        values = [cell for cell in dict.fromkeys(table.cells(c)) if text_of(cell)]
        if not table.is_confirmed and plain(title) in used_elsewhere and not _sorts_an_item_master(table, c, values):
            continue
        if c in table.mapped and table.is_confirmed and values:
            text = f"The {table.mapped[c].field} in {quoted(title)} of {table.name} has no effect on this problem."
            table.log.notes.append(Notice("no_effect", text))
        elif table.ignores_the_rest or not values or c in table.mapped:
            texts.append(quoted(title))
        elif (doubt := _doubt(table, c, values)) or table.is_confirmed or not _is_text(title, values):
            _ask(table, c, values, doubt)
        else:
            texts.append(quoted(title))
    if texts and table.size:
        table.log.notes.append(Notice("unread_text", f"Columns of {table.name} that were ignored: {some(texts, 12)}."))


def _sorts_an_item_master(table: Table, c: int, values: list[Any]) -> bool:
    return len(values) <= MOST_CODES and not table.has_amounts(c)


def _is_text(title: str, values: list[Any]) -> bool:
    """Words that are too many to be codes, or that stand under a header such as "Description"."""
    if not all(
        isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_date(cell) for cell in values[:_SAMPLE]
    ):
        return False
    marks = words.known("yes") | words.known("no") | words.shared("called_off")
    if len(values) > MOST_CODES:
        return not is_remark(title) or words.shared("called_off").isdisjoint(
            key_of(x) for x in values if len(str(x)) < 15
        )
    is_named = is_remark(title) or key_of(title).endswith("name")
    return is_named and not signs.says(title, "sorting", "row_type") and marks.isdisjoint(map(code_of, values))


def _doubt(table: Table, c: int, values: list[Any]) -> Doubt:
    return signs.doubt(table, c, set(values)) or shapes.doubt(table, c, set(values))


def _ask(table: Table, c: int, values: list[Any], doubt: Doubt) -> None:
    title = table.title(c)
    samples = ", ".join([quoted(text_of(cell)) for cell in values[:_SHOWN]] + ["…"] * (len(values) > _SHOWN))
    what, role = doubt or ("", NONE)
    if table.is_confirmed:
        role = next((field for field, found in table.match(table.header).items() if c in found), role)
    role = "filter" if role == "row_kind" else role
    text = f"The column {quoted(title)} of {quoted(table.sheet.title)} ({samples}) "
    if table.is_confirmed and title not in table.said.columns:
        text += "is not in the mapping" + f", and looks like {what}" * bool(what) + "."
    else:
        text += f"looks like {what}." if what else "is ignored."
    choices = choices_of(table.name)
    question = Question((table.name, "columns", title), text, choices, role * (role in choices))
    if doubt and not table.is_confirmed:
        rest = "leave it out with" if role else "once the table is put right, or if it changes nothing, give"
        cause = (
            f"looks like {what}, but is not understood; {_advice(table, title, *doubt)}{rest} {table.ignore_option(c)}"
        )
        table.log.ask(question, table.in_header(c, cause), stops=True)
    else:
        state = "is not in the mapping" if table.is_confirmed else "is not read"
        cause = f"({samples}) {state}; say what it is with unbuild map, or give {table.ignore_option(c)}"
        table.log.ask(question, table.in_header(c, cause))


def _advice(table: Table, title: str, what: str, role: str) -> str:
    def option(field: str) -> str:
        return f"--column {quoted(f'{table.layout.name}.{field}={title}')}"

    if role == "done" and "quantity" not in table:
        return 'call it "Past due" and put it ahead of the periods if it is still owed, or '
    if role == "done":
        return f"give {option('done')} if it is done, {option('quantity')} if it is open, or "
    if role in table.layout.columns and not (role == "period" and "newer" in what):
        return f"use it with {option(role)}, or "
    return (f"give it the role {quoted(role)} with" if role not in ("", NONE) else "run") + " unbuild map, or "
