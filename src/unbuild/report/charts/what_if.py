"""Plots of a comparison and a sweep. Each draws on `ax`, or on a new pyplot figure, and returns the axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.problem.faults import counted
from unbuild.problem.results import missed_targets
from unbuild.report.charts.axes import compact, cost_axis, quantity_axis, ready
from unbuild.report.palette import BLUE, COST_COLOURS, GREY, INK, ORANGE, PALE
from unbuild.report.what_if import plan_names, subject
from unbuild.report.wording import NOT_SETTLED, money

MOST_TICKS = 9


def comparison(compared: Comparison, ax: Axes | None = None) -> Axes:
    """Each plan's expected cost, by kind, in money. Kinds below zero run to the left, and the total is marked.

    Args:
        compared: What `compare` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    ax, plans, names = ready(ax, "Expected cost of each plan"), compared.plans, plan_names(compared)
    rows = range(len(plans))
    below, above = np.zeros(len(plans)), np.zeros(len(plans))
    for kind in vars(compared.best.costs):
        widths = np.array([getattr(plan.costs, kind) for plan in plans.values()])
        colour = COST_COLOURS[kind]
        if widths.any():
            starts = np.where(widths < 0, below, above)
            ax.barh(rows, widths, 0.65, starts, color=colour, edgecolor="white", label=kind.capitalize())
            below += np.minimum(widths, 0)
            above += np.maximum(widths, 0)
    if below.any():
        totals = [plan.expected_cost for plan in plans.values()]
        ax.plot(totals, rows, "D", color=INK, markeredgecolor="white", label="Total")
    for row, (key, plan) in enumerate(plans.items()):
        notes = [f"breaks {counted(len(plan.violations), 'rule')}"] * bool(plan.violations)
        notes += [NOT_SETTLED] * (key in compared.extras and not compared.extras[key].settled)
        broken = f"\n{', '.join(notes)}" * bool(notes)
        text = f"total {money(plan.expected_cost)}" if below.any() else money(plan.expected_cost)
        ax.annotate(text + broken, (above[row], row), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(rows, [names[key] for key in plans])
    ax.set_ylim(len(plans) - 0.5, -0.5)
    cost_axis(ax, below.min(), above.max(), 0.2)
    ax.xaxis.set_major_formatter(FuncFormatter(compact))
    ax.grid(axis="x", color=PALE)
    if below.any() or above.any():
        # The legend keeps its distance from a taller plot, and takes two rows once it has many entries.
        drop, columns = 0.6 / max(len(plans), 5), 6 if len(ax.get_legend_handles_labels()[1]) <= 6 else 5
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -drop), ncols=columns, frameon=False)
    return ax


def _factor_axis(ax: Axes, swept: Sweep) -> list[float]:
    factors = [step.factor for step in swept.steps]
    if factors[0] > 0 and factors[-1] >= 10 * factors[0]:
        ax.set_xscale("log")
        ax.minorticks_off()
    if len(factors) <= MOST_TICKS:
        ax.set_xticks(factors)
    ax.xaxis.set_major_formatter("× {x:g}")
    ax.set_xlabel(subject(swept).capitalize())
    if factors[0] <= 1 <= factors[-1]:
        ax.axvline(1, color=GREY, linestyle=":", label="Today")
    return factors


def sweep_cost(swept: Sweep, ax: Axes | None = None) -> Axes:
    """The least expected cost at each factor; for a cost, also that plan's cost at the problem's own prices.

    Args:
        swept: What `sweep` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    ax = ready(ax, "Expected cost")
    factors = _factor_axis(ax, swept)
    costs = [step.result.expected_cost if step.result else np.nan for step in swept.steps]
    ax.plot(factors, costs, "o-", color=BLUE, label="Best plan")
    if any(change and not change.settled for change in swept.changes):
        bounds = np.array([step.result and step.result.lower_bound for step in swept.steps], dtype=float)
        # A bound far below zero would flatten all else.
        bounds = np.maximum(bounds, np.minimum(2 * np.nanmin(costs), 0))
        ax.fill_between(
            factors, bounds, costs, color=BLUE, alpha=0.15, linewidth=0, label="Not settled: the least cost is in here"
        )
    missing = [
        cost if step.result and missed_targets(step.result) else np.nan
        for cost, step in zip(costs, swept.steps, strict=True)
    ]
    if not np.isnan(missing).all():
        ax.plot(
            factors, missing, "X", color=ORANGE, markeredgecolor="white", markersize=10, label="Misses a service target"
        )
    if any(step.unscaled_cost is not None for step in swept.steps):
        today = np.array([step.unscaled_cost for step in swept.steps], dtype=float)
        ax.plot(factors, today, "s--", color=ORANGE, markersize=4, label="That plan at today's prices")
    ax.update_datalim([(factors[-1], 0)])
    if ax.dataLim.ymin >= 0:
        ax.set_ylim(bottom=0)
    else:
        ax.axhline(0, color=INK, linewidth=0.8)
    quantity_axis(ax)
    ax.legend(frameon=False)
    return ax


def sweep_service(swept: Sweep, ax: Axes | None = None) -> Axes:
    """The share of demand that the best plan meets on time, at each factor.

    Args:
        swept: What `sweep` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    ax = ready(ax, "Demand met on time")
    shares = [step.result.on_time if step.result else np.nan for step in swept.steps]
    ax.plot(_factor_axis(ax, swept), shares, "o-", color=BLUE, clip_on=False)
    low = min((share for share in shares if share >= 0), default=0)
    ax.set_ylim(max(low - 0.25 * (1 - low) - 0.01, 0), 1)
    quantity_axis(ax)
    ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    return ax
