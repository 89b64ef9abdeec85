"""Checks what the page sends."""

import re
from typing import Any

from unbuild.files.options import TableOptions
from unbuild.files.sheets.sources import TEXTS
from unbuild.problem.faults import printable, quoted, refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan
from unbuild.problem.trades import trades_of

OPTIONS = ("start", "period", "decimal", "date_order", "as_of", "numbering")


def file_name(query: dict[str, str]) -> str:
    name = printable(query.get("name", "upload")[-200:])
    if name.lower().endswith(TEXTS):
        raise refusal("", "is one table, but a problem has several; zip them, and open the zip file", name)
    return name


def table_options(query: dict[str, str]) -> TableOptions:
    given: dict[str, Any] = {name: query[name] for name in OPTIONS if query.get(name)}
    if periods := query.get("periods"):
        given["periods"] = int(periods) if re.fullmatch("[0-9]{1,9}", periods) else periods
    for key in ("columns", "tables", "statuses", "units"):
        lines = [line for line in query.get(key, "").splitlines() if line.strip()]
        for line in lines:
            if "=" not in line:
                raise refusal(key, f"{quoted(line)} has no =")
        given[key] = {left.strip(): right.strip() for left, _, right in (line.partition("=") for line in lines)}
    given["ignore"] = [line.strip() for line in query.get("ignore", "").splitlines() if line.strip()]
    return TableOptions(**given)


def plan(problem: Problem, data: dict[str, Any]) -> FullPlan:
    """Lots travel as rows, as JavaScript reorders names that look like numbers.

    The products come first, then the parts that can be bought, then those that can be scrapped.
    """
    rows, products, trades = data.get("lots"), problem.products, trades_of(problem)
    if not isinstance(rows, list) or len(rows) != len(products) + len(trades):
        raise refusal("lots", "must be a list with a row for each product" + ", purchase and scrap" * bool(trades))
    found = FullPlan((product.name, row) for product, row in zip(products, rows, strict=False))
    for trade, row in zip(trades, rows[len(products) :], strict=True):
        getattr(found, trade.kind)[problem.parts[trade.part].name] = row
    return found


def pins(data: dict[str, Any], lots: list[list[int]]) -> dict[tuple[int, int], int]:
    """From "product-period", both from 0, to the lot."""
    cells = {f"{p}-{t}": (p, t) for p, row in enumerate(lots) for t in range(len(row))}
    given = data.get("pins", [])
    if not isinstance(given, list) or not all(isinstance(key, str) and key in cells for key in given):
        raise refusal("pins", "must be a list of cells of the plan")
    return {(p, t): lots[p][t] for p, t in map(cells.__getitem__, given)}
