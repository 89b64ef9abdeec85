"""Reading large exports."""

import csv
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

import xlsxwriter

import unbuild
from benchmarks.common import Rows, apart, met, peak_megabytes

START = date(2027, 1, 4)
PARTS, PRODUCTS, WEEKS = 2000, 20, 52


def _tables(demand: int, history: int) -> dict[str, tuple[str, Iterator[tuple[Any, ...]]]]:
    """Invented order lines and work orders."""
    pick = Random(0).randrange

    def order() -> tuple[Any, ...]:
        started = START - timedelta(60 + pick(700))
        return f"core {pick(PRODUCTS)}", started, started + timedelta(3 + pick(30)), 1 + pick(50)

    lines = ((f"part {pick(PARTS)}", START + timedelta(pick(7 * WEEKS)), 1 + pick(20)) for _ in range(demand))
    return {
        "products": ("product,setup_cost", ((f"core {p}", 100) for p in range(PRODUCTS))),
        "parts": ("part,holding_cost,backlog_cost", ((f"part {i}", 0.5, 20) for i in range(PARTS))),
        "yields": ("product,part,quantity", ((f"core {i % PRODUCTS}", f"part {i}", 1) for i in range(PARTS))),
        "periods": ("period", ((START + timedelta(7 * t),) for t in range(WEEKS))),
        "demand": ("part,period,quantity", lines),
        "history": ("product,started,finished,quantity", (order() for _ in range(history))),
    }


def _write(path: Path, demand: int, history: int) -> None:
    if path.suffix:
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, (header, rows) in _tables(demand, history).items():
                sheet = book.add_worksheet(name)
                for r, row in enumerate([header.split(","), *rows]):
                    sheet.write_row(r, 0, row)
        return
    path.mkdir()
    for name, (header, rows) in _tables(demand, history).items():
        with (path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])


def _read(path: Path) -> tuple[float, float]:
    began = time.perf_counter()
    unbuild.read(path)
    return time.perf_counter() - began, peak_megabytes()


def loading(_args: Namespace) -> Rows:
    """Target: the smaller in 10 s, the larger in proportion (within a fifth). A sheet holds a million rows."""
    for name, suffix, larger in (("CSV files", "", 10), ("Workbook", ".xlsx", 5)):
        first = None
        for times in (1, larger):
            with tempfile.TemporaryDirectory() as folder:
                apart(_write, path := Path(folder) / f"problem{suffix}", 200_000 * times, 100_000 * times)
                seconds, megabytes = apart(_read, path)
            first = first or (seconds, megabytes)
            fine = first[0] <= 10 and max(seconds / first[0], megabytes / first[1]) <= 1.2 * times
            rows = {"Form": name, "Demand rows": f"{200_000 * times:,}", "History rows": f"{100_000 * times:,}"}
            yield rows | {"Seconds": f"{seconds:.1f}", "MB": f"{megabytes:.0f}", "Target": met(fine)}
