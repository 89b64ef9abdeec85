"""Numbers as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from unbuild.files.cells.text import is_broken, text_of

_CURRENCY = r"(?:EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CZK|CAD|AUD|JPY|CNY|INR|US\$|R\$|kr\.?|zł|Kč|Fr\.)"
_DECORATION = re.compile(rf"^\s*{_CURRENCY}|{_CURRENCY}\s*$")
_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"} | dict.fromkeys(("USD", "CAD", "AUD"), "$")
_CODE = re.compile(rf"[€£¥₹$]|(?<![A-Z])(?:{'|'.join(_SIGNS)}|CHF|SEK|NOK|DKK|PLN|CZK)(?![A-Z])")
_GROUP_SPACES = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?")
_SWAP = str.maketrans(".,", ",.")
EMPTY = frozenset({"", "-", "–", "—", "−"})


class Unreadable(Exception):
    """Why a cell is not what its column needs."""


def _parts(text: str) -> tuple[str, bool, bool]:
    """The digits and marks of a number, whether it is negative, and whether it is in per cent."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = "".join(c for c in _DECORATION.sub("", text) if unicodedata.category(c) != "Sc").strip()
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    signed = re.fullmatch(r"\((.*)\)|-(.+)|(.+)-", text)
    text = next(filter(None, signed.groups()), "") if signed else text.removeprefix("+")
    return _GROUP_SPACES.sub("", text.strip()), signed is not None, percent


def is_amount_of_money(cell: Any) -> bool:
    if not isinstance(cell, str) or cell.isdecimal() or len(cell) > 100:
        return False
    has_sign = _DECORATION.search(cell) or any(unicodedata.category(c) == "Sc" for c in cell)
    return bool(has_sign and _readings(_parts(cell)[0]))


def currencies_in(cells: Iterable[Any]) -> set[str]:
    """A sign and its codes are one currency."""
    text = " ".join(cell for cell in cells if isinstance(cell, str))
    return {_SIGNS.get(found, found) for found in _CODE.findall(text)}


def _readings(digits: str) -> dict[str, str]:
    """The number in Python's form, for each decimal mark under which it is one."""
    found = {}
    for mark, text in ((".", digits), (",", digits.translate(_SWAP))):
        if text.isascii() and (_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)):
            found[mark] = text.replace(",", "")
    return found


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some of the cells can only be read with."""
    texts = (cell for cell in set(cells) if isinstance(cell, str) and ("," in cell or "." in cell) and len(cell) < 60)
    return {next(iter(found)) for text in texts if len(found := _readings(_parts(text)[0])) == 1}


def number_of(cell: Any, mark: str | None, percent_allowed: bool = False) -> float | None:
    """None for an empty cell or a dash. `mark` decides a number such as 1.234."""
    if type(cell) in (float, int):
        return int(cell) if abs(cell) < 1e15 and cell == int(cell) else float(cell)
    text = text_of(cell)
    if len(text) < 15 and text.isdecimal() and text.isascii():
        return int(text)
    if is_broken(cell):
        raise Unreadable("must be a number; repair the formula, or open and save the file so that it has a value")
    digits, negative, percent = _parts(text[:100])
    if text in EMPTY or (digits in EMPTY and "-" in text):
        return None
    found = _readings(digits) if isinstance(cell, str) and len(text) <= 100 else {}
    if not found:
        raise Unreadable("must be a number, such as 12 or 12.5")
    if len(set(found.values())) > 1 and mark is None:
        low, high = sorted(found.values(), key=float)
        raise Unreadable(f"could be {low} or {high}; give the decimal mark with --decimal . or --decimal ,")
    if percent and not percent_allowed:
        raise Unreadable("must be an amount, not a percentage")
    plain = found.get(mark or "") or next(iter(found.values()))
    value = float(f"{plain}e-2") if percent and "e" not in plain.lower() else float(plain) / (100 if percent else 1)
    return number_of(-value if negative else value, mark)
