"""Uncertain demand and returns: from forecasts, from past records, and less what orders have used up."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from unbuild.files.mapping.model import Question
from unbuild.files.options import FORECASTS
from unbuild.files.tables import layouts
from unbuild.files.tables.book import Book
from unbuild.files.tables.consumption import use_up
from unbuild.files.tables.dated import Dated
from unbuild.files.tables.forecast import GivenForecast
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.learning import Learning
from unbuild.files.tables.lives import Lives, read_lives
from unbuild.files.tables.records import Listed
from unbuild.files.tables.sales import read_sales
from unbuild.files.tables.table import Table
from unbuild.problem.faults import Fault, quoted, some
from unbuild.problem.forecasts import Forecast, PartForecast
from unbuild.problem.moments import Moments
from unbuild.problem.notices import Notice
from unbuild.problem.processes import inputs_of

DEMAND, RETURNS = "uncertain_demand", "uncertain_receipts"


class Uncertain:
    def __init__(self, book: Book, horizon: Horizon, products: Listed, parts: Listed, looks_ahead: bool) -> None:
        self.book, self.horizon, self.products, self.parts = book, horizon, products, parts
        self.looks_ahead, self.notes = looks_ahead, book.log.notes
        self.learnt: dict[str, dict[str, PartForecast]] = {DEMAND: {}, RETURNS: {}}
        """By field and part, also where a forecast that is given wins."""
        self._sales: Learning | None = None

    @property
    def forecast(self) -> Forecast | None:
        if not any(self.learnt.values()):
            return None
        backtest = self._sales.backtest if self._sales else None
        return Forecast(tuple(self.horizon.labels), self.learnt[DEMAND], self.learnt[RETURNS], backtest)

    def read_demand(self, forecast: Table | None, sales: Table | None, dated: Dated) -> None:
        self._sales = self._learning(sales, read_lives(self.parts, sales is not None))
        given = self._fill(DEMAND, forecast, self._sales)
        known = dated.known()
        both = [name for name, record in self.parts.records.items() if DEMAND in record and name in known]
        if both:
            self.book.used_options.add("forecast")
        if self.book.options.forecast == "total":
            for name in both:
                use_up(self.parts.records[name], known[name], self.horizon.count, given)
        elif self.book.options.forecast is None:
            says = given.names if given and given.says_what_is_used else set()
            if unsure := [quoted(name) for name in both if name not in says]:
                source = "The forecast" if given and not given.names.isdisjoint(both) else "Demand learnt from sales"
                text = (
                    f"{source} comes on top of the demand and orders given for {some(unsure)}. If it is of all demand, "
                    "so that they use it up, give --forecast total; if not, --forecast extra."
                )
                self.book.log.ask(
                    Question(("settings", "forecast"), text, FORECASTS), Fault("", text, self.book.source)
                )

    def read_supply(self) -> None:
        if table := self.book.filled(layouts.SUPPLY_FORECAST):
            self._spread(self._given(table, self.products, "uncertain_supply"), {})

    def read_returns(self) -> None:
        """They come on top of the receipts, so they follow those."""
        book = self.book
        returns = self._learning(book.if_meant(layouts.RETURNS), Lives())
        if returns and self._sales:
            returns.follow(self._sales, self._units_of(returns.rows))
        given = self._fill(RETURNS, book.if_meant(layouts.RETURNS_FORECAST), returns)
        own = (name for name in self.learnt[RETURNS] if given is None or name not in given.names)
        self._note(
            "counted_twice",
            "What is learnt from returns comes on top of the receipts given for {}.",
            (name for name in own if np.any(self.parts.records[name].get("receipts", 0))),
        )

    def _note(self, code: str, text: str, names: Iterable[str]) -> None:
        if listed := list(map(quoted, names)):
            self.notes.append(Notice(code, text.replace("{}", some(listed))))

    def _learning(self, table: Table | None, lives: Lives) -> Learning | None:
        if table is None or self.parts.table is None:
            return None
        if (sales := read_sales(table, self.horizon, self.parts.items, lives.heirs)) is None:
            return None
        self.book.used_options.add("learn")
        return Learning(table, sales, self.horizon, lives)

    def _given(self, table: Table, listed: Listed, field: str) -> GivenForecast:
        given = GivenForecast(table, self.horizon, listed, field, self.looks_ahead)
        given.read()
        return given

    def _fill(self, field: str, table: Table | None, learning: Learning | None) -> GivenForecast | None:
        """A forecast that is given wins over one that is learnt."""
        given = None if table is None else self._given(table, self.parts, field)
        learnt = self.learnt[field] = learning.forecasts() if learning else {}
        if given:
            self._spread(given, learnt)
        if learning:
            passed = [name for name in learnt if field in self.parts.records[name]]
            self._note("source_used", f"The forecast is used in place of the {learning.table.name} for {{}}.", passed)
            for name in learnt.keys() - set(passed):
                self.parts.records[name][field] = learnt[name].law
                learning.table.mark(("parts", name, field), learning.rows[name], "part")
        return given

    def _spread(self, given: GivenForecast, learnt: dict[str, PartForecast]) -> None:
        """Completes the forecasts that have neither a law nor an sd."""
        lacking, share, count = given.without_spread, self.book.options.spread, self.horizon.count
        if lacking and share is None and not learnt:
            cause = (
                f"has no law for {some(list(map(quoted, lacking)))}, so nothing says how far to trust it. "
                "Add past sales "
                "to learn that from, or give the sd as a share of the forecast, such as --spread 30%, "
                "or add a law column. "
                f"If this is some other table, leave it out with --table {given.table.name}="
            )
            given.table.complain(cause)
            return
        moments = {name: Moments.of(one.law, count) for name, one in learnt.items() if lacking and share is None}
        ratios = {name: (one.variance / np.maximum(one.mean, 1e-9))[:count] for name, one in moments.items()}
        usual = np.median(list(ratios.values()), axis=0) if ratios else np.ones(count)
        for name in lacking:
            record = given.listed.records[name]
            mean = Moments.of(record[given.field], count).mean
            ratio = ratios.get(name, usual)
            variance = mean * np.append(ratio, [ratio.mean()] * (len(mean) - count))
            is_counted = name not in moments or moments[name].is_counted
            found = Moments(mean, variance if share is None else (float(share) * mean) ** 2, is_counted)
            is_normal = given.field == DEMAND and found.is_too_wide(count)
            record[given.field] = found._replace(is_counted=is_counted and not is_normal).law(count)
        if share is not None:
            self.book.used_options.update(["spread"] * bool(lacking))
            return
        source = "sales" if given.field == DEMAND else "returns"
        self._note(
            "source_used",
            f"The spread of the forecast comes from the {source} for {{}}.",
            (n for n in lacking if n in learnt),
        )
        self._note(
            "assumed",
            f"With no {source} of their own, {{}} have the spread that is usual among the others.",
            (name for name in lacking if name not in learnt),
        )

    def _units_of(self, cores: Iterable[str]) -> dict[str, list[str]]:
        """For each core, the parts that processes make of it: the furthest first, as those are the rebuilt units."""
        made: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        for record in self.products.records.values():
            for name in inputs_of(record, set(self.parts.records)):
                made[name] |= record.get("yields", {})
        found = {}
        for core in cores:
            reached = [core]
            for name in reached:
                reached += [other for other in made[name] if other not in reached]
            found[core] = reached[::-1]
        return found
