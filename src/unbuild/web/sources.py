"""The files that a desk reads its problem from, and the step in which the planner says what their columns are."""

import io
import re
from functools import partial
from pathlib import PurePath
from typing import Any, TypeAlias

from unbuild.files.books import book_of, mapping_among
from unbuild.files.embedded import SHEET
from unbuild.files.mapping.model import Mapping
from unbuild.files.mapping.proposal import ignore_rest, propose
from unbuild.files.mapping.text import mapping_text, read_mapping
from unbuild.files.options import TableOptions
from unbuild.files.reading import problem_of
from unbuild.files.sheets.sources import BUNDLES, MAPPING, TEXTS, WORKBOOKS, sheets_among
from unbuild.files.tables import choice, layouts
from unbuild.files.tables.assembly import Assembly
from unbuild.files.tables.book import Book
from unbuild.problem.faults import printable, refusal
from unbuild.problem.model import Problem
from unbuild.web import forms, mapping_view
from unbuild.web.desks import Desk
from unbuild.web.requests import MOST_BYTES, Asked

Files: TypeAlias = dict[str, bytes]


def files_in(asked: Asked) -> Files:
    """Several come one after the other. Names only label them."""
    names = [printable(name[-200:]) for name in asked.query.get("name", "upload").split("/")]
    sizes = re.findall(r"\d{1,9}", asked.query.get("sizes", ""))
    if len(sizes) < 2:
        return {names[-1]: asked.body}
    if len(sizes) != len(set(names)) or len(names) != len(sizes):
        raise refusal("", "two of the files have the same name")
    if odd := [name for name in names if not name.lower().endswith((*BUNDLES, *TEXTS, ".toml"))]:
        raise refusal("", "is not a workbook or a CSV file, so it cannot join others", odd[0])
    body = io.BytesIO(asked.body)
    return {name: body.read(int(size)) for name, size in zip(names, sizes, strict=True)}


def name_of(files: Files) -> str:
    first, *others = _tables(files) or list(files) or [""]
    return f"{PurePath(first).stem} and {len(others)} more" if others else first


def problem_among(files: Files, options: TableOptions) -> Problem:
    return problem_of(Assembly(_book(files, options)), options)


def _book(files: Files, options: TableOptions, draft: Mapping | None = None) -> Book:
    return book_of(lambda encoding: sheets_among(files, encoding), ", ".join(_tables(files)), options, draft)


def _tables(files: Files) -> list[str]:
    return [name for name in files if not name.lower().endswith(".toml")]


def _kind(name: str) -> str:
    """The same for this week's export and the next, and for a mended copy in another format."""
    stem = re.sub(r" ?\(\d+\)$", "", PurePath(name).stem)
    tables = (layout.name for layout in layouts.PROBLEM if choice.is_a_part_of(stem, layout))
    return MAPPING if name.lower().endswith(".toml") else next(tables, choice.pattern_of(stem)).casefold()


def are_tables(name: str, data: bytes) -> bool:
    return name.lower().endswith((*BUNDLES, *TEXTS, ".toml")) and not _is_a_plan(name, data)


def _is_a_plan(name: str, data: bytes) -> bool:
    """A result, or lots alone. A lone table of any other name is one of the problem's."""
    if name.lower().endswith(WORKBOOKS):
        sheets = {sheet.name for sheet in sheets_among({name: data}, None)}
        return SHEET in sheets or ("plan" in sheets and "products" not in sheets)
    return (
        not name.lower().endswith((".zip", ".toml"))
        and not {"plan", "lots"}.isdisjoint(re.split(r"[\W_\d]+", name.lower()))
        and not any(
            choice.is_named_for(word, layout) for word in re.split(r"[\W_]+", name) for layout in layouts.PROBLEM
        )
    )


def _is_whole(files: Files) -> bool:
    sheets = choice.opened_up(sheets_among(files, None), TableOptions())
    return all(any(choice.is_a_part_of(s.name, layouts.ALL[name]) for s in sheets) for name in ("products", "parts"))


def in_use(desk: Desk) -> Files:
    return {name: desk.shelf[key] for name, key in desk.saved.files.items()}


def joined(old: Files, chosen: Files, dropped: str) -> tuple[Files, bool]:
    """Files replace those of their kind, and one that is dropped. Also says whether they are a whole new problem."""
    kinds, known = set(map(_kind, chosen)), set(map(_kind, old))
    is_mended = bool(dropped) or (len(chosen) == 1 and kinds <= known)
    is_new = not old or (not is_mended and (_is_whole(chosen) or len(kinds & known) > max(len(known) - 2, 1)))
    if is_new:
        # Next week's exports keep their mapping, which stops the reading at anything new.
        old = {name: data for name, data in old.items() if _kind(name) == MAPPING and known - {MAPPING} <= kinds}
    files = {name: data for name, data in old.items() if name != dropped and _kind(name) not in kinds} | chosen
    if sum(map(len, files.values())) > MOST_BYTES:
        raise refusal("", f"The page takes files of up to {MOST_BYTES // 10**6} MB in all. Use unbuild solve.")
    return files, is_new


def mapping(desk: Desk, data: dict[str, Any]) -> dict[str, Any]:
    """The tab holds the mapping as text until it is used, and sends it with each answer."""
    with desk.lock:
        files, options = in_use(desk), forms.table_options(desk.saved.sources.options if desk.saved.sources else {})
    if isinstance(text := data.get("text"), str):
        draft = read_mapping(text.encode("utf-8", "replace"), MAPPING, is_draft=True)
    else:
        draft = mapping_among(sheets_among(files, options.encoding), options, is_draft=True) or Mapping(is_draft=True)
    if (path := data.get("path")) is not None:
        if not isinstance(path, list) or not path or not all(isinstance(x, str) for x in [*path, data.get("value")]):
            raise refusal("path", "must be a list of keys, beside a value")
        draft.answer(tuple(path), data["value"])
    found = propose(partial(_book, files, options), draft)
    if data.get("ignore_rest"):
        found = ignore_rest(partial(_book, files, options), found)[0]
    waiting = [one for one in found.questions if not (one.path[0] == "settings" and getattr(options, one.path[1]))]
    return {
        "html": mapping_view.html(found),
        "text": mapping_text(found.mapping, found.questions),
        "open": len(waiting),
    }
