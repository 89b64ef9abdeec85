"""What a *pause*, a run of periods in which a product has no lot, adds to the plane under its traded parts' cost.

The plane lets each period have the best net for itself. But through a pause the product's worst outcomes all stand at
one total, and scrap cannot be taken back, so stock must be carried from the pause's start to its end. The slopes of
those outcomes may then be set anew, as long as they keep their sum and leave no trade that pays.
"""

import numpy as np

from unbuild.costing.curve_kernels import segment_at
from unbuild.costing.jit import Records, inner, kernel
from unbuild.costing.term_kernels import Terms, curve_of
from unbuild.problem.arrays import Floats
from unbuild.solvers.lagrangian.rank_kernels import MOST_SOURCES, Ranked, lay_out

TERM = np.dtype([(name, "f8") for name in ("sure", "worth", "mass", "slope", "height", "low", "high")], align=True)
"""By period: the open orders that are in, and the `worth` of one more part. Then, for one pause, the `mass` of the
bands that stand at its total, the plane's `slope` and `height` in them, and their slopes on both sides of the best."""
HALVINGS = 30


@inner
def _tightest(curve: Records, slope: float) -> float:
    """The height at 0 of the highest line of this slope that is under the curve."""
    s = 0
    while s + 2 < len(curve) and curve[s + 1].slope < slope:
        s += 1
    return float(curve[s].value + curve[s].slope * (curve[s].end - curve[s].anchor) - slope * curve[s].end)


@inner
def _lines(terms: Terms, first: int, rows: Records, level: float, is_high: bool) -> tuple[float, float]:
    """Notes the rows' slopes at a level. Returns by how much they pass the plane's: in slope, and in height at 0."""
    slope = height = 0.0
    for t in range(len(rows)):
        row, curve = rows[t], curve_of(terms, first + t)
        at = curve[segment_at(curve, level + row.sure)]
        more = row.mass * at.slope - row.slope
        row.low, row.high = row.low if is_high else more, more if is_high else row.high
        slope, height = (
            slope + more,
            height + row.mass * (at.value - at.slope * at.anchor) - row.height + more * row.sure,
        )
    return slope, height


@inner
def _pause_cost(terms: Terms, first: int, rows: Records, offers: Records, per_part: float) -> float:
    """For the terms from the `first` on, one for each of the rows."""
    low, high = np.inf, -np.inf
    for t in range(len(rows)):
        curve = curve_of(terms, first + t)
        low, high = min(low, curve[0].end - rows[t].sure - 1), max(high, curve[len(curve) - 2].end - rows[t].sure + 1)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _lines(terms, first, rows, middle, low > high)[0] < 0 else (low, middle)
    falling, low_height = _lines(terms, first, rows, low, low > high)
    rising, high_height = _lines(terms, first, rows, high, low <= high)
    if not falling < 0 <= rising:
        return 0.0
    mix, gain, share = falling / (falling - rising), 0.0, 1.0
    for t in range(len(rows) - 1, 0, -1):
        gain -= per_part * ((1 - mix) * rows[t].low + mix * rows[t].high)
        if gain > 0 and offers[t].most_bought > 0:
            share = min(share, (offers[t].price - rows[t].worth) / gain)
        elif gain < 0 and offers[t].most_scrapped > 0:
            share = min(share, (offers[t].value - rows[t].worth) / gain)
    return max(share, 0.0) * max((1 - mix) * low_height + mix * high_height, 0.0)


@kernel
def fill_pause_costs(
    terms: Terms,
    ranked: Ranked,
    n: int,
    offers: Records,
    slopes: Floats,
    idle: Floats,
    rows: Records,
    sums: Floats,
    costs: Floats,
) -> None:
    """Adds group n's costs, by the first period of a pause and its length less one. One product feeds the group.

    `slopes` are the plane's, by period and band. `idle[s, age]` is the chance that no lot from period s − age to s
    is in at stage s, for each age at which a lot may be out. `sums` is room.
    """
    group, periods, bands = ranked.groups[n], terms.layout.periods, ranked.bands[0]
    first, lag, ages, worth = group.group * periods, group.lag[MOST_SOURCES - 1], idle.shape[1], 0.0
    for t in range(periods - 1, -1, -1):
        is_sure = lay_out(terms, ranked, group, t) == 1
        sums[t, 0, 0] = sums[t, 1, 0] = sums[t, 2, 0] = 0.0
        for m in range(len(bands)):
            height = bands[m] * _tightest(curve_of(terms, first + t), slopes[t, m] / bands[m])
            sums[t, 0, m + 1] = sums[t, 0, m] + bands[m] if is_sure else np.inf
            sums[t, 1, m + 1], sums[t, 2, m + 1] = sums[t, 1, m] + slopes[t, m], sums[t, 2, m] + height
        worth -= sums[t, 1, len(bands)] * group.per_part
        rows[t].sure, rows[t].worth = ranked.orders[0].amount, worth
    for start in range(periods):
        cost, opening = 0.0, max(start - 1 + ages, 0) + lag
        for end in range(start, min(start + costs.shape[1], periods)):
            stop = min(end + ages + lag + 1, periods)
            for t in range(opening, stop):
                mass, m = idle[t - lag, t - lag - end - 1] if t - lag > end else 1.0, 0
                while m < len(bands) and sums[t, 0, m + 1] <= mass + 1e-15:
                    m += 1
                rows[t].mass, rows[t].slope, rows[t].height = sums[t, 0, m], sums[t, 1, m], sums[t, 2, m]
            if opening < stop:
                cost = max(
                    cost, _pause_cost(terms, first + opening, rows[opening:stop], offers[opening:stop], group.per_part)
                )
            costs[start, end - start] += cost


@inner
def _soft_least(a: float, b: float, heat: float) -> float:
    least = min(a, b)
    return least if heat == 0 or max(a, b) == np.inf else float(least - heat * np.log1p(np.exp(-abs(a - b) / heat)))


@kernel
def cheapest_setups(costs: Floats, prices: Floats, heat: float, chances: Floats, room: Floats) -> float:
    """The least cost of one product's pauses and setups. With some `heat` it is a soft least, and fills in the
    `chances` of each setup.

    Node s is just after period s − 1, with no pause under way. A pause of the greatest length may go on at no price.
    """
    periods, longest = costs.shape
    before, after = room[0], room[1]
    for s in range(periods + 2):
        before[s], after[s] = np.inf if s else 0.0, np.inf if s < periods else 0.0
    for s in range(periods):
        for end in range(s, min(s + longest, periods) + 1):
            price = prices[end] if end < periods and end - s < longest else 0.0
            before[end + 1] = _soft_least(
                before[end + 1], before[s] + price + (costs[s, end - s - 1] if end > s else 0.0), heat
            )
    least = _soft_least(before[periods], before[periods + 1], heat)
    for s in range(periods - 1, -1 if heat else periods, -1):
        chances[s] = 0.0
        for end in range(s, min(s + longest, periods) + 1):
            is_paid = end < periods and end - s < longest
            rest = (prices[end] if is_paid else 0.0) + (costs[s, end - s - 1] if end > s else 0.0) + after[end + 1]
            after[s] = _soft_least(after[s], rest, heat)
            if is_paid:
                chances[end] += np.exp((least - before[s] - rest) / heat)
    return least
