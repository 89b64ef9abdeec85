"""A planning problem, in the planner's words. Docstrings give the symbols of Slama et al. (2021)."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Self, TypeAlias

from numpy.typing import NDArray

from unbuild.problem import fields
from unbuild.problem.checks import clean_problem

ByPeriod: TypeAlias = float | Sequence[float] | NDArray[Any]
Distribution: TypeAlias = Mapping[int, float]
LeadTime: TypeAlias = Distribution | Sequence[Distribution]


@dataclass(frozen=True)
class Product:
    """Something that is taken apart. Its values are checked when it joins a `Problem`.

    `yields` is R, `lead_time` the distribution of L, `time_per_unit` G and `setup_cost` s.
    docs/file-format.md explains every field.
    """

    name: str
    _: KW_ONLY
    yields: Mapping[str, float]
    lead_time: LeadTime
    time_per_unit: float = 0
    setup_cost: ByPeriod = 0
    unit_cost: ByPeriod = 0
    setup_time: float = 0
    part_lead_times: Mapping[str, LeadTime] = dataclasses.field(default_factory=dict)
    min_lot: int = 0
    lot_multiple: int = 1
    max_lot: ByPeriod | None = None
    supply: ByPeriod | None = None
    fixed_lots: Sequence[int | None] | None = None


@dataclass(frozen=True)
class Part:
    """Something in demand. `holding_cost` is h, `backlog_cost` b, `demand` D and `initial_stock` I₀."""

    name: str
    _: KW_ONLY
    holding_cost: ByPeriod
    backlog_cost: ByPeriod
    demand: ByPeriod = 0
    initial_stock: float = 0


@dataclass(frozen=True)
class OpenOrder:
    """A lot that was started in period 0 or before and has not arrived yet."""

    product: str
    _: KW_ONLY
    quantity: int
    started: int


_CLASSES = {"products": Product, "parts": Part, "open_orders": OpenOrder}


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """A whole problem. Building one checks it, and raises `InputError` with every fault.

    `periods` is T or T labels, `capacity` is C and `overtime_cost` u. Lists and arrays are copied, so
    vary a problem with `dataclasses.replace`.
    """

    periods: int | Sequence[str | date]
    products: Sequence[Product]
    parts: Sequence[Part]
    capacity: ByPeriod | None = None
    overtime_cost: ByPeriod | None = None
    max_overtime: ByPeriod | None = None
    open_orders: Sequence[OpenOrder] = ()
    warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    """What was ignored or assumed in reading it from tables. Results repeat these; files do not keep them."""

    def __post_init__(self) -> None:
        raw = {"format": fields.FORMAT, **vars(self)}
        warnings = tuple(raw.pop("warnings"))
        for key, kind in _CLASSES.items():
            if isinstance(raw[key], list | tuple):
                raw[key] = [vars(item) if isinstance(item, kind) else item for item in raw[key]]
        self._fill(raw)
        vars(self)["warnings"] = warnings

    def _fill(self, raw: Any) -> None:
        clean = clean_problem(raw)
        for key, kind in _CLASSES.items():
            clean[key] = tuple(kind(**record) for record in clean[key])
        vars(self).update({field.name: clean.get(field.name) for field in dataclasses.fields(self)}, warnings=())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The problem that a parsed JSON file describes."""
        problem = cls.__new__(cls)
        problem._fill(data)
        return problem

    def to_dict(self) -> dict[str, Any]:
        """The problem as JSON data, without the fields that are at their defaults."""
        return {"format": fields.FORMAT, **_as_data(self)}

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each period: its label, or its number from 1."""
        return tuple(map(str, range(1, self.periods + 1) if isinstance(self.periods, int) else self.periods))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.products)} products, {len(self.parts)} parts, {len(self.labels)} periods>"


def _as_data(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        given = [
            (field.name, getattr(value, field.name), field.default)
            for field in dataclasses.fields(value)
            if field.compare
        ]
        return {name: _as_data(item) for name, item, default in given if item not in (default, {})}
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(value) if isinstance(value[0], int | float) else [_as_data(item) for item in value]
    return value
