"""Finds where a problem came from, and the units that its tables name."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import PurePath

from unbuild.files import words
from unbuild.files.cells.text import text_of
from unbuild.files.cells.units import HOURS, stated_in
from unbuild.files.reconciliation import accounts_in
from unbuild.files.steps.scales import size_of_money
from unbuild.files.tables.book import Book
from unbuild.files.tables.layouts import MEASURES
from unbuild.problem.provenance import Provenance

_SAMPLE = 50


def of_file(source: str) -> Provenance:
    return Provenance(", ".join(PurePath(name).name or name for name in source.split(", ")))


def of_tables(book: Book) -> Provenance:
    units: dict[str, str] = {}
    for name in ("products", "parts"):
        table = book.tables[name]
        each = zip(table.names(table.layout.key, required=False), map(text_of, table.cells("unit")), strict=True)
        units |= {item: unit for item, unit in each if item and unit}
    known = {"currency": _currency(book), "time_unit": _time_unit(book)}
    return of_file(book.source)._replace(**known, units=units, accounts=accounts_in(book))  # type: ignore[arg-type]


def _signs(texts: Iterable[str]) -> set[str]:
    codes = set(words.section("units", "others")["money"].upper().split()) - {"EURO", "EUROS"}
    found = {sign for text in texts for sign in re.findall(r"[A-Z]{3}|\S", text)}
    return {sign for sign in found if sign in codes or (len(sign) == 1 and unicodedata.category(sign) == "Sc")}


def _currency(book: Book) -> str | None:
    """Where the costs name one, and only one. Costs that are all in cents or thousands were left so."""
    columns = [
        (table, field)
        for table in book.tables.values()
        for field in table.columns
        if MEASURES.get(field) in ("money", "rate")
    ]
    signs = _signs(table.title(field) for table, field in columns)
    signs |= _signs(cell for table, field in columns for cell in table.cells(field)[:_SAMPLE] if isinstance(cell, str))
    signs = {"€" if sign == "EUR" else sign for sign in signs}
    sizes = {size_of_money(table.title(field)) for table, field in columns if any(table.amounts(field))}
    if len(signs) != 1:
        return None
    return ("thousands of " if sizes == {1000.0} else "hundredths of " if sizes == {0.01} else "") + min(signs)


def _time_unit(book: Book) -> str | None:
    """Other times were brought to the unit of the capacities."""
    titles = (table.title("capacity") for table in book.tables.values() if "capacity" in table)
    return next((f"{unit}s" for title in titles for unit in stated_in(title).times if unit in HOURS), None)
