"""Bills of materials: levels in place of parents, versions, and shares that are usable or lost."""

import math
import re
from collections import Counter
from fractions import Fraction
from typing import Any

from unbuild.files import words
from unbuild.files.cells.text import code_of, key_of, text_of
from unbuild.files.cells.units import stated_in
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.shares import read_shares
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted

_INDENT = " \t\xa0.·>"
MOST_DECIMALS = 12
"""A number written with more is meant exactly."""


def _level(cell: Any) -> int | None:
    """2, for "2", "..2" or "L2"."""
    found = re.fullmatch(r"[.*\-_ ]*[Ll]?(\d{1,2})[. ]*", text_of(cell))
    return int(found[1]) if found else None


def _levels(table: Table, item: str) -> list[int | None] | None:
    if "level" in table:
        texts = [re.sub(r"^(\d+)[.,]0+$", r"\1", text_of(cell)) for cell in table.cells("level")]
        if any(re.fullmatch(r"\d+(\.\d+)+", text) for text in texts):
            return [0 if text == "0" else text.count(".") + 1 if text else None for text in texts]
        return list(map(_level, texts))
    c, cells = table.index(item), table.cells(item)
    found: list[int | None] = [
        table.looks.indents.get((r, c), 0) + (len(cell) - len(cell.lstrip(_INDENT)) if isinstance(cell, str) else 0)
        for r, cell in zip(table.numbers_of_rows, cells, strict=True)
    ]
    if len(set(found)) < 2:
        return None
    table.put(c, [cell.lstrip(_INDENT) if isinstance(cell, str) else cell for cell in cells])
    return found


def parents_from_levels(table: Table) -> None:
    """A row's parent is the nearest row above it with a lower level."""
    items = [field for field in ("part", "product") if field in table]
    if len(items) == 2 and "level" in table:
        _levels_beside_parents(table)
    if len(items) != 1 or "quantity" not in table or (levels := _levels(table, items[0])) is None:
        return
    table.columns["part"] = c = table.columns.pop(items[0])
    top = min((level for level in levels if level is not None), default=0)
    names, quantities = table.cells(c), table.cells("quantity")
    path: list[int] = []
    parents: list[int | None] = []
    for i, level in enumerate(levels):
        while level is not None and path and (levels[path[-1]] or 0) >= level:
            path.pop()
        if text_of(names[i]) and (level is None or (not path and level > top)):
            table.fault(i, table.columns.get("level", c), "must be a level below that of a row above, such as 1 or 2")
        elif path and "level" in table and level != (levels[path[-1]] or 0) + 1 and level is not None:
            table.fault(i, "level", f"skips a level after row {table.row_number(path[-1])}")
        parents.append(path[-1] if path and level is not None else None)
        path += [i] * (level is not None)
    table.add("product", ["" if k is None else names[k] for k in parents], c)
    if "base_quantity" not in table and any(text_of(quantities[i]) for i, k in enumerate(parents) if k is None):
        # The quantity of a row at the top is what the bill is for.
        tops = ["" if k is None or parents[k] is not None else quantities[k] for k in parents]
        table.add("base_quantity", tops, table.index("quantity"))
    _drop_repeats(table, parents, [i for i, k in enumerate(parents) if k is None and i in set(parents)])


def _levels_beside_parents(table: Table) -> None:
    """An exploded bill that names its parents repeats a sub-assembly's lines too, and may list its top items alone."""
    levels, named = list(map(_level, table.cells("level"))), set(table.cells("product"))
    each = enumerate(zip(levels, table.cells("product"), table.cells("part"), strict=True))
    top = min((level for level in levels if level is not None), default=0)
    roots = [i for i, (level, product, part) in each if level == top and not text_of(product) and part in named]
    table.leave_out(roots, "a heading or a repeat", quietly=True)
    last: dict[Any, int] = {}
    parents = []
    for i, (product, part) in enumerate(zip(table.cells("product"), table.cells("part"), strict=True)):
        parents.append(last.get(product) if text_of(product) else None)
        last[part] = i
    _drop_repeats(table, parents, [])


def _drop_repeats(table: Table, parents: list[int | None], heads: list[int]) -> None:
    """A sub-assembly that is used twice is spelt out twice, but has one bill."""
    names, quantities = table.cells("part"), table.amounts("quantity")
    lines: dict[int, list[int]] = {}
    for i, k in enumerate(parents):
        if k is not None:
            lines.setdefault(k, []).append(i)
    first: dict[str, int] = {}
    repeated = []
    for k, rows in lines.items():
        other = first.setdefault(text_of(names[k]), k)
        bills = [sorted((text_of(names[i]), quantities[i] or 0) for i in lines[head]) for head in (k, other)]
        if other != k and bills[0] == bills[1]:
            repeated += rows
        elif other != k and set(dict(bills[0])) & set(dict(bills[1])):
            table.fault(k, "part", f"has other parts or quantities here than under row {table.row_number(other)}")
    table.leave_out([*heads, *repeated], "a heading or a repeat", quietly=True)


