"""The faults and notes of one reading."""

from typing import NamedTuple, Protocol

from unbuild.files.mapping.model import Question
from unbuild.files.sheets.sheet import Sheet
from unbuild.problem.faults import Fault, InputError
from unbuild.problem.notices import QUESTION, Notice
from unbuild.problem.values import MOST_FAULTS, Path


class Placed(Protocol):
    """A table, as far as naming one of its cells goes."""

    sheet: Sheet

    def place(self, i: int, column: str) -> str: ...


class Origin(NamedTuple):
    """The cell that a value came from."""

    table: Placed
    row: int
    column: str


class Log:
    """If it `is_strict`, every open question is a fault. While a mapping `is_draft`, none is."""

    def __init__(self, is_strict: bool = False, is_draft: bool = False) -> None:
        self.is_strict, self.is_draft = is_strict, is_draft
        self.questions: list[Question] = []
        self.faults: list[Fault] = []
        self.notes: list[Notice] = []
        self.origins: dict[Path, dict[Path, Origin]] = {}
        """By list, record's name and field, then by the path within: values from outside their record's row."""
        self.spellings: dict[str, str] = {}
        """Between a number and the same with the leading zeros that its format shows, both ways."""

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= MOST_FAULTS:
            self.finish()

    def ask(self, question: Question, fault: Fault, stops: bool = False) -> None:
        """One that `stops` the reading is a fault even if the log is not strict."""
        if self.is_asked(*question.path):
            return
        self.questions.append(question)
        if self.is_draft:
            return
        if stops or self.is_strict:
            self.add(fault)
        else:
            self.notes.append(Notice("open_question", QUESTION + question.text))

    def is_asked(self, *path: str) -> bool:
        return any(question.path == path for question in self.questions)

    def finish(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))
