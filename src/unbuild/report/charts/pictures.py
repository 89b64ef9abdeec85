"""Lays plots out as pictures for a page or a file."""

import io
import math
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.problem.forecasts import Forecast
from unbuild.report.charts import what_if
from unbuild.report.charts.forecasts import forecast_line
from unbuild.report.forecasts import lines
from unbuild.report.palette import GREY, INK

WIDTH = 10.0
MOST_FORECASTS, MOST_NAMED = 12, 60
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "unbuild",
    "font.size": 9,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "text.usetex": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Matplotlib's settings are global, and it is not made for two threads at once.
_drawing = threading.Lock()


def picture(plots: Sequence[Callable[[Axes], object]], height: float, columns: int = 1, kind: str = "svg") -> bytes:
    """`height` is that of one row of plots, in inches."""
    rows, out = math.ceil(len(plots) / columns), io.BytesIO()
    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(WIDTH, rows * height), layout="constrained")
        grid = figure.add_gridspec(rows, columns)
        for n, plot in enumerate(plots):
            plot(figure.add_subplot(grid[n]))
        figure.savefig(out, format=kind, dpi=150, metadata=_NO_METADATA if kind == "svg" else None)
    return out.getvalue()


def inline(svg: bytes) -> str:
    """For use inside HTML, where the names of groups would repeat and the style would apply to the whole page."""
    text = svg.decode()
    return re.sub(r'(?<=<g) id="[^"]*"|<style.*?</style>|(?<=>)\n\s*', "", text[text.index("<svg") :], flags=re.DOTALL)


def what_if_picture(item: Comparison | Sweep, kind: str = "svg") -> bytes:
    if isinstance(item, Comparison):
        return picture([partial(what_if.comparison, item)], 3.2 + 0.45 * max(len(item.plans) - 5, 0), kind=kind)
    return picture([partial(what_if.sweep_cost, item), partial(what_if.sweep_service, item)], 3.6, 2, kind)


def forecast_plots(found: Forecast, names: Sequence[str]) -> list[Callable[[Axes], object]]:
    """Of the parts that are named, or else of the largest."""
    return [
        partial(forecast_line, found, line) for line in lines(found, names)[: MOST_NAMED if names else MOST_FORECASTS]
    ]
