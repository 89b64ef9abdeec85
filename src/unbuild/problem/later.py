"""What is wanted and received after the last period: what is known of it, and otherwise the usual."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from unbuild.problem.model import LaterDemand, LaterReceipt, Part, Problem
from unbuild.problem.series import Series, cycle_of, mean_of_law, ordered_by_period


class Course(NamedTuple):
    """How a part's demand, or what is ordered of it, runs."""

    own: Sequence[float]
    """In the problem's own periods."""
    stated: float | None
    """The usual quantity, where the problem gives one."""
    known: dict[int, float]
    """By period after the last, from 0."""

    @property
    def usual(self) -> float:
        if self.stated is not None:
            return self.stated
        return self.own[0] if len(set(self.own)) == 1 else math.fsum(self.own) / len(self.own)

    def after(self, count: int) -> list[float]:
        """In so many periods after the last."""
        usual = self.usual
        return [self.known.get(k, usual) for k in range(count)]


class Wanted(NamedTuple):
    demand: Course
    orders: Course


def wanted_of(problem: Problem) -> dict[str, Wanted]:
    """By part. Each of the two goes on by itself, since an order book often reaches further than other demand."""
    periods, ordered = len(problem.labels), ordered_by_period(problem)
    plain, named = (by_part(row for row in problem.later_demand if bool(row.id) == has_id) for has_id in (False, True))

    def course(own: Any, stated: float | None, listed: dict[int, float]) -> Course:
        own = own if isinstance(own, Sequence) else [own] * periods
        return Course(own, stated, _with_quiet_periods(own, listed))

    return {
        part.name: Wanted(
            course(part.demand, part.usual_demand, plain[part.name]),
            course(ordered.get(part.name, 0), part.usual_orders, named[part.name]),
        )
        for part in problem.parts
    }


def by_part(rows: Iterable[LaterDemand | LaterReceipt]) -> defaultdict[str, dict[int, float]]:
    """The quantities by part, and then by period after the last, from 0."""
    found: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        found[row.part][row.after - 1] = found[row.part].get(row.after - 1, 0) + row.quantity
    return found


def _with_quiet_periods(own: Sequence[float], listed: dict[int, float]) -> dict[int, float]:
    """A stretch with nothing listed is quiet if a listed period ends it, and the part has one as long in its own.

    A longer stretch is unknown. Otherwise one far-off order would say that nothing else is wanted until then.
    """
    if not listed:
        return listed
    longest = max((len(list(run)) for is_wanted, run in itertools.groupby(own, bool) if not is_wanted), default=0)
    stretches = (range(a + 1, b) for a, b in itertools.pairwise([-1, *sorted(listed)]))
    return {k: 0 for stretch in stretches if len(stretch) <= longest for k in stretch} | listed


def usual_of_law(problem: Problem, series: Series) -> Any:
    """The parameter of a forecast in a period after the last. A mean that `roll` filled in is not averaged again."""
    if problem.filled_in and not cycle_of(series.values):
        return series.values[-1]
    owners = problem.products if series.field == "uncertain_supply" else problem.parts
    return mean_of_law(series, next(getattr(owner, series.field) for owner in owners if owner.name == series.owner))


def standing_receipts(part: Part) -> float:
    """What comes in every period goes on. What comes on top of that was bought once.

    Where a purchase takes the whole horizon, single ones may fill every period, and so show nothing.
    """
    if not isinstance(part.receipts, tuple):
        return part.receipts  # type: ignore[return-value]
    is_filled = part.buy_cost is not None and part.buy_lead_time >= len(part.receipts)
    return 0 if is_filled else min(part.receipts)


def continued(value: Any, periods: int, more: list[float]) -> Any:
    """A value by period, with more periods. One value stays one if they are the same."""
    if not isinstance(value, Sequence) and set(more) <= {value}:
        return value
    return [*(value if isinstance(value, Sequence) else [value] * periods), *more]


def moved_on(rows: Iterable[dict[str, Any]], count: int) -> list[dict[str, Any]]:
    """Of later demand or receipts as data, those that are still later once so many periods are added."""
    return [row | {"after": row["after"] - count} for row in rows if row["after"] > count]
