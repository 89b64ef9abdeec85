"""A part's history, and its forecast in a band."""

import math

import numpy as np
from matplotlib.axes import Axes

from unbuild.problem.forecasts import Forecast
from unbuild.report.charts.axes import period_axis, quantity_axis, ready, short
from unbuild.report.forecasts import Line, lines
from unbuild.report.palette import BLUE, GREY, INK, ORANGE, SKY

MOST_PAST = 160


def forecast(found: Forecast, part: str, ax: Axes | None = None) -> Axes:
    """A part's past sales or returns, then the mean of its forecast in a band from the 5th to the 95th percentile.

    A cross marks a period that was not learnt from.

    Args:
        found: What `forecast` gave.
        part: The part's name.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    return forecast_line(found, lines(found, [part])[0], ax)


def forecast_line(found: Forecast, line: Line, ax: Axes | None = None) -> Axes:
    part = line.part
    ax = ready(ax, f"{short(line.name, 24)}{' (returns)' * line.is_returns}: {short(part.method, 44)}")
    history, is_used = part.history[-MOST_PAST:], part.is_used[-MOST_PAST:]
    past, edges = np.arange(1, len(history) + 1), len(history) + 0.5 + np.arange(len(part.mean) + 1)
    ax.plot(
        past, np.where(is_used, history, math.nan), color=INK, linewidth=0.9, marker=".", markersize=2, label="History"
    )
    top = 1.08 * max(history[is_used].max(initial=0), part.high.max(), part.mean.max()) or 1
    ax.plot(
        past[~is_used],
        history[~is_used].clip(max=top),
        "x",
        color=ORANGE,
        markersize=3,
        clip_on=False,
        in_layout=False,
        label="Not used",
    )
    ax.stairs(part.high, edges, baseline=part.low, fill=True, color=SKY, alpha=0.5, linewidth=0, label="90 % band")
    ax.stairs(part.mean, edges, baseline=None, color=BLUE, linewidth=1.5, label="Forecast")
    ax.axvline(edges[0], color=GREY, linestyle=":", linewidth=1)
    ax.set_ylim(0, top)
    quantity_axis(ax)
    period_axis(ax, [*part.past[-MOST_PAST:], *found.periods])
    return ax
