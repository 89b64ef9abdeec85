"""Rewrites all of a problem's values by period at once, as a longer or a later horizon needs."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from unbuild.problem.fields import Field
from unbuild.problem.laws import LATER
from unbuild.problem.lead_times import rescaled
from unbuild.problem.model import LINE, LISTS, Problem, Product
from unbuild.problem.processes import TAKE_APART

END_PENALTY = 1.5


class Series(NamedTuple):
    """One list with an entry for each period."""

    owner: str | None
    """The name of its product, part or work centre. None for the problem's own."""
    field: str
    key: str | None
    """Within a law, the parameter; within `part_lead_times`, the part."""
    values: list[Any]
    later: Sequence[float] = ()
    """What a law says of the periods after the last."""

    def stated_after(self, count: int) -> list[Any]:
        """So many of those, which repeat; or none."""
        return list(itertools.islice(itertools.cycle(self.later), count))


def with_series(problem: Problem, change: Callable[[Series], Any], added: int = 0) -> dict[str, Any]:
    """The problem as data, with each list by period replaced. It is not checked.

    Its last period is then so many `added` periods later.
    """
    data, periods = problem.to_dict(), len(problem.labels)

    def rewrite_law(law: dict[str, Any], owner: str, field: str) -> None:
        later = law[LATER]
        for key, more in later.items():
            own = law[key] if isinstance(law[key], list) else [law[key]] * periods
            law[key], turn = change(Series(owner, field, key, own, more)), added % len(more)
            later[key] = more[turn:] + more[:turn]

    def rewrite(record: dict[str, Any], known: tuple[Field, ...]) -> None:
        for field in (field for field in known if field.name in record):
            value, owner = record[field.name], record.get("name")
            if field.kind == "law" and LATER in value:
                rewrite_law(value, record["name"], field.name)
            elif field.kind in ("law", "part_lead_times"):
                lists = {key: item for key, item in value.items() if isinstance(item, list)}
                value |= {key: change(Series(owner, field.name, key, item)) for key, item in lists.items()}
            elif field.varies and isinstance(value, list):
                record[field.name] = change(Series(owner, field.name, None, value))

    rewrite(data, LINE)
    for name, listed in LISTS.items():
        for record in data.get(name, ()):
            rewrite(record, listed.members)
    return data


def ordered_by_period(problem: Problem) -> dict[str, list[float]]:
    """For each part that has orders, their quantity by period."""
    found: dict[str, list[float]] = {}
    for order in problem.orders:
        found.setdefault(order.part, [0] * len(problem.labels))[cast(int, order.period) - 1] += order.quantity
    return found


def mean_of_law(series: Series, law: Mapping[str, Any]) -> Any:
    """The parameter of one period that gives the mean and the variance that its law has on average."""
    values = series.values
    if series.key == "mean":
        return math.fsum(values) / len(values)
    if series.key == "sd":
        # A negative binomial law has no spread where its mean is 0.
        means = law["mean"] if isinstance(law["mean"], tuple) else [law["mean"]] * len(values)
        counts = [law["law"] == "normal" or mean > 0 for mean in means]
        return math.sqrt(math.fsum(sd * sd * count for sd, count in zip(values, counts, strict=True)) / len(values))
    mixed: dict[str, float] = {}
    for table in values:
        for quantity, chance in rescaled(table):
            mixed[str(quantity)] = mixed.get(str(quantity), 0) + chance / len(values)
    return {quantity: min(chance, 1) for quantity, chance in mixed.items()}


def ends_high(costs: Sequence[float]) -> bool:
    """A last cost far above all others prices the end of the horizon, and not that date."""
    return len(costs) > 1 and costs[-1] > END_PENALTY * max(costs[:-1])


def has_an_end(product: Product) -> bool:
    """Whether its max_lot turns to 0, or from 0, for good: a last buy, or a change of bill. A teardown only pauses."""
    most = product.max_lot
    return product.kind != TAKE_APART and isinstance(most, tuple) and len(list(itertools.groupby(most, bool))) == 2


def cycle_of(values: list[Any], times: int = 3) -> int | None:
    """The length of a pattern that the values go through so many times or more."""
    lengths = range(1, min(len(values) // times, 53) + 1)
    return next((length for length in lengths if values[length:] == values[:-length]), None)


def in_cycle(values: list[Any], length: int, count: int) -> list[Any]:
    """The next so many values of that pattern."""
    return [values[len(values) - length + k % length] for k in range(count)]
