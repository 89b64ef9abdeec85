"""Plots of one plan. Each draws on `ax`, or on a new pyplot figure, and returns the axes."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, refusal, suggestion
from unbuild.problem.lead_times import distributions, mean_of, rescaled
from unbuild.problem.look_ahead import planned
from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation
from unbuild.report import tables
from unbuild.report.charts.axes import cost_axis, legend_above, period_axis, quantity_axis, ready, short
from unbuild.report.palette import BLUE, COST_COLOURS, GREY, INK, ORANGE, SKY, VERMILION
from unbuild.report.wording import money, percent

MOST_BARS = 120


def _bars(ax: Axes, x: Floats, low: Floats, high: Floats, colour: str, label: str = "") -> None:
    if len(x) <= MOST_BARS:
        shown = high > low
        if shown.any():
            ax.bar(x[shown], (high - low)[shown], 0.75, low[shown], color=colour, label=label)
    else:
        ax.fill_between(x, low, high, step="mid", color=colour, label=label, linewidth=0)


def _refuse_unknown_part(result: Evaluation, part: str) -> None:
    if part not in result.parts:
        raise refusal("part", f"{quoted(part)} is not a part of this problem{suggestion(part, result.parts)}")


def load(result: Evaluation, ax: Axes | None = None, *, work_centre: str | None = None) -> Axes:
    """The time that the plan uses in each period, against capacity.

    Args:
        result: What `solve` or `evaluate` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
        work_centre: The name of the one to show. By default it is the line, or the first if there is no line.
    """
    loads = tables.loads(result)
    named = {used.centre.name: used for used in loads if used.centre.name}
    if work_centre is not None and work_centre not in named:
        cause = f"{quoted(work_centre)} is not a work centre of this problem{suggestion(work_centre, named)}"
        raise refusal("work_centre", cause)
    return centre_load(loads[0] if work_centre is None else named[work_centre], result, ax)


def centre_load(used: tables.CentreLoad, result: Evaluation, ax: Axes | None = None) -> Axes:
    centre, periods = used.centre, result.periods
    ax = ready(ax, replace(centre, name=centre.name and short(centre.name)).heading("Load against capacity"))
    total, over, edges = np.array(used.load), np.array(used.overtime), np.arange(len(periods) + 1) + 0.5
    _bars(ax, edges[1:] - 0.5, np.zeros(len(periods)), total - over, BLUE, "Load")
    _bars(ax, edges[1:] - 0.5, total - over, total, ORANGE, "Overtime")
    if centre.capacity is not None:
        ax.stairs(centre.capacity, edges, baseline=None, color=INK, linewidth=1.4, label="Capacity")
        limit = centre.with_most_overtime
        if limit is not None and max(limit) <= 3 * max(centre.capacity):
            ax.stairs(limit, edges, baseline=None, color=GREY, linestyle="--", label="With most overtime")
    ax.use_sticky_edges = False
    ax.set_ylim(bottom=0)
    quantity_axis(ax, "Time")
    period_axis(ax, periods, result.look_ahead)
    if used.measures:
        legend_above(ax)
    return ax


def position(result: Evaluation, part: str, ax: Axes | None = None) -> Axes:
    """A part's stock (above zero) or shortage (below): the median, in a band from the 5th to the 95th percentile.

    A dashed line is its safety stock.

    Args:
        result: What `solve` or `evaluate` gave.
        part: The part's name.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    _refuse_unknown_part(result, part)
    ahead = result.parts[part]
    ax = ready(ax, f"{short(part, 24)}: {percent(ahead.on_time)} on time")
    x = np.arange(len(result.periods) + 1) + 0.5
    low, high = ahead.position_p05, ahead.position_p95
    for clip, colour, label in ((np.maximum, SKY, "In stock"), (np.minimum, ORANGE, "Short")):
        ax.stairs(clip(high, 0), x, baseline=clip(low, 0), fill=True, color=colour, alpha=0.6, lw=0, label=label)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.stairs(ahead.position_p50, x, baseline=None, color=INK, linewidth=1.3, label="Median")
    safety = np.full(len(low), next(item.safety_stock for item in planned(result.problem).parts if item.name == part))
    if safety.any():
        ax.stairs(safety, x, baseline=None, color=VERMILION, linestyle="--", linewidth=1, label="Safety stock")
    bottom, top = min(low.min(), 0), max(high.max(), safety.max())
    margin = 0.06 * (top - bottom) or 1
    ax.set_ylim(bottom - margin, top + margin)
    quantity_axis(ax)
    period_axis(ax, result.periods, result.look_ahead)
    return ax


