"""Checks what the page sends."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

from unbuild.api import Limits, checked_limits
from unbuild.files.options import TableOptions
from unbuild.files.settings import SINGLE
from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan
from unbuild.problem.trades import trades_of
from unbuild.web.jobs import MOST_SECONDS

_PAIRS = {"column": "columns", "table": "tables", "status": "statuses", "unit": "units"}
_FIELDS = {name: name for name in (*SINGLE, "ignore")} | _PAIRS


def _typed(query: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each option with a value. Any box also takes options as the command line and its errors word them."""
    for key in (*_FIELDS.values(), "flags"):
        for line in filter(None, map(str.strip, query.get(key, "").splitlines())):
            if not line.startswith("--") and key != "flags":
                yield key, line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line
                continue
            try:
                words = iter(shlex.split(line))
            except ValueError:
                raise refusal("options", f"{quoted(line)} has a quote that is not closed") from None
            for word in words:
                flag, equals, value = word.partition("=")
                flags = {f"--{name.replace('_', '-')}": field for name, field in _FIELDS.items()} | {
                    "--strict": "strict"
                }
                field = flags[one_of(flag, flags, "options")]
                yield field, value if equals or field == "strict" else next(words, "")


def table_options(query: dict[str, str]) -> TableOptions:
    given: dict[str, Any] = {key: {} for key in _PAIRS.values()} | {"ignore": [], "strict": bool(query.get("strict"))}
    for key, value in _typed(query):
        if key in _PAIRS.values():
            left, equals, right = value.partition("=")
            if not equals:
                raise refusal(key, f"{quoted(value)} has no =")
            given[key][left.strip()] = right.strip()
        elif key == "ignore":
            given[key].append(value)
        else:
            given[key] = key == "strict" or (
                int(value) if key == "periods" and re.fullmatch("[0-9]{1,9}", value) else value
            )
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
