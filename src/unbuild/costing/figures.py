"""Each part's stock, backlog, risk and quantiles under a plan, and the chances of its orders."""

from collections import defaultdict
from typing import cast

import numpy as np

from unbuild.costing.demand_kernels import CHANCE, EXCESS, SHORT, Demand, against, quantiles_less_demand
from unbuild.costing.groups import snapped
from unbuild.costing.jit import Records
from unbuild.costing.lost_chain import LostPart
from unbuild.costing.outlook_kernels import FIGURES, LEVELS, GroupedParts, arrivals_of, fill_figures
from unbuild.costing.piece_kernels import usable_pieces
from unbuild.costing.spread_kernels import OUTCOME
from unbuild.costing.term_model import TermModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fractions import common_step
from unbuild.problem.laws import NOTHING, Spread
from unbuild.problem.results import SURE, OrderOutlook

NONE = np.zeros(0)


class Figures:
    """Arrays by part and period, in parts. A `coarse` lattice only adds spread, so it never lowers the cost.

    For a part with lost sales, the `backlog` is what is lost in the period. Without `in_full` there are no `positions`
    and no `orders`.
    """

    def __init__(self, cost: TermModel, point: Floats, in_full: bool) -> None:
        self._cost, self._point, self._in_full = cost, point, in_full
        shop, groups, scale = cost.shop, cost.groups, cost.groups.scale[:, None]
        self._grouped = _grouped_parts(cost)
        found = np.zeros(shop.demand.shape, dtype=FIGURES)
        quantiles = np.zeros((cost.term_count, len(LEVELS) * in_full))
        even = quantiles[: groups.even_count * shop.periods]
        self.coarse = fill_figures(cost.terms, point, self._grouped, cost.scratch, found, even)
        self.stock, self.backlog, self.late = (found[name] * scale for name in ("stock", "backlog", "late"))
        self.shortage_chance, self.under_safety = found["shortage_chance"].copy(), np.zeros(shop.demand.shape)
        self.positions = [
            (level.reshape(-1, shop.periods)[groups.of_part] - groups.kinks) * scale for level in quantiles.T
        ]
        self._orders_of = defaultdict(list)
        for o, order in enumerate(shop.problem.orders if in_full else ()):
            self._orders_of[order.part].append(o)
        self.orders = [OrderOutlook(order.id, 0.0, None) for order in shop.problem.orders if in_full]
        self.lost_error = self.padding = 0.0
        """How much too high the cost of parts with lost sales may be, and what is added to keep it from being low."""
        for lost in cost.lost_parts:
            self._work_out_lost(lost)
        for part in np.flatnonzero(~shop.is_lost).tolist():
            if groups.is_noisy[part] or shop.safety_cost[part].any() or shop.parts[part] in self._orders_of:
                self._work_out(part)

    @property
    def costs(self) -> tuple[float, float, float]:
        """Of holding, backlog and safety stock."""
        shop = self._cost.shop
        pairs = (
            (shop.holding_cost, self.stock),
            (shop.backlog_cost, self.backlog),
            (shop.safety_cost, self.under_safety),
        )
        holding, backlog, safety = (float((price * amount).sum()) for price, amount in pairs)
        return holding, backlog + self.padding, safety

    def _work_out_lost(self, lost: LostPart) -> None:
        shop, part, passed = self._cost.shop, lost.part, lost.forward(self._point, self._cost.piece_room.room)
        waiting, near = self._needs(part, np.zeros(shop.periods + 1)), 1e-6 * passed.step
        for t, (before, end) in enumerate(lost.positions(passed)):
            values, stock = end.values, end.values.clip(0)
            self.stock[part, t], self.backlog[part, t] = end.odds @ stock, end.odds @ (stock - values)
            self.shortage_chance[part, t] = min(end.odds[values < -near].sum(), 1)
            self.under_safety[part, t] = end.odds @ np.maximum(shop.safety_stock[part, t] - stock, 0)
            self.late[part, t] = max(self.backlog[part, t] - before.odds @ np.maximum(-before.values, 0), 0)
            levels = np.searchsorted(np.cumsum(end.odds[:-1]), np.array(LEVELS) - 1e-12)
            for positions, level in zip(self.positions, levels, strict=False):
                positions[part, t] = stock[level]
            if t in waiting:
                chances = [min(before.odds[before.values >= need - near].sum(), 1) for need in waiting[t].values()]
                self._note(waiting[t], np.array(chances), t, t)
        self.lost_error, self.padding = self.lost_error + lost.error(passed), self.padding + passed.padding

    def _work_out(self, part: int) -> None:
        shop = self._cost.shop
        scale = 1.0 if part in shop.recovered else float(self._cost.groups.scale[part])
        demands = [self._demand(part, t, scale) for t in range(-1, shop.periods)]
        so_far = np.append(0, np.cumsum(shop.sure_demand[part]))
        before, waiting, unit = shop.net_of_stock(so_far[:-1], part), self._needs(part, so_far), self._unit(part)
        for t, net in enumerate(shop.net_sure_demand[part].tolist()):
            a, b = self._arrivals(part, t)
            a = _plus(a, shop.returns[part].so_far[t], scale) if part in shop.returns else a
            least, demand = demands[t + 1]
            plain, safe = _against(a, b, demands[t + 1], np.array([net, net + shop.safety_stock[part, t]]), scale)
            self.shortage_chance[part, t], self.backlog[part, t], self.stock[part, t] = plain
            self.under_safety[part, t] = max(safe[SHORT] - plain[SHORT], 0)
            self.late[part, t] = plain[SHORT] - _against(a, b, demands[t], before[t : t + 1], scale)[0, SHORT]
            if not self._in_full:
                continue
            quantiles = np.empty(len(LEVELS))
            quantiles_less_demand(a, b, demand, unit / scale * (not demand.sd), quantiles)
            for positions, level in zip(self.positions, quantiles, strict=True):
                positions[part, t] = level * scale - net - least
            for due in [due for due in waiting if due <= t]:
                in_hand = shop.initial_stock[part] + shop.receipts[part, : t + 1].sum()
                needs = np.array(list(waiting[due].values()))
                short = np.where(np.isclose(needs, in_hand, 1e-12, 0), 0, needs - in_hand)
                self._note(waiting[due], 1 - _against(a, b, demands[due], short, scale)[:, CHANCE], due, t)
                if not waiting[due]:
                    del waiting[due]
        # Only a normal law can take demand back, and so leave less owed than before.
        if part not in shop.laws or not shop.laws[part].is_normal:
            np.maximum(self.late[part], 0, out=self.late[part])

    def _needs(self, part: int, so_far: Floats) -> dict[int, dict[int, float]]:
        """By period due and order, the sure demand up to and with that order."""
        problem, served = self._cost.shop.problem, so_far.copy()
        needs: dict[int, dict[int, float]] = defaultdict(dict)
        for o in self._orders_of.get(self._cost.shop.parts[part], ()):
            due = cast(int, problem.orders[o].period) - 1
            served[due] += problem.orders[o].quantity
            needs[due][o] = served[due]
        return dict(needs)

    def _note(self, waiting: dict[int, float], chances: Floats, due: int, t: int) -> None:
        for o, chance in zip(list(waiting), chances.tolist(), strict=True):
            old, is_sure = self.orders[o], chance >= SURE - 1e-12 and t < self._cost.shop.horizon
            self.orders[o] = OrderOutlook(
                old.id, chance if t == due else old.on_time_chance, t + 1 if is_sure else None
            )
            if is_sure:
                del waiting[o]

    def _unit(self, part: int) -> float:
        """What the part's positions in one period differ by multiples of, or 0."""
        steps = common_step([1.0, *(amount for _, amount in self._cost.shop.flows[part])])
        return steps.step if steps.whole else 0.0

    def _demand(self, part: int, t: int, scale: float) -> tuple[float, Demand]:
        """The uncertain demand up to t: its least value (a normal law's mean), and the rest in units of `scale`."""
        law = self._cost.shop.laws.get(part) if t >= 0 else None
        spread = NOTHING if law is None else law.so_far[t]
        table = np.zeros((3, len(spread.odds) + 1))
        table[CHANCE, :-1] = np.cumsum(spread.odds[::-1])[::-1]
        table[CHANCE, 0] = 1
        table[SHORT, :-1] = np.cumsum(table[CHANCE, -2::-1])[::-1]
        table[EXCESS, 2:] = np.cumsum(np.cumsum(spread.odds[:-1]))
        return spread.first, Demand(spread.step / scale, float(law.normal_sd[t]) / scale if law else 0.0, table)

    def _arrivals(self, part: int, t: int) -> tuple[Records, Records]:
        """As a + b: in usable pieces for a part with a recovery chance, or else in its group's units."""
        cost, groups, shop = self._cost, self._cost.groups, self._cost.shop
        k = int(groups.of_part[part]) * shop.periods + t
        if part not in shop.recovered:
            scratch = cost.scratch
            first, second, coarse = arrivals_of(
                cost.terms, k, self._point, self._grouped, scratch, not groups.is_noisy[part]
            )
            self.coarse |= coarse
            return scratch.outcomes[:first], scratch.outcomes[first : first + second]
        entries, space = slice(*cost.terms.entry_start[k : k + 2]), cost.piece_room
        given = cost.terms.entries[entries], cost.usable[entries], groups.scale[part], groups.chance[part]
        at, count, outcomes = usable_pieces(*given, self._point, space)
        if not count:
            cause = f"too many pieces of {quoted(shop.parts[part])} are under way in {shop.period(t)} to cost"
            raise refusal("plan", f"{cause} their recovery exactly. Count in larger units")
        pieces = np.flatnonzero(space.room[at : at + count])
        b, odds = np.zeros(len(pieces) + 1, OUTCOME), space.room[at + pieces]
        b["x"][:-1], b["odds"][:-1], b["mass"][1:], b["moment"][1:] = (
            pieces,
            odds,
            odds.cumsum(),
            (odds * pieces).cumsum(),
        )
        return space.outcomes[: outcomes + 1], b


