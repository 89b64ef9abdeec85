"""Plots of a comparison and a sweep. Each draws on `ax`, or on a new pyplot figure, and returns the axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.problem.faults import counted
from unbuild.report.charts.axes import compact, quantity_axis, ready
from unbuild.report.palette import BLUE, COST_COLOURS, GREY, ORANGE, PALE
from unbuild.report.what_if import plan_names, subject
from unbuild.report.wording import money

MOST_TICKS = 9


def comparison(compared: Comparison, ax: Axes | None = None) -> Axes:
    """Each plan's expected cost, by kind."""
    ax, plans, names = ready(ax, "Expected cost of each plan"), compared.plans, plan_names(compared)
    rows, left = range(len(plans)), np.zeros(len(plans))
    for kind, colour in COST_COLOURS.items():
        widths = np.array([getattr(plan.costs, kind) for plan in plans.values()])
        if widths.any():
            ax.barh(rows, widths, 0.65, left, color=colour, edgecolor="white", label=kind.capitalize())
            left += widths
    for row, plan in enumerate(plans.values()):
        broken = f"\nbreaks {counted(len(plan.violations), 'rule')}" if plan.violations else ""
        end = plan.expected_cost, row
        ax.annotate(money(plan.expected_cost) + broken, end, (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(rows, [names[key] for key in plans])
    ax.set(xlim=(0, 1.2 * left.max() or 1), ylim=(len(plans) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(FuncFormatter(compact))
    ax.grid(axis="x", color=PALE)
    if left.any():
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=5, frameon=False)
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
    """The least expected cost at each factor; for a cost, also that plan's cost at the problem's own prices."""
    ax = ready(ax, "Expected cost")
    factors = _factor_axis(ax, swept)
    costs = [step.result.expected_cost if step.result else np.nan for step in swept.steps]
    ax.plot(factors, costs, "o-", color=BLUE, label="Best plan")
    if any(step.unscaled_cost is not None for step in swept.steps):
        today = np.array([step.unscaled_cost for step in swept.steps], dtype=float)
        ax.plot(factors, today, "s--", color=ORANGE, markersize=4, label="That plan at today's prices")
    ax.update_datalim([(factors[-1], 0)])
    ax.set_ylim(bottom=0)
    quantity_axis(ax)
    ax.legend(frameon=False)
    return ax


def sweep_service(swept: Sweep, ax: Axes | None = None) -> Axes:
    """The share of demand that the best plan meets on time, at each factor."""
    ax = ready(ax, "Demand met on time")
    shares = [step.result.on_time if step.result else np.nan for step in swept.steps]
    ax.plot(_factor_axis(ax, swept), shares, "o-", color=BLUE, clip_on=False)
    low = min((share for share in shares if share >= 0), default=0)
    ax.set_ylim(max(low - 0.25 * (1 - low) - 0.01, 0), 1)
    quantity_axis(ax)
    ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    return ax
