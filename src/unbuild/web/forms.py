"""Checks what the page sends."""

import re
from typing import Any

from unbuild.api import Limits, checked_limits
from unbuild.files.options import NEEDS, TableOptions
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan
from unbuild.problem.trades import trades_of
from unbuild.web.jobs import MOST_SECONDS

OPTIONS = ("start", "period", "decimal", "date_order", "as_of", "numbering", *NEEDS)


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


def pins(data: dict[str, Any]) -> tuple[tuple[int, int], ...]:
    """From "row-period", both from 0. The lots have been checked."""
    cells = {f"{d}-{t}": (d, t) for d, row in enumerate(data.get("lots") or ()) for t in range(len(row))}
    given = data.get("pins", [])
    if not isinstance(given, list) or not all(isinstance(key, str) and key in cells for key in given):
        raise refusal("pins", "must be a list of cells of the plan")
    return tuple(dict.fromkeys(map(cells.__getitem__, given)))


def limits(data: dict[str, Any]) -> Limits:
    found = checked_limits(data.get("gap", 1e-4), data.get("time_limit", 60), 0)
    return found._replace(time_limit=min(found.time_limit, MOST_SECONDS))
