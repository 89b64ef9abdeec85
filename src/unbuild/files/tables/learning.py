"""Forecasts from a table of sales or returns, with what the planner is to know of them."""

import math
from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from unbuild.estimation.backtest import backtest
from unbuild.estimation.demand import FEW_PERIODS, FEW_SOLD
from unbuild.estimation.life import Life, life_of
from unbuild.estimation.projection import Past, flat, project
from unbuild.estimation.returns import following_sales
from unbuild.estimation.season import LEAST_YEARS, YEAR
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.lives import Lives
from unbuild.files.tables.sales import Sales
from unbuild.files.tables.table import Table
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.forecasts import SURE, Backtest, PartForecast, quantiles
from unbuild.problem.moments import Moments
from unbuild.problem.notices import Notice

STEADY = 0.05
"""Later means within this share of the last planned one are kept as that one."""
NEARLY_POISSON = 1.05
STALE_DAYS = YEAR / 4
QUIET_PERIODS = 4
"""A part with a successor has given way to it once it has not sold for so many periods."""


class Learning:
    """Sets aside the periods that say nothing of demand, and forecasts the plan's periods and a year after them."""

    def __init__(self, table: Table, sales: Sales, horizon: Horizon, lives: Lives) -> None:
        self.table, self.horizon, self.lives, self.edges = table, horizon, lives, sales.edges
        self.rows, self.is_flat = dict(sales.rows), table.options.learn == "flat"
        self.starts = np.array(horizon.starts_for(horizon.count + horizon.periods_a_year + 1), dtype=float)
        edges = np.append(sales.edges[:-1], self.starts)
        self.past = Past(sales.sold.copy(), sales.open_share.copy(), (edges[:-1] + edges[1:]) / 2)
        self.covered = int(np.flatnonzero(sales.open_share.any(axis=0)).max(initial=0)) + 1
        self.withdrawn: set[str] = set()
        if self.rows:
            self._inherit()
            self._within_lives()
        self.index = {name: i for i, name in enumerate(self.rows)}
        as_stated, method = self.past.open_share.copy(), flat if self.is_flat else project
        self._infer()
        trials = backtest(self.past, as_stated, horizon.count, method)
        self.backtest: Backtest | None = None
        self._backtests: list[Backtest | None] = [None] * len(self.rows)
        if trials:
            self.backtest, self._backtests = trials.results()
        widening = trials.widening() if trials else 1
        self.found = method(self.past).widened(1 if self.is_flat else widening)
        self._note_doubts(widening)

    def _note(self, code: str, text: str, items: Iterable[str]) -> None:
        """`text` has a place for the items, and is left unsaid without any."""
        if listed := list(items):
            self.table.log.notes.append(Notice(code, text.replace("{}", some(listed))))

    def _day(self, period: int) -> date:
        return date.fromordinal(self.edges[period])

    def _inherit(self) -> None:
        """A part that has given way to its successor hands over its history."""
        series = {name: (sold, share) for name, sold, share in zip(self.rows, *self.past[:2], strict=True)}
        handed = []
        for old in (name for name in list(self.rows) if name in self.lives.heirs):
            heir = self._heir(old)
            is_quiet = heir in series and not series[old][0][max(self.covered - QUIET_PERIODS, 0) :].any()
            if heir != old and (is_quiet or self.lives.discontinued.get(old, math.inf) <= self.edges[-1]):
                (sold, share), row = series.pop(old), self.rows.pop(old)
                own, own_share = series.get(heir, (0, share))
                series[heir] = sold + own, np.maximum(share, own_share)
                self.rows.setdefault(heir, row)
                handed.append(f"{quoted(old)} for {quoted(heir)}")
        self._note("assumed", f"The {self.table.name} of a predecessor count for its successor: {{}}.", handed)
        sold, share = (np.array([series[name][n] for name in self.rows]) for n in (0, 1))
        self.past = self.past._replace(sold=sold, open_share=share)

    def _heir(self, name: str) -> str:
        """The last of its successors; or itself, if they run in a circle."""
        line = [name]
        while line[-1] in self.lives.heirs and len(line) <= len(self.lives.heirs):
            line.append(self.lives.heirs[line[-1]])
        return name if line[-1] in self.lives.heirs else line[-1]

    def _within_lives(self) -> None:
        starts, lengths, still_sold = np.array(self.edges[:-1]), np.diff(self.edges), []
        for name, sold, share in zip(self.rows, *self.past[:2], strict=True):
            if name in self.lives.launched:
                # Sales before the launch are a predecessor's, or show that the date is wrong.
                on_sale = np.clip((starts + lengths - self.lives.launched[name]) / lengths, 0, 1)
                is_early = (np.cumsum(sold * (on_sale == 0)) > 0) | (on_sale == 1)
                share *= np.where(is_early, 1, np.where(sold > 0, np.maximum(on_sale, 0.5), on_sale))
            if self.lives.discontinued.get(name, math.inf) <= self.edges[-1]:
                self.withdrawn.add(name)
                still_sold += [quoted(name)] * bool(sold[self.covered - 1])
                share[int(np.flatnonzero(sold)[-1]) + 1 :] = 0
        self._note(
            "source_used", "No demand is forecast for what is discontinued: {}.", map(quoted, sorted(self.withdrawn))
        )
        self._note("suspect_input", "Though discontinued, {} still sold in the last period.", still_sold)

    def _infer(self) -> None:
        """The flat law takes the sales as they stand, so it only warns."""
        lives: dict[str, Life] = {}
        for name, sold, share in zip(self.rows, *self.past[:2], strict=True):
            if name not in self.withdrawn and any(life := life_of(sold, share > 0, self.past.per_year)):
                lives[name] = life._replace(before_launch=[]) if name in self.lives.launched else life
                share[[t for span in lives[name][:3] for t in span if not self.is_flat]] = 0
        source, code = self.table.name, "suspect_input" if self.is_flat else "assumed"
        fate = "The flat law counts" if self.is_flat else "The forecast leaves out"
        self._note(
            code,
            f"{fate} the periods before the first {source} of {{}}, which look like the time before a launch. "
            'A "launched" column in parts settles it.',
            (f"{quoted(name)} ({self._day(x.before_launch[-1] + 1)})" for name, x in lives.items() if x.before_launch),
        )
        self._note(
            code,
            f"{fate} a pause in the steady {source} of {{}}, which looks like a stock-out. "
            f'A "days out of stock" column in {source} settles it.',
            (
                f"{quoted(name)} ({counted(len(x.stock_out), 'period')} from {self._day(x.stock_out[0])})"
                for name, x in lives.items()
                if x.stock_out
            ),
        )
        self._note(
            code,
            f"{fate} what looks like a one-off: {{}}. If it may come again, enter it as demand.",
            (
                f"{self.past.sold[self.index[name], t]:,.10g} of {quoted(name)} in the period from {self._day(t)}"
                for name, x in lives.items()
                for t in x.one_off
            ),
        )
        self._note(
            "suspect_input",
            f'The {source} of {{}} have stopped, which counts as no demand. Say if it is "discontinued" in parts, '
            f'or give the "days out of stock" in {source}.',
            (
                f"{quoted(name)} (from {self._day(x.since_last_sale[0])})"
                for name, x in lives.items()
                if x.since_last_sale
            ),
        )

    def _note_doubts(self, widening: float) -> None:
        source, notes = self.table.name, self.table.log.notes
        periods, totals = (
            (self.past.open_share > 0).sum(axis=1),
            (self.past.sold * (self.past.open_share > 0)).sum(axis=1),
        )
        self._note(
            "few_records",
            f"Few {source} stand behind the {'demand' if source == 'sales' else 'law'} for {{}}, so it is rough; "
            f"{FEW_SOLD} or more in {FEW_PERIODS} periods or more are better.",
            (
                f"{quoted(name)} ({sold:,.10g} in {counted(count, 'period')})"
                for name, count, sold in zip(self.rows, periods.tolist(), totals.tolist(), strict=True)
                if (count < FEW_PERIODS or sold < FEW_SOLD) and name not in self.withdrawn
            ),
        )
        if widening > 1 and self.backtest:
            fate = (
                "Leave out --learn flat"
                if self.is_flat
                else f"So the variances are {widening:g} times as large as learnt"
            )
            text = (
                f"In the backtest, only {100 * self.backtest.covered:.0f} % of the {source} stayed within "
                "their 95 % limit"
            )
            notes.append(Notice("suspect_input" if self.is_flat else "assumed", f"{text}. {fate}."))
        if self.is_flat or not self.rows:
            return
        if self.covered >= FEW_PERIODS and self.edges[self.covered] - self.edges[0] < LEAST_YEARS * YEAR:
            text = f"The {source} cover under {12 * LEAST_YEARS:.0f} months, so no season is learnt from them."
            notes.append(Notice("source_used", text))
        if (gap := self.edges[-1] - self.edges[self.covered]) > STALE_DAYS:
            notes.append(
                Notice(
                    "suspect_input", f"The {source} end {gap:,} days before the plan starts. Are later ones missing?"
                )
            )

    def follow(self, sales: "Learning", units: Mapping[str, list[str]]) -> None:
        """Forecasts the returns of each core from the sales of its `units`, where the records show that they follow."""
        for name, i in self.index.items() if not self.is_flat else ():
            known = [unit for unit in units.get(name, ()) if unit in sales.index]
            own = Past(self.past.sold[i, None], self.past.open_share[i, None], self.past.days)
            for group in [[unit] for unit in known[:5]] + [known] * (len(known) > 1):
                rows = [sales.index[unit] for unit in group]
                variance = sales.found.variance_so_far[rows].sum(axis=0)
                if better := following_sales(own, float(self.found.deviance[i]), sales.timeline(rows), variance):
                    for field in ("mean", "variance", "variance_so_far", "deviance"):
                        getattr(self.found, field)[i] = getattr(better.projection, field)[0]
                    self.found.methods[i] = f"sales of {some(group, 2)}, {counted(better.delay, 'period')} before"
                    self._backtests[i] = None

    def timeline(self, rows: list[int]) -> Floats:
        """What those parts sold together, and then what they are forecast to."""
        on_sale = [name not in self.withdrawn for name in map(list(self.rows).__getitem__, rows)]
        past, future = self.past.sold[rows].sum(axis=0), np.array(on_sale) @ self.found.mean[rows]
        past[self.covered :] = future[0]
        return np.append(past, future)

    def _by_period(self) -> dict[str, Floats]:
        """By part: its mean, its variance alone, and what each period adds to the variance so far.

        Later periods have the planned ones' ratio of variance to mean. A part that is withdrawn within the periods
        leaves its demand to its successor.
        """
        found, count, lengths = self.found, self.horizon.count, np.diff(self.starts)
        added = np.maximum(np.diff(found.variance_so_far, axis=1, prepend=0), 0)
        if not self.is_flat:
            ratio = found.variance_so_far[:, count - 1] / np.maximum(found.mean[:, :count].sum(axis=1), 1e-12)
            added[:, count:] = found.mean[:, count:] * ratio[:, None]
        each = dict(
            zip(
                self.rows,
                np.stack([found.mean, found.variance, found.variance if self.is_flat else added], 1),
                strict=True,
            )
        )
        for name in [name for name in each if name in self.lives.discontinued and name not in self.withdrawn]:
            after = each[name] * np.clip((self.starts[1:] - self.lives.discontinued[name]) / lengths, 0, 1)
            each[name] = each[name] - after
            if (heir := self._heir(name)) != name:
                each[heir] = each.get(heir, 0) + after
                self.index.setdefault(heir, self.index[name])
                self.rows.setdefault(heir, self.rows[name])
        return {name: values for name, values in each.items() if name not in self.withdrawn and values[0].any()}

    def forecasts(self) -> dict[str, PartForecast]:
        each, count = self._by_period(), self.horizon.count
        if not each:
            return {}
        rows = [self.index[name] for name in each]
        (mean, alone, added), is_counted = np.transpose(list(each.values()), (1, 0, 2)), self.past.is_counted[rows]
        if not self.is_flat:
            mean, added = _rounded(mean), _rounded(np.sqrt(added)) ** 2
        totals = mean[:, :count].sum(axis=1), np.maximum(added, mean * is_counted[:, None])[:, :count].sum(axis=1)
        bands = [
            quantiles(mean[:, :count], alone[:, :count], is_counted[:, None], chance) for chance in (1 - SURE, SURE)
        ]
        lows, highs = (quantiles(*totals, is_counted, chance).tolist() for chance in (1 - SURE, SURE))
        past = tuple(self._day(t).isoformat() for t in range(self.past.periods))
        backtests: list[Backtest | None] = [self._backtests[i] for i in rows]
        return {
            name: PartForecast(
                past,
                self.past.sold[i],
                self.past.open_share[i] > 0,
                self.found.methods[i],
                self._tidy(Moments(mean[n], added[n], bool(is_counted[n]))).law(count),
                mean[n, :count],
                bands[0][n],
                bands[1][n],
                lows[n],
                highs[n],
                backtests[n],
            )
            for n, (name, i) in enumerate(zip(each, rows, strict=True))
        }

    def _tidy(self, moments: Moments) -> Moments:
        """Without later periods that say nothing, or a spread that is Poisson's in all but name."""
        count, (mean, variance, is_counted) = self.horizon.count, moments
        if np.ptp(mean[count - 1 :]) <= STEADY * mean[count - 1]:
            kept = count + bool(np.ptp(mean[:count]) > STEADY * mean[count - 1])
            mean, variance = mean[:kept], variance[:kept]
        if is_counted and not self.is_flat and variance[:count].sum() <= NEARLY_POISSON * mean[:count].sum():
            variance = mean
        moments = Moments(mean, variance, is_counted)
        return (
            moments._replace(is_counted=False) if self.table.name == "sales" and moments.is_too_wide(count) else moments
        )


def _rounded(values: Floats) -> Floats:
    """To four digits, so that a planner can read them. What is under a millionth is nothing."""
    scale = 10.0 ** np.clip(3 - np.floor(np.log10(np.maximum(values, 1e-12))), 0, 6)
    found: Floats = np.rint(values * scale) / scale
    return found
