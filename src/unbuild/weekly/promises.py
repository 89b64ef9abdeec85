"""What taking a new order would cost, when it could be promised, and which other orders it puts at risk."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any, cast

from unbuild.api import checked_limits, evaluate, or_cheaper, shop_of, solve_with
from unbuild.interrupts import catching
from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.doubts import Doubts
from unbuild.problem.faults import InputError, quoted, refusal, some, suggestion
from unbuild.problem.fields import FORMAT, Field, about, documented
from unbuild.problem.look_ahead import planned, with_one_off
from unbuild.problem.margins import Margin, columns
from unbuild.problem.model import Order, Problem
from unbuild.problem.notices import Notice
from unbuild.problem.plans import Plan, full_plan
from unbuild.problem.results import Evaluation, OrderOutlook, Result, bracket_of
from unbuild.problem.targets import Prices, at_prices, targets_of
from unbuild.run import Progress, Run
from unbuild.solvers.methods import checked
from unbuild.weekly.changes import Change, diff

ENQUIRY = "enquiry"
NOTICEABLE = 0.005
"""An order is put at risk if its chance falls by this much, or if it is no longer sure as early."""
NOISE = 1e-6
"""An order costs little beside the whole plan, so only this share of that cost is too small to matter."""


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Promise:
    """An enquiry, planned for. It is the last of the orders in `taken` and `as_planned`.

    Each way of taking it is held against the same way without it: `taken` against `without`, and `as_planned` against
    `in_force`. So the order is not charged for what a better plan would save in any case.
    """

    without: Result = field(repr=False, metadata=about("The best plan without the enquiry."))
    taken: Result = field(
        repr=False, metadata=about("The best plan with it. Any look-ahead is spelt out in its problem.")
    )
    in_force: Evaluation = field(repr=False, metadata=about("The plan given as `start`, or else `without`."))
    as_planned: Evaluation = field(repr=False, metadata=about("The plan in force, if it is taken all the same."))
    base_cost: float = field(
        metadata=about("The least cost without the enquiry, at the backlog prices of `taken`.", "money")
    )
    backlog_prices: Prices = field(metadata=about("By part with a service target, those prices.", "money"))
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))
    base_bound: float | None = field(
        default=None, metadata=about("No plan without the enquiry costs less, at those prices.", "money")
    )
    in_force_cost: float | None = field(
        default=None, metadata=about("The cost of the plan in force without the enquiry, at those prices.", "money")
    )

    @property
    def extra_cost(self) -> float:
        """What taking it adds to the expected cost. The price that the customer pays is not in it."""
        return self.taken.expected_cost - self.base_cost

    @property
    def margin(self) -> Margin:
        """The `extra_cost`, with the range that the two proofs allow."""
        return Margin.between((self.base_cost, self.base_bound), bracket_of(self.taken), noise=NOISE)

    @property
    def extra_cost_as_planned(self) -> float:
        """What taking it adds to the expected cost of the plan in force. Both are exact, so this has no range."""
        return self.as_planned.expected_cost - (self.base_cost if self.in_force_cost is None else self.in_force_cost)

    @property
    def outlook(self) -> OrderOutlook:
        """Its chance of being on time, and the period by which it is 90 % sure."""
        found = self.taken.orders[-1]
        return found if _label(self.without, found) else replace(found, sure_by=None)

    @property
    def changes(self) -> list[Change]:
        """What planning for it changes in the best plan without it."""
        return diff(self.without, evaluate(self.without.problem, self.taken)).changes

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each other order that it puts at risk, the greatest fall first."""
        return self._at_risk(self.without, self.taken)

    def _at_risk(self, before: Evaluation, after: Evaluation) -> list[dict[str, Any]]:
        labels, found = self.taken.periods, []
        for order, old, new in zip(self.without.problem.orders, before.orders, after.orders, strict=False):
            is_later = old.sure_by is not None and (new.sure_by is None or new.sure_by > old.sure_by)
            if is_later or old.on_time_chance - new.on_time_chance >= NOTICEABLE:
                found.append(
                    {"id": order.id, "part": order.part, "due": labels[cast(int, order.period) - 1]}
                    | {"chance_before": old.on_time_chance, "chance_after": new.on_time_chance}
                    | {"sure_by_before": _label(self.without, old), "sure_by_after": _label(self.without, new)}
                )
        return sorted(found, key=lambda row: row["chance_after"] - row["chance_before"])

    def to_dict(self) -> dict[str, Any]:
        """The answer as strict JSON data."""
        order, labels = self.taken.problem.orders[-1], self.taken.periods

        def chances(before: Evaluation, after: Evaluation) -> dict[str, Any]:
            own = after.orders[-1]
            found = {"on_time_chance": own.on_time_chance, "sure_by": _label(self.without, own)}
            return found | {
                "chance_without_overdue": own.chance_without_overdue,
                **Doubts(after).risks(order),
                "at_risk": self._at_risk(before, after),
            }

        return {
            "format": FORMAT,
            "enquiry": {"part": order.part, "quantity": order.quantity, "due": labels[cast(int, order.period) - 1]},
            "extra_cost": self.extra_cost,
            **columns("extra_cost", self.margin),
            **chances(self.without, self.taken),
            "changes": list(map(asdict, self.changes)),
            "as_planned": {"extra_cost": self.extra_cost_as_planned, **chances(self.in_force, self.as_planned)},
            **({"backlog_prices": self.backlog_prices} if self.backlog_prices else {}),
            "warnings": self.warnings,
        }


