"""JSON text, in and out."""

import json
import re
from typing import Any

import numpy as np

from unbuild.problem import limits
from unbuild.problem.faults import refusal
from unbuild.problem.values import Pairs

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"', re.DOTALL)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parse(data: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding.upper()} text; save the file as UTF-8"
        raise refusal(f"line {line}", cause) from None
    if not text.strip():
        raise refusal("", "is empty")
    _refuse_deep_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=Pairs.of)
    except json.JSONDecodeError as error:
        after = text[: error.pos].rstrip()[-1:] + text[error.pos : error.pos + 1]
        cause = "a comma must not come before a closing bracket" if after in (",]", ",}") else error.msg
        if text[error.pos : error.pos + 2] in ("//", "/*"):
            cause = "comments are not allowed"
        cause = cause[0].lower() + cause[1:].removesuffix(" at").removesuffix(" starting")
        raise refusal(f"line {error.lineno}, column {error.colno}", f"is not valid JSON: {cause}") from None
    except ValueError:
        raise refusal("", "holds a number with thousands of digits") from None


def _refuse_deep_nesting(text: str) -> None:
    brackets = np.frombuffer(_STRING.sub("", text).encode().translate(None, _ALL_BUT_BRACKETS), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > limits.NESTING:
        raise refusal("", f"nests lists and objects more than {limits.NESTING} deep")


def encoded(value: Any) -> bytes:
    return (dumps(value) + "\n").encode()


def dumps(value: Any, ascii_only: bool = False, indent: str = "") -> str:
    """Strict JSON, with each list or object of plain values on one line."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if {dict, list}.isdisjoint(map(type, items)):
        return json.dumps(value, ensure_ascii=ascii_only, allow_nan=False)
    lines = [dumps(item, ascii_only, indent + "  ") for item in items]
    if isinstance(value, dict):
        lines = [f"{json.dumps(key, ensure_ascii=ascii_only)}: {line}" for key, line in zip(value, lines, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{indent}  " + f",\n{indent}  ".join(lines) + f"\n{indent}{closing}"
