"""The study's figures, each drawn from its table."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unbuild.files.disk import replacing
from unbuild.paper.lab import Table
from unbuild.report.palette import GREY, SERIES


def _column(table: Table, key: str) -> list[Any]:
    return [np.nan if row.get(key) is None else row[key] for row in table]


def _split(table: Table, key: str) -> dict[str, Table]:
    return {value: [row for row in table if row[key] == value] for value in dict.fromkeys(_column(table, key))}


def _lines(ax: Axes, table: Table, x: str, series: dict[str, str], **labels: Any) -> None:
    # Marks of falling size keep a line in sight where a later one lies on top of it.
    for (key, label), colour, marker, size in zip(series.items(), SERIES, "osD", (8, 4, 4), strict=False):
        ax.plot(_column(table, x), _column(table, key), marker=marker, markersize=size, color=colour, label=label)
    ax.set(**labels)
    if len(series) > 1:
        ax.legend(frameon=False)


def _bars(ax: Axes, names: list[str], series: dict[str, list[float]], digits: str, **labels: Any) -> None:
    width = 0.85 / len(series)
    for n, (label, values) in enumerate(series.items()):
        # A plan can be a hair below an optimum that is known to 0.001 %, which would put its label under the axis.
        heights = np.maximum(values, 0)
        bars = ax.bar(np.arange(len(names)) + (n + 0.5) * width - 0.425, heights, width, color=SERIES[n], label=label)
        ax.bar_label(bars, ["" if np.isnan(v) else format(v, digits) for v in values], fontsize=7)
    ax.set_xticks(range(len(names)), names)
    ax.margins(y=0.25)
    ax.set(xlabel="Parts × periods", **labels)
    if len(series) > 1:
        ax.legend(frameon=False, ncols=len(series), fontsize=8, loc="upper center", columnspacing=1)


def convergence(figure: Figure, table: Table) -> None:
    cost, time = figure.subplots(1, 2)
    cost.axhline(table[0]["optimum"], color=GREY, linestyle="--", label="Optimum")
    series = {"mean_estimate": "Sample optimum", "mean_exact_cost": "Exact cost of its plan"}
    _lines(cost, table, "samples", series, xscale="log", xlabel="Scenarios", ylabel="Mean cost")
    _lines(time, table, "samples", {"mean_seconds": ""}, xlabel="Scenarios", ylabel="Seconds a replication")
    time.set_ylim(bottom=0)
    figure.suptitle("Convergence in the sample size (Figure 6)")


def growth(figure: Figure, table: Table) -> None:
    size, loss = figure.subplots(1, 2)
    first = {"xscale": "log", "xlabel": "First sample size"}
    _lines(size, table, "first_samples", {"last_samples": ""}, ylabel="Sample size at the stop", **first)
    _lines(loss, table, "first_samples", {"above_optimum_percent": ""}, ylabel="% above the optimum", **first)
    figure.suptitle("Growth of the sample (Figure 7)")


def variance(figure: Figure, table: Table) -> None:
    series = {"optimum": "Optimum", "saa_mean_estimate": "SAA estimate", "cost_of_unchanged_plan": "Unchanged plan"}
    x = "variance_change_percent"
    ax = figure.subplots()
    _lines(ax, table, x, series, xticks=_column(table, x), xlabel="Change in variance, %", ylabel="Expected cost")
    figure.suptitle("Lead-time variance (Figure 8)")


def factors(figure: Figure, table: Table) -> None:
    series = {"optimum": "Optimum", "saa_exact_cost": "SAA plan"}
    for ax, (what, rows) in zip(figure.subplots(1, 3, sharey=True), _split(table, "scaled").items(), strict=True):
        _lines(ax, rows, "factor", series, xscale="log", xlabel=f"Factor on {what.replace('_', ' ')}")
        ax.set_xticks(_column(rows, "factor"), map(str, _column(rows, "factor")))
    figure.supylabel("Expected cost", fontsize=10)
    figure.suptitle("Capacity, setup and backlog factors (Table 7)")


def ga_convergence(figure: Figure, table: Table) -> None:
    for ax, (name, rows) in zip(figure.subplots(1, 3, sharey=True), _split(table, "problem").items(), strict=True):
        for (start, line), colour, style in zip(_split(rows, "start").items(), SERIES, ("-", "--"), strict=False):
            points = _column(line, "generation"), _column(line, "above_optimum_percent")
            ax.plot(*points, style, color=colour, label=f"{start} start")
        ax.set(title=name, xlabel="Generation")
        ax.set_yscale("symlog", linthresh=1)
        ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False)
    figure.supylabel("Best estimate, % above the optimum", fontsize=10)
    figure.suptitle("Convergence of the GA (Figure 9)")


def set_1(figure: Figure, table: Table) -> None:
    loss, time = figure.subplots(1, 2)
    names, methods = list(_split(table, "problem")), _split(table, "method")
    by_method = {method: _column(rows, "above_optimum_percent") for method, rows in methods.items()}
    _bars(loss, names, by_method, "z.2f", ylabel="% above the optimum")
    loss.set_ylim(bottom=0)
    by_method = {method: _column(rows, "seconds") for method, rows in methods.items()}
    _bars(time, names, by_method, ".2g", ylabel="Seconds", yscale="log")
    figure.suptitle("The methods on set 1 (Table 10); milp fits the first problem only")


def set_2(figure: Figure, table: Table) -> None:
    loss, time = figure.subplots(1, 2)
    names = _column(table, "problem")
    series = {f"{run} run": _column(table, f"{run}_above_optimum_percent") for run in ("best", "mean", "worst")}
    _bars(loss, names, series, ".2f", ylabel="% above the optimum")
    _bars(time, names, {"": _column(table, "mean_seconds")}, ".1f", ylabel="Seconds a run")
    figure.suptitle(f"Stability and time over {table[0]['runs']} runs of the GA on set 2 (Figures 10 and 11)")


FIGURES: dict[str, Callable[[Figure, Table], None]] = {
    draw.__name__: draw for draw in (convergence, growth, variance, factors, ga_convergence, set_1, set_2)
}


def save_figure(name: str, table: Table, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    FIGURES[name](figure, table)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=130)
