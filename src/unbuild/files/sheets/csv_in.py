"""Delimited text in any usual encoding, with any usual delimiter."""

import csv
import io
import itertools
import json
import re
from pathlib import PurePath

from unbuild.files.sheets.csv_out import unguarded
from unbuild.files.sheets.sheet import Grid, Judge, Row
from unbuild.problem import limits
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.notices import Notice

DELIMITERS = ",;\t|"
HEADER_ROWS = 60
# Read as Windows-1252, other code pages give runs of accents, or signs in the middle of words.
_GARBLED = re.compile(r"[À-ÿ]{3}|[a-zA-Z][³¹¿¡¥¾¼¯][a-zA-Z]|¨[¡-º]|\ufffd|Ã[\x80-\xbf]")


def _decoded(data: bytes, file: str, encoding: str | None) -> tuple[str, list[Notice]]:
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise refusal("", "is a workbook, not text; give it the extension .xlsx, .xls or .ods", file)
    marked = json.detect_encoding(data)
    chosen = marked if marked != "utf-8" or not encoding else encoding
    for attempt in dict.fromkeys([marked, chosen]):
        try:
            return data.decode(attempt).lstrip("\ufeff"), []
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    text = data.decode("cp1252", "replace")
    if chosen != "utf-8" or encoding or _GARBLED.search(text):
        cause = f"is not {chosen.upper()} text; save it as UTF-8, or name its code page, such as --encoding cp1250"
        raise refusal(f"line {line}", cause, file)
    sample = re.search(r"[\w ]{0,12}[^\x00-\x7f][\w ]{0,12}", text)
    note = f"{PurePath(file).name} is not UTF-8, and was read as Windows-1252."
    return text, [Notice("assumed", f"{note} If {quoted(sample and sample[0])} is wrong, give --encoding.")]


def _fit(sample: str, delimiter: str, judge: Judge) -> tuple[int, int]:
    try:
        rows = list(itertools.islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), HEADER_ROWS))
    except csv.Error:
        return -1, 0
    return max(((judge(row), len(row)) for row in rows), default=(0, 0))


def read_csv(data: bytes, file: str, encoding: str | None, judge: Judge) -> Grid:
    text, notes = _decoded(data, file, encoding)
    declared = re.match(r'"?sep=(.)"?[ \t;,]*(?=[\r\n])', text, re.IGNORECASE)
    if declared and declared[1] in DELIMITERS:
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda delimiter: _fit(text[:200_000], delimiter, judge))
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > limits.CELLS:
        raise refusal("", f"has more than the limit of {limits.CELLS:,} cells", file)
    # Spaces before a name may show its level in a bill of materials, so they stay unless a quote follows them.
    lines = io.StringIO(text.rstrip("\x1a\0"), newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=' "' in text or "  " not in text)
    rows: list[Row] = []
    known: dict[str, str] = {}
    try:
        # Tuples of shared strings take far less memory than lists, and the garbage collector skips them.
        rows.extend(tuple(map(known.setdefault, row, row)) for row in reader)
    except csv.Error as error:
        raise refusal(f"row {len(rows) + 1}", f"is not valid CSV ({error}); is a quote left open?", file) from None
    if any(cell.startswith("```") for cell in known):
        # The fence around a pasted table would otherwise be read as a name.
        rows = [() if len(row) == 1 and re.fullmatch(r"```\w*", row[0]) else row for row in rows]
    if any(cell.startswith("'") for cell in known):
        rows = [tuple(map(unguarded, row)) for row in rows]
    return Grid(rows, delimiter, notes, encoding="cp1252" if notes else None)
