"""The frames of pandas and Polars as sheets. Neither library is imported."""

from collections.abc import Mapping
from datetime import datetime, time
from decimal import Decimal
from functools import partial
from pathlib import PurePath
from typing import Any

from unbuild.files.sheets.sheet import Grid, Judge, Row, Sheet
from unbuild.problem import limits
from unbuild.problem.faults import quoted, refusal


def sheets_of_frames(frames: Mapping[Any, Any]) -> list[Sheet]:
    for name, frame in frames.items():
        if not isinstance(name, str) or not (hasattr(frame, "columns") and hasattr(frame, "shape")):
            raise refusal("path", f"must map the names of tables to frames, but {quoted(name)} has {quoted(frame)}")
        if frame.shape[0] * frame.shape[1] > limits.CELLS:
            raise refusal("", f"has more than the limit of {limits.CELLS:,} cells", name)
    return [Sheet(name, PurePath(name).stem, partial(_grid, frame), given=True) for name, frame in frames.items()]


def _grid(frame: Any, _judge: Judge) -> Grid:
    if hasattr(frame, "iter_rows"):
        rows = frame.iter_rows()
    else:
        # An index is a column, unless it only numbers the rows.
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
        rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    # A pivot table has its values' name above its periods.
    header = [name[-1] or name[0] if isinstance(name, tuple) else name for name in frame.columns]
    found: list[Row] = [tuple(map(_cell, row)) for row in (header, *rows)]
    return Grid(found)


def _cell(value: Any) -> Any:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else datetime.combine(value.date(), value.timetz())
    if hasattr(value, "start_time"):
        return _cell(value.start_time)
    value = float(value) if isinstance(value, Decimal) else value.item() if hasattr(value, "item") else value
    return str(value) if isinstance(value, list | dict) else value