def keep_one_version(table: Table, frame: Frame) -> None:
    """A bill keeps its later lines too, since they make a process of their own."""
    is_dated = table.layout.like == "yields" and ("valid_from" in table or "valid_to" in table)
    later: set[int] = set()
    for field, sign in (("valid_from", 1), ("valid_to", -1)):
        if field in table:
            without_placeholders(table, field)
            moments = table.moments(field, table.date_order(table.cells(field)))
            # A date that all lines share does not tell them apart.
            if frame.start is None and len(set(moments)) > 1:
                option = table.ignore_option(table.index(field))
                table.header_fault(
                    field, f"says when a line holds, so the periods need dates; give --start, or {option}"
                )
            day = frame.start.toordinal() if frame.start else None
            outside = [i for i, m in enumerate(moments) if m and day and sign * (int(m.day) - day) > 0]
            if is_dated and sign > 0:
                later = {table.numbers_of_rows[i] for i in outside}
            else:
                table.leave_out(outside, "not valid at the start")
    products = list(map(text_of, table.cells("product")))
    if "default" in table:
        chosen = [code_of(cell) in words.known("yes") for cell in table.cells("default")]
        with_default = {product for product, yes in zip(products, chosen, strict=True) if yes}
        table.leave_out([i for i, p in enumerate(products) if p in with_default and not chosen[i]], "not the default")
    if _is_of_the_parts(table) or (is_dated and table.name == "inputs" and "version" in table):
        table.release("version")
    seen: dict[str, tuple[str, int]] = {}
    for i, (product, version) in enumerate(zip(table.cells("product"), table.cells("version"), strict=True)):
        if table.numbers_of_rows[i] in later:
            continue
        first, row = seen.setdefault(text_of(product), (text_of(version), i)) if text_of(version) else ("", i)
        if first != text_of(version) and row >= 0:
            cause = f"is a second version for {quoted(text_of(product))}, after row {table.row_number(row)}; keep one, "
            table.fault(i, "version", cause + f"or add them up with {table.ignore_option(table.index('version'))}")
            seen[text_of(product)] = first, -1


def _is_of_the_parts(table: Table) -> bool:
    """Two versions of a bill of several lines have a part in common. Without one, a revision is each part's own."""
    if "part" not in table or "version" not in table or "version" in table.given:
        return False
    pairs = set(zip(table.cells("product"), table.cells("part"), strict=True))
    is_long = max(Counter(table.cells("product")).values(), default=0) > 2
    return bare_key(table.title("version")) in ("rev", "revision") and len(pairs) == len(table) and is_long


def usable_shares(table: Table) -> list[float]:
    """What a yield or scrap percentage leaves of each line. To be called before the quantities are read."""
    if "quantity" not in table.given and "base_quantity" not in table and _is_a_yield(table):
        for c in [c for c in table.open_to_guess() if bare_key(table.title(c)) in words.shared("quantity")][:1]:
            table.columns["base_quantity"] = c
            table.used.add(c)
    if "base_quantity" in table and "quantity" not in table.given and _is_a_share(table):
        table.columns["usable"], table.columns["quantity"] = table.index("quantity"), table.columns.pop("base_quantity")
    usable, lost = read_shares(table, "usable", small_is_fraction=True), read_shares(table, "scrap")
    return [(1 if a is None else a) * (1 - (b or 0)) for a, b in zip(usable, lost, strict=True)]


def _is_a_yield(table: Table) -> bool:
    return not words.shared("yield").isdisjoint(key_of(table.title("quantity")).split("_"))


def _is_a_share(table: Table) -> bool:
    """Beside "Quantity", a "Yield" is either a share of it, or the parts that so many products give."""
    if bare_key(table.title("base_quantity")) not in words.shared("quantity") or "usable" in table:
        return False
    if not _is_a_yield(table):
        return False
    marked = any("%" in text_of(cell) for cell in table.cells("quantity"))
    if marked or stated_in(table.title("quantity")).percent or table.index("quantity") in table.looks.percent_columns:
        return True
    bases = {pair for pair in zip(table.cells("product"), table.amounts("base_quantity"), strict=True) if pair[1]}
    is_small = all((value or 0) <= 1 for value in table.amounts("quantity"))
    if len(bases) > len(dict(bases)) and is_small:
        return True
    if len(bases) > len(dict(bases)) or (is_small and any(base != 1 for _, base in bases)):
        cause = (
            f"could be a share of {quoted(table.title('base_quantity'))} or a number of parts; put % in its header, "
        )
        table.header_fault(
            "quantity", cause + f"or give --column {quoted('yields.quantity=' + table.title('quantity'))}"
        )
    return False


def unrounded(value: float, text: str) -> float:
    """A third, for 0.3333333. Rounded down, 90 products would give 29 whole parts and not 30."""
    decimals = len(repr(float(value)).partition(".")[2])
    if not 4 <= decimals <= MOST_DECIMALS or "e" in repr(value) or text.endswith("0" * MOST_DECIMALS):
        return value
    simple = Fraction(value).limit_denominator(12)
    is_near = simple > 0 and math.isclose(simple, value, abs_tol=10**-decimals * 0.99, rel_tol=0)
    return float(simple) if is_near and (decimals > 5 or simple.denominator in (3, 6)) else value
