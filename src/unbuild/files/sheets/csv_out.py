"""Writes CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from unbuild.files.disk import write_bytes

FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
"""Text that a spreadsheet would run, with any apostrophes that already guard it."""


def guarded(value: Any) -> Any:
    """An apostrophe keeps text that looks like a formula as text. `unguarded` takes it off again."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    write_bytes(path, csv_bytes(rows))


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(map(guarded, row) for row in rows)
    text = out.getvalue()
    # Without the mark, Excel reads UTF-8 as a Windows code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def rows_of(records: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    """A header of all the records' keys, then a row for each."""
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([record.get(key) for key in header] for record in records)]
