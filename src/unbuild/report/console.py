"""Tables and text for a terminal or a pipe. Nothing that is shown is read as markup."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from unbuild.problem.faults import printable

PIPED_WIDTH = 160


def console(errors: bool = False) -> Console:
    stream = sys.stderr if errors else sys.stdout
    width = None if stream.isatty() else PIPED_WIDTH
    return Console(stderr=errors, width=width, markup=False, highlight=False, emoji=False)


def say(out: Console, text: str, style: str = "") -> None:
    """One paragraph. A terminal wraps it between words; a pipe gets it as one line."""
    out.print(Text(printable(text), style=style), soft_wrap=not out.is_terminal)


def table(out: Console, title: str, header: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> None:
    """The first `names` columns are text, which may wrap; the others are figures, which stay whole."""
    cells = [[printable(cell) for cell in row] for row in rows]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for c, heading in enumerate(header):
        widest = None if c < names else max((len(row[c]) for row in cells), default=0)
        grid.add_column(
            Text(printable(heading)),
            justify="left" if c < names else "right",
            overflow="fold",
            min_width=widest,
        )
    for row in cells:
        grid.add_row(*map(Text, row))
    out.print()
    say(out, title, "bold")
    out.print(grid, crop=False)
