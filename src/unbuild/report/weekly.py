"""The tables and sentences of a difference, a promise and a simulation, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Callable
from typing import cast

from rich.console import Console

from unbuild.problem.faults import counted
from unbuild.problem.results import Evaluation
from unbuild.report.answers import Answer, summaries_of
from unbuild.report.console import say, table
from unbuild.report.input_changes import input_changes
from unbuild.report.tables import DOUBT_HEADER, NOT_SURE, without_overdue
from unbuild.report.what_if import Summary
from unbuild.report.wording import (
    AT_PRICES,
    NOT_SETTLED,
    amount,
    cents,
    figure,
    margin_cells,
    money,
    percent,
    share_text,
)
from unbuild.weekly.changes import Change, Difference
from unbuild.weekly.promises import Promise
from unbuild.weekly.simulation.years import NAMES, Estimate, SimulatedYears

MOST_ROWS, MOST_INPUTS = 60, 25
Weekly = Difference | Promise | SimulatedYears | Answer


def summaries(item: Weekly) -> list[Summary]:
    if isinstance(item, Answer):
        return summaries_of(item)
    if isinstance(item, Difference):
        return difference(item)
    return _promise(item) if isinstance(item, Promise) else [_simulation(item)]


def show_summary(out: Console, item: Weekly) -> None:
    for summary in summaries(item):
        if summary.rows:
            table(out, summary.title, summary.header, summary.rows[:MOST_ROWS], summary.names)
        else:
            out.print()
            say(out, summary.title, "bold")
        if len(summary.rows) > MOST_ROWS:
            say(out, f"These are the first {MOST_ROWS} of {len(summary.rows):,}; -o saves them all.", "dim")
        for remark in summary.remarks:
            say(out, remark)


def difference(found: Difference, names: tuple[str, str] = ("Old", "New")) -> list[Summary]:
    inputs = input_changes(found.old.problem, found.new.problem)
    rows, more = [list(one) for one in inputs[:MOST_INPUTS]], len(inputs) - MOST_INPUTS
    differing = Summary("Inputs that differ", ["Input", *names], rows, [f"And {more:,} more."] * (more > 0))
    return [*[differing] * bool(rows), _changes(found.changes, names=names), _effects(found, names)]


def _changes(changes: list[Change], title: str = "Changes", names: tuple[str, str] = ("Old", "New")) -> Summary:
    counts = ", ".join(f"{count:,} {kind}" for kind, count in sorted(Counter(one.change for one in changes).items()))
    rows = [
        [
            one.old_period or one.new_period or "",
            one.name
            if one.action == "take apart" or one.name.lower().startswith(one.action)
            else f"{one.action.capitalize()} {one.name}",
            f"moved to {one.new_period}" if one.change == "moved" else one.change,
            figure(one.old_quantity),
            figure(one.new_quantity),
        ]
        for one in changes
    ]
    return Summary(f"{title}: {counts or 'none'}", ["Period", "Lot", "Change", *names], rows, [], 3)


def _effects(found: Difference, names: tuple[str, str]) -> Summary:
    def row(name: str, plan: Evaluation) -> list[str]:
        labels = plan.problem.labels
        return [name, f"{labels[0]} to {labels[-1]}", money(plan.expected_cost), percent(plan.on_time)]

    old, new, same = found.old, found.new, found.unchanged
    first, second = (f"{name} plan" if name in ("Old", "New") else name for name in names)
    rows, base = [row(first, old), row(second, new)], old if found.is_like_for_like or same is None else same
    if base is not old:
        rows.insert(
            1,
            row(
                f"{first}, " + ("at the new backlog prices" if old.problem == new.problem else "in the new problem"),
                base,
            ),
        )
    saving, points = base.expected_cost - new.expected_cost, 100 * (new.on_time - base.on_time)
    remark = f"Beside {'the old plan' if base is old else 'keeping the old plan'}, the new one costs "
    remark += f"{money(abs(saving))} {'less' if saving >= 0 else 'more'}, and service changes by {points:+z.1f} points."
    return Summary("Cost and service", ["Plan", "Periods", "Expected cost", "On time"], rows, [remark], 2)


def _promise(found: Promise) -> list[Summary]:
    data, order = found.to_dict(), found.taken.problem.orders[-1]
    due, extra = cast(int, order.period), margin_cells(found.margin, cents)
    ways = (
        ("Plan again for it", found.taken, data, extra),
        ("Keep the plan", found.as_planned, data["as_planned"], (cents(found.extra_cost_as_planned), "exact")),
    )
    rows = [
        [name, *cost, percent(one["on_time_chance"]), one["sure_by"] or NOT_SURE]
        + [share_text(doubt) for doubt in (without_overdue(plan.orders[-1]), one["core_risk"], one["input_risk"])]
        for name, plan, one, cost in ways
    ]
    header = ["If it is taken", "Extra cost", "Range", "Chance on time", "90 % sure by", *DOUBT_HEADER.values()]
    shown = [c for c in range(len(header)) if not {row[c] for row in rows} <= {"-", "exact"}]
    title = f"{amount(order.quantity)} of {order.part}, due in {found.taken.periods[due - 1]}"
    remarks = ["The extra is what the order adds to that way of planning, lateness included, before what it earns."]
    remarks += [AT_PRICES] * bool(found.backlog_prices)
    risks = [
        [
            row["id"],
            row["part"],
            way,
            row["due"],
            percent(row["chance_before"]),
            percent(row["chance_after"]),
            row["sure_by_after"] or NOT_SURE,
        ]
        for way, one in (("plan again", data), ("keep the plan", data["as_planned"]))
        for row in one["at_risk"]
    ]
    of_risks = ["Order", "Part", "If you", "Due", "Chance before", "Chance after", "90 % sure by"]
    return [
        Summary(title, [header[c] for c in shown], [[row[c] for c in shown] for row in rows], remarks),
        Summary(
            f"Other orders put at risk: {len({tuple(row[:2] + row[3:4]) for row in risks}) or 'none'}",
            of_risks,
            risks,
            [],
            3,
        ),
        _changes(found.changes, "Changes that it makes to the best plan"),
    ]


def _with_margin(one: Estimate, text: Callable[[float], str]) -> str:
    """An interval that was cut at the end of what is possible is no longer a margin on both sides."""
    if math.isnan(one.high):
        return text(one.mean)
    if math.isclose(one.high - one.mean, one.mean - one.low, rel_tol=1e-6, abs_tol=1e-9):
        return f"{text(one.mean)} ± {text(one.high - one.mean)}"
    return f"{text(one.mean)} ({text(one.low)} to {text(one.high)})"


def _saving(found: SimulatedYears, text: Callable[[float], str]) -> str:
    saving, base = found.saving, abs(found.policies["mrp"]["cost"].mean)
    if found.years == 1:
        more_or_less = f"{text(abs(saving.mean))} {'less' if saving.mean >= 0 else 'more'}"
        return f"The saving is {NOT_SETTLED}: unbuild cost {more_or_less} than MRP, but one year gives no interval."
    if saving.low == saving.high == 0:
        return "unbuild and MRP cost the same in every year."
    if saving.low <= 0 <= saving.high:
        return (
            f"The saving is {NOT_SETTLED}: by the 95 % interval, unbuild may cost up to {text(-saving.low)} more a "
            f"year than MRP, or up to {text(saving.high)} less. More years would narrow that."
        )
    verb, (low, high) = "saves" if saving.mean > 0 else "costs a further", sorted((abs(saving.low), abs(saving.high)))
    share = f", which is {100 * abs(saving.mean) / base:,.1f} % of MRP's cost" if base else ""
    found_so = (
        f"unbuild {verb} {text(abs(saving.mean))} a year{share}; the 95 % interval is {text(low)} to {text(high)}."
    )
    if found.is_settled or (other := found.saving_with_stock) is None:
        return found_so
    return (
        f"The saving is {NOT_SETTLED}, as it turns on what is left at the year's end. If that has no value, {found_so} "
        f"At its cost, unbuild saves {text(other.low)} to {text(other.high)}. A longer year would settle it."
    )


def _on_targets(found: SimulatedYears) -> list[str]:
    if not found.backlog_prices:
        return []
    remark = "Both pay for backlog at the same prices, which were tuned on other draws to the service targets."
    if who := [NAMES[name] for name, parts in found.missed.items() if parts]:
        verb = "misses" if len(who) == 1 else "miss"
        remark += f" As {' and '.join(who)} {verb} a target, this is not the saving at the service that you asked for."
    return [remark]


def _simulation(found: SimulatedYears) -> Summary:
    def whole(value: float) -> str:
        return f"{value:z,.0f}" if abs(rival["cost"].mean) >= 1000 else money(value)

    def share(value: float) -> str:
        return f"{100 * value:.1f} %"

    def pieces(value: float) -> str:
        return f"{value:,.0f}"

    own, rival = found.policies["unbuild"], found.policies["mrp"]
    named = {"on_time": ("Demand on time", share), "plan_change": ("Plan changed each period", share)}
    named |= {"end_stock": ("Parts in stock at the end", pieces), "end_owed": ("Parts owed at the end", pieces)}
    named |= {"end_value": ("Left or on its way, at cost", whole)}
    kinds = {
        key: (f"  {key.replace('end_backlog', 'making good what is owed').replace('_', ' ')}", whole)
        for key in own
        if key not in ("cost", *named) and (own[key].mean or rival[key].mean)
    }
    rows = [
        [name, _with_margin(own[key], text), _with_margin(rival[key], text)]
        for key, (name, text) in ({"cost": ("Cost of a year", whole)} | kinds | named).items()
    ]
    if count := len(found.backlog_prices):
        rows.append(["Service targets met", *(f"{count - len(found.missed[name]):,} of {count:,}" for name in NAMES)])
    mrp = found.mrp
    lead, cover = (counted(int(mrp[key]), "period") for key in ("safety_lead_time", "lot_periods"))
    remarks = [
        _saving(found, whole),
        *_on_targets(found),
        f"MRP was tuned on other draws: a safety lead time of {lead}, a safety stock of {mrp['safety_stock']:g} times "
        f"a period's demand, and lots for {cover}."
        + " Parts that can be bought start no lots." * bool(mrp["buys"])
        + " Each part takes its cheapest route." * bool(mrp["cheapest_route"]),
        "The change is the share of the next four periods' quantities that each new plan alters.",
    ]
    title = f"{counted(found.years, 'year')} of {counted(found.periods, 'period')}, on the same draws"
    title += " (means ± 95 % margins)" * (found.years > 1)
    return Summary(title, ["", "unbuild", "MRP"], rows, remarks)