def _plus(a: Records, more: Spread, scale: float) -> Records:
    """With an independent amount more, in units of `scale`. Like `a`, it is sorted and ends with a spare record."""
    x, odds = np.add.outer(a["x"][:-1], more.values / scale).ravel(), np.outer(a["odds"][:-1], more.odds).ravel()
    found, order = np.zeros(len(x) + 1, OUTCOME), np.argsort(x)
    found["x"][:-1], found["odds"][:-1] = x[order], odds[order]
    return found


def _against(a: Records, b: Records, demand: tuple[float, Demand], thresholds: Floats, scale: float) -> Floats:
    found = np.empty((len(thresholds), 3))
    against(a, b, demand[1], snapped((thresholds + demand[0]) / scale), found)
    found[:, SHORT:] *= scale
    return found


def _grouped_parts(cost: TermModel) -> GroupedParts:
    groups, pools = cost.groups, [cost.pools[k] for k in sorted(cost.pools)]
    sizes = np.zeros(cost.term_count + 1, dtype=np.int64)
    sizes[[k + 1 for k in sorted(cost.pools)]] = [len(pool.odds) for pool in pools]
    return GroupedParts(
        groups.part_start,
        groups.parts,
        groups.kinks,
        cost.shop.demand / groups.scale[:, None],
        np.cumsum(sizes),
        np.concatenate([NONE, *(pool.amounts for pool in pools)]),
        np.concatenate([NONE, *(pool.odds for pool in pools)]),
    )
