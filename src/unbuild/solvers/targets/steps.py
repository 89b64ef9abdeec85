"""Moves each part's price towards the one at which its share of late demand is just allowed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.targets.prices import DIGITS, PriceRange, rounded

AIM = 0.9
"""Of the lateness that a target allows. Aiming at all of it would miss half the time."""
LONGEST_STEP = 1.5
NEARLY, VERY_NEARLY = 0.005, 0.002
"""A target gives way to the share that was reached, less the first; or less the second, if no plan reaches more."""
WAIT = 0.5
"""Where a target is out of reach, a period that all demand waits counts as this share of it being late."""
TIGHT = 0.28
"""Of the lateness that is allowed, how much may be left unused: a target of 95 % is met tightly up to 96.4 %."""
A_MISS = 0.01
"""What a missed target counts for, beside the share by which it is missed."""
FINE_DIGITS, HALVINGS = 5, 24
TELLING = 0.1
"""Of its first price. A part that came with others, and no longer does, starts again from there."""


class Lateness(NamedTuple):
    """By part with a target."""

    share: Floats
    """Of its demand, what is not met in its own period."""
    wait: Floats
    """The mean number of periods that its demand waits, up to the last period."""


class Steps:
    """Lateness falls about as a price rises, so a price is multiplied by lateness over what is allowed.

    Where parts share a product, one price moves them all. So each part has a gain of its own, which shrinks when its
    price turns round, and grows while it does not.

    A target that is out of reach gives way to the best service that can be had. The share on time does not tell demand
    that is met late from demand that is never met, so such a part must also keep its customers waiting no longer.
    """

    def __init__(self, prices: PriceRange, allowed: Floats, unavoidable: Lateness) -> None:
        self.least, first, self.ceiling, self.most = prices
        self.asked = allowed
        """The share that may be late by the targets as they were given."""
        self.unavoidable, self._least_wait = unavoidable
        self.is_out_of_reach: Flags = self.unavoidable > allowed
        self.is_given_up: Flags = np.zeros(len(first), dtype=bool)
        """The target gave way, though it is not shown to be out of reach."""
        self.allowed = np.where(self.is_out_of_reach, self.unavoidable + VERY_NEARLY, allowed)
        self.levels, self._telling = self._rounded(first), TELLING * first
        self._gain, self._direction = np.ones(len(first)), np.zeros(len(first))
        self._stuck, self._late = np.zeros(len(first)), np.ones(len(first))
        self.rounds = 0
        """The steps since a target last gave way."""

    @property
    def is_stuck(self) -> bool:
        """Whether some price has just risen twice for nothing."""
        return bool((self._stuck == 2).any())

    def start_from(self, levels: Floats) -> None:
        """Takes up the prices of an earlier search, which may have passed their ceilings. NaN is none."""
        self.ceiling = np.fmax(self.ceiling, levels)
        self.most = np.maximum(self.most, self.ceiling)
        self.levels = np.where(np.isnan(levels), self.levels, np.maximum(levels, self.least))

    def _measured(self, late: Lateness) -> Floats:
        """What is held against `allowed`."""
        by_waiting = self.unavoidable + WAIT * (late.wait - self._least_wait)
        return np.where(self.is_out_of_reach | self.is_given_up, np.maximum(late.share, by_waiting), late.share)

    def misses(self, late: Lateness) -> Flags:
        return self._measured(late) > self.allowed + 1e-12

    def meets(self, late: Lateness) -> bool:
        return not self.misses(late).any()

    def misses_as_asked(self, late: Lateness) -> Flags:
        return late.share > self.asked + 1e-12

    def pressed(self, late: Lateness) -> Flags:
        """The parts that miss, though their prices are at the ceiling."""
        return self.misses(late) & (self.levels >= 0.99 * self.ceiling)

    def shortfall(self, late: Lateness) -> float:
        return float((self._measured(late) - self.allowed + A_MISS) @ self.misses(late))

    def nearest(self, lates: Sequence[Lateness], costs: Sequence[float]) -> int:
        """Of the plans that come about as near to the targets as any, the first of the cheapest.

        Where a part misses, the plan that keeps it waiting less is the nearer.
        """
        least_wait = np.min([late.wait for late in lates], axis=0)
        short = np.array([self.shortfall(late) + WAIT * (late.wait - least_wait) @ self.misses(late) for late in lates])
        return int(np.where(short <= short.min() + NEARLY, costs, np.inf).argmin())

    def serves_worse(self, late: Lateness, other: Lateness) -> bool:
        """By the targets as they were given: it meets fewer than `other`, or as many and is further from the rest."""
        (count, short), (other_count, other_short) = (
            (missed.sum(), (one.share - self.asked + WAIT * one.wait) @ missed)
            for one in (late, other)
            for missed in [self.misses_as_asked(one)]
        )
        return bool(count > other_count or (count == other_count and short > other_short + 1e-9))

    def tight(self, late: Lateness, levels: Floats) -> Flags:
        """For each price, whether it is above its floor and buys little more service than it must."""
        spare = np.where(
            self.is_out_of_reach | self.is_given_up, 0.9 * (self.allowed - self.unavoidable), TIGHT * self.allowed
        )
        found: Flags = (self.allowed - self._measured(late) <= spare) & (levels > self.least)
        return found

    def step(self, lateness: Lateness, only_up: float = 0.0) -> None:
        """From the plan at the present prices.

        With `only_up`, no price falls, and those of the parts that miss rise by at least that share.
        """
        misses, late = self.misses(lateness), self._measured(lateness)
        is_stuck = misses & (late >= 0.98 * self._late) & (self._direction > 0)
        self._stuck, self._late, self.rounds = (self._stuck + 1) * is_stuck, late, self.rounds + 1
        room = np.maximum(self.allowed - self.unavoidable, 1e-6)
        ratio = np.maximum(late - self.unavoidable, 1e-3 * room) / (AIM * room)
        change = np.log(ratio).clip(-LONGEST_STEP, LONGEST_STEP)
        turn = np.sign(change) * self._direction
        self._gain = (self._gain * np.where(turn < 0, 0.5, np.where(turn > 0, 1.4, 1))).clip(0.05, 4)
        change, self._direction = (change * self._gain).clip(-LONGEST_STEP, 2 * LONGEST_STEP), np.sign(change)
        if only_up:
            change = np.where(misses, np.maximum(change, np.log1p(only_up)), 0)
        self.levels = self._rounded(np.maximum(self.levels * np.exp(change), self._telling * is_stuck))

    def give_way(self, late: Lateness, is_sure: bool, among: Flags | bool = True) -> None:
        """The targets that this plan misses give way to what it reaches. It `is_sure` if no plan does better."""
        misses = self.misses(late) & among
        self.is_out_of_reach |= misses & is_sure
        self.is_given_up |= misses & (not is_sure)
        self.allowed = np.where(misses, late.share + (VERY_NEARLY if is_sure else NEARLY), self.allowed)
        self.unavoidable = np.where(misses, late.share, self.unavoidable)
        self._least_wait = np.where(misses, late.wait, self._least_wait)
        self.rounds = 0 if is_sure and misses.any() else self.rounds

    def hold_to(self, late: Lateness) -> None:
        """Asks for the service of this plan: each target that it meets, and no less than it reaches of the others."""
        missed = self.misses_as_asked(late)
        self.is_out_of_reach &= missed
        self.is_given_up = missed & ~self.is_out_of_reach
        self.allowed = np.where(missed, late.share + NEARLY, self.asked)
        self.unavoidable = np.where(missed, late.share, np.minimum(self.unavoidable, late.share))
        self._least_wait = np.where(missed, late.wait, self._least_wait)

    def regardless_of_cost(self, levels: Floats) -> Floats:
        """Prices in the same proportions, beside which no other cost counts."""
        scale = (self.most / self.ceiling)[self.most > self.least].max(initial=1)
        found: Floats = np.minimum(levels * scale, self.most)
        return found

    def lower(self, cuts: Floats) -> None:
        self.levels = self._rounded(self.levels * np.exp(-cuts))

    def lowest(self, low: Floats, high: Floats, is_enough: Callable[[Floats], bool]) -> Floats:
        """The first prices that are enough, on the way from `low` to `high`."""
        if is_enough(low):
            return low
        for _ in range(HALVINGS):
            middle = self._rounded(np.sqrt(low * high), FINE_DIGITS)
            if np.array_equal(middle, low) or np.array_equal(middle, high):
                break
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        return high

    def _rounded(self, levels: Floats, digits: int = DIGITS) -> Floats:
        short = rounded(levels.clip(self.least, self.ceiling), digits)
        return np.where(levels <= self.least, self.least, np.maximum(short, self.least))
