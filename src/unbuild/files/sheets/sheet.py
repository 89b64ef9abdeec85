"""A named grid of cells, which is read only if it is needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Row: TypeAlias = Sequence[Any]
Judge: TypeAlias = Callable[[Row], int]
"""How well a row would do as the header."""


@dataclass
class Grid:
    rows: list[Row]
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    load: Callable[[Judge], Grid]
    in_workbook: bool = False

    @property
    def place(self) -> str:
        return f'sheet "{self.name}"' if self.in_workbook else ""


def cell_name(row: int, column: int) -> str:
    """A1 for row 0 and column 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
