"""The words that exports use, in English, German, French and Spanish. To teach a new one, add it to a file here.

Words stand between spaces, in lower case and without accents, with _ inside a phrase. $name stands for a shared list.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def section(file: str, name: str) -> dict[str, Any]:
    return dict(_loaded(file)[name])


@cache
def _loaded(file: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{file}.toml").read_text("utf-8"))


def listed(text: str) -> tuple[str, ...]:
    """In order, with the shared lists filled in."""
    each = (listed(section("headers", "shared")[word[1:]]) if word[0] == "$" else [word] for word in text.split())
    return tuple(dict.fromkeys(word for found in each for word in found))


@cache
def known(name: str) -> frozenset[str]:
    """One of the lists in cells.toml."""
    return frozenset(listed(section("cells", "lists")[name]))


@cache
def shared(name: str) -> frozenset[str]:
    """One of the shared lists of headers."""
    return frozenset(listed(f"${name}"))


@cache
def meanings(file: str, name: str) -> dict[str, str]:
    """From each word of a section to the key that it stands under."""
    return {word: meaning for meaning, text in section(file, name).items() for word in listed(text)}
