"""Columns that were not understood, but whose cells show that they could change a number."""

import itertools
import re
from collections.abc import Callable
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import is_date
from unbuild.files.cells.text import code_of, key_of, text_of
from unbuild.files.cells.units import stated_in
from unbuild.files.steps.header_signs import Doubt, by_its_words
from unbuild.files.steps.outstanding import is_what_is_left
from unbuild.files.steps.row_kinds import MOST_KINDS
from unbuild.files.steps.totals import agree, is_remark
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.layouts import MEASURES, NAMES, OUTSTANDING, WIDE
from unbuild.files.tables.table import Table

_FLAG_SPELLINGS = 6
_MOST_OPERATIONS = 12
_LINES = ("demand", "orders", "receipts")


def doubt(table: Table, c: int, values: set[Any]) -> Doubt:
    """`values` are the column's cells that are not empty."""
    signs = (_passes_the_shop,) if is_remark(table.title(c)) else _SIGNS
    return next(filter(None, (sign(table, c, values) for sign in signs)), None)


def says(title: str, *lists: str) -> bool:
    pieces = key_of(title).split("_")
    return any(not words.shared(name).isdisjoint(pieces) for name in lists)


def _says(table: Table, c: int, *lists: str) -> bool:
    return says(table.title(c), *lists)


def _is_called(table: Table, c: int, name: str) -> bool:
    return bare_key(table.title(c)) in words.shared(name)


def knows_what_is_left(table: Table) -> bool:
    return "done" in table or ("quantity" in table and is_what_is_left(table))


def _part_of_the_quantity(table: Table, c: int, values: set[Any]) -> Doubt:
    """Whatever it is called, what has been delivered runs from nothing to the quantity, and never past it."""
    if table.layout.like not in OUTSTANDING or "quantity" not in table or knows_what_is_left(table):
        return None
    stated = stated_in(table.title(c))
    if _says(table, c, "not_a_quantity", "value") or stated.money or stated.percent or stated.times:
        return None
    # Most such columns are codes or words, which shows without reading them all as numbers.
    largest = max((abs(whole or 0) for whole in set(table.amounts("quantity"))), default=0)
    if any(text[:1].isalpha() or (text.isdecimal() and float(text) > largest) for text in map(text_of, values)):
        return None
    pairs = [
        (own or 0, abs(whole or 0)) for own, whole in zip(table.amounts(c), table.amounts("quantity"), strict=True)
    ]
    if not all(0 <= own <= whole for own, whole in pairs) or all(own == whole for own, whole in pairs):
        return None
    most = max(own for own, _ in pairs)
    is_quantity = _says(table, c, "quantity", "invoiced") or key_of(table.title(c)).endswith("menge")
    is_uneven = any(own == 0 for own, _ in pairs) and any(own > 1 and 3 * own >= whole for own, whole in pairs)
    return ("a quantity that is done or still open", "done") if most and (is_quantity or is_uneven) else None


def _day_of_the_end(table: Table, c: int, values: set[Any]) -> Doubt:
    """Such as "Shipped on". Beside a status or a delivered quantity it adds nothing."""
    if table.layout.like not in OUTSTANDING or knows_what_is_left(table) or "status" in table.roles.values():
        return None
    is_end = _says(table, c, "ended") or _is_called(table, c, "actual_end")
    return ("the day on which a row was closed", "status") if is_end and any(map(is_date, values)) else None


def _days(table: Table, column: str | int) -> list[float | None]:
    order = table.date_order(table.cells(column))

    def day(cell: Any) -> float | None:
        try:
            moment = moment_of(cell, order)
        except Unreadable:
            return None
        return moment.day if moment else None

    return table.read(column, day)


def _later_date(table: Table, c: int, values: set[Any]) -> Doubt:
    """A bare "Date" that is never after another date is likely the day of the order."""
    if table.layout.like not in _LINES or "period" not in table or "period" in table.chosen:
        return None
    if bare_key(table.title("period")) not in ("date", "datum", "fecha") or _says(table, c, "not_a_quantity", "ended"):
        return None
    if len(values) < 2 or not is_date(next(filter(text_of, table.cells(c)))):
        return None
    gaps = [b - a for a, b in zip(_days(table, "period"), _days(table, c), strict=True) if a and b]
    return ("the date on which a row is due", "period") if gaps and min(gaps) >= 0 and max(gaps) >= 1 else None


