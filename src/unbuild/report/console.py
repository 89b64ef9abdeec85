"""Tables and text for a terminal or a pipe. Nothing that is shown is read as markup."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from unbuild.problem.faults import printable

PIPED_WIDTH = 160
LONGEST_WORD = 12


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
    widest = [max((len(row[c]) for row in cells), default=0) for c in range(len(header))]
    tight = sum(max(width, len(heading)) + 2 for width, heading in zip(widest, header, strict=True)) > out.width
    for c, heading in enumerate(header):
        # Where room is short, the headings of figures wrap first, so that names and dates need not.
        word = min(max(map(len, heading.split()), default=0), LONGEST_WORD)
        grid.add_column(
            Text(printable(heading)),
            justify="left" if c < names else "right",
            overflow="fold",
            width=max(widest[c], word) if tight and c >= names else None,
        )
    for row in cells:
        grid.add_row(*map(Text, row))
    out.print()
    say(out, title, "bold")
    out.print(grid, crop=False)
