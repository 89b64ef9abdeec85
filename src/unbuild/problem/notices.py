"""Warnings. Each is a sentence, and so a string to every caller, which also has a code and a level."""

from collections.abc import Iterable
from typing import Literal, Self, TypeVar

Level = Literal["question", "caution", "info"]
QUESTION = "Open question: "
_CODES: dict[Level, str] = {
    "question": "open_question",
    "caution": "assumed beyond_horizon counted_twice end_of_horizon few_records ignored inexact_cost "
    "input_not_there left_out "
    "no_proof not_settled overdue rule_broken scrap_not_there shifted start_breaks_rule start_not_kept stopped_early "
    "suspect_input target_missed unreachable_demand unpriced_backlog",
    "info": "as_mapped converted no_effect rolled source_used unread_text",
}
LEVELS = {code: level for level, codes in _CODES.items() for code in codes.split()}
"""At "question", something in the files was not read and could change the plan. At "caution", the plan or a figure
may not be what the planner meant. At "info", a warning says what was done."""
Text = TypeVar("Text", bound=str)


class Notice(str):
    code: str
    level: Level

    def __new__(cls, code: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.level = code, LEVELS[code]
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def without(warnings: Iterable[str], code: str) -> list[str]:
    """A warning that was read from a saved result is a plain string, and stays."""
    return [text for text in warnings if getattr(text, "code", None) != code]


def level_of(warning: str) -> Level:
    """Also of the plain string that a saved result has."""
    return "question" if warning.startswith(QUESTION) else getattr(warning, "level", "caution")


def by_level(warnings: Iterable[Text]) -> list[Text]:
    """Those that can change the plan come first."""
    return sorted(warnings, key=lambda warning: list(_CODES).index(level_of(warning)))


def questions_in(warnings: Iterable[str]) -> int:
    return sum(level_of(warning) == "question" for warning in warnings)
