"""The rules that a plan must obey. Each has one module, which holds all three forms of it."""

from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import Fault, InputError
from unbuild.problem.rules import lot_sizes, supply, sure_stock, work_centres
from unbuild.problem.rules.forms import LotRanges, Rows, Rule, Violation
from unbuild.problem.shop import Shop

__all__ = ["RULES", "Violation", "refuse_broken_fixed_lots", "rule_rows", "violations"]

# Sure stock comes after the rules that cap the lots which feed it.
RULES: tuple[Rule, ...] = (lot_sizes, supply, work_centres, sure_stock)


def violations(shop: Shop, lots: Floats) -> list[Violation]:
    """Every rule that the plan breaks, in order of period."""
    return sorted((found for rule in RULES for found in rule.violations(shop, lots)), key=lambda found: found.period)


def rule_rows(shop: Shop, ranges: LotRanges) -> Iterator[Rows]:
    """Inequalities that a plan within the ranges meets just if it obeys the rules."""
    for rule in RULES:
        yield from rule.rows(shop, ranges)


def refuse_broken_fixed_lots(shop: Shop) -> None:
    """Free lots can add to sure stock; any other rule that fixed lots break stays broken."""
    broken = [v for v in violations(shop, np.nan_to_num(shop.decisions.fixed)) if v.rule not in sure_stock.NAMES]
    if broken:
        raise InputError(Fault("fixed_lots", f"{v.message} (rule: {v.rule})") for v in broken)