def purchases_and_scrap(result: Evaluation, ax: Axes | None = None, *, part: str | None = None) -> Axes:
    """How many parts are ordered new, from suppliers too (above zero), and scrapped (below) in each period.

    Args:
        result: What `solve` or `evaluate` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
        part: The name of the one part to count; by default, all count.
    """
    if part is not None:
        _refuse_unknown_part(result, part)
    ax = ready(ax, "Parts bought and scrapped" if part is None else f"{short(part)}: bought and scrapped")
    x, zeros = np.arange(1.0, len(result.periods) + 1), np.zeros(len(result.periods))
    bought, scrapped = (
        sum((np.array(amounts) for name, amounts in traded.items() if part in (None, name)), zeros)
        for traded in (result.purchases, result.scrapped)
    )
    for product in (product for product in result.problem.products if product.kind == "buy"):
        pieces = sum(count for name, count in product.yields.items() if part in (None, name))
        bought = bought + pieces * np.array(result.plan[product.name])
    _bars(ax, x, zeros, bought, COST_COLOURS["purchase"], "Bought")
    _bars(ax, x, -scrapped, zeros, COST_COLOURS["scrap"], "Scrapped")
    ax.use_sticky_edges = False
    ax.axhline(0, color=INK, linewidth=0.8)
    quantity_axis(ax, "Parts")
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    period_axis(ax, result.periods, result.look_ahead)
    if bought.any() or scrapped.any():
        legend_above(ax)
    return ax


def costs(result: Evaluation, ax: Axes | None = None) -> Axes:
    """The expected cost by kind, in money. A kind below zero runs to the left.

    Args:
        result: What `solve` or `evaluate` gave.
        ax: The axes to draw on; by default, those of a new pyplot figure.
    """
    ax, kinds = ready(ax, "Expected cost by kind"), tables.costs(result)[0]
    widths = [row.cost for row in kinds]
    ax.barh([row.kind for row in kinds], widths, 0.65, color=[ORANGE if cost < 0 else BLUE for cost in widths])
    for y, row in enumerate(kinds):
        label = money(row.cost) if row.share is None else f"{money(row.cost)} ({percent(row.share)})"
        ax.annotate(label, (max(row.cost, 0), y), (4, 0), textcoords="offset points", va="center")
    cost_axis(ax, min(widths), max(widths), 0.3)
    ax.set_xticks([])
    ax.invert_yaxis()
    ax.spines["bottom"].set_visible(False)
    return ax


def lead_time(problem: Problem | Evaluation, product: str, ax: Axes | None = None, *, part: str | None = None) -> Axes:
    """The distribution of a lead time, in periods. Given by period, it is their average.

    Args:
        problem: A problem, or a result for it.
        product: The product's name.
        ax: The axes to draw on; by default, those of a new pyplot figure.
        part: The name of one of its parts, to show that part's lead time.
    """
    products = {item.name: item for item in (problem.problem if isinstance(problem, Evaluation) else problem).products}
    if product not in products:
        raise refusal("product", f"{quoted(product)} is not a product of this problem{suggestion(product, products)}")
    item = products[product]
    if part is not None and part not in item.yields:
        raise refusal("part", f"{quoted(part)} is not a part of {quoted(product)}{suggestion(part, item.yields)}")
    each = [rescaled(one) for one in distributions(item.part_lead_times.get(part or "", item.lead_time))]
    leads, chances = np.concatenate(each).T
    first = int(leads.min())
    heights = np.asarray(np.bincount(leads.astype(int) - first, chances / len(each)), np.float64)
    ax = ready(ax, short(product) if part is None else f"{short(part, 18)} from {short(product, 18)}")
    _bars(ax, np.arange(first, first + len(heights), dtype=np.float64), np.zeros(len(heights)), heights, BLUE)
    mean = sum(map(mean_of, each)) / len(each)
    ax.axvline(mean, color=ORANGE, linestyle="--")
    quantity_axis(ax)
    ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    ax.set_xlim(max(first - 1.5, -0.6), leads.max() + 1.5)
    ax.set_xlabel(f"Periods (mean {mean:,.2f}{', varies by start' if len(each) > 1 else ''})")
    return ax
