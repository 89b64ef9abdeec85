"""What changed from one plan to the next."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from unbuild.api import evaluate, shop_of
from unbuild.problem.faults import InputError, quoted, refusal, some
from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.notices import Notice
from unbuild.problem.processes import VERBS
from unbuild.problem.results import Evaluation, checked_result, missed_targets
from unbuild.problem.trades import KINDS

ACTIONS = {"plan": "take apart", "purchases": "buy", "scrapped": "scrap"}
FURTHEST_MOVE, FURTHEST_WITH_NEW_SIZE = 4, 2


@documented
@dataclass(frozen=True)
class Change:
    """One lot, purchase or scrap that is not as it was. One that has moved may have a new size too."""

    change: Literal["added", "dropped", "moved", "resized"] = field(
        metadata=about('"added", "dropped", "moved" or "resized".')
    )
    action: str = field(metadata=about('"take apart", "build", "use", "buy" or "scrap".'))
    name: str = field(metadata=about("The product, or the part that is bought or scrapped."))
    old_period: str | None = field(metadata=about("The label of its period in the old plan, or None."))
    new_period: str | None = field(metadata=about("The same in the new plan."))
    old_quantity: int = field(metadata=about("Its size in the old plan."))
    new_quantity: int = field(metadata=about("Its size in the new plan."))


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Difference:
    """Two plans side by side. Their own costs may be for different periods, so `unchanged` is the fair measure."""

    changes: list[Change] = field(metadata=about("In order of period. The look-ahead is left out."))
    periods: list[str] = field(metadata=about("The labels of the periods that both plans have."))
    old: Evaluation = field(repr=False, metadata=about("The old plan, in its own problem."))
    new: Evaluation = field(repr=False, metadata=about("The new plan."))
    unchanged: Evaluation | None = field(
        repr=False,
        metadata=about("The new plan with the old one's decisions in those periods; None if they no longer fit."),
    )
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))

    @property
    def is_like_for_like(self) -> bool:
        """Whether `old` and `new` are costed in one problem, at the same backlog prices."""
        return self.old.problem == self.new.problem and self.old.backlog_prices == self.new.backlog_prices

    @property
    def _old_cost(self) -> float:
        """Backlog prices are no property of the shop, so a change in them alone is no change in cost."""
        is_repriced = self.old.problem == self.new.problem and not self.is_like_for_like
        return (self.unchanged if is_repriced and self.unchanged else self.old).expected_cost

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each change."""
        return list(map(asdict, self.changes))

    def to_dict(self) -> dict[str, Any]:
        """The difference as strict JSON data."""
        plans = {"old": self.old, "new": self.new, "unchanged": self.unchanged}
        figures = {
            name: plan and {"expected_cost": plan.expected_cost, "on_time": plan.on_time}
            for name, plan in plans.items()
        }
        moves = {
            "cost_change": self.new.expected_cost - self._old_cost,
            "on_time_change": self.new.on_time - self.old.on_time,
        }
        return {
            "format": FORMAT,
            "changes": self.rows(),
            "periods": self.periods,
            **figures,
            **moves,
            "warnings": self.warnings,
        }


def diff(old: Evaluation, new: Evaluation) -> Difference:
    """The lots, purchases and scrap that were added, dropped, moved and resized, and the change in cost and service.

    Args:
        old: The earlier result.
        new: The later one. Periods are matched by their dates or labels.
    """
    checked_result(old, "old")
    checked_result(new, "new")
    own, then = new.problem.labels, {label: t for t, label in enumerate(old.periods)}
    if isinstance(old.problem.periods, int) != isinstance(new.problem.periods, int) and then.keys().isdisjoint(own):
        then = {label: t for t, label in enumerate(own[: len(old.periods)])}
    if then.keys().isdisjoint(own):
        spans = (f"{quoted(plan.problem.labels[0])} to {quoted(plan.problem.labels[-1])}" for plan in (old, new))
        raise refusal("", "the plans have no period in common: they are for {} and for {}".format(*spans))
    # The old look-ahead was no commitment, so a lot in a period that is new counts as added.
    at = {t: then[label] for t, label in enumerate(own) if then.get(label, len(then)) < len(old.problem.labels)}
    shown = [t for t, label in enumerate(own) if t >= min(at, default=0)]
    changes, mixed = [], dict[str, dict[str, list[int]]]()
    verbs = {product.name: VERBS[product.kind] for plan in (old, new) for product in plan.problem.products}
    for key, action in ACTIONS.items():
        before, after = getattr(old, key), getattr(new, key)
        for name in dict.fromkeys([*after, *before]):
            now = after.get(name, [0] * len(new.periods))
            was = [before[name][at[t]] if name in before and t in at else 0 for t in range(len(now))]
            verb = verbs.get(name, action) if key == "plan" else action
            changes += _changes(verb, name, [own[t] for t in shown], *(np.array(row)[shown] for row in (was, now)))
            mixed.setdefault(key, {})[name] = [was[t] if t in at else now[t] for t in range(len(now))]
    changes.sort(key=lambda change: min(own.index(label) for label in (change.old_period, change.new_period) if label))
    unchanged, warnings = _in_the_new_problem(new, mixed)
    for name, plan in (("old", old), ("new", new)):
        if missed := list(map(quoted, missed_targets(plan))):
            warnings.append(Notice("target_missed", f"The {name} plan misses the service target for {some(missed)}."))
    periods = [own[t] for t in at]
    return Difference(changes=changes, periods=periods, old=old, new=new, unchanged=unchanged, warnings=[*warnings])


def _changes(action: str, name: str, labels: list[str], was: Any, now: Any) -> list[Change]:
    found = [
        Change("resized", action, name, labels[t], labels[t], int(was[t]), int(now[t]))
        for t in np.flatnonzero((was > 0) & (now > 0) & (was != now))
    ]
    gone, come = (set(np.flatnonzero((a > 0) & (b == 0)).tolist()) for a, b in ((was, now), (now, was)))
    near = [
        (was[a] != now[b], abs(a - b), a, b)
        for a in gone
        for b in range(a - FURTHEST_MOVE, a + FURTHEST_MOVE + 1)
        if b in come
    ]
    for is_resized, distance, a, b in sorted(near):
        if a in gone and b in come and not (is_resized and distance > FURTHEST_WITH_NEW_SIZE):
            found.append(Change("moved", action, name, labels[a], labels[b], int(was[a]), int(now[b])))
            gone.remove(a)
            come.remove(b)
    found += [Change("dropped", action, name, labels[t], None, int(was[t]), 0) for t in sorted(gone)]
    return found + [Change("added", action, name, None, labels[t], 0, int(now[t])) for t in sorted(come)]


def _in_the_new_problem(new: Evaluation, mixed: dict[str, Any]) -> tuple[Evaluation | None, list[Notice]]:
    shop = shop_of(new.problem)
    known = {key: shop.parts if key in KINDS else shop.products for key in ACTIONS}
    plan = {
        key: {name: row for name, row in rows.items() if name in known[key] or any(row)} for key, rows in mixed.items()
    }
    try:
        found = evaluate(new.problem, plan | {"backlog_prices": new.backlog_prices})
    except InputError as error:
        return None, [Notice("left_out", f"The old plan cannot be costed in the new problem: {error.faults[0]}.")]
    broken = [
        Notice("rule_broken", f"The old plan would now break a rule, so its cost flatters it: {one}.")
        for one in found.violations[:1]
    ]
    return found, broken
