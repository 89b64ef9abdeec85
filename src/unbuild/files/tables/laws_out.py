"""Laws of demand or supply as a forecast table, which reads back as the same laws."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from unbuild.files.cells.text import cell_for
from unbuild.files.tables.headers import match_columns
from unbuild.files.tables.layouts import FORECAST, RETURNS_FORECAST, Layout
from unbuild.problem.forecasts import Forecast
from unbuild.problem.laws import LATER

Law = Mapping[str, Any]
_EACH = tuple, list, dict


def forecast_rows(
    laws: Mapping[str, Law], layout: Layout, periods: list[Any], is_extra: bool = False
) -> list[list[Any]]:
    """Wide where only the means vary, unless a period's label could be taken for another header.

    A forecast that `is_extra` to orders gets a column for what they use up, which says that they use up nothing.
    """
    key, more = layout.required[0], ["consumed"] * is_extra
    varies = {name for law in laws.values() for name, value in law.items() if isinstance(value, _EACH)}
    if varies == {"mean"} and all("mean" in law for law in laws.values()) and not match_columns(periods, layout, {}):
        return [[key, "law", "quantity", "sd", *periods, *more], *(_wide(name, law) for name, law in laws.items())]
    rows = ([cell_for(name), law["law"], *row] for name, law in laws.items() for row in _long(law, periods))
    return [[key, "law", "period", "quantity", "sd", "probability", *["after"] * (LATER in varies), *more], *rows]


def forecast_tables(found: Forecast) -> dict[str, list[list[Any]]]:
    """What was learnt, by the name of its table. Each period has its row, so that it can be edited."""
    days, tables = list(map(date.fromisoformat, found.periods)), dict[str, list[list[Any]]]()
    for layout, parts in ((FORECAST, found.parts), (RETURNS_FORECAST, found.returns)):
        rows = [
            [cell_for(name), part.law["law"], *row] for name, part in parts.items() for row in _each(part.law, days)
        ]
        header = [
            "part",
            "law",
            "period",
            "quantity",
            "sd",
            *["after"] * any(LATER in one.law for one in parts.values()),
        ]
        tables |= {layout.name: [header, *([*row, None][: len(header)] for row in rows)]} if rows else {}
    return tables


def _each(law: Law, days: list[date]) -> Iterator[list[Any]]:
    spelt = {
        key: value if isinstance(value, _EACH) or key == "law" else [value] * len(days) for key, value in law.items()
    }
    return ([*row[:3], *row[4:]] for row in _long(spelt, days))


def _wide(name: str, law: Law) -> list[Any]:
    usual, each = (None, law["mean"]) if isinstance(law["mean"], tuple | list) else (law["mean"], ())
    return [cell_for(name), law["law"], usual, law.get("sd"), *each]


def _long(law: Law, periods: list[Any]) -> Iterator[list[Any]]:
    """What is the same in every period stands in a row without a period."""
    if "chances" in law:
        given = law["chances"]
        for period, chances in zip(periods, given, strict=True) if isinstance(given, tuple | list) else [(None, given)]:
            yield from ([period, quantity, None, chance] for quantity, chance in chances.items())
        return
    values = law["mean"], law.get("sd")
    usual = [None if isinstance(value, tuple | list) else value for value in values]
    if usual != [None, None]:
        yield [None, *usual, None]
    if any(isinstance(value, tuple | list) for value in values):
        for t, period in enumerate(periods):
            yield [period, *(value[t] if isinstance(value, tuple | list) else None for value in values), None]
    if later := law.get(LATER):
        for k, mean in enumerate(later["mean"]):
            yield [None, mean, later["sd"][k] if "sd" in later else None, None, k + 1]
