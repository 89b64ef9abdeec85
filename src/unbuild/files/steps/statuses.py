"""Statuses and yes-or-no columns, which say whether a row counts."""

import re
from typing import Any

from unbuild.files import words
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.periods import is_date
from unbuild.files.cells.text import code_of, is_broken, key_of, name_of, text_of
from unbuild.files.mapping.model import UNDELIVERED
from unbuild.files.mapping.roles import COUNT, NONE, OTHERS, SKIP
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.totals import is_remark
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.layouts import ADDING, OUTSTANDING
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, quoted

_LIVE = {"open", "firm"}
COUNTING = {
    **dict.fromkeys(("demand", "orders"), _LIVE | {"planned", "blocked"}),
    **dict.fromkeys(("forecast", "supply_forecast"), _LIVE | {"planned", "draft"}),
    **dict.fromkeys(("receipts", "open_orders"), _LIVE),
    **dict.fromkeys(("sales", "teardowns", "stock", "yields", "uses", "lead_times"), _LIVE | {"done"}),
}
"""By table, the meanings of the rows that count. A history reads its own statuses."""
_FLAGS = {
    "active": ("open", "cancelled"),
    "inactive": ("cancelled", "open"),
    "closed": ("done", "open"),
    "still_open": ("open", "done"),
}
"""What yes and no mean under each kind of header."""


def _flag(table: Table, c: int) -> tuple[str, str] | None:
    key = bare_key(table.title(c))
    plain = "_".join(word for word in key.split("_") if word not in words.shared("flag_filler"))
    flag = next((meanings for kind, meanings in _FLAGS.items() if {key, plain} & words.shared(kind)), None)
    values = {code_of(cell) for cell in set(table.cells(c))} - {""} if flag else set()
    # Under "Delivered", a column of 0 and 1 holds quantities.
    is_quantity = key in words.shared("received") | words.shared("still_open") and all(map(str.isdecimal, values))
    return flag if values and values <= words.known("yes") | words.known("no") and not is_quantity else None


def status_columns(table: Table) -> list[int]:
    found = [table.index("status")] if "status" in table else []
    found += table.columns_that("status")
    if "done" in table and not table.is_confirmed and _flag(table, table.index("done")):
        table.release("done")
    for c in table.open_to_guess():
        pieces = _pieces(table.title(c))
        others = pieces & (words.shared("other_status") | words.shared("remark") | {"date", "datum", "fecha"})
        is_status = pieces & words.shared("status") and not others and not _is_place(table, c)
        # Whatever stands under "Is Active" says whether the row counts, even if it is no plain yes or no.
        is_asked = bare_key(table.title(c)) in words.shared("surely_flags") and any(map(text_of, table.cells(c)))
        is_asked &= table.layout.like != "teardowns"
        if is_status or is_asked or _flag(table, c):
            found.append(c)
    return found


def _pieces(title: str) -> set[str]:
    """The words of a header. "Lieferstatus" and "LINESTATUS" are two each."""
    found = re.sub(r"(?<=[a-z])status", "_status", key_of(title)).split("_")
    joints = {word.removesuffix("s") for word in found} & words.shared("other_status")
    return {*found, *joints, *["status"] * (found[-1] in words.shared("short_status"))}


def _is_place(table: Table, c: int) -> bool:
    """ "State" may be part of an address."""
    near = {key_of(cell) for cell in table.header} & {"city", "country", "zip", "zip_code", "postcode", "ciudad"}
    key, values = key_of(table.title(c)), set(map(key_of, set(table.cells(c)))) - {""}
    if "state" in key and key.startswith("ship"):
        return True
    if key not in ("state", "estado") or any(map(table.status_option, values)):
        return False
    if values <= words.known("regions") and values != {"ok"}:
        return True
    return bool(near) and not any(meaning_of(table, cell) for cell in set(table.cells(c)))


def meaning_of(table: Table, cell: Any) -> str | None:
    key, known = code_of(cell), words.meanings("statuses", "words")
    if key == "confirmed" and table.name == "history" and key_of(table.title("product")) == "operation":
        # In frePPLe, whose header this is, a confirmed order is under way.
        return "open"
    if table.name == "stock" and key in words.known("not_on_hand"):
        return table.status_option(cell)
    if found := table.status_option(cell) or known.get(key) or known.get(key.lstrip("0123456789_")):
        return None if is_broken(cell) else found
    codes = words.meanings("statuses", "codes")
    meanings = {codes.get(piece) for piece in key.split("_") if text_of(cell).isupper() or "_" not in key}
    return next((meaning for meaning in words.section("statuses", "codes") if meaning in meanings), None)


def read_statuses(table: Table, c: int) -> list[str]:
    """Each row's meaning, or "" where it has none. Each word that is not known is asked about once."""
    cells, flag = table.cells(c), _flag(table, c)
    is_ticked, is_named = "x" in map(key_of, set(cells)), c == table.columns.get("status") or table.is_confirmed
    known: dict[Any, str] = {}
    for cell in dict.fromkeys(cells):
        if flag and (text_of(cell) or is_ticked):
            likely: str | None = flag[code_of(cell) not in words.known("yes")]
        elif text_of(cell) in EMPTY or key_of(cell) in ("null", "none"):
            likely = table.status_option("") or NONE
        elif is_named and is_date(cell):
            # The planner has named a column such as "Shipped on".
            known[cell] = "done"
            continue
        else:
            likely = meaning_of(table, cell)
        said = (table.status_option(cell) if not flag else None) or table.meaning(c, cell)
        if found := said or (None if table.is_confirmed else likely):
            table.values.setdefault(c, {})[text_of(cell)] = found
        else:
            option = quoted(f"{text_of(cell)}=open")
            advice = f"--status {option} (or =done, =draft, =cancelled), or give {table.ignore_option(c)}"
            table.ask_meaning(c, cell, "status", likely or "", "" if table.is_confirmed else advice)
        known[cell] = "" if found in (None, NONE) else str(found)
    table.set_aside(c, "status")
    return [known[cell] for cell in cells]


