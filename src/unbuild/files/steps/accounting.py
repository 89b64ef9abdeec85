"""No column is passed over in silence. One that could change a number is an open question, or stops the reading."""

import re
from collections import Counter
from collections.abc import Container
from typing import Any

from unbuild.files import words
from unbuild.files.cells.periods import is_date
from unbuild.files.cells.text import code_of, key_of, text_of, without_dates, without_units
from unbuild.files.cells.units import is_package, is_unit_word, stated_in, unit_words
from unbuild.files.mapping.model import Question, plain
from unbuild.files.mapping.roles import NONE, choices_of
from unbuild.files.steps import shapes, signs
from unbuild.files.steps.header_signs import Doubt
from unbuild.files.steps.totals import is_remark
from unbuild.files.tables.layouts import ADDING, MEASURES, OUTSTANDING
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice

MOST_CODES = 30
"""A column with more words than this holds names or references."""
_OFTEN, _OFTEN_SHARE = 5, 0.1
"""Among so many words, one is still a code if it stands on this many of the filled rows, and this share of them."""
_SAMPLE, _SHOWN, _LONGEST_MARK = 200, 4, 30


def account_for_columns(table: Table, used_elsewhere: Container[str] = ()) -> None:
    """`used_elsewhere` holds the plain headers that other tables read from the same sheet.

    Those are asked about last, once it is settled which of its rows are this table's.
    """
    texts = []
    _doubt_brackets(table)
    for c in sorted(table.spare_columns(), key=lambda c: plain(table.title(c)) in used_elsewhere):
        title = table.title(c)
        values = [cell for cell in dict.fromkeys(table.cells(c)) if text_of(cell)]
        is_unsettled = not table.is_confirmed or any(one.path[0] == table.name for one in table.log.questions)
        if plain(title) in used_elsewhere and is_unsettled and title not in table.said.columns:
            table.shared.add(c)
        elif c in table.mapped and table.is_confirmed and values:
            text = f"The {table.mapped[c].field} in {quoted(title)} of {table.name} has no effect on this problem."
            table.log.notes.append(Notice("no_effect", text))
        elif table.ignores_the_rest or not values or c in table.mapped:
            texts.append(quoted(title))
        elif (doubt := _doubt(table, c, values)) or table.is_confirmed or not _is_text(table, c, values):
            _ask(table, c, values, doubt, bool(used_elsewhere) and plain(title) not in used_elsewhere)
        else:
            texts.append(quoted(title))
    if texts and table.size:
        table.log.notes.append(Notice("unread_text", f"Columns of {table.name} that were ignored: {some(texts, 12)}."))


def _doubt_brackets(table: Table) -> None:
    """Words in brackets may change what a column is: "Stock (blocked)", "Qty (per day)", "Date (ordered)"."""
    for field, c in table.columns.items():
        title = dict(table.titles).get(c, "")
        is_read = (field in MEASURES or field == table.layout.when) and c in table.used - table.idle
        if is_read and field not in table.given and c not in table.mapped and _has_strange_words(table, field, title):
            what = f"a plain {field.replace('_', ' ')}"
            text = f"The column {quoted(title)} of {table.where} is read as {what}, whatever stands in its brackets."
            option = quoted(f"{table.name}.{field}={title}")
            fault = table.in_header(c, f"may not be {what}; if it is, give --column {option}")
            table.log.ask(Question((table.name, "columns", title), text, choices_of(table.name), field), fault)


def _has_strange_words(table: Table, field: str, title: str) -> bool:
    stated, known = stated_in(title), words.shared("plain_brackets") | words.known("per")
    known |= {word for name in table.layout.columns[field] for word in name.split("_")}
    known |= words.shared("lot_words") if field.startswith("setup") else set()
    inside = set(unit_words(without_dates(title))) - set(unit_words(without_units(title))) - known
    if MEASURES.get(field) in ("money", "rate", "time"):
        if stated.quantity and is_package(stated.quantity) and stated.pieces == 1:
            return True
        has_size = stated.pieces > 1
    else:
        is_plain = field == "quantity" and table.layout.like in set(ADDING) - {"forecast"}
        if inside and is_plain and (stated.times or stated.percent):
            return True
        has_size = field not in MEASURES or bool(stated.quantity) or table.title(field) != title
    numbers = r"\d+" if has_size else r"20\d\d|1"
    return not all(is_unit_word(word) or re.fullmatch(numbers, word) for word in inside)


def _is_worded(title: str) -> bool:
    return (is_remark(title) or key_of(title).endswith("name")) and not signs.says(title, "sorting", "row_type")


def is_plain_remark(title: str) -> bool:
    """ "Customer Name" and "Part Description" are, but "Status Text" and "Location Name" head codes in words."""
    known = words.shared("remark") | words.shared("plain_remark")
    rest = [word for word in key_of(without_units(title)).split("_") if word not in known and not word.isdecimal()]
    return _is_worded(title) and (not rest or "_".join(rest) in words.shared("any_item"))


def _is_text(table: Table, c: int, values: list[Any]) -> bool:
    """Words that are too many to be codes, or stand under a header such as "Description"; and that mark no row."""
    title, sample = table.title(c), values[:_SAMPLE]
    if not all(isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_date(cell) for cell in sample):
        return False
    is_reference = all(re.fullmatch(r"\S*\d{3}\S*", cell) for cell in sample)
    if is_reference and table.layout.like in OUTSTANDING and not all(map(text_of, table.cells(c))):
        # A delivery note's number on some rows may be all that says they are done.
        return False
    short = [cell for cell in values if len(str(cell)) <= _LONGEST_MARK][: 10 * _SAMPLE]
    marks = words.known("unusable") | words.known("blanket") | words.shared("called_off")
    if any(not marks.isdisjoint(key_of(cell).split("_")) for cell in short):
        return False
    is_named = is_plain_remark(title) or (_is_worded(title) and shapes.describes_the_item(table, c))
    if len(values) > MOST_CODES:
        return is_named or is_reference or not _has_codes(table, c)
    return is_named and (words.known("yes") | words.known("no")).isdisjoint(map(code_of, values))


def _has_codes(table: Table, c: int) -> bool:
    """Whether a word repeats as a code does, and not as a large customer or a common item does."""
    counts = Counter(filter(text_of, table.cells(c)))
    is_often = max(counts.values()) >= max(_OFTEN, _OFTEN_SHARE * counts.total())
    may_sort = signs.says(table.title(c), "sorting", "row_type") or not shapes.is_harmless(table.title(c))
    return is_often and may_sort and not shapes.describes_the_item(table, c)


def _doubt(table: Table, c: int, values: list[Any]) -> Doubt:
    if c in table.bare_figures:
        return None
    return signs.doubt(table, c, set(values)) or shapes.doubt(table, c, set(values))


def _ask(table: Table, c: int, values: list[Any], doubt: Doubt, may_sort: bool) -> None:
    title = table.title(c)
    if len(values) > MOST_CODES:
        values = sorted(values, key=Counter(table.cells(c)).__getitem__, reverse=True)
    samples = ", ".join([quoted(text_of(cell)) for cell in values[:_SHOWN]] + ["…"] * (len(values) > _SHOWN))
    what, role = doubt or ("", "" if may_sort and not table.has_amounts(c) else NONE)
    if table.is_confirmed:
        role = next((field for field, found in table.match(table.header).items() if c in found), role)
    role = "filter" if role == "row_kind" else role
    text = f"The column {quoted(title)} of {table.where} ({samples}) "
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
