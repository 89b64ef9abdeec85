"""The faults and notes of one reading."""

from typing import NamedTuple, Protocol

from unbuild.files.sheets.sheet import Sheet
from unbuild.problem.faults import Fault, InputError
from unbuild.problem.notices import Notice
from unbuild.problem.values import MOST_FAULTS, Path


class Placed(Protocol):
    """A table, as far as naming one of its cells goes."""

    sheet: Sheet

    def place(self, i: int, column: str) -> str: ...


class Origin(NamedTuple):
    """The cell that a value came from."""

    table: Placed
    row: int
    column: str


class Log:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.notes: list[Notice] = []
        self.origins: dict[Path, dict[Path, Origin]] = {}
        """By list, record's name and field, then by the path within: values from outside their record's row."""
        self.spellings: dict[str, str] = {}
        """Between a number and the same with the leading zeros that its format shows, both ways."""

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= MOST_FAULTS:
            self.finish()

    def finish(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))
