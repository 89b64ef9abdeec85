"""All the work on a desk as one value, and that value's history. Nothing here is ever changed in place."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from unbuild.problem.targets import Prices
from unbuild.web.shelf import key_of

Cell: TypeAlias = tuple[str, str, str]
"""A place in a plan: "plan", "purchases" or "scrapped", the name of the product or part, and the period's label.

As it holds names, a plan carries over to a problem that was edited, read again or rolled on.
"""
Place: TypeAlias = tuple[str | int, ...]
"""The keys that lead to a value in a problem's JSON."""
MOST_STEPS = 200


class Sources(NamedTuple):
    """By name, the keys of the files on the shelf; and the options that they are read with."""

    files: Mapping[str, str]
    options: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Draft:
    """A problem as it was opened, the edits to it, and a plan."""

    name: str
    problem: str
    """Its key on the shelf."""
    sources: Sources | None = None
    assumed: tuple[str, ...] = ()
    """What rolling on has assumed."""
    edits: Mapping[Place, Any] = field(default_factory=dict)
    lots: Mapping[Cell, int] | None = None
    """Without the zeros. None until there is a plan."""
    pins: frozenset[Cell] = frozenset()
    prices: Prices = field(default_factory=dict)
    solved: "Draft | None" = None
    """The draft as its last solve left it, or as its plan was opened."""
    proof: Mapping[str, Any] | None = None
    """Only in a `solved`: what the solve had to say beside the plan."""

    @cached_property
    def content(self) -> bytes:
        """As it is saved."""
        data = {
            "name": self.name,
            "problem": self.problem,
            "sources": self.sources and self.sources._asdict(),
            "assumed": self.assumed,
            "edits": list(self.edits.items()),
            "lots": None if self.lots is None else sorted((*cell, lot) for cell, lot in self.lots.items()),
            "pins": sorted(self.pins),
            "prices": self.prices,
            "solved": self.solved and self.solved.key,
            "proof": self.proof,
        }
        return json.dumps(data, allow_nan=False).encode()

    @cached_property
    def key(self) -> str:
        """The same for two drafts only if they are the same."""
        return key_of("draft", self.content)

    @property
    def holds_work(self) -> bool:
        return self.lots is not None or bool(self.edits)

    def starting_from(self, lots: Mapping[Cell, int], prices: Prices, proof: Mapping[str, Any] | None = None) -> Self:
        """With a plan that was solved or opened."""
        plain = replace(self, lots=lots, prices=prices, solved=None)
        return replace(plain, solved=replace(plain, proof=proof))


@dataclass(frozen=True, eq=False)
class WhatIf:
    name: str
    kind: Literal["named", "past", "left"]
    """The planner kept it; or it is an earlier period's plan; or something else took its place on the desk."""
    draft: Draft
    summary: tuple[tuple[str, str], ...]
    """Its column in the table of what-ifs."""


@dataclass(frozen=True, eq=False)
class State:
    draft: Draft
    kept: tuple[WhatIf, ...] = ()
    done: str = ""
    """What led to it, in words that follow "Undo"."""
    remark: str = ""
    typing: str = ""
    """The keystrokes in one cell are one step, and share this mark."""

    def is_like(self, other: "State") -> bool:
        return self.draft.key == other.draft.key and self.kept == other.kept


class History(NamedTuple):
    """It begins with the first problem, so that no undo leads to an empty page."""

    states: tuple[State, ...] = ()
    at: int = -1
    untyped: "History | None" = None
    """As it was before the step that is being typed, with all that could be redone then."""

    @property
    def now(self) -> State | None:
        return self.states[self.at] if self.states else None

    def moved(self, steps: int) -> "History":
        return History(self.states, self.at + steps) if 0 <= self.at + steps < len(self.states) else self

    def before(self, typing: str) -> "History":
        return self.untyped if self.untyped and typing == self.states[self.at].typing else self

    def then(self, state: State) -> "History":
        """A problem's first plan goes into its earlier steps too, so that no undo takes the plan away."""
        before = self.before(state.typing)
        if before.now and before.now.is_like(state) and not state.remark:
            return before
        past, new = list(before.states[: before.at + 1]), state.draft
        for n, old in enumerate(past):
            if old.draft.lots is None and new.lots is not None and old.draft.problem == new.problem:
                past[n] = replace(old, draft=replace(old.draft, lots=new.lots, prices=new.prices, solved=new.solved))
        if past and past[-1].is_like(state):
            state = replace(state, done=past.pop().done)
        states = (*past, state)[-MOST_STEPS:]
        return History(states, len(states) - 1, before._replace(untyped=None) if state.typing else None)