def _label(without: Result, outlook: OrderOutlook) -> str | None:
    """Nothing is promised for the look-ahead."""
    labels = without.problem.labels
    return None if outlook.sure_by is None or outlook.sure_by > len(labels) else labels[outlook.sure_by - 1]


def period_of(problem: Problem, due: int | str | date) -> int:
    """From a label, any day in the period, or its number."""
    labels, text = problem.labels, due.isoformat()[:10] if isinstance(due, date) else str(due)
    dates, day = dates_of(labels), dates_of([text])
    if text in labels and not (isinstance(due, int) and not isinstance(problem.periods, int)):
        return labels.index(text) + 1
    t = Calendar.of(dates).index(day[0].toordinal()) + 1 if dates and day else int(text[:9]) if text.isdecimal() else 0
    if not 1 <= t <= len(labels):
        span = f"{quoted(labels[0])} to {quoted(labels[-1])}"
        raise refusal("due", f"must lie in the periods, which run from {span}, but is {quoted(text)}")
    return t


def promise(
    problem: Problem,
    part: str,
    quantity: float,
    due: int | str | date,
    *,
    start: Plan | Evaluation | None = None,
    freeze: int = 0,
    gap: float = 1e-4,
    time_limit: float | None = 60,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Promise:
    """Plans without and with a new order. It is served after the other orders of its period.

    Service targets hold with the order too. If that takes higher backlog prices, all costs are at those.

    Args:
        problem: The problem as it is.
        part: The part that is asked for.
        quantity: How many.
        due: When: a day, or a period's label or number.
        start: The plan in force, as `evaluate` takes it.
        freeze: Keep its decisions in so many first periods.
        gap: Stop once a plan is proven within this share of its cost; 0 proves it outright.
        time_limit: For all the plans together, in seconds. None for no limit.
        seed: A whole number that fixes all random choices.
        progress: Called with a `Progress` a few times a second.
        stop: Setting it, from any thread, ends the searches as Ctrl-C does.
    """
    limits, shop = checked_limits(gap, time_limit, seed), shop_of(problem)
    parts, given = shop.parts, None if start is None else full_plan(shop, start)
    if part not in parts:
        raise refusal("part", f"{quoted(part)} is not a part of this problem{suggestion(part, parts)}")
    size = checked({"quantity": quantity}, Field("quantity", "", least=1e-9))["quantity"]
    order = Order(ENQUIRY, part=part, period=period_of(problem, due), quantity=size)
    with catching():
        run = Run(limits.time_limit)

        def solved(which: Problem, near: Plan | Evaluation | None, share: float) -> Result:
            own = limits._replace(time_limit=share * max(run.left, 0))
            return solve_with(
                which, "exact", own, near, progress, stop, freeze=freeze, is_hint=True, costs_freeze=False
            )

        without = base = solved(problem, start, 0.5)
        prices = without.backlog_prices
        try:
            taken = solved(_with_order(problem, prices, order), without, 0.25 if prices else 1)
        except InputError as error:
            raise refusal("", f"the order cannot be taken, though there is a plan without it: {error}") from None
        targets, causes = _targets_with(without, order), {}
        if taken.status != "interrupted" and _falls_short(without, taken, targets):
            aimed = solved(_aimed_at(without, order, targets), taken, 0.75)
            prices, causes = aimed.backlog_prices, {name: one.cause for name, one in aimed.targets.items()}
            taken = replace(aimed, **vars(evaluate(_with_order(problem, prices, order), aimed)))
            if prices != without.backlog_prices:
                base = solved(at_prices(problem, prices), without, 1)
        # The later search may have found a plan that is better without the order too. The order must not gain by that.
        base = or_cheaper(base, [taken], limits.gap)
    without = without if prices else base
    if given is not None:
        given.backlog_prices = without.backlog_prices
    in_force = without if given is None else evaluate(problem, given)
    is_repriced = prices != without.backlog_prices
    found = Promise(
        without=without,
        in_force=in_force,
        taken=taken,
        as_planned=evaluate(taken.problem, in_force),
        base_cost=base.expected_cost,
        backlog_prices=prices,
        warnings=[*problem.warnings, *_on_targets(without, taken, prices, causes)],
        base_bound=base.lower_bound,
        in_force_cost=(evaluate(at_prices(problem, prices), in_force) if is_repriced else in_force).expected_cost,
    )
    found.warnings.extend([*(given.warnings if given else ()), *_doubts(found)])
    return found


def _with_order(problem: Problem, prices: Prices, order: Order) -> Problem:
    """At these backlog prices, and with the look-ahead spelt out, so that the order is all that differs."""
    return with_one_off(planned(at_prices(problem, prices)), order)


def _reached(without: Result, taken: Result, part: str) -> float:
    return replace(taken.parts[part], look_ahead=without.look_ahead).on_time


def _targets_with(without: Result, order: Order) -> dict[str, float]:
    """A target that was out of reach is not sought again.

    The order must meet its part's target by itself: the service that others have to spare is no reason to leave it.
    """
    targets = {name: one.target if one.is_met else one.reached - NOTICEABLE for name, one in without.targets.items()}
    if (name := order.part) in targets:
        one, demand = without.targets[name], without.parts[name].demand[: len(without.problem.labels)].sum()
        targets[name] = float((one.reached * demand + one.target * order.quantity) / (demand + order.quantity))
    return {name: min(max(target, 0), 1) for name, target in targets.items()}


def _falls_short(without: Result, taken: Result, targets: dict[str, float]) -> bool:
    """Where its part's lateness has a price, an order that is likely enough may use what others have to spare."""
    own, asked = taken.problem.orders[-1].part, targets_of(without.problem)
    if without.backlog_prices.get(own) and taken.orders[-1].on_time_chance >= asked[own]:
        targets = targets | {own: min(targets[own], asked[own])}
    return any(_reached(without, taken, name) < target - 1e-12 for name, target in targets.items())


def _aimed_at(without: Result, order: Order, targets: dict[str, float]) -> Problem:
    """Today's prices are floors, so only those change that must."""
    problem = at_prices(without.problem, without.backlog_prices)
    parts = [replace(part, service_target=targets.get(part.name)) for part in problem.parts]
    return with_one_off(replace(problem, parts=parts), order)


def _doubts(found: Promise) -> list[Notice]:
    plan, lacking = found.in_force, (one for one in found.taken.warnings if isinstance(one, Notice))
    texts = [Notice(one.code, f"With the order: {one}") for one in lacking if one.code == "input_not_there"]
    if not found.margin.settled:
        is_finished = found.without.status == found.taken.status == "optimal"
        texts.append(
            Notice(
                "not_settled",
                "The two plans are not proven closely enough to settle the extra cost of planning again, "
                "and its chances "
                f"and changes are those of these plans; give {'a smaller gap' if is_finished else 'it more time'}.",
            )
        )
    if plan.violations:
        texts.append(
            Notice(
                "rule_broken",
                f"The plan in force breaks a rule, so it cannot be kept as it stands: {plan.violations[0]}.",
            )
        )
    elif (saving := plan.expected_cost - found.without.expected_cost) > NOISE * abs(plan.expected_cost):
        texts.append(
            Notice(
                "assumed",
                f"Without the order too, planning again would save {saving:,.2f} on the plan in force. "
                "That saving, and the changes that it takes, are not counted for the order.",
            )
        )
    return texts


def _on_targets(without: Result, taken: Result, prices: Prices, causes: dict[str, str | None]) -> list[Notice]:
    found = []
    if raised := [quoted(name) for name, price in prices.items() if price != without.backlog_prices[name]]:
        found.append(
            Notice(
                "assumed",
                f"Keeping the service targets takes a higher backlog price for {some(raised)}. "
                "The plans with and without the order are both costed at it.",
            )
        )
    if missed := [
        quoted(name) + (f", as {causes[name]}" if causes.get(name) else "")
        for name, one in without.targets.items()
        if one.is_met and _reached(without, taken, name) < one.target - 1e-12
    ]:
        found.append(
            Notice("target_missed", f"With the order, the service target is missed for {some(missed, 3, '; for ')}.")
        )
    return found
