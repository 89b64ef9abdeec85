"""The tables and sentences of an explanation, the limits' values, an outlook and a release."""

import math
from collections.abc import Callable

from unbuild.answers.explaining import Explainer
from unbuild.answers.limit_values import CORE, LEAD_TIME, RECOVERY, TIME, Worth
from unbuild.answers.outlooks import Outlook
from unbuild.answers.reasons import Explanation
from unbuild.answers.releases import Release
from unbuild.problem import decision_rows
from unbuild.problem.faults import counted
from unbuild.problem.results import Evaluation
from unbuild.report.tables import without_overdue
from unbuild.report.what_if import Summary
from unbuild.report.wording import AT_PRICES, amount, cents, margin_cells, money, percent, share_text, verdict
from unbuild.weekly.simulation.years import Estimate

Answer = Explanation | Worth | Outlook | Release
MOST_WHYS, MOST_PARTS = 40, 15


def whys(result: Evaluation) -> dict[int, str]:
    """By decision, the reason for each of the first things to do now."""
    rows = [(d, row) for d, row in decision_rows.own_work_first(result) if row.to_do][:MOST_WHYS]
    explainer = Explainer(result) if rows else None
    return {d: explainer.decided(d, row).why for d, row in rows if explainer}


def summaries_of(item: Answer) -> list[Summary]:
    if isinstance(item, Explanation):
        return _explanation(item)
    if isinstance(item, Worth):
        return [_worth(item)]
    return _outlook(item) if isinstance(item, Outlook) else [_release(item)]


def _explanation(found: Explanation) -> list[Summary]:
    plan = found.plan
    subjects = {(row.name, row.action): row.subject for row in decision_rows.decisions(plan)}
    heads = [
        f"{one.action.capitalize()} {one.quantity:,} × {subjects[one.name, one.action]}" for one in found.decisions
    ]
    keys = ("dropped", "delayed", "smaller", "larger")
    rows = [
        [head, f"{one.step:,}", *(_extra(getattr(one, f"extra_if_{key}"), key in one.breaks) for key in keys)]
        for head, one in zip(heads, found.decisions, strict=True)
    ]
    remark = (
        "Each is the exact rise in expected cost if nothing else changes; planning again could make up for some of it."
    )
    remark += " * breaks a rule." * any(one.breaks for one in found.decisions)
    remark += f" {AT_PRICES}" * bool(plan.backlog_prices)
    reasons = [f"{head}: {one.why}" for head, one in zip(heads, found.decisions, strict=True)]
    each = [
        Summary(
            f"Why, in period {plan.periods[0]}", [], [], reasons or ["Nothing is to be started, bought or scrapped."]
        ),
        Summary(
            "What a change would cost",
            ["Decision", "Step", "Dropped", "Delayed", "A step less", "A step more"],
            rows,
            [remark] * bool(rows),
        ),
        Summary("Not started", [], [], [f"{one.name}: {one.why}" for one in found.not_started]),
        Summary(
            "Orders at risk",
            [],
            [],
            [f"{one.id}, due in {one.due}, is {percent(one.on_time_chance)} sure: {one.why}" for one in found.orders],
        ),
    ]
    return [one for one in each if one.remarks]


def _extra(value: float | None, breaks: bool) -> str:
    return "-" if value is None else cents(value) + " *" * breaks


def _worth(found: Worth) -> Summary:
    plan = found.plan
    unit = (plan.problem.provenance.time_unit or "unit of time").removesuffix("s")
    forms = {
        TIME: f"One more {unit} a period at {{}}",
        CORE: "One more {} on hand",
        RECOVERY: "A point of recovery from {}",
        LEAD_TIME: "A period less lead time for {}",
    }
    rows = [
        [forms[one.kind].format(one.name or "the line"), *margin_cells(one.saving, cents), cents(one.saving_as_planned)]
        for one in found.limits
    ]
    remarks = [
        f"Savings are over all {counted(len(plan.periods), 'period')}, from a cost of {money(plan.expected_cost)}. "
        + verdict(plan),
        "The true saving lies in the range. That of a core is the most that one more is worth paying for; "
        "a second may be worth less, so sweep the supply before buying many.",
    ]
    header = ["With", "Saves", "Range", "With today's plan"]
    return Summary(
        "What each limit is worth", header, rows, remarks if rows else ["This problem has no limit to ease."]
    )