def keep_live(table: Table, frame: Frame) -> None:
    name = table.layout.like
    columns = [c for c in status_columns(table) if name_of(table.title(c)) not in frame.labels]
    if name in ("products", "work_centres"):
        _refuse_retired(table, columns)
    for c in columns if name in COUNTING else ():
        meanings = read_statuses(table, c)
        counting = COUNTING[name] | {""}
        if not (table.is_confirmed or _flag(table, c) or any(map(is_date, set(table.cells(c))))):
            _refuse_unclear_gaps(table, c, meanings, counting)
        _doubt_what_is_done(table, c, meanings)
        if name in ("yields", "uses") and not table.is_confirmed:
            _refuse_closed_versions(table, c, meanings)
        for meaning in sorted(set(meanings) - counting):
            table.leave_out([i for i, other in enumerate(meanings) if other == meaning], meaning)
            meanings = [other for other in meanings if other != meaning]
    for c in table.other_columns() if name in ADDING else ():
        if is_remark(table.title(c)):
            _heed_remarks(table, c)


def _doubt_what_is_done(table: Table, c: int, meanings: list[str]) -> None:
    """A line may be closed short, but in some systems "done" only means that it is locked."""
    if table.layout.like not in OUTSTANDING or "done" not in table or "quantity" not in table or table.is_confirmed:
        return
    each = zip(meanings, table.cells(c), table.amounts("quantity"), table.amounts("done"), strict=True)
    for i, (meaning, cell, ordered, done) in enumerate(each):
        if meaning == "done" and ordered and done == 0 and key_of(cell) == "done" and not table.status_option(cell):
            finding = f"calls row {table.row_number(i)} {quoted(text_of(cell))}, though it is not delivered"
            table.ask_to_allow(UNDELIVERED, f"{finding} (if it is only locked, give --status done=open)", stops=True)
            return


def _refuse_closed_versions(table: Table, c: int, meanings: list[str]) -> None:
    """Beside lines in use, "Closed" may be an old version, and "Complete" the only good one."""
    products, cells = table.cells("product"), table.cells(c)
    live = {product for product, meaning in zip(products, meanings, strict=True) if meaning in _LIVE}
    for i in (i for i, meaning in enumerate(meanings) if meaning == "done" and products[i] in live):
        option = quoted(f"{table.name}.{text_of(cells[i])}=cancelled")
        table.fault(i, c, f"stands beside lines in use; leave it out with --status {option}, or count it with =open")
        return


def _heed_remarks(table: Table, c: int) -> None:
    """A remark decides nothing by itself, but one that says only "cancelled" should be seen."""
    cells = table.cells(c)
    short = (cell for cell in set(cells) if isinstance(cell, str) and 3 < len(cell) < 15)
    marks = {cell for cell in short if key_of(cell) in words.shared("called_off")}
    for cell in sorted(cell for cell in marks if table.status_option(cell) is None):
        rows = [i for i, other in enumerate(cells) if other == cell]
        text = f"Read {counted(len(rows), f'{table.name} row')} that {quoted(table.title(c))} calls cancelled"
        table.note_rows(
            "suspect_input",
            text,
            rows,
            f" To leave such rows out, give --status {quoted(f'{text_of(cell)}=cancelled')}.",
        )
    if gone := {cell for cell in marks if table.status_option(cell) not in (None, *COUNTING[table.layout.like])}:
        table.propose(c, "filter")
        table.values[c] = dict.fromkeys(gone, SKIP) | {OTHERS: COUNT}
        table.leave_out([i for i, cell in enumerate(cells) if cell in gone], "cancelled")


def _refuse_unclear_gaps(table: Table, c: int, meanings: list[str], counting: set[str]) -> None:
    """Where live rows say so, an empty cell under a row that does not count may mean "as above"."""
    if "" not in meanings or not meanings[0] or not set(meanings) & counting - {""}:
        return
    ids = next((table.cells(field) for field in ("id", "order", "document") if field in table), None)
    for i in range(1, len(meanings)):
        if not meanings[i] and meanings[i - 1] not in counting and not (ids and ids[i] != ids[i - 1] and ids[i]):
            cause = f"may be {meanings[i - 1]}, as the row above is; fill it in, or count such rows with --status =open"
            table.fault(i, c, cause)
            return


def _refuse_retired(table: Table, columns: list[int]) -> None:
    """Other tables point to these rows, so they cannot simply be left out."""
    for c in columns:
        flag = _flag(table, c) or table.is_confirmed
        meanings = read_statuses(table, c) if flag else [meaning_of(table, cell) or "" for cell in table.cells(c)]
        for i in (i for i, meaning in enumerate(meanings) if meaning in ("cancelled", "blocked")):
            table.fault(
                i, c, f"says that this is not in use; delete it from the tables, or give {table.ignore_option(c)}"
            )
