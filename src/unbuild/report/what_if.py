"""The tables and sentences of a comparison and a sweep, for the terminal and the page alike."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from rich.console import Console

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.records import service_doubts
from unbuild.analysis.sweeps import Sweep, SweepStep
from unbuild.analysis.variation import PRICES
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.results import NO_GAP, Evaluation, missed_targets
from unbuild.report import reliance
from unbuild.report.console import say, table
from unbuild.report.terminal_plan import show_plan
from unbuild.report.wording import (
    NOT_SETTLED,
    conditions,
    gap_percent,
    has_other_chances,
    margin_cells,
    money,
    percent,
    share_of,
    share_text,
    verdict,
)

BAR = 12
MOST_RULES = 2
RANGE_REMARK = (
    "The range is what the proofs allow. Where it is wide, the row is not settled: give more time or a smaller gap."
)
SWEEP_REMARKS = {
    "lead_time_spread": (
        "Lead times lie this many times as far from their mean; 0 is as steady as can be. "
        "None can go below 0 periods, so a factor above 1 may raise the mean too."
    ),
    "demand_spread": "The standard deviation of demand is this many times as large, about the same mean; 0 is certain.",
    "recovery": "Each recovery chance is this many times as large, up to 100 %.",
    "safety_cost": "No safety cost goes above its part's backlog cost.",
}


class Summary(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    remarks: list[str]
    names: int = 1
    """How many of the first columns are text."""


def plan_names(comparison: Comparison) -> dict[str, str]:
    """Only what is proven outright is called optimal."""
    gap = comparison.best.gap
    return {
        "best": "Optimal plan" if gap is not None and gap <= NO_GAP else f"Best plan found (gap {gap_percent(gap)})",
        "lot_for_lot": "Lot-for-lot MRP",
        "safety_lead_time": f"MRP, safety lead time {comparison.safety_periods}",
        "mean_lead_time": "Plan for mean lead time",
        "mean_recovery": "Plan for mean recovery",
        "mean_demand": "Plan for mean demand",
        "mean_supply": "Plan for mean supply",
        "mean_values": "Plan for all mean values",
        "own": "Your plan",
    }


def subject(sweep: Sweep) -> str:
    return sweep.what.replace("lead_time", "lead-time").replace("_", " ") + f" of {sweep.of}" * bool(sweep.of)


def _targets_met(plan: Evaluation) -> list[str]:
    """A cell, where there are targets."""
    missed = len(missed_targets(plan))
    return [f"{missed:,} of {len(plan.targets):,} missed" if missed else "met"] * bool(plan.targets)


def _without_empty_range(header: list[str], rows: list[list[str]], remarks: list[str]) -> None:
    """Where every difference is exact there is no range to show."""
    c = header.index("Range")
    if any(NOT_SETTLED in row for row in rows):
        remarks.insert(0, RANGE_REMARK)
    elif {row[c] for row in rows} <= {"-", "exact"}:
        for row in (header, *rows):
            del row[c]


def _with_doubts(header: list[str], rows: list[list[str]], plans: Iterable[Evaluation | None]) -> None:
    """Beside each share on time, what it takes for granted."""
    c, doubts = header.index("On time") + 1, service_doubts(plans)
    header[c:c] = [reliance.HEADINGS[key] for key in doubts[0]]
    for row, each in zip(rows, doubts, strict=True):
        row[c:c] = map(share_text, each.values())


def comparison_summary(comparison: Comparison) -> Summary:
    names, best, rows, remarks = plan_names(comparison), comparison.best, [], []
    for key, plan in comparison.plans.items():
        extra, broken = (
            margin_cells(comparison.extras.get(key), partial(share_of, base=best.expected_cost)),
            plan.violations,
        )
        service = percent(plan.on_time), *_targets_met(plan)
        rows.append([names[key], money(plan.expected_cost), *extra, *service, str(len(broken) or "-")])
        if broken:
            listed = some([str(violation) for violation in broken], MOST_RULES, "; ")
            remarks.append(f"{names[key]} breaks {counted(len(broken), 'rule')}: {listed}.")
    if any(plan.violations for plan in comparison.plans.values()):
        remarks.append("A plan that breaks a rule cannot be run as it stands, so its cost flatters it.")
    if best.frozen:
        remarks.append(f"Every plan keeps the first {counted(best.frozen, 'period').removeprefix('1 ')} of yours.")
    header = ["Plan", "Expected cost", "Extra", "Range", "On time", *["Targets"] * bool(best.targets), "Rules broken"]
    _with_doubts(header, rows, comparison.plans.values())
    _without_empty_range(header, rows, remarks)
    remarks.insert(0, " ".join([f"{names['best']}. {verdict(best)}", *conditions(best), *reliance.on_service(best)]))
    if not has_other_chances(best.problem):
        return Summary("Beside the usual rules, at the true lead times", header, rows, remarks)
    remarks.append("The plan for one mean ignores that uncertainty alone, and still plans for any others.")
    return Summary("Beside the usual rules, under the true uncertainty", header, rows, remarks)


def _keeping_targets(step: SweepStep, base: float) -> str:
    """Nothing proves that no cheaper plan keeps them, so this is the most that it costs."""
    if step.on_target is None or step.result is None:
        return ""
    if missed := [(name, one) for name, one in step.on_target.targets.items() if not one.is_met]:
        each = [f"{quoted(name)} reaches {percent(one.reached)} ({one.cause})" for name, one in missed]
        return f"At × {step.factor:g}, no plan was found that keeps every target: {some(each, 2)}."
    cost = step.on_target.expected_cost
    return f"At × {step.factor:g}, a plan that keeps the targets costs {money(cost)} ({share_of(cost - base, base)})."


def sweep_summary(sweep: Sweep) -> Summary:
    priced, results = sweep.what in PRICES, [step.result for step in sweep.steps if step.result]
    has_targets = any(result.targets for result in results)
    header = ["Factor", "Expected cost", "Change", "Range", *["At today's prices"] * priced, "On time"]
    header += [*["Targets"] * has_targets, "Gap"]
    rows, remarks = [], list[str]()
    for step, change in zip(sweep.steps, sweep.changes, strict=True):
        cells = ["-"] * (len(header) - 1)
        if result := step.result:
            today = [] if step.unscaled_cost is None else [money(step.unscaled_cost)]
            base = result.expected_cost - (change.value if change else 0)
            cells = [money(result.expected_cost), *margin_cells(change, partial(share_of, base=base)), *today]
            cells += [percent(result.on_time), *_targets_met(result), gap_percent(result.gap)]
            remarks += filter(None, [_keeping_targets(step, base)])
        else:
            remarks.append(f"No plan at × {step.factor:g}: {step.error}.")
        rows.append([f"× {step.factor:g}", *cells])
    if has_targets:
        times = f", with the {subject(sweep)} times its factor" * (sweep.what in ("backlog_cost", "lost_sale_cost"))
        remarks.insert(
            0, f"Every step is planned and costed at the backlog prices that meet the service targets today{times}."
        )
    _with_doubts(header, rows, (step.result for step in sweep.steps))
    _without_empty_range(header, rows, remarks)
    if frozen := max((result.frozen for result in results), default=0):
        remarks.append(
            f"Every step keeps the first {counted(frozen, 'period').removeprefix('1 ')} of the plan in force."
        )
    if nearest := min(
        (step for step in sweep.steps if step.result), key=lambda step: abs(step.factor - 1), default=None
    ):
        remarks += (
            [f"At × {nearest.factor:g}: {text}" for text in reliance.on_service(nearest.result)]
            if nearest.result
            else []
        )
    if priced:
        remarks.append(f"The cost at today's prices is what each plan costs with the {subject(sweep)} as it is now.")
    if sweep.what in SWEEP_REMARKS:
        remarks.append(SWEEP_REMARKS[sweep.what])
    parts = (part for step in sweep.steps if step.result for part in step.result.problem.parts)
    if sweep.what == "backlog_cost" and any(part.safety_cost is not None for part in parts):
        remarks.append(SWEEP_REMARKS["safety_cost"])
    return Summary(f"What if the {subject(sweep)} changes", header, rows, remarks)


def bars(costs: list[float], full: str, empty: str) -> list[str]:
    """Each runs from zero: to the right, or to the left for a cost below zero. A stroke then marks zero."""
    low, high = min(0, *costs), max(0, *costs)
    scale = BAR / (high - low or 1)
    left = round(-low * scale)
    found = []
    for cost in costs:
        below = full * min(round(max(-cost, 0) * scale), left)
        above = full * min(round(max(cost, 0) * scale), BAR - left)
        found.append(below.rjust(left, empty) + ("|" if low < 0 else "") + above.ljust(BAR - left, empty))
    return found


def _show(out: Console, summary: Summary, costs: list[float]) -> None:
    """With a bar for each cost, where there is room."""
    header, rows = summary.header, summary.rows
    if sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)) + BAR + 4 <= out.width:
        full, empty = "#." if out.options.ascii_only else "█·"
        header, rows = [*header, ""], [[*row, bar] for row, bar in zip(rows, bars(costs, full, empty), strict=True)]
    table(out, summary.title, header, rows)
    out.print()
    for remark in summary.remarks:
        say(out, remark)


def show_comparison(out: Console, comparison: Comparison) -> None:
    show_plan(out, comparison.best)
    _show(out, comparison_summary(comparison), [plan.expected_cost for plan in comparison.plans.values()])


def show_sweep(out: Console, sweep: Sweep) -> None:
    _show(out, sweep_summary(sweep), [step.result.expected_cost if step.result else 0 for step in sweep.steps])
