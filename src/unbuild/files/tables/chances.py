"""Columns of chances, as fractions or in per cent."""

import math
from typing import Any

from unbuild.files.cells.text import key_of, text_of
from unbuild.files.tables.table import Table
from unbuild.problem.fields import Field

PROBABILITY = Field("probability", "", most=101)
_ANY = Field("chance", "")


def in_per_cent(title: str) -> bool:
    return "%" in title or key_of(title).endswith(("pct", "percent", "per_cent", "percentage"))


def read_chances(table: Table, column: str) -> list[float | None]:
    """0.85 or 85%; or 85, where the header says per cent.

    A spreadsheet stores 85% as 0.85 whatever the header says, so the numbers decide for the whole column.
    """
    if column not in table:
        return [None] * len(table)
    found = table.numbers(column, _ANY, percent=True)
    bare = [i for i, cell in enumerate(table.cells(column)) if found[i] and "%" not in text_of(cell)]
    if in_per_cent(table.title(column)) and any(found[i] > 1 for i in bare):
        for i in bare:
            if found[i] <= 1:
                table.fault(i, column, "could be a fraction or in per cent, as others here are; write it with a % sign")
            found[i] = float(f"{found[i]:.15f}e-2")
    for i, chance in enumerate(found):
        if chance is not None and chance > 1:
            table.fault(i, column, "must be a chance from 0 to 1, such as 0.85 or 85%")
            found[i] = None
    return found


def distribution(
    table: Table, rows: list[int], column: str, values: list[Any], chances: list[Any], owner: str
) -> dict[int, float]:
    """The probability of each value of a column in these rows. They may sum to 1 or to 100."""
    found: dict[int, float] = {}
    for i in rows:
        if values[i] in found and column not in table.rounded:
            table.fault(i, column, f"is given more than once for this {owner}")
        found[values[i]] = chances[i] + (found.get(values[i], 0) if column in table.rounded else 0)
    total = math.fsum(found.values())
    if abs(total - 100) <= 1 + 1e-9:
        return {value: float(f"{chance:.15f}e-2") for value, chance in found.items()}
    if abs(total - 1) > 0.01 + 1e-12 and (len(found) == len(rows) or column in table.rounded):
        cause = f"and this {owner}'s other probabilities sum to {total:.6g}; they must sum to 1"
        table.fault(rows[0], "probability", cause)
    return found
