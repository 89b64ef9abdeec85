"""The yields table, which may be a bill of materials as a system exports it."""

from collections import Counter

from unbuild.files import words
from unbuild.files.cells.text import is_total, key_of, name_of, text_of
from unbuild.files.mapping.model import REPEATED_ROWS
from unbuild.files.steps.bills import unrounded, usable_shares
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.chances import read_chances
from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.problem import fields
from unbuild.problem.faults import counted, some
from unbuild.problem.fields import Field

ByPair = dict[str, dict[str, float]]
"""By product and part."""
Line = tuple[str, str, float]
"""A product, a part, and the quantity for one unit."""

BASE = Field("base_quantity", "", least=1e-9)


def drop_totals(table: Table) -> set[str]:
    """Leaves out rows with a total in place of product and part. Returns the names in the others."""
    pairs = list(zip(table.cells("product"), table.cells("part"), strict=True))
    wanted = [
        not is_total(f"{text_of(product)} {text_of(part)}".strip()) or '"' in f"{product}{part}"
        for product, part in pairs
    ]
    table.leave_out([i for i, keep in enumerate(wanted) if not keep], "a total", quietly=True)
    return {name_of(cell) for pair, keep in zip(pairs, wanted, strict=True) if keep for cell in pair}


def read_yields(table: Table, products: Items, parts: Items, exact: bool) -> tuple[ByPair, ByPair, dict[int, Line]]:
    """The yields, the recovery chances, and the lines by row."""
    found, lines = read_bill(table, products, parts, exact)
    return found, _recovery(table, {i: line[:2] for i, line in lines.items()}) if "recovery" in table else {}, lines


def read_bill(table: Table, products: Items, parts: Items, exact: bool) -> tuple[ByPair, dict[int, Line]]:
    """The quantities, and the lines by row. A product in a row without a part is there with none.

    A product and its base quantity hold until the next product. Rows of the same part add up. Unless the
    quantities are `exact`, 0.3333333 is a third.
    """
    has_part = [bool(text_of(cell)) for cell in table.cells("part")]
    has_product = [bool(text_of(cell)) for cell in table.cells("product")]
    parents = table.names("product", required=False, resolve=products.resolve)
    children = table.names("part", required=False, resolve=parts.resolve)
    exported = key_of(table.title("part")) in words.shared("bom_lines") or "line_unit" in table
    shares = usable_shares(table)
    convert(table, parts, children, ["quantity"], "line_unit" if exported else "unit", declares=True)
    if exported and "unit" in table:
        if "base_quantity" not in table:
            table.add("base_quantity", [1] * len(table), table.index("unit"))
        convert(table, products, parents, ["base_quantity"], declares=True)
    quantities, bases = _quantities(table, exact), table.numbers("base_quantity", BASE)
    bills: dict[str | None, int | None] = {}
    in_percent = "%" in table.title("quantity")
    found: ByPair = {}
    lines: dict[int, Line] = {}
    product, base = None, None
    for i, (parent, part, quantity, cell) in enumerate(
        zip(parents, children, quantities, table.cells("quantity"), strict=True)
    ):
        if has_product[i]:
            bill = table.documents.get(table.numbers_of_rows[i])
            if exported and parent is not None and bills.setdefault(parent, bill) != bill:
                table.fault(i, "product", "has a second bill of materials; keep only the one to plan with")
                bills[parent] = bill
            product, base = parent, None
        elif i == 0:
            table.fault(i, "product", "must name a product")
        base = bases[i] or base
        if has_part[i] and not text_of(cell):
            table.fault(i, "quantity", "must hold a number")
        elif not has_part[i] and quantity and not exported:
            table.fault(i, "part", "must name a part")
        elif in_percent and quantity and "%" not in text_of(cell) and quantity > 1:
            table.fault(i, "quantity", "is under a header with %; write it with a % sign, or as a fraction")
        if product is not None and (has_part[i] or table.layout.name == "inputs"):
            yields = found.setdefault(product, {})
            if part is not None:
                amount = (quantity or 0) / base if base and base != 1 else quantity or 0
                amount = amount if shares[i] == 1 else float(f"{amount * shares[i]:.15g}")
                yields[part], lines[i] = yields.get(part, 0) + amount, (product, part, amount)
    _doubt_repeated_lines(table, lines)
    return found, lines


def _doubt_repeated_lines(table: Table, lines: dict[int, Line]) -> None:
    """A part may stand at two positions, which numbers tell apart. A whole bill twice is two versions, or two exports.

    A mapping has settled the first, but any week's export may bring the second.
    """
    if len({line[:2] for line in lines.values()}) == len(lines):
        return
    apart = [*map(table.cells, ("version", "valid_from", "valid_to")), *map(table.cells, table.ignored_columns)]
    keys = {i: (product, part, *(cells[i] for cells in apart)) for i, (product, part, _) in lines.items()}
    others = [c for c in range(len(table.header)) if c not in table.columns.values() and table.has_amounts(c)]
    counts, is_settled = Counter(keys.values()), table.is_confirmed and not table.log.is_draft
    sizes, partly = Counter(key[0] for key in counts), {key[0] for key, count in counts.items() if count == 1}
    first: dict[object, int] = {}
    rows = []
    for i, key in keys.items():
        is_again = first.setdefault(key, i) != i
        is_alike = first.setdefault((key, *(table.cells(c)[i] for c in others)), i) != i
        is_whole = key[0] not in partly and (is_alike or sizes[key[0]] > 1)
        rows += [str(table.row_number(i))] * (is_again and (is_whole or (is_alike and not is_settled)))
    if rows:
        finding = f"lists a product's part again in row {some(rows)}, as a second version would, and the rows add up"
        table.ask_to_allow(REPEATED_ROWS, finding)


def _quantities(table: Table, exact: bool) -> list[float | None]:
    typed = table.numbers("quantity", fields.YIELD, percent=True)
    if exact:
        return typed
    found = [
        value and unrounded(value, text_of(cell)) for value, cell in zip(typed, table.cells("quantity"), strict=True)
    ]
    if rows := [i for i, value in enumerate(found) if value != typed[i]]:
        table.note_rows(
            "converted",
            f"Read {counted(len(rows), 'rounded yield')} as a plain fraction, as 0.3333333 is a third",
            rows,
        )
    return found


def _recovery(table: Table, pairs: dict[int, tuple[str, str]]) -> ByPair:
    """`pairs` holds the product and part of each row that has them."""
    chances = read_chances(table, "recovery")
    found: ByPair = {}
    first: dict[tuple[str, str], int] = {}
    for i, (chance, cell) in enumerate(zip(chances, table.cells("part"), strict=True)):
        if i not in pairs:
            if chance is not None and not text_of(cell):
                table.fault(i, "recovery", "is in a row without a part; give each part its own")
        elif chance != chances[other := first.setdefault(pairs[i], i)]:
            table.fault(i, "recovery", f"differs from row {table.row_number(other)}; a product's part has one recovery")
        elif chance is not None:
            product, part = pairs[i]
            found.setdefault(product, {})[part] = chance
            table.mark(("products", product, "recovery", part), i, "recovery")
    return found
