"""Units, in a header or in a cell of their own."""

import itertools
import re
import unicodedata
from datetime import time, timedelta
from functools import cache, lru_cache
from typing import Any, NamedTuple

from unbuild.files import words
from unbuild.files.cells.text import key_of, text_of

HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")


class Unit(NamedTuple):
    """A package, or a unit that is not known, measures only itself."""

    measures: str
    size: float = 1


PIECE = Unit("count")
MEASURED = ("count", "mass", "length", "volume")


@cache
def _quantities() -> dict[str, Unit]:
    each = words.section("units", "quantities").values()
    return {word: Unit(measures, size) for measures, size, text in each for word in text.split()}


def _is(word: str, kind: str) -> bool:
    others = words.meanings("units", "others")
    return kind in (others.get(word), others.get(word.removesuffix("s")))


def _known(key: str) -> Unit | None:
    return _quantities().get(key) or _quantities().get(key.removesuffix("s"))


def unit_of(cell: Any) -> Unit | None:
    """None for an empty cell. "Box of 12" and "100 pcs" are so many pieces."""
    key = key_of(cell)
    if not key or (unit := _known(key)):
        return unit if key else None
    numbers = [word for word in key.split("_") if word.isdecimal()]
    rest = [word for word in key.split("_") if not word.isdecimal() and word not in ("of", "de", "a", "x", "zu")]
    if len(numbers) == 1 and int(numbers[0]) and rest and all(_is(w, "package") or _known(w) == PIECE for w in rest):
        return Unit("count", int(numbers[0]))
    key = key.removesuffix("_es").removesuffix("_s")
    return Unit("box" if key == "boxes" else key.removesuffix("s"))


def is_package(unit: Unit) -> bool:
    return _is(unit.measures, "package")


def is_money(unit: Unit) -> bool:
    return _is(unit.measures, "money")


class Stated(NamedTuple):
    """What a header says of its column's unit."""

    times: tuple[str, ...] = ()
    quantity: Unit | None = None
    money: bool = False
    percent: bool = False
    pieces: int = 1
    """The 100 of "per 100 pcs"."""


def unit_words(text: str) -> list[str]:
    text = "".join(" eur " if unicodedata.category(c) == "Sc" else c for c in text[:200]).replace("%", " pct ")
    key = key_of(re.sub(r"\bp\. ?a\b", " pa ", text, flags=re.IGNORECASE)).replace("per_cent", "pct")
    return key.split("_") if key else []


def is_unit_word(word: str) -> bool:
    return word in words.meanings("units", "times") or bool(_known(word)) or _is_other(word)


def _is_other(word: str) -> bool:
    return any(_is(word, kind) for kind in words.section("units", "others"))


def stated(found: list[str]) -> Stated:
    names = words.meanings("units", "times")
    times = [names[word] for word in found if word in names]
    if any(_is(word, "working") for word in found):
        times = ["workday" if name == "day" else name for name in times]
    if "mm" in found and "ss" in found and not {"h", "hh"} & set(found):
        times = ["minute"]
    amounts = [w for w in found if (_known(w) or _is(w, "package")) and w not in ("mm", "item", "items", "no")]
    return Stated(
        tuple(times),
        unit_of(amounts[0]) if amounts else None,
        any(_is(word, "money") for word in found),
        any(_is(word, "percent") for word in found),
        _pieces(found),
    )


def _pieces(found: list[str]) -> int:
    """After "per", any number or a dozen; and else only a round number, since any other may be a year."""
    found = re.sub(r"(?<=\d) 000\b", "000", " ".join(found)).split()
    for word, after in itertools.pairwise(found):
        unit = Unit("count", int(after)) if after.isdecimal() else _known(after)
        if word in words.known("per") | {"of"} and unit and unit.measures == "count" and unit.size > 1:
            return int(unit.size)
    return next((int(word) for word in found if word in ("10", "100", "1000")), 1)


@lru_cache(maxsize=2_000)
def stated_in(header: str) -> Stated:
    """In brackets, or at the header's end: "Time (min)", "Holding cost per year". In a cost, SEK is no time."""
    if not words.shared("cost").isdisjoint(key_of(header).split("_")) or re.search(r"\bSEK ?/", header):
        header = re.sub(r"\bsek\b", "EUR", header, count=1, flags=re.IGNORECASE)
    inside = unit_words(" ".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", header)))
    rest, tail = unit_words(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header)), list[str]()
    while len(rest) > 1 and is_unit_word(rest[-1]):
        tail.insert(0, rest.pop())
    ahead = [word for word in rest if word in words.known("unit_ahead") or _is(word, "percent")]
    found = stated([*inside, *tail, *ahead, *["eur"] * (not words.shared("worth").isdisjoint(inside))])
    # "(1000 pcs)" and "(box of 12)" are so many pieces.
    whole = unit_of(" ".join(word for word in inside if word != "in").replace("1 000", "1000"))
    return found._replace(quantity=whole) if whole and whole.measures == "count" and whole.size > 1 else found


def clock_hours(cell: Any) -> float | None:
    """The hours in a cell such as 0:15."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    found = _CLOCK.fullmatch(text_of(cell))
    return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else None
