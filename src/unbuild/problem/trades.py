"""Purchases and scrap: decisions that move one part, for certain, with no setup and no work."""

from typing import Any, Literal, NamedTuple

from unbuild.problem.model import Problem

TradeKind = Literal["purchases", "scrapped"]
KINDS: tuple[TradeKind, ...] = ("purchases", "scrapped")
PRICE = {"purchases": "buy_cost", "scrapped": "scrap_value"}
LIMIT = {"purchases": "max_buy", "scrapped": "max_scrap"}
"""The fields of a part that allow each kind, and that limit it."""


class Trade(NamedTuple):
    kind: TradeKind
    part: int
    lead_time: int

    @property
    def sign(self) -> float:
        """What one unit adds to the part's position. A unit costs this times the price."""
        return 1.0 if self.kind == "purchases" else -1.0

    def given(self, problem: Problem, fields: dict[str, str]) -> Any:
        """The part's PRICE or LIMIT."""
        return getattr(problem.parts[self.part], fields[self.kind])


def trades_of(problem: Problem) -> list[Trade]:
    """In the order of their decisions, which follow those of the products."""
    return [
        Trade(kind, i, part.buy_lead_time if kind == "purchases" else 0)
        for kind in KINDS
        for i, part in enumerate(problem.parts)
        if getattr(part, PRICE[kind]) is not None
    ]
