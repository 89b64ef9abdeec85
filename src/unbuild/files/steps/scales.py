"""Numbers that are not what their field counts: per hundred, in cents, pieces an hour, money for a quantity."""

import re
from collections.abc import Iterable

from unbuild.files import words
from unbuild.files.cells.numbers import currencies_in, is_amount_of_money
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.cells.units import HOURS, PIECE, stated_in, unit_of, unit_words
from unbuild.files.mapping.model import CURRENCIES, MONEY, NO, RUNNING_TOTALS, TITLE, YES, Question
from unbuild.files.tables.layouts import ADDING, MEASURES, WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice

_PER = rf"(?:/|\b(?:{'|'.join(sorted(words.known('per')))})\b)"
_PER_SO_MANY = re.compile(rf"{_PER}\s*(\d[\d,. ]*)?([^\W\d_]*)", re.IGNORECASE)
_WHOLE = re.compile(r"[1-9]\d{0,5}([,. ]000)?")
_RATIO = re.compile(rf"[(\[]\s*(\w+)\.?\s*{_PER}\s*(\w+)\.?\s*[)\]]", re.IGNORECASE)
_INSIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def settle(table: Table) -> None:
    if table.layout.like == "yields" and "quantity" in table:
        _base_from_header(table)
    if "time_per_unit" in table:
        _time_from_speed(table)
    fields = [table.index(field) for field in table.columns if MEASURES.get(field) in ("parts", "products")]
    for c in sorted({*fields, *table.quantity_columns()}):
        if cells := set(filter(is_amount_of_money, set(table.cells(c)))):
            i = next(i for i, cell in enumerate(table.cells(c)) if cell in cells)
            table.fault(i, c, "is an amount of money, but must be a quantity")
    titles = [text_of(cell) for row in table.grid.rows[: table.header_row] for cell in row[:20] if text_of(cell)]
    _refuse_money(table, titles)
    if table.layout.like in ADDING and table.quantity_columns():
        _doubt_titles(table, titles)


def _doubt_titles(table: Table, titles: list[str]) -> None:
    """What stands above the header may say what the figures are: "in thousands", "Blocked stock", "cumulative"."""
    own = [table.title("quantity")] if "quantity" in table else []
    for title in own + titles:
        found = set(unit_words(title))
        if found & words.shared("cumulative") and (title in own or table.name in (*WIDE, "orders")):
            finding = f"has its quantities under {quoted(title)}"
            table.ask_whether(RUNNING_TOTALS, finding, "Is each a running total?", stops=title in own)
        units = (unit_of(word) for word in found if len(word) > 3 or f"({word})" in title.replace("'", ""))
        is_scaled = any(unit and unit.measures == "count" and unit.size > 1 for unit in units)
        if title not in own and (
            found & (words.known("unusable") | words.shared("called_off"))
            or (is_scaled and not any(stated_in(text).quantity for text in own))
        ):
            table.ask_to_allow(TITLE, f"stands under {quoted(title)}, but its quantities count as they are written")


def _refuse_money(table: Table, titles: list[str]) -> None:
    """A format or a title may be left over from other figures, which the planner can say."""
    columns = table.quantity_columns()
    if not columns or table.is_ignored(MONEY):
        return
    title = None if "quantity" in table else next((text for text in titles if stated_in(text).money), None)
    filled = {c for c in columns if any(table.cells(c))} if table.looks.money_columns else set()
    if title or (filled and filled <= table.looks.money_columns):
        sign = f"stands under {quoted(title)}" if title else "is formatted as money"
        cause = f"{sign}, so it may hold values and not quantities; if it holds quantities, give --ignore "
        question = Question(
            (table.name, "allow", MONEY), f"{quoted(table.sheet.title)} {sign}. Does it hold quantities?", (YES, NO)
        )
        fault = table.in_header(columns[0], f"{cause}{table.layout.name}.{MONEY}")
        table.log.add(fault) if table.said.allow.get(MONEY) == NO else table.log.ask(question, fault, stops=True)


def _base_from_header(table: Table) -> None:
    """ "Qty per 100" and "Quantity (per dozen)" count the product, not the part."""
    title = table.title("quantity")
    for found in _PER_SO_MANY.finditer(title):
        unit, number = unit_of(found[2]), (found[1] or "1").strip()
        if not _WHOLE.fullmatch(number) or (number != "1" and unit and unit.measures in ("mass", "length", "volume")):
            if "base_quantity" not in table:
                table.header_fault("quantity", "is per an amount of the product; give it in a base_quantity column")
            return
        size = int(re.sub(r"\D", "", number)) * (unit.size if unit and unit.measures == "count" else 1)
        if size > 1:
            c = table.index("quantity")
            table.header[c] = (title[: found.start()] + title[found.end() :]).replace("()", "").strip()
            if "base_quantity" not in table:
                table.add("base_quantity", [size] * len(table), c, found[0].strip())
                table.log.notes.append(
                    Notice("converted", f"Read {quoted(title)} in yields as for {size:g} of the product.")
                )
            return


def _time_from_speed(table: Table) -> None:
    found = _RATIO.search(title := table.title("time_per_unit"))
    if found and unit_of(found[1]) == PIECE and words.meanings("units", "times").get(key_of(found[2])) in HOURS:
        each = zip(table.cells("time_per_unit"), table.amounts("time_per_unit"), strict=True)
        table.put("time_per_unit", [1 / speed if speed else cell for cell, speed in each])
        table.log.notes.append(
            Notice("converted", f"Converted {quoted(title)} in {table.layout.name} to the time for one piece.")
        )


def size_of_money(title: str) -> float | None:
    """None where the header names no money."""
    sizes = words.meanings("units", "money")
    # What follows "per" is the quantity or the time that the money is for.
    inside = unit_words(re.split(_PER, " ".join(_INSIDE.findall(title)), flags=re.IGNORECASE)[0])
    if inside[:2] == ["t", "eur"]:
        return 1000
    return next((float(sizes[word]) for word in inside if word in sizes), 1 if stated_in(title).money else None)


def in_one_currency(tables: Iterable[Table]) -> None:
    """Costs in cents or thousands stay as they are if all costs are."""
    columns = [
        (table, field, size_of_money(table.title(field)))
        for table in tables
        for field in table.columns
        if MEASURES.get(field) in ("money", "rate") and field != "unit_value" and any(table.amounts(field))
    ]
    seen: set[str] = set()
    for table, field, _ in columns:
        own = currencies_in([table.title(field), *set(table.cells(field))])
        if own and len(seen := seen | own) > 1:
            table.ask_to_allow(CURRENCIES, f"has costs that are added up as they stand, in {some(sorted(seen))}")
    sizes = {size for _, _, size in columns}
    silent = next((table.title(field) for table, field, size in columns if size is None), None)
    for table, field, size in columns if len(sizes) > 1 else ():
        if size in (None, 1):
            continue
        unit = "cents" if size == 0.01 else "thousands"
        if silent is not None:
            table.header_fault(field, f"is in {unit}, but {quoted(silent)} has no unit; add it, such as (EUR)")
        else:
            table.scale(field, [size or 1] * len(table))
            table.log.notes.append(
                Notice("converted", f"Converted {quoted(table.title(field))} in {table.layout.name} from {unit}.")
            )
