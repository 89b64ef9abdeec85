"""Laws of uncertain demand or supply, from a forecast that is long or wide."""

import math
from collections.abc import Callable
from typing import Any

from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.cells.units import stated_in
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.chances import PROBABILITY, distribution, in_per_cent
from unbuild.files.tables.demand import QUANTITY
from unbuild.files.tables.forecast_entries import Entry, is_net, long_entries, wide_entries
from unbuild.files.tables.horizon import Horizon, period_columns
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.faults import counted, suggestion
from unbuild.problem.laws import LATER, PARAMETERS
from unbuild.problem.moments import Moments
from unbuild.problem.notices import Notice

_OTHER_NAMES = {
    "normal": "gauss gaussian",
    "negative_binomial": "negbin negbinom negbinomial nbinom nb nbd",
    "table": "discrete empirical",
}
_LAWS = {word: law for law in PARAMETERS for word in (law.replace("_", ""), *_OTHER_NAMES.get(law, "").split())}
_ONE_OF = f"one of {', '.join(PARAMETERS)}"


def _law_of(cell: Any) -> str | None:
    if text_of(cell) in EMPTY:
        return None
    if (law := _LAWS.get(key_of(cell).replace("_", ""))) is None:
        raise Unreadable(f"must be {_ONE_OF}{suggestion(text_of(cell), PARAMETERS)}")
    return law


