"""Explains each decision of a plan's first period by what a change to it alone would do."""

from typing import TYPE_CHECKING

import numpy as np

from unbuild.answers.reasons import Explanation, Reason
from unbuild.api import shop_of
from unbuild.problem import decision_rows
from unbuild.problem.decision_rows import Decision
from unbuild.problem.decisions import closed_for
from unbuild.problem.doubts import LACKING
from unbuild.problem.faults import listed
from unbuild.problem.notices import Notice
from unbuild.problem.plans import at_prices_of, lots_of
from unbuild.problem.results import Evaluation, Result, checked_result

if TYPE_CHECKING:
    from unbuild.answers.trials import Trial

MOST_NAMED = 3
NOTICEABLE = 0.05
"""An order is named if its chance would fall by this much, and a part if it has this share of the worst loss."""
CENT = 0.005


def explain(result: Evaluation) -> Explanation:
    """Why the first period's decisions are as they are, why a product waits, and what would save an order at risk.

    Every figure is the difference of two exact costs, with all other decisions kept. Planning again after a change
    could make up for some of it. With service targets, backlog is at the result's prices.

    Args:
        result: What `solve` or `evaluate` gave.
    """
    from unbuild.answers.order_risks import order_risks

    rows = decision_rows.own_work_first(checked_result(result))
    explainer = Explainer(result)
    decisions = [explainer.decided(d, row) for d, row in rows if row.amounts[0]]
    waiting = [explainer.waiting(d, row) for d, row in rows if not row.amounts[0] and row.group is None]
    warnings = list(result.warnings)
    if result.violations:
        warnings.append(Notice("rule_broken", f"The plan breaks a rule: {result.violations[0]}."))
    orders = order_risks(explainer.trials, result, warnings)
    return Explanation(plan=result, decisions=decisions, not_started=waiting, orders=orders, warnings=warnings)


def period_named(label: str) -> str:
    """A date stands alone in a sentence, but a number does not."""
    return f"period {label}" if label.isdecimal() else label


def money(value: float) -> str:
    return f"{abs(value):,.2f}"


def _effect(trial: "Trial") -> str:
    if trial.broken and trial.broken.part and trial.broken.rule == "no_backlog":
        return f"would leave {trial.broken.part} short, which is not allowed"
    if trial.broken:
        return f"is ruled out by {trial.limits}"
    return (
        "costs the same"
        if abs(trial.extra) < CENT
        else f"{'costs' if trial.extra > 0 else 'saves'} {money(trial.extra)}"
    )


def _effects(trials: dict[str, "Trial"]) -> str:
    verbs = {"dropped": "dropping it", "delayed": "a period's delay"}
    each = {verb: _effect(trials[key]) for key, verb in verbs.items() if key in trials}
    if len(each) > len(set(each.values())):
        return f"dropping or delaying it {each[verbs['dropped']]}"
    return ", and ".join(f"{verb} {effect}" for verb, effect in each.items())