def _unsure_rows(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.layout.like not in OUTSTANDING:
        return None
    if _is_called(table, c, "sure") and "status" not in table.roles.values():
        codes = set(map(code_of, values))
        if codes & words.known("no") and codes <= words.known("no") | words.known("yes"):
            return "a status", "status"
    is_chance = _is_called(table, c, "probability") or bare_key(table.title(c)) == "probability"
    if is_chance and set(map(code_of, values)) - {"1", "100"}:
        return "the chance that a row comes true, which belongs in a forecast", ""
    return None


def _ticks(table: Table, c: int, values: set[Any]) -> Doubt:
    """A yes under "Quote?" or "Is Return"."""
    if table.layout.like not in OUTSTANDING or len(values) > _FLAG_SPELLINGS or _says(table, c, "other_status"):
        return None
    codes, pieces = set(map(code_of, values)), key_of(table.title(c)).split("_")
    if not codes & words.known("yes") or not codes <= words.known("yes") | words.known("no"):
        return None
    if not words.known("returned").isdisjoint(pieces) and min(filter(None, table.amounts("quantity")), default=0) >= 0:
        return "a mark of returns, whose quantities must be negative", "filter"
    meanings = set(map(words.meanings("statuses", "words").get, pieces))
    is_money = not {"paid", *words.shared("invoiced")}.isdisjoint(pieces)
    return ("a status", "status") if meanings & {"done", "draft", "cancelled"} and not is_money else None


def _years(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.period_unit is None or "year" in table or table.layout.when not in table or not 1 < len(values) < 10:
        return None
    return ("a year", "year") if all(re.fullmatch(r"(fy_?)?20\d\d", code_of(cell)) for cell in values) else None


def _kinds_of_row(table: Table, c: int, values: set[Any]) -> Doubt:
    """Rows for customers add up. Rows for budget and actual do not."""
    if table.layout.like not in WIDE or table.layout.key not in table or not 1 < len(values) <= MOST_KINDS:
        return None
    is_kind = _is_called(table, c, "row_kind") or not words.known("figures").isdisjoint(map(key_of, values))
    keys = [table.index(field) for field in (table.layout.key, table.layout.when) if field in table]
    return ("several kinds of row for one item", "row_kind") if is_kind and repeats(table, c, keys) else None


def _in_a_bill(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.layout.like != "yields":
        return None
    is_share = stated_in(table.title(c)).percent or c in table.looks.percent_columns
    is_share = is_share or all(text_of(cell).endswith("%") for cell in values)
    if is_share and not _says(table, c, "not_a_quantity", "value") and set(map(code_of, values)) - {"0", "100"}:
        return "a share that is lost or usable", "scrap"
    if (
        (_says(table, c, "variant") or "variants" in key_of(table.title(c)))
        and not says(table.title(c).rpartition("/")[2], "not_a_quantity", "lines")
        and "version" not in table
    ):
        is_twice = repeats(table, c, [table.index("product"), table.index("part")])
        return (
            ("several versions of one bill", "version" if _says(table, c, "variant") else "filter")
            if is_twice
            else None
        )
    return None


def repeats(table: Table, c: int, others: list[int]) -> bool:
    """Whether rows that agree in the other columns differ in this one."""
    seen: dict[tuple[Any, ...], Any] = {}
    keys = zip(*map(table.cells, others), strict=True)
    return any(seen.setdefault(key, cell) != cell for key, cell in zip(keys, table.cells(c), strict=False))


def _copies(table: Table, c: int, values: set[Any]) -> Doubt:
    """Two versions of a forecast, or two counts of the stock, must not add up."""
    keys = [table.index(field) for field in (*NAMES, "period") if field in table]
    if table.layout.like in ("demand", "forecast", "supply_forecast") and _says(table, c, "scenario"):
        keys += [table.index("order")] if "order" in table else []
        return ("several versions of the same rows", "status") if repeats(table, c, keys) else None
    if table.layout.like == "stock" and _is_called(table, c, "stock_date"):
        keys += [k for k in table.spare_columns() if k != c and not _says(table, k, "value")]
        return (
            ("several counts of the same stock, of which one is wanted", "latest") if repeats(table, c, keys) else None
        )
    return None


def _unusable_stock(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.layout.like != "stock" or _says(table, c, "item", "any_item"):
        return None
    places = {cell for cell in values if not words.known("unusable").isdisjoint(key_of(cell).split("_"))}
    if any(amount and cell in places for cell, amount in zip(table.cells(c), table.amounts("quantity"), strict=True)):
        return "a mark of stock that cannot be used", "filter"
    return None


def _orders_of_a_log(table: Table, c: int, values: set[Any]) -> Doubt:
    """Names that each stand on a few rows, always with one product and quantity, may be those of orders."""
    if table.layout.like != "history" or "document" in table or not 2 < len(values) <= 0.7 * len(table):
        return None
    own = [table.index(field) for field in ("product", "quantity") if field in table]
    is_finer = len(values) > len(set(table.cells("product"))) and len(table) <= _MOST_OPERATIONS * len(values)
    if is_finer and not any(map(is_date, values)) and not any(repeats(table, k, [c]) for k in own):
        return (
            None
            if table.has_amounts(c) and not repeats(table, c, own)
            else ("an order with a row for each operation", "document")
        )
    return None


def _has(table: Table, *measures: str) -> bool:
    return any(MEASURES.get(field) in measures for field in table.columns)


def _unit_of_time(table: Table, c: int, values: set[Any]) -> Doubt:
    if "time_unit" in table or not _has(table, "time", "rate", "periods"):
        return None
    keys = set(map(key_of, values))
    is_about = _says(table, c, "unit", "value") or not {"unit", "time", "per", "basis"}.isdisjoint(
        key_of(table.title(c)).split("_")
    )
    # A single letter may be any code.
    if (is_about or min(map(len, keys)) > 1) and keys <= set(words.meanings("units", "times")) - {"std", "at", "pa"}:
        return "a unit of time, which belongs in the header of its numbers", "time_unit"
    return None


def _basis(table: Table, c: int, values: set[Any]) -> Doubt:
    """What the numbers beside it are per, or in."""
    is_plain = len(values) <= 3 and set(map(code_of, values)) <= {"0", "1"}
    if table.layout.like == "yields" and "base_quantity" not in table and _is_called(table, c, "batch"):
        return None if is_plain else ("the quantity that the yields are per", "base_quantity")
    if "capacity" in table and _says(table, c, "efficiency") and set(map(code_of, values)) - {"1", "100"}:
        return "a share of the capacity, which must be worked into it", ""
    # Beside a price that is not read, these say nothing about the costs.
    is_priced = any(k != c and _says(table, k, "value") for k in table.spare_columns())
    if _has(table, "money", "rate") and not is_priced:
        if _is_called(table, c, "price_unit") and any(table.amounts(c)) and not is_plain:
            role = "per unit_cost" if table.name == "suppliers" else ""
            return "the quantity that a cost is per, which belongs in its header, as in (per 100)", role
        if _is_called(table, c, "currency") and len(set(map(key_of, values))) > 1:
            return "several currencies, where all costs must be in one", ""
    return None


def _passes_the_shop(table: Table, c: int, values: set[Any]) -> Doubt:
    """A tick under "Drop Shipment"."""
    is_ticked = len(values) <= _FLAG_SPELLINGS and not words.known("yes").isdisjoint(map(code_of, values))
    is_direct = any(phrase in key_of(table.title(c)) for phrase in words.shared("drop_shipment"))
    return ("a mark of goods that do not pass this shop", "filter") if is_ticked and is_direct else None


def _blanket_orders(table: Table, c: int, values: set[Any]) -> Doubt:
    is_blanket = [
        not words.known("blanket").isdisjoint(key_of(cell).split("_")) for cell in itertools.islice(values, MOST_KINDS)
    ]
    is_mixed = table.layout.like in _LINES and any(is_blanket) and not all(is_blanket) and len(values) <= MOST_KINDS
    is_mixed = is_mixed and (_says(table, c, "row_type") or any("blanket" in key_of(cell) for cell in values))
    return ("a mark of blanket orders, which their call-offs use up", "filter") if is_mixed else None


def _newer_date(table: Table, c: int, values: set[Any]) -> Doubt:
    """A revised date counts for any line, and the supplier's own date for a purchase."""
    if table.layout.like not in _LINES or "period" not in table or "period" in table.chosen:
        return None
    is_newer = _says(table, c, "revised") and (
        _says(table, c, "due_words") or bare_key(table.title(c)).endswith("date")
    )
    is_newer |= (
        table.layout.like == "receipts"
        and _says(table, c, "promised")
        and not _says(table, table.index("period"), "promised", "expected")
    )
    pairs = (
        [(a, b) for a, b in zip(_days(table, "period"), _days(table, c), strict=True) if a and b] if is_newer else []
    )
    # Days that all lie before any is due are those on which the lines were confirmed.
    differs = any(a != b for a, b in pairs) and max(b for _, b in pairs) >= min(a for a, _ in pairs)
    return ("a newer date on which a row is due", "period") if differs else None


def _expired(table: Table, c: int, values: set[Any]) -> Doubt:
    start = table.options.day("start")
    if (
        table.layout.like != "stock"
        or start is None
        or not _says(table, c, "expiry")
        or _says(table, c, "not_for_stock")
    ):
        return None
    is_past = any(day and day < start.toordinal() for day in _days(table, c))
    return ("the day on which stock expires", "expires") if is_past else None


def _rows_of_one_count(table: Table, c: int, values: set[Any]) -> Doubt:
    """An item's total on each of its rows, which this column sums to; or a balance, which this column moves."""
    if table.layout.like not in ("stock", *_LINES) or "quantity" not in table or not table.has_amounts(c):
        return None
    keys = [table.cells(field) for field in (*NAMES, "id", "order", "document") if field in table]
    groups: dict[Any, list[tuple[float, float]]] = {}
    for key, whole, own in zip(zip(*keys, strict=True), table.amounts("quantity"), table.amounts(c), strict=False):
        groups.setdefault(key, []).append((whole or 0, own or 0))
    several = [rows for rows in groups.values() if len(rows) > 1]
    if several and all(agree(whole, sum(own for _, own in rows)) and whole for rows in several for whole, _ in rows):
        return "each row's own quantity, beside a total that is repeated", "quantity"
    moves = [(b[0] - a[0], own) for rows in several for a, b in itertools.pairwise(rows) if (own := b[1])]
    if table.layout.like == "stock" and moves and all(agree(abs(change), abs(own)) for change, own in moves):
        return 'a movement in a ledger with a running balance, whose date needs the role "latest"', ""
    return None


def _second_deduction(table: Table, c: int, values: set[Any]) -> Doubt:
    if table.layout.like not in OUTSTANDING or "quantity" not in table or is_what_is_left(table):
        return None
    is_gone = _says(table, c, "written_off") and not _says(table, c, "not_a_quantity", "value") and table.has_amounts(c)
    is_wanted = table.layout.like == "demand" and key_of(table.title(c)) == "demand" and table.has_amounts(c)
    if is_wanted and table.amounts(c) != table.amounts("quantity") and "quantity" not in table.chosen:
        return "what is wanted, beside what is reserved", "quantity"
    return ("a quantity that will not come", "minus quantity") if is_gone else None


def _time_to_buy(table: Table, c: int, values: set[Any]) -> Doubt:
    """The price of a part is used, so the time until it can be used must be too."""
    if table.name != "parts" or "buy_cost" not in table or not _says(table, c, "buying_time"):
        return None
    if _says(table, c, "making") or ("buy_lead_time" in table and not _says(table, c, "booking_in")):
        return None
    if not any(
        time and price is not None for time, price in zip(table.amounts(c), table.amounts("buy_cost"), strict=True)
    ):
        return None
    return "a time until a part that is bought can be used", "plus " * ("buy_lead_time" in table) + "buy_lead_time"


_SIGNS: tuple[Callable[[Table, int, set[Any]], Doubt], ...] = (
    _passes_the_shop,
    _rows_of_one_count,
    _second_deduction,
    by_its_words,
    _blanket_orders,
    _newer_date,
    _expired,
    _time_to_buy,
    _part_of_the_quantity,
    _day_of_the_end,
    _later_date,
    _unsure_rows,
    _ticks,
    _years,
    _kinds_of_row,
    _in_a_bill,
    _copies,
    _unusable_stock,
    _orders_of_a_log,
    _unit_of_time,
    _basis,
)