class GivenForecast:
    """Fills in the law called `field` of each record that the table names."""

    def __init__(self, table: Table, horizon: Horizon, listed: Listed, field: str, looks_ahead: bool) -> None:
        self.table, self.horizon, self.listed, self.field = table, horizon, listed, field
        self.key, self.looks_ahead, self.is_net = listed.layout.field.noun, looks_ahead, is_net(table)
        self.says_what_is_used = self.is_net or "consumed" in table
        self.names: set[str] = set()
        self.without_spread: list[str] = []
        """Those with neither a law nor an sd. They have a Poisson law for now."""
        self.used: dict[str, dict[int, float]] = {}
        """By name and period, what the table says that orders have used up."""
        self.spans: dict[str, list[tuple[int, ...]]] = {}
        """By name, the periods that share one cell."""

    def read(self) -> None:
        table, items, before = self.table, self.listed.items, len(self.table.log.faults)
        table.drop_totals(self.key, items)
        names = table.names(self.key, resolve=items.resolve)
        wide = [] if "period" in table else period_columns(table, self.horizon)
        self.is_wide = bool(wide)
        convert(table, items, names, ["quantity", "sd", "consumed", *wide])
        entries = (wide_entries if wide else long_entries)(table, self.horizon)
        self.laws, self.chances = table.read("law", _law_of), table.numbers("probability", PROBABILITY, percent=True)
        self._check_headers(entries)
        if len(table.log.faults) > before:
            return
        by_name: dict[str, list[Entry]] = {}
        for entry in entries:
            by_name.setdefault(names[entry.row] or "", []).append(entry)
        self._afters, self._kept = table.cells("after"), set[Entry]()
        for name, own in by_name.items():
            if name in self.listed.records and (law := self._law(name, own)):
                self.listed.records[name][self.field] = law
                self._note_use(name, own)
        self._note_outside([entry for entry in entries if entry not in self._kept])

    def _note_use(self, name: str, entries: list[Entry]) -> None:
        self.names.add(name)
        self.spans[name] = sorted({entry.span for entry in entries if entry.span})
        used = self.used[name] = {}
        for entry in (entry for entry in entries if entry.used):
            for t in range(self.horizon.count) if entry.period is None else [entry.period]:
                used[t] = used.get(t, 0) + entry.used

    def _check_headers(self, entries: list[Entry]) -> None:
        table, period = self.table, self.horizon.unit
        if "sd" in table and in_per_cent(table.title("sd")):
            table.header_fault("sd", "is in per cent, but an sd is a quantity; convert the values, and the header")
        if "quantity" in table and any(entry.period is None for entry in entries):
            unit = next(iter(stated_in(table.title("quantity")).times), None)
            if unit and period and unit != period:
                table.header_fault("quantity", f"is for a {unit}, but a period is a {period}; convert the values")

    def _note_outside(self, entries: list[Entry]) -> None:
        """What was forecast for the past is not owed, so unlike demand it does not move to period 1."""
        entries = [entry for entry in entries if not any(0 <= t < self.horizon.count for t in entry.span)]
        dated = [
            t for t, *_ in {(e.span[0] if e.span else e.period, e.row) for e in entries if e.quantity} if t is not None
        ]
        counts = sum(t < 0 for t in dated), sum(t >= self.horizon.count for t in dated)
        for count, side in zip(counts, ("before the first", "after the last"), strict=True):
            if count:
                name, size = self.table.layout.name, counted(count, "cell" if self.is_wide else "row")
                self.table.log.notes.append(Notice("beyond_horizon", f"The {name} {side} period is left out: {size}."))

    def _law(self, name: str, entries: list[Entry]) -> dict[str, Any] | None:
        table, rows = self.table, list(dict.fromkeys(entry.row for entry in entries))
        first = next((i for i in rows if self.laws[i]), rows[0])
        law, before = self.laws[first] or self._fitting_law(name, entries), len(table.log.faults)
        for i in rows:
            if self.laws[i] not in (None, law):
                table.fault(i, "law", f"is not the {law} of row {table.row_number(first)}; a {self.key} has one law")
            elif law != "table" and self.chances[i] is not None:
                table.fault(i, "probability", f"has no place in a {law} law; leave it empty, or use a table law")
        if "sd" not in PARAMETERS[law]:
            for i in dict.fromkeys(entry.row for entry in entries if entry.sd is not None):
                table.fault(i, "sd", f"has no place in a {law} law; leave it empty, or use normal or negative_binomial")
        if len(table.log.faults) > before:
            return None
        path = self.listed.layout.field.name, name, self.field
        table.mark(path, first, "law" if "law" in table else self.key)
        if law == "table":
            return {"law": law, "chances": self._chances(entries)}
        if all(entry.period is None and entry.quantity is None for entry in entries):
            table.fault(first, "quantity", "must hold a number: the mean in every period")
        later = self._later(entries, law)
        entries = [entry for entry in entries if not text_of(self._afters[entry.row])]
        found = {"law": law, "mean": self._values(entries, "quantity", math.fsum)} | later
        if "sd" in PARAMETERS[law] and table.require("sd"):
            found["sd"] = self._sd(entries, law, found["mean"])
            for entry in (entry for entry in entries if entry.sd is not None and law == "negative_binomial"):
                table.mark((*path, "sd", *([] if entry.period is None else [entry.period])), entry.row, "sd")
        if law == "negative_binomial" and not self.laws[first] and len(table.log.faults) == before:
            return Moments.of(found, self.horizon.count).law(self.horizon.count)
        return found

    def _fitting_law(self, name: str, entries: list[Entry]) -> str:
        """For rows that name none. Where some sd is too small for a negative binomial, it is a Poisson law's."""
        if any(self.chances[entry.row] is not None for entry in entries):
            return "table"
        spreads = [entry.sd**2 > (entry.quantity or 0) for entry in entries if entry.sd is not None]
        if not spreads:
            self.without_spread.append(name)
            return "poisson"
        return "negative_binomial" if any(spreads) or self.field != "uncertain_demand" else "normal"

    def _later(self, entries: list[Entry], law: str) -> dict[str, Any]:
        """From rows that count periods `after` the last, and from dated ones if the problem looks ahead."""
        count = self.horizon.count
        own = [
            entry
            for entry in entries
            if count <= (entry.period or 0) < count + limits.PERIODS
            and (self.looks_ahead or text_of(self._afters[entry.row]))
        ]
        if not own:
            return {}
        self._kept.update(own)
        usual = next((entry.sd for entry in entries if entry.period is None and entry.sd), None)
        means, variances = ([0.0] * (max(entry.period or 0 for entry in own) + 1 - count) for _ in range(2))
        for i, t, quantity, sd, *_ in own:
            if quantity and "sd" in PARAMETERS[law] and "sd" in self.table and sd is None and usual is None:
                self.table.fault(i, "sd", f"must hold a number: a {law} law needs an sd")
            means[(t or 0) - count] += quantity or 0
            variances[(t or 0) - count] += ((usual or 0) if sd is None else sd) ** 2
        values = {"mean": means, "sd": list(map(math.sqrt, variances))}
        return {LATER: {key: values[key] for key in PARAMETERS[law]}}

    def _values(self, entries: list[Entry], column: str, add: Callable[[list[float]], float]) -> Any:
        """One value if a row without a period gives it, or else one for each period."""
        given = [entry for entry in entries if getattr(entry, column) is not None]
        usual = next((entry for entry in given if entry.period is None), None)
        if usual is not None:
            if (other := next((entry for entry in given if entry is not usual), None)) is not None:
                cause = f"has no period, so it is for every period, but row {self.table.row_number(other.row)} has one"
                self.table.fault(usual.row, column, f"{cause} for this {self.key} too; give each row its period")
            return getattr(usual, column)
        each: list[list[float]] = [[] for _ in range(self.horizon.count)]
        for entry in given:
            if entry.period is not None and 0 <= entry.period < len(each):
                each[entry.period].append(getattr(entry, column))
        return [add(values) if len(values) > 1 else sum(values) for values in each]

    def _sd(self, entries: list[Entry], law: str, mean: Any) -> Any:
        """Rows of one period are independent, so their variances add up."""
        sd = self._values(entries, "sd", lambda values: math.hypot(*values))
        for entry in entries if isinstance(mean, list) else ():
            if entry.sd and entry.quantity is None and entry.period is not None:
                self.table.fault(entry.row, "quantity", "must hold a number, since its row has an sd")
        if not isinstance(sd, list):
            return sd
        lacking = [entry for entry in entries if entry.quantity and entry.sd is None]
        if not isinstance(mean, list) and {entry.period for entry in entries if entry.sd is not None} >= {
            *range(len(sd))
        }:
            lacking = []
        for i in dict.fromkeys(entry.row for entry in lacking):
            self.table.fault(i, "sd", f"must hold a number: a {law} law needs an sd")
        return sd[0] if self.is_wide and len(set(sd)) == 1 else sd

    def _chances(self, entries: list[Entry]) -> Any:
        """Rows without a period hold for all other periods."""
        table, before = self.table, len(self.table.log.faults)
        if self.is_wide or "probability" not in table:
            table.fault(entries[0].row, "law", "needs a row for each quantity, with its probability and any period")
            return None
        rows: dict[int | None, list[int]] = {}
        for i, t, quantity, _, used, span in entries:
            if span or used or text_of(self._afters[i]):
                table.fault(
                    i, "quantity", "is in a table law, which takes only rows of one period each, with nothing consumed"
                )
            elif quantity is None or quantity != int(quantity):
                table.fault(i, "quantity", "must be a whole number in a table law")
            elif self.chances[i] is None:
                table.fault(i, "probability", "must hold a number in a table law")
            elif t is None or 0 <= t < self.horizon.count:
                rows.setdefault(t, []).append(i)
        if len(table.log.faults) > before:
            return None
        quantities = table.numbers("quantity", QUANTITY)
        each = {t: distribution(table, own, "quantity", quantities, self.chances, self.key) for t, own in rows.items()}
        usual = each.get(None, {0: 1})
        return usual if list(each) == [None] else [each.get(t, usual) for t in range(self.horizon.count)]
