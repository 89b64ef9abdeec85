"""Units of time: minutes beside hours, days where periods are weeks, and costs a year."""

import math
import re
from collections.abc import Iterable

from unbuild.files import words
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.cells.units import HOURS, clock_hours, stated, stated_in, unit_words
from unbuild.files.steps.shares import read_shares
from unbuild.files.tables.layouts import MEASURES
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice

_IN_A_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
_WITH_UNIT = re.compile(r"([\d.,]+) ?([A-Za-z]+)\.?")
_WORK = ("time_per_unit", "setup_time", "capacity", "max_overtime", "overtime_cost")
_FLOWS = ("capacity", "max_overtime", "supply", "demand", "receipts", "max_buy", "max_scrap")


def _units(table: Table, field: str) -> list[str | None]:
    """For each row: from a column of units, or else from the header."""
    usual = next(iter(stated_in(table.title(field)).times), None)
    if field in _FLOWS and usual not in HOURS and len(stated_in(table.title(field)).times) == 1:
        usual = None
    if "time_unit" not in table or field == "overtime_cost":
        return [usual] * len(table)
    cells = table.cells("time_unit")
    known = {cell: next(iter(stated(unit_words(text_of(cell))).times), None) for cell in set(cells)}
    for cell in (cell for cell, unit in known.items() if text_of(cell) and unit is None):
        option = table.ignore_option(table.index("time_unit"))
        table.fault(cells.index(cell), "time_unit", f"must be a unit of time, such as min or h; or give {option}")
    return [usual or known[cell] for cell in cells]


def _read_own_units(table: Table, field: str, units: list[str | None]) -> None:
    """Of cells such as 0:15 and 15 min."""
    cells, in_minutes = list(table.cells(field)), "mm_ss" in key_of(table.title(field)).replace("h_mm_ss", "")
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and (typed := _WITH_UNIT.fullmatch(text_of(cell))):
            if (unit := words.meanings("units", "times").get(key_of(typed[2]))) in HOURS:
                cells[i], units[i] = typed[1], unit
        elif (hours := clock_hours(cell)) is not None:
            as_text = isinstance(cell, str) and cell.count(":") == 1
            cells[i], units[i] = hours, "minute" if as_text and (in_minutes or units[i] == "minute") else "hour"
    table.put(field, cells)


def _read_own_durations(table: Table, field: str, units: list[str | None]) -> bool:
    """Of cells such as 2W and 14 days. Returns whether there are any."""
    cells = list(table.cells(field))
    for i, cell in enumerate(cells):
        typed = _WITH_UNIT.fullmatch(text_of(cell)) if isinstance(cell, str) else None
        if typed and (unit := words.meanings("units", "times").get(key_of(typed[2]))) in ("day", "week", "month"):
            cells[i], units[i] = typed[1], unit
    is_typed = cells != table.cells(field)
    table.put(field, cells)
    return is_typed


def in_one_unit(tables: Iterable[Table]) -> None:
    """Brings times and capacities to the unit of the capacities. Where no unit is stated, all are taken to agree."""
    columns = []
    for table in tables:
        for field in (field for field in _WORK if field in table and any(map(text_of, table.cells(field)))):
            units = _units(table, field)
            if field != "overtime_cost":
                _read_own_units(table, field, units)
            units = [unit if text_of(cell) else "" for unit, cell in zip(units, table.cells(field), strict=True)]
            columns.append((table, field, units))
    found = {unit for _, _, units in columns for unit in units if unit}
    silent = [(table, field) for table, field, units in columns if None in units and any(table.amounts(field))]
    limits = [unit for _, field, units in columns if field == "capacity" for unit in units if unit]
    if len(found) > 1:
        for table, field in silent:
            if field != "overtime_cost" or len(set(limits)) != 1:
                table.header_fault(field, f"has no unit, but other times are in {_plural(found)}; add it, such as (h)")
        for table, field, units in columns:
            _convert(table, field, units, limits[0] if limits else "hour")
    elif found - {"hour"} and (names := [quoted(table.title(field)) for table, field in silent]):
        silent[0][0].log.notes.append(
            Notice(
                "assumed",
                f"No unit is given for {some(names)}, so it is taken to be {_plural(found)}, as for the other times.",
            )
        )


def _plural(units: Iterable[str]) -> str:
    return " and ".join(f"{unit}s" for unit in sorted(units))


def _convert(table: Table, field: str, units: list[str | None], wanted: str) -> None:
    others = {unit for unit in units if unit and unit != wanted}
    if others and not {*others, wanted} <= set(HOURS):
        table.header_fault(field, f"counts in {_plural(others)}, beside {wanted}s, and a day's hours are not known")
    elif others:
        power = -1 if field == "overtime_cost" else 1
        table.scale(field, [(HOURS[unit] / HOURS[wanted]) ** power if unit else 1 for unit in units])
        table.log.notes.append(
            Notice("converted", f"Converted {_column(table, field)} from {_plural(others)} to {wanted}s.")
        )


def _column(table: Table, field: str) -> str:
    return f"{quoted(table.title(field))} in {table.layout.name}"


