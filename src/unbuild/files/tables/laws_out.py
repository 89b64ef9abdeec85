"""Laws of demand or supply as a forecast table, which reads back as the same laws."""

from collections.abc import Iterator, Mapping
from typing import Any

from unbuild.files.cells.text import cell_for
from unbuild.files.tables.headers import match_columns
from unbuild.files.tables.layouts import Layout

Law = Mapping[str, Any]


def forecast_rows(laws: Mapping[str, Law], layout: Layout, periods: list[Any]) -> list[list[Any]]:
    """Wide where only the means vary, unless a period's label could be taken for another header."""
    key = layout.required[0]
    varies = {name for law in laws.values() for name, value in law.items() if isinstance(value, tuple)}
    if varies == {"mean"} and all("mean" in law for law in laws.values()) and not match_columns(periods, layout, {}):
        return [[key, "law", "quantity", "sd", *periods], *(_wide(name, law) for name, law in laws.items())]
    rows = ([cell_for(name), law["law"], *row] for name, law in laws.items() for row in _long(law, periods))
    return [[key, "law", "period", "quantity", "sd", "probability"], *rows]


def _wide(name: str, law: Law) -> list[Any]:
    usual, each = (None, law["mean"]) if isinstance(law["mean"], tuple) else (law["mean"], ())
    return [cell_for(name), law["law"], usual, law.get("sd"), *each]


def _long(law: Law, periods: list[Any]) -> Iterator[list[Any]]:
    """What is the same in every period stands in a row without a period."""
    if "chances" in law:
        given = law["chances"]
        for period, chances in zip(periods, given, strict=True) if isinstance(given, tuple) else [(None, given)]:
            yield from ([period, quantity, None, chance] for quantity, chance in chances.items())
        return
    values = law["mean"], law.get("sd")
    usual = [None if isinstance(value, tuple) else value for value in values]
    if usual != [None, None]:
        yield [None, *usual, None]
    if any(isinstance(value, tuple) for value in values):
        for t, period in enumerate(periods):
            yield [period, *(value[t] if isinstance(value, tuple) else None for value in values), None]
