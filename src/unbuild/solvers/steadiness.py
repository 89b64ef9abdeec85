"""The plan that a solve starts from, and how much of it is to stay."""

from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, InputError, refusal
from unbuild.problem.fields import Field
from unbuild.problem.matching import Matched
from unbuild.problem.rules import Violation, sure_stock, violations
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Levels
from unbuild.solvers.methods import checked, whole

PINS = "No plan keeps the pinned lots"
MIN_SAVING = Field("min_saving", "", most=limits.COST)


class Steadiness(NamedTuple):
    start: Matched | None = None
    freeze: int = 0
    min_saving: float | None = None
    pins: tuple[tuple[int, int], ...] = ()
    """Single decisions and periods, both from 0, that stay."""
    levels: Levels = MappingProxyType({})
    """The backlog prices that came with the plan."""
    keeps_prices: bool = False
    """Whether those stay as they are, even if the best plan at them misses a service target."""
    is_hint: bool = False
    """Whether the planner is not to hear that the plan breaks a rule, having asked for no such start."""
    costs_freeze: bool = True
    """Whether a second search finds what the freeze costs."""

    def kept(self, periods: int) -> Floats:
        """What the plan says of so many first periods and of the pins, and NaN for the rest."""
        assert self.start is not None
        is_kept = np.tile(
            self.start.covered & (np.arange(len(self.start.covered)) < periods), (len(self.start.lots), 1)
        )
        for cell in self.pins:
            is_kept[cell] = True
        return np.where(is_kept, self.start.lots, np.nan)

    @property
    def frozen(self) -> Floats | None:
        return self.kept(self.freeze) if self.freeze or self.pins else None

    def pinned(self, shop: Shop) -> dict[str, dict[str, list[int]]]:
        """As a result gives them."""
        found: dict[str, dict[str, list[int]]] = {}
        for d, t in sorted(self.pins):
            trade = shop.trades.get(d)
            kind, name = (trade.kind, shop.parts[trade.part]) if trade else ("plan", shop.products[d])
            found.setdefault(kind, {}).setdefault(name, []).append(t + 1)
        return found


def steadiness(
    shop: Shop, start: Matched | None, freeze: int, min_saving: float | None, pins: tuple[tuple[int, int], ...] = ()
) -> Steadiness:
    given = {"freeze": freeze, "min_saving": 0 if min_saving is None else min_saving}
    clean = checked(given, whole("freeze", 0, shop.horizon), MIN_SAVING)
    found = Steadiness(start, clean["freeze"], None if min_saving is None else clean["min_saving"], pins)
    if start is None and (found.freeze or min_saving is not None):
        raise refusal("freeze" if found.freeze else "min_saving", "needs a plan to start from (--from-plan)")
    if start is not None and not start.covered[: found.freeze].all():
        raise refusal("freeze", f"reaches {shop.period(int(start.covered.argmin()))}, which the plan lacks")
    if found.freeze and (broken := broken_by(shop, found._replace(pins=()).kept(found.freeze))):
        cause = "keeps what is no longer allowed; freeze fewer periods, or edit the plan"
        raise InputError(Fault("freeze", f"{cause}: {violation}") for violation in broken)
    if found.frozen is not None and (broken := broken_by(shop, found.frozen)):
        raise InputError(Fault(PINS, str(violation)) for violation in broken)
    return found


def broken_by(shop: Shop, kept: Floats) -> list[Violation]:
    """The rules that no plan which keeps this can meet. More can only add to sure stock, and only from before."""
    settled = int(np.append(np.isnan(kept).any(axis=0), True).argmax())
    lots = np.nan_to_num(np.where(np.isnan(kept), shop.decisions.fixed, kept))
    return [one for one in violations(shop, lots) if one.rule not in sure_stock.NAMES or one.period <= settled]
