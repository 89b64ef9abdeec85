"""Names and headers."""

import json
import re
import unicodedata
from datetime import date, datetime
from typing import Any

from unbuild.files import words

TOTALS = words.known("total")
_BLANKS = " \t\r\n\xa0\u2007\u202f\u200b\ufeff"
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_ERROR = re.compile(
    r"#(N/A|NV|REF!|DIV/0!|VALUE!|WERT!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!?|BEZUG!|ZAHL!|VALEUR!|NOM\?|N/D|¡[A-Z/0]+!|¿NOMBRE\?)|Err:\d{3}"
)


class Broken(str):
    """A cell whose formula gave an error, or has no saved value."""


class Label(str):
    """A period's name that only looks like a date, as 21-Dec does."""


def is_broken(cell: Any) -> bool:
    return isinstance(cell, Broken) or (isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None)


def text_of(cell: Any) -> str:
    """A cell as trimmed text. The number 123 is "123"."""
    if isinstance(cell, str):
        return cell.strip(_BLANKS)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, date):
        return cell.isoformat(" ") if isinstance(cell, datetime) else cell.isoformat()
    return "" if cell is None else str(cell)


def key_of(cell: Any) -> str:
    """A header or a sheet's name without case, accents or punctuation."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKD", text_of(cell)[:200]))
    return "_".join(re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)).casefold()))


def code_of(cell: Any) -> str:
    """The key of a flag, a year or a level, which an export may write as 1.0."""
    return key_of(re.sub(r"^(\d+)[.,]0+$", r"\1", text_of(cell)))


def without_units(cell: Any) -> str:
    return _BRACKETS.sub("", text_of(cell)[:200])


def without_dates(title: str) -> str:
    return re.sub(r"\d+([-./])\d+\1\d+", "", title)


def is_total(text: str) -> bool:
    """In quotes it is a name: see `cell_for`."""
    return len(text) < 20 and not text.startswith('"') and key_of(text) in TOTALS


def _unquoted(text: str) -> str:
    if len(text) > 2 and text[0] == text[-1] == '"':
        try:
            inside = json.loads(text)
        except ValueError:
            return text
        if _needs_quotes(inside):
            return str(inside)
    return text


def _needs_quotes(name: str) -> bool:
    odd = not name.isprintable() or name != name.strip(_BLANKS) or re.search(r"_x[0-9A-Fa-f]{4}_|^<r>", name)
    reserved = is_total(name) or key_of(without_units(name)) == "period"
    return bool(odd) or reserved or is_broken(name) or _unquoted(name) != name


def cell_for(name: str) -> str:
    """A name that would not read back as itself, such as "Total" or one that ends in a space, gets JSON quotes."""
    if not _needs_quotes(name):
        return name
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", r"\\u005f", json.dumps(name, ensure_ascii=not name.isprintable()))


def name_of(cell: Any) -> str:
    return _unquoted(text_of(cell))