class Explainer:
    def __init__(self, result: Evaluation) -> None:
        from unbuild.answers.trials import Trials

        self.result, self.shop = result, at_prices_of(shop_of(result.problem), result)
        self.lots = lots_of(self.shop, result)
        self.trials: Trials = Trials(self.shop, self.lots)

    def decided(self, d: int, row: Decision) -> Reason:
        size, multiple = row.amounts[0], int(self.shop.decisions.multiple[d])
        step = max(round(size / 10 / multiple), 1) * multiple
        changes = {"dropped": {0: -size}, "delayed": {0: -size, 1: size}, "smaller": {0: -step}, "larger": {0: step}}
        wanted = {"delayed": self.shop.periods > 1, "smaller": step < size}
        each = {
            key: self.trials.tried(d, one, key == "dropped") for key, one in changes.items() if wanted.get(key, True)
        }
        trials = {key: trial for key, trial in each.items() if trial}
        parts, orders = self._hit(d, trials["dropped"]) if "dropped" in trials else ([], [])
        until, limit = self._lasts(d, parts[0]) if parts else None, self._limit(d, step, trials)
        started = f"{row.started:,} of these are started already" * bool(row.started)
        clauses = [self._purpose(d, parts, orders, until), started, limit, _effects(trials)]
        return Reason(
            name=row.name,
            action=row.action,
            quantity=size,
            why="; ".join(filter(None, clauses)) + ".",
            parts=[self.shop.parts[i] for i in parts],
            orders=orders,
            lasts_until=until,
            limit=limit,
            step=step,
            **{f"extra_if_{key}": trial.extra for key, trial in trials.items()},
            breaks={key: trial.broken.message for key, trial in trials.items() if trial.broken},
        )

    def _hit(self, d: int, dropped: "Trial") -> tuple[list[int], list[str]]:
        """The parts and orders that lose most. Where a shortage has no price, its size counts."""
        shop, before, after = self.shop, self.trials.figures, dropped.figures
        short, under = after.backlog - before.backlog, after.under_safety - before.under_safety
        loss = (shop.backlog_cost * short + shop.safety_cost * under).sum(axis=1) + 1e-6 * short.sum(axis=1)
        parts = [i for i in np.argsort(-loss)[:MOST_NAMED].tolist() if loss[i] > max(NOTICEABLE * loss.max(), 1e-9)]
        if dropped.broken and dropped.broken.part and (i := shop.parts.index(dropped.broken.part)) not in parts:
            parts = [i, *parts[: MOST_NAMED - 1]]
        falls = [
            (new.on_time_chance - old.on_time_chance, old.id)
            for old, new in zip(before.orders, after.orders, strict=True)
        ]
        return parts, list(dict.fromkeys(name for fall, name in sorted(falls) if fall <= -NOTICEABLE))[:MOST_NAMED]

    def _lasts(self, d: int, part: int) -> str | None:
        """With what is on hand, under way and decided now, against its demand and all that is planned to take it.

        None if that does not reach the lot's own arrival, or no further than it would without the lot.
        """
        shop, need, coming, own = self.shop, self.shop.net_cumulative_demand[part].copy(), 0.0, 0.0
        for k, amount in shop.flows[part]:
            stream = shop.streams[k]
            if amount < 0:
                need -= amount * np.cumsum(self.lots[stream.decision])
            else:
                lot, usable = self.lots[stream.decision, 0], amount * shop.recovery(k, part)
                coming += usable * (lot + sum(quantity for quantity, _ in stream.orders))
                own += usable * lot * (stream.decision == d)
        covered, anyway = (int(np.append(need > have + 1e-9, True).argmax()) for have in (coming, coming - own))
        is_telling = covered > (shop.likely_due(d) or 0) and (covered > anyway or covered == shop.periods)
        return shop.labels[covered - 1] if is_telling else None

    def _purpose(self, d: int, parts: list[int], orders: list[str], until: str | None) -> str:
        shop = self.shop
        if d in shop.trades and shop.trades[d].sign < 0:
            chance = self.trials.figures.shortage_chance[shop.trades[d].part, 0]
            return (
                f"It may not be there ({chance:.0%} chance)"
                if chance >= LACKING
                else "It is more than is worth holding"
            )
        if not parts:
            is_fixed = not np.isnan(shop.decisions.fixed[d, 0])
            return "It is fixed, though no part needs it" if is_fixed else "No part would run short without it"
        text = f"It is for {listed([shop.parts[i] for i in parts])}"
        text += f" (order{'s' * (len(orders) > 1)} {listed(orders)})" * bool(orders)
        if until is None:
            return text
        span = "to the end of the plan" if until == shop.labels[-1] else f"through {period_named(until)}"
        return f"{text}, and covers {shop.parts[parts[0]] if len(parts) > 1 else 'that'} {span}"

    def _limit(self, d: int, step: int, trials: dict[str, "Trial"]) -> str | None:
        """A change that would save, but for a rule or for overtime; or one that simply saves."""
        centres, multiple = self.shop.centres, self.shop.decisions.multiple[d]
        larger = trials.get("larger") if step == multiple else self.trials.tried(d, {0: multiple})
        for trial, text in (
            (larger, "more would save {}, but for {}"),
            (trials.get("smaller"), "fewer would save {}, but for {}"),
        ):
            if trial and trial.broken and trial.extra < -CENT:
                return f"{step if trial is not larger else int(multiple):,} " + text.format(
                    money(trial.extra), trial.limits
                )
        if larger and not larger.broken:
            paid = (centres.overtime_cost * (centres.overtime(larger.lots) - centres.overtime(self.lots))).sum(axis=1)
            if paid.sum() > larger.extra > 0:
                return f"more would take overtime at {centres.names[int(paid.argmax())] or 'the line'}"
        is_held = isinstance(self.result, Result) and bool(self.result.frozen or self.result.pinned)
        for key, trial in trials.items():
            if key in ("smaller", "larger") and not trial.broken and trial.extra < -CENT:
                text = f"{step:,} {'fewer' if key == 'smaller' else 'more'} would save {money(trial.extra)}"
                return text + ", if it were not held" * is_held
        return None

    def waiting(self, d: int, row: Decision) -> Reason:
        shop, later = self.shop, np.flatnonzero(self.lots[d])
        size = self.lots[d, later[0]] if len(later) else shop.decisions.smallest[d]
        trial = self.trials.tried(d, {0: size} | {int(t): -size for t in later[:1]})
        if len(later):
            label = shop.labels[later[0]]
            why, change = f"Its next lot is {size:,.0f} in {period_named(label)}", "starting that now"
        else:
            why, change = "It has no lot in this plan", f"starting {size:,.0f} now"
        is_closed = 0 in closed_for(shop.problem, shop.problem.products[d])
        effect = "the shop is closed now" if is_closed else f"{change} {_effect(trial)}" if trial else ""
        return Reason(
            name=row.name,
            action=row.action,
            quantity=0,
            why="; ".join(filter(None, (why, effect))) + ".",
            limit=trial.limits if trial and trial.broken and trial.extra < -CENT else None,
            extra_if_started=trial.extra if trial else None,
            breaks={"started": trial.broken.message} if trial and trial.broken else {},
        )
