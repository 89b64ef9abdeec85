"""Which inputs differ between two problems. Periods are matched by their labels, and only shared ones count."""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

from unbuild.problem.fields import Field
from unbuild.problem.model import LINE, LISTS, Order, Problem

FEW_PERIODS = 2
"""Where more differ, their means stand for them."""


class InputChange(NamedTuple):
    what: str
    old: str
    new: str


def input_changes(old: Problem, new: Problem) -> list[InputChange]:
    return list(_Pair(old, new).changes())


def _text(value: Any) -> str:
    if isinstance(value, Mapping) and all(isinstance(key, int) for key in value):
        return " or ".join(f"{key}" + f" ({100 * chance:.4g} %)" * (len(value) > 1) for key, chance in value.items())
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_text(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return "by period"
    return "-" if value is None else f"{value:,.10g}" if type(value) in (int, float) else str(value)


class _Pair:
    def __init__(self, old: Problem, new: Problem) -> None:
        self.old, self.new, at = old, new, {label: t for t, label in enumerate(old.labels)}
        self.shared = {label: (at[label], t) for t, label in enumerate(new.labels) if label in at}
        self.counts, self.is_aligned = (len(old.labels), len(new.labels)), old.labels == new.labels

    def changes(self) -> Iterator[InputChange]:
        yield from self._fields("", tuple(known for known in LINE if known.name != "filled_in"), self.old, self.new)
        for name, listed in LISTS.items():
            if listed.key is None:
                yield from self._lines(listed)
                continue
            old, new = ({one.name: one for one in getattr(problem, name)} for problem in (self.old, self.new))
            for key in old | new:
                if key not in old or key not in new:
                    yield InputChange(key, *(listed.noun if key in each else "-" for each in (old, new)))
                elif not self.is_aligned or old[key] != new[key]:
                    yield from self._fields(f"{key}, ", listed.members, old[key], new[key])

    def _fields(self, prefix: str, fields: tuple[Field, ...], old: Any, new: Any) -> Iterator[InputChange]:
        for known in fields:
            what = prefix + known.name.replace("_", " ")
            yield from self._values(what, getattr(old, known.name), getattr(new, known.name))

    def _values(self, what: str, old: Any, new: Any) -> Iterator[InputChange]:
        if isinstance(old, Mapping) and isinstance(new, Mapping) and all(isinstance(x, str) for x in (*old, *new)):
            # What a law says of the periods after the last is of other periods in each.
            for key in (key for key in {**old, **new} if self.is_aligned or key != "later"):
                yield from self._values(f"{what}, {key}", old.get(key), new.get(key))
        elif (rows := self._by_period(old, new)) is None:
            yield from [InputChange(what, _text(old), _text(new))] * (old != new)
        elif len(rows) <= FEW_PERIODS:
            yield from (InputChange(f"{what} in {label}", _text(a), _text(b)) for label, (a, b) in rows.items())
        else:
            sides = zip(*rows.values(), strict=True)
            yield InputChange(f"{what} in {len(rows)} periods", *map(_on_average, sides))

    def _by_period(self, *values: Any) -> dict[str, tuple[Any, ...]] | None:
        """The shared periods in which they differ. None unless one is a list by period, and the other fits."""
        sizes = [len(one) if isinstance(one, tuple | list) else None for one in values]
        if sizes == [None, None] or any(n not in (None, count) for n, count in zip(sizes, self.counts, strict=True)):
            return None
        rows = {
            label: tuple(one if n is None else one[t] for one, n, t in zip(values, sizes, at, strict=True))
            for label, at in self.shared.items()
        }
        return {label: pair for label, pair in rows.items() if pair[0] != pair[1]}

    def _lines(self, listed: Field) -> Iterator[InputChange]:
        """Records without a name are the same if all but their quantity is."""

        def quantities(problem: Problem) -> Counter[str]:
            found, labels = Counter[str](), problem.labels
            for one in getattr(problem, listed.name):
                own = {key: x for key, x in vars(one).items() if key != "quantity" and x is not None}
                own |= {"period": labels[own["period"] - 1]} if isinstance(one, Order) else {}
                if own.get("period", "") in self.shared or (self.is_aligned and "period" not in own):
                    words = (f"{key} {x}" if key in ("period", "started", "after") else x for key, x in own.items())
                    found[f"{listed.noun} {', '.join(words)}"] += one.quantity
            return found

        old, new = quantities(self.old), quantities(self.new)
        for key in (key for key in {**old, **new} if old[key] != new[key]):
            yield InputChange(key, _text(old.get(key)), _text(new.get(key)))


def _on_average(values: tuple[Any, ...]) -> str:
    if all(value == values[0] for value in values):
        return _text(values[0])
    return f"{fmean(values):,.4g} on average" if all(type(x) in (int, float) for x in values) else "by period"
