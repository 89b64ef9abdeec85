"""Holds a solve's bounds against its doubts and against the plans that were seen."""

import math


class Proof:
    """`bound` is the best bound that still stands, or None. Once withdrawn, it stays None and `cause` says why."""

    def __init__(self) -> None:
        self.bound: float | None = None
        self.cause: str | None = None

    def add(self, bound: float) -> None:
        if self.cause is None:
            self.bound = max(bound, -math.inf if self.bound is None else self.bound)

    def withdraw(self, cause: str) -> None:
        self.bound, self.cause = None, self.cause or cause

    def hold_against(self, cost: float) -> None:
        """`cost` is that of a plan that obeys the rules. Bounds come with their margin off, so none is allowed here."""
        if self.bound is not None and self.bound > cost:
            self.withdraw(f"its bound of {self.bound:.12g} is above a plan that costs {cost:.12g}")

    @property
    def warnings(self) -> list[str]:
        if self.cause is None:
            return []
        return [
            f"No bound is claimed, since HiGHS cannot be trusted on this model: {self.cause}. "
            "For a proof, use the exact method."
        ]
