"""How a field is declared: once, on its dataclass, as `field(default=..., metadata=about(...))`.

The checks, the JSON Schema, the tables, the command line's flags and the docstring all follow from that.
"""

import dataclasses
from dataclasses import dataclass
from functools import cache
from inspect import cleandoc
from textwrap import fill
from typing import Any, Literal, TypedDict, TypeVar, Unpack

from unbuild.problem import limits

FORMAT = 1
AUTO = "auto"

Kind = Literal[
    "number",
    "name",
    "flag",
    "past_period",
    "later_period",
    "periods",
    "records",
    "lead_time",
    "yields",
    "part_lead_times",
    "fixed_lots",
    "period",
    "law",
    "recovery",
    "uses",
    "look_ahead",
    "inputs",
    "choice",
    "flags",
]
Class = TypeVar("Class", bound=type)


@dataclass(frozen=True)
class Field:
    """What is known of a field. `name`, `required` and `default` come from its dataclass, if it has one."""

    name: str
    meaning: str
    kind: Kind = "number"
    required: bool = False
    by_period: bool = False
    """It takes one value, or one for each period."""
    whole: bool = False
    least: float = 0
    most: float = limits.QUANTITY
    """The largest value; for a list of records, the greatest length."""
    default: Any = None
    unit: str = ""
    symbol: str = ""
    """Its symbol in Slama et al. (2021)."""
    headers: str = ""
    """Other names for its column, or for a list's table, with spaces between."""
    otherwise: float | None = None
    """In a table by period, the value where neither a cell, a usual value nor the default gives one."""
    counts_periods: bool = False
    """Its unit depends on the length of a period, so a header that names another length is refused."""
    scalable: bool = False
    """`sweep` can scale it."""
    is_key: bool = False
    """It names its record, so no two records of a list may share it."""
    refers_to: str = ""
    """The list whose records it names."""
    record: type | None = None
    """For a list, the dataclass of its records."""
    choices: tuple[str, ...] = ()
    """The words that it may hold."""

    @property
    def varies(self) -> bool:
        """Whether it can hold a list with an entry for each period."""
        return self.by_period or self.kind in ("fixed_lots", "flags")

    @property
    def members(self) -> tuple["Field", ...]:
        """For a list, the fields of its records."""
        return () if self.record is None else fields_of(self.record)

    @property
    def key(self) -> "Field | None":
        """For a list, the field that names a record."""
        return next((member for member in self.members if member.is_key), None)

    @property
    def noun(self) -> str:
        """For a list, what one of its records is called."""
        return self.name.removesuffix("s")


class Traits(TypedDict, total=False):
    """What a declaration may say. `Field` explains each."""

    kind: Kind
    by_period: bool
    whole: bool
    least: float
    most: float
    symbol: str
    headers: str
    otherwise: float
    counts_periods: bool
    scalable: bool
    is_key: bool
    refers_to: str
    record: type
    choices: tuple[str, ...]


def about(meaning: str, unit: str = "", **traits: Unpack[Traits]) -> dict[str, Field]:
    """The metadata that declares a field of a dataclass."""
    return {"unbuild": Field("", meaning, unit=unit, **traits)}


def about_cost(meaning: str, unit: str, **traits: Unpack[Traits]) -> dict[str, Field]:
    """The same for a price, which may vary by period and be swept."""
    usual: Traits = {"by_period": True, "most": limits.COST, "scalable": True}
    return about(meaning, unit, **(usual | traits))


def about_list(record: type, meaning: str, most: int, headers: str = "") -> dict[str, Field]:
    """The same for a list of at most `most` records. Its name is a plural in -s."""
    return about(meaning, kind="records", record=record, most=most, headers=headers)


def fields_of(owner: type) -> tuple[Field, ...]:
    """The declared fields of a dataclass. A subclass that only changes a default need not declare it again."""
    return _fields_of(owner)


@cache
def _fields_of(owner: type) -> tuple[Field, ...]:
    declared: dict[str, Field] = {}
    for base in filter(dataclasses.is_dataclass, reversed(owner.__mro__)):
        declared |= {item.name: item.metadata["unbuild"] for item in dataclasses.fields(base) if item.metadata}
    found = []
    for item in dataclasses.fields(owner):
        if item.name in declared:
            default = item.default if item.default_factory is dataclasses.MISSING else item.default_factory()
            required = default is dataclasses.MISSING
            known: dict[str, Any] = {"name": item.name, "required": required, "default": None if required else default}
            found.append(dataclasses.replace(declared[item.name], **known))
        elif item.compare:
            raise TypeError(f"{owner.__name__}.{item.name} must be declared with field(metadata=about(...))")
    return tuple(found)


def documented(owner: Class) -> Class:
    """Ends the docstring of a dataclass with its declared fields."""
    entries = [fill(_help(item), 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for item in fields_of(owner)]
    owner.__doc__ = "\n".join([cleandoc(owner.__doc__ or ""), "", "Attributes:", *entries])
    return owner


def _help(field: Field) -> str:
    sentences = [f"{field.name} ({field.symbol}):" if field.symbol else f"{field.name}:", field.meaning]
    if field.unit:
        sentences.append(f"Unit: {field.unit}.")
    if field.by_period:
        sentences.append("One value, or one for each period.")
    if isinstance(field.default, int | float):
        sentences.append(f"Default: {field.default}.")
    return " ".join(sentences)


YIELD = Field("yield", "Parts from one product.")
INPUT = Field("input", "Parts that one unit takes.")
PROBABILITY = Field("probability", "Chance of a lead time.", most=1.01)
RECOVERY = Field("recovery", "Chance that one piece is usable.", most=1)
LAW_PARAMETER = Field("parameter", "The mean or the sd of a law.", by_period=True)
USE = (
    Field("time_per_unit", "Time at the work centre for each product taken apart.", default=0, unit="time"),
    Field("setup_time", "Time at the work centre for starting a lot.", default=0, unit="time"),
)
PRICE_OF_BACKLOG = Field("backlog_prices", "", most=limits.COST)
LOT = Field("lot", "Products started in a period.", whole=True)
