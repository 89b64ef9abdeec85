"""A named grid of cells, which is read only if it is needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, TypeAlias

from unbuild.problem.notices import Notice

Row: TypeAlias = Sequence[Any]
Judge: TypeAlias = Callable[[Row], int]
"""How well a row would do as the header."""


@dataclass
class Looks:
    """What a workbook knows of a sheet beside its values. Rows and columns count from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The first row and column of each range, then the last."""
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    digits: dict[tuple[int, int], int] = field(default_factory=dict)
    """For a number shown with leading zeros, how many digits it shows."""
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    percent_columns: set[int] = field(default_factory=set)
    money_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    strikes_by_rule: bool = False
    """Whether a conditional format strikes some cells through."""
    from_1904: bool = False


@dataclass
class Grid:
    rows: list[Row]
    delimiter: str | None = None
    notes: list[Notice] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)
    encoding: str | None = None
    """The code page, where it had to be assumed."""


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    load: Callable[[Judge], Grid]
    in_workbook: bool = False
    hidden: bool = False
    inner: Callable[[], list["Sheet"]] | None = None
    """For a workbook among several files, its sheets."""
    given: bool = False
    """The user named this very file, so it is not to be passed over."""
    content: Callable[[], bytes] | None = None
    """For a mapping, which lies among the sheets but is none."""
    is_turned: bool = False
    """The grid's rows are the file's columns."""

    @property
    def place(self) -> str:
        return f'sheet "{self.name}"' if self.in_workbook else ""

    @property
    def title(self) -> str:
        return self.name if self.in_workbook else PurePath(self.file).name


def cell_name(row: int, column: int) -> str:
    """A1 for row 0 and column 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
