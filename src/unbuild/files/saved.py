"""Reads saved results, and plans, from JSON data."""

import dataclasses
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.checks import refuse_newer_format
from unbuild.problem.faults import InputError, quoted, refusal, some
from unbuild.problem.model import Problem
from unbuild.problem.notices import Notice
from unbuild.problem.plans import BESIDE
from unbuild.problem.results import Evaluation, Result
from unbuild.problem.trades import KINDS

hints_of = cache(get_type_hints)
_NEAR_MISSES = dict.fromkeys(("purchase", "purchased", "buy", "bought"), "purchases") | {"scrap": "scrapped"}


def plan_in(data: Any, problem: Problem) -> Any:
    """The decisions of a saved result, or of any object with a `plan` key. They are checked later."""
    _require_plan(data)
    for key in data:
        meant = _NEAR_MISSES.get(key.lower(), key.lower())
        if meant in KINDS and meant not in data:
            raise refusal(key, f"would be left out of the plan; call it {quoted(meant)}")
    lots = data["plan"]
    if isinstance(lots, list) and len(problem.products) == 1:
        lots = {problem.products[0].name: lots}
    return {"plan": lots, **{key: data.get(key) for key in BESIDE}} if isinstance(lots, dict) else lots


def _require_plan(data: Any) -> None:
    if not isinstance(data, dict) or "plan" not in data:
        raise refusal("plan", 'is required: give a saved result, or {"plan": {"product name": [one lot a period]}}')
    refuse_newer_format(data)
    for key in ("plan", *KINDS):
        if key in getattr(data, "repeated", ()):
            raise refusal(key, "is given more than once")


def result_in(data: Any) -> Evaluation:
    """A key that an older release did not write takes its default. One from a later release is left out."""
    _require_plan(data)
    reader = RecordReader()
    given = {key: value for key, value in data.items() if key != "format"}
    result: Evaluation = reader.value(Result if "status" in data else Evaluation, given)
    if reader.unknown:
        keys = some([quoted(key) for key in reader.unknown], 8)
        result.warnings.append(
            Notice("ignored", f"This result has keys that this unbuild does not know, which were left out: {keys}.")
        )
    return result


class RecordReader:
    """Builds dataclasses from JSON data, by the types of their fields."""

    def __init__(self) -> None:
        self.unknown: dict[str, None] = {}
        """The keys that no field takes, in order."""

    def value(self, hint: Any, data: Any, place: str = "") -> Any:
        try:
            return self._value(hint, data, place)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise refusal(place, "is not as unbuild saves it, so this is not a saved result") from None

    def _value(self, hint: Any, data: Any, place: str) -> Any:
        origin, inner = get_origin(hint), get_args(hint)
        if origin in (UnionType, Union) and NoneType in inner:
            return None if data is None else self._value(inner[0] if len(inner) == 2 else Any, data, place)
        if hint is Problem:
            return Problem.from_dict(data)
        if hint == Floats:
            return np.array(_of_type(data, list), dtype=float)
        if dataclasses.is_dataclass(hint):
            return self._record(hint, _of_type(data, dict), place)
        if origin is list:
            items = _of_type(data, list)
            return items if inner[0] in (int, float, str) else [self._value(inner[0], item, place) for item in items]
        if origin is dict:
            return {key: self._value(inner[1], item, place) for key, item in _of_type(data, dict).items()}
        return _of_type(data, int | float) if hint is float else data

    def _record(self, owner: Any, data: dict[str, Any], place: str) -> Any:
        prefix, hints, given = f"{place}." if place else "", hints_of(owner), {}
        for field in dataclasses.fields(owner):
            if field.name in data:
                given[field.name] = self.value(hints[field.name], data[field.name], prefix + field.name)
            elif field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
                raise refusal(prefix + field.name, "is missing, so this is not a whole saved result")
        self.unknown |= dict.fromkeys(prefix + key for key in data if key not in given)
        return owner(**given)


def _of_type(data: Any, kind: Any) -> Any:
    if not isinstance(data, kind):
        raise TypeError
    return data
