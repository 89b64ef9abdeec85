"""How bad input is reported."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

MOST_LISTED = 100


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input.

    Attributes:
        place: Where it is: a field, an argument or a cell. Empty for a whole file.
        cause: What is wrong there.
        file: The file that it is in, if any.
    """

    place: str
    cause: str
    file: str | None = None

    def __str__(self) -> str:
        return printable(": ".join(piece for piece in (self.file, self.place, self.cause) if piece))


class InputError(ValueError):
    """Bad input, or rules that no plan can meet.

    Attributes:
        faults: A `Fault` for everything that was found wrong.
    """

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_LISTED]]
        if len(self.faults) > MOST_LISTED:
            lines.append(f"and {len(self.faults) - MOST_LISTED:,} more")
        return "\n".join(lines)


def refusal(place: str, cause: str, file: str | None = None) -> InputError:
    """An error with a single fault."""
    return InputError([Fault(place, cause, file)])


def in_file(error: InputError, file: str) -> InputError:
    """The same error, with `file` named wherever no file is."""
    return InputError(replace(fault, file=fault.file or file) for fault in error.faults)


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a name cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """A short rendering of a user's value, in JSON's words."""
    if isinstance(value, str):
        return f'"{printable(value if len(value) <= 60 else value[:57] + "...")}"'
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a number of over 30 digits"
    return {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}.get(str(value), str(value)[:60])


def suggestion(word: object, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, or nothing."""
    by_case = {name.casefold(): name for name in known}
    nearest = get_close_matches(str(word).casefold()[:100], by_case, n=1)
    return f"; did you mean {quoted(by_case[nearest[0]])}?" if nearest else ""


def one_of(word: object, known: Collection[str], place: str) -> str:
    """The word, if it is known."""
    if not isinstance(word, str) or word not in known:
        raise refusal(place, f"must be one of {', '.join(known)}, but is {quoted(word)}{suggestion(word, known)}")
    return word


def counted(count: int, noun: str) -> str:
    """'1 part', '2 parts'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: list[str], most: int = 3) -> str:
    """As `some`, for use within a sentence: "a, b and c"."""
    return some(items, most) if not 1 < len(items) <= most else f"{', '.join(items[:-1])} and {items[-1]}"


def some(items: list[str], most: int = 3, between: str = ", ") -> str:
    """The first few items, and a count of the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return between.join(items[:most]) + rest