def _with_interval(one: Estimate, text: Callable[[float], str]) -> list[str]:
    """Runs that all agree say nothing of what is rare."""
    span = "same in every run" if one.high - one.low < 1e-9 else f"{text(one.low)} to {text(one.high)}"
    return [text(one.mean), "none" if math.isnan(one.low) else span]


def _outlook(found: Outlook) -> list[Summary]:
    plan, header = found.plan, ["Plan never changed", "Planning again", "95 % interval"]

    def whole(value: float) -> str:
        return f"{value:z,.0f}" if abs(plan.expected_cost) >= 1000 else cents(value)

    rows = [["Cost", whole(plan.expected_cost), *_with_interval(found.cost, whole)]]
    rows += [
        [f"  {kind.replace('_', ' ')}", whole(getattr(plan.costs, kind)), *_with_interval(one, whole)]
        for kind, one in found.costs.items()
        if one.mean or getattr(plan.costs, kind)
    ]
    rows.append(["Demand on time", percent(plan.on_time), *_with_interval(found.on_time, percent)])
    remark = "Budget from the second column. Its intervals are those of the mean: a single run varies far more."
    remark += " Costs include the look-ahead." * bool(plan.look_ahead)
    # A plan for targets as they are lived has their prices in its problem, in their place.
    remark += f" {AT_PRICES}" * bool(plan.backlog_prices or (found.targets and not plan.targets))
    each = [Summary(f"The outlook, from {counted(found.runs, 'run')}", ["", *header], rows, [remark])]
    lowest = sorted(found.parts, key=lambda name: found.parts[name].mean - found.targets.get(name, 0))[:MOST_PARTS]
    rows = [
        [
            name,
            *[percent(found.targets[name]) if name in found.targets else "-"] * bool(found.targets),
            percent(plan.parts[name].on_time),
            *_with_interval(found.parts[name], percent),
        ]
        for name in lowest
    ]
    remarks = [f"These are the lowest of {counted(len(found.parts), 'part')}."] * (len(lowest) < len(found.parts))
    if plan.targets and all(
        found.parts[name].low > share for name, share in found.targets.items() if name in found.parts
    ):
        remarks.append(
            "Every target is passed as it is lived. --lived-targets finds a plan that aims at them as lived."
        )
    each += [Summary("On time by part", ["Part", *["Target"] * bool(found.targets), *header], rows, remarks)] * bool(
        rows
    )
    orders = sorted(zip(plan.problem.orders, plan.orders, found.orders, strict=True), key=lambda one: one[2].mean)
    waits = any(without_overdue(one) is not None for one in plan.orders)
    rows = [
        [order.id, order.part, percent(old.on_time_chance), *_with_interval(new, percent)]
        + [share_text(without_overdue(old))] * waits
        for order, old, new in orders
    ]
    header = ["Order", "Part", *header, *["Never changed, without overdue"] * waits]
    return each + [Summary("Each order's chance of being on time", header, rows, [], 2)] * bool(rows)


def _release(found: Release) -> Summary:
    rows = [
        [
            one["reference"],
            one["action"],
            one["item"],
            one["supplier"] or "-",
            one["start"],
            one["due"] or "-",
            amount(one["quantity"]),
        ]
        for one in found.rows()
    ]
    header = ["Reference", "Action", "Item", "Supplier", "Start", "Due", "Quantity"]
    return Summary(f"Orders to release: {len(rows) or 'none'}", header, rows, [], 6)
