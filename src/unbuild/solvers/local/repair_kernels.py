"""Turns any wish for lots into a plan that obeys the rules."""

import numpy as np

from unbuild.costing.jit import inner, kernel
from unbuild.costing.term_kernels import Terms
from unbuild.problem.shop import Floats
from unbuild.solvers.local.line import Line


@inner
def sure_arrivals(terms: Terms, k: int, point: Floats) -> float:
    total = 0.0
    for e in range(terms.first[0, k], terms.first[0, k + 1]):
        if terms.entries[e].chance == 1.0:
            total += terms.entries[e].weight * point[terms.entries[e].column]
    return total


@kernel
def repair(terms: Terms, line: Line, wishes: Floats, carry: bool, points: Floats, left: Floats) -> None:
    """Fills a point for each row of wishes, period by period and parents first.

    No lot is started where none is wished. With `carry`, what a lot is rounded or cut by goes to the next
    one. Only a fixed lot of a sub-assembly can still break a rule. `left` is room for two numbers a product.
    """
    products, periods = line.lots.shape
    count = products * periods
    for w in range(len(wishes)):
        point = points[w]
        point[2 * count] = 1.0
        for t in range(periods):
            time = line.periods[t].available - line.periods[t].fixed_load
            for turn in range(products):
                p = line.products[turn].turn
                product, rule, at = line.products[p], line.lots[p, t], p * periods + t
                if t == 0:
                    left[0, p] = left[1, p] = 0.0
                before = point[count + at - 1] if t else 0.0
                point[at], point[count + at] = 0.0, before
                lot = rule.lower
                if lot == 0 and wishes[w, at] > 1e-6:
                    most = min(rule.upper, rule.spare - left[1, p])
                    if product.setup_time > time:
                        most = 0.0
                    elif product.per_unit > 0:
                        most = min(most, (time - product.setup_time) / product.per_unit)
                    if product.group >= 0:
                        k = product.group * periods + t
                        stock = sure_arrivals(terms, k, point) - rule.need
                        point[count + at] += 1
                        most = min(most, stock / (stock + rule.need - sure_arrivals(terms, k, point)) + 1e-9)
                    wish = wishes[w, at] + left[0, p] * carry
                    lot = max(np.rint(wish / product.multiple) * product.multiple, rule.smallest)
                    lot = min(lot, np.floor(most / product.multiple) * product.multiple)
                    if lot < rule.smallest or wish < rule.smallest / 2:
                        lot = 0.0
                    else:
                        time -= product.setup_time + product.per_unit * lot
                    left[1, p] += lot
                left[0, p] += wishes[w, at] - lot
                point[at], point[count + at] = lot, before + lot
