"""A forecast in words and tables, alike for the terminal, the report and the page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.console import Console

from unbuild.problem.faults import counted, quoted, refusal, suggestion
from unbuild.problem.forecasts import Forecast, PartForecast
from unbuild.report.console import say, table
from unbuild.report.wording import percent

MOST_ROWS, MOST_PAST = 40, 26
HEADER = (
    "Part",
    "Made of",
    "Law",
    "Periods",
    "Last {}",
    "Next {}",
    "90 % band",
    "Backtest error",
    "Flat mean's",
    "Covered",
)
TEXT_COLUMNS = 3


class Line(NamedTuple):
    name: str
    is_returns: bool
    part: PartForecast

    @property
    def title(self) -> str:
        return self.name + " (returns)" * self.is_returns


def lines(forecast: Forecast, names: Sequence[str] = ()) -> list[Line]:
    """The parts of those `names`; or else all, the largest first."""
    every = [Line(name, False, part) for name, part in forecast.parts.items()]
    every += (Line(name, True, part) for name, part in forecast.returns.items())
    known = [line.name for line in every]
    for name in (name for name in names if name not in known):
        raise refusal("part", f"{quoted(name)} has no forecast{suggestion(name, known)}")
    if names:
        return [line for name in dict.fromkeys(names) for line in every if line.name == name]
    return sorted(every, key=lambda line: -line.part.mean.sum())


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.1f}" if value >= 1 else f"{value:.2f}"


def header(forecast: Forecast) -> list[str]:
    return [heading.format(len(forecast.periods)) for heading in HEADER]


def row(line: Line) -> list[str]:
    part, test = line.part, line.part.backtest
    used, count = part.history[part.is_used], len(part.mean)
    errors = (test.error, test.flat_error) if test else (None, None)
    return [
        line.title,
        part.method,
        part.law["law"].replace("_", " "),
        f"{len(used):,}",
        _figure(used[-count:].sum()) if len(used) >= count else "-",
        _figure(part.mean.sum()),
        f"{_figure(part.total_low)} to {_figure(part.total_high)}",
        *("-" if error is None else f"{100 * error:,.0f} %" for error in errors),
        f"{round(test.covered * test.tries)} of {test.tries}" if test else "-",
    ]


def verdict(forecast: Forecast) -> str:
    if (test := forecast.backtest) is None:
        return "The sales are too short for a backtest, so nothing shows how good this forecast is." * bool(
            forecast.parts
        )
    text = f"In a backtest of {counted(test.tries, 'total')} over {counted(test.periods, 'period')} each, "
    if test.error is not None and test.flat_error is not None:
        text += (
            f"the error was {percent(test.error)} of what was sold, "
            f"beside {percent(test.flat_error)} for a flat mean, and "
        )
    return f"{text}{percent(test.covered)} stayed within their 95 % limit."


def _by_period(forecast: Forecast, part: PartForecast) -> Iterator[list[str]]:
    for day, sold, is_used in list(zip(part.past, part.history, part.is_used, strict=True))[-MOST_PAST:]:
        yield [day, _figure(sold) + " (not used)" * (not is_used), "", ""]
    for day, mean, low, high in zip(forecast.periods, part.mean, part.low, part.high, strict=True):
        yield [day, "", _figure(mean), f"{_figure(low)} to {_figure(high)}"]


def show_forecast(out: Console, forecast: Forecast, names: Sequence[str] = ()) -> None:
    """The parts that are named are shown period by period too."""
    shown = lines(forecast, names)
    for line in shown if names else ():
        table(out, line.title, ("Period", "History", "Forecast", "90 % band"), _by_period(forecast, line.part))
    title = f"Forecast of {counted(len(forecast.periods), 'period')} from {forecast.periods[0]}"
    table(out, title, header(forecast), map(row, shown[:MOST_ROWS]), TEXT_COLUMNS)
    if len(shown) > MOST_ROWS:
        say(out, f"And {len(shown) - MOST_ROWS:,} more.", "dim")
    if text := verdict(forecast):
        out.print()
        say(out, text)