def _price_as_value(table: Table) -> None:
    """Beside a rate in per cent, a bare "Price" is what the part is worth, unless a "Value" says that."""
    titles = {field: key_of(table.title(field)) if field in table else "" for field in ("price", "unit_value")}
    if titles["price"].startswith("price") and {"value", "unit"}.isdisjoint(titles["unit_value"].split("_")):
        table.used.discard(table.columns.get("unit_value", -1))
        table.columns["unit_value"] = table.columns.pop("price")


class PerPeriod:
    """Converts what counts in periods. Where their length is not known, the first unit that a header states is it."""

    def __init__(self, unit: str | None, working_days: int | None) -> None:
        self.unit, self.is_known, self.working_days = unit, unit is not None, working_days

    def convert(self, table: Table) -> None:
        for field in filter(table.__contains__, list(table.columns)):
            measure, header = MEASURES.get(field), stated_in(table.title(field))
            if measure in ("rate", "money", "time") and header.pieces > 1:
                table.scale(field, [1 / header.pieces] * len(table))
                table.log.notes.append(
                    Notice("converted", f"Converted {_column(table, field)} from {header.pieces} pieces to one.")
                )
            if measure == "rate":
                self._rate(table, field)
            elif measure == "periods":
                self._duration(table, field)
            elif field in _FLOWS:
                self._check_flow(table, field)
        if "unit_value" in table and table.index("unit_value") not in table.roles:
            table.release("unit_value")

    def _periods_in(self, unit: str, table: Table, field: str) -> float | None:
        """How many periods one of these is."""
        if self.unit is None and unit in ("day", "week", "month"):
            self.unit = unit
        if unit == self.unit or (unit, self.unit) == ("workday", "day"):
            return 1
        if self.unit is None or not self.is_known:
            table.header_fault(field, f"counts in {unit}s, but the length of a period is not known; give --period")
            return None
        days = self.working_days or 7
        exact = {("week", "day"): days, ("day", "week"): 1 / 7, ("workday", "week"): 1 / 5}
        if (unit, self.unit) in exact:
            return exact[unit, self.unit]
        if unit not in _IN_A_YEAR:
            table.header_fault(field, f"counts in {unit}s, but a period is a {self.unit}; convert the values")
            return None
        year = 52 * days if self.unit == "day" and self.working_days else _IN_A_YEAR[self.unit]
        return year / _IN_A_YEAR[unit]

    def _rate(self, table: Table, field: str) -> None:
        header, cells = stated_in(table.title(field)), table.cells(field)
        is_share = header.percent or table.index(field) in table.looks.percent_columns
        has_sign = any("%" in text_of(cell) for cell in cells)
        if is_share or has_sign:
            _price_as_value(table)
        if is_share or ("unit_value" in table and has_sign):
            if "unit_value" not in table or not header.times:
                lack = (
                    "for what time, such as (% a year)" if "unit_value" in table else "of what: add a unit_value column"
                )
                table.header_fault(field, f"is a percentage, but nothing says {lack}")
                return
            shares, values = read_shares(table, field), table.signed("unit_value")
            for i in (i for i, share in enumerate(shares) if share and values[i] is None):
                table.fault(i, "unit_value", f"must hold a number, as the {field} is a percentage of it")
            table.put(field, ["" if a is None else a * (b or 0) for a, b in zip(shares, values, strict=True)])
            table.set_aside(table.index("unit_value"), "unit_value")
        if header.times and (size := self._periods_in(header.times[-1], table, field)) not in (None, 1):
            table.scale(field, [1 / (size or 1)] * len(table))
            table.log.notes.append(
                Notice("converted", f"Converted {_column(table, field)} from a {header.times[-1]} to a {self.unit}.")
            )

    def _duration(self, table: Table, field: str) -> None:
        units = _units(table, field)
        is_typed = _read_own_durations(table, field, units)
        if field in table.given and "time_unit" not in table and not self.is_known and not is_typed:
            return
        sizes = {unit: self._periods_in(unit, table, field) or 1 for unit in sorted(set(filter(None, units)))}
        if self.working_days and "day" in sizes and re.search("calend|kalender", key_of(table.title(field))):
            sizes["day"] = self.working_days / 7
        if others := [unit for unit, size in sizes.items() if size != 1]:
            table.scale(field, [sizes.get(unit or "", 1) for unit in units])
            if field == "safety_time":
                return
            # As in a history, what arrives during a period counts when that period closes.
            table.put(field, [math.floor(cell) if isinstance(cell, float) else cell for cell in table.cells(field)])
            table.rounded.add(field)
            text = f"Converted {_column(table, field)} from {_plural(others)} to whole {self.unit}s, rounded down."
            table.log.notes.append(Notice("converted", text))

    def _check_flow(self, table: Table, field: str) -> None:
        """How many days a week the shop works is not known, so these are not converted."""
        times = [unit for unit in stated_in(table.title(field)).times if unit not in HOURS]
        if times and self.is_known and times[-1].removeprefix("work") != self.unit:
            table.header_fault(
                field, f"is for a {times[-1]}, but a period is a {self.unit}; convert it, and the header"
            )
