"""Each part's stock, backlog, risk and quantiles under a plan, and the chances of its orders."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from unbuild import team
from unbuild.costing.jit import Records
from unbuild.costing.law_tables import tables_of
from unbuild.costing.lost_chain import LostPart
from unbuild.costing.outlook_kernels import FIGURES, LEVELS, GroupedParts, fill_figures
from unbuild.costing.part_kernels import FOUND, ORDER, PART, PERIOD, Spaces, fill_part
from unbuild.costing.term_model import TermModel
from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.fractions import common_step
from unbuild.problem.results import SURE, OrderOutlook

NONE = np.zeros(0)
NO_ORDERS = np.zeros(0, ORDER)
BATCH_TERMS, BATCH_PLAIN_TERMS = 400, 4_000


class Figures:
    """Arrays by part and period, in parts. A `coarse` lattice only adds spread, so it never lowers the cost.

    For a part with lost sales, the `backlog` is what is lost in the period. Without `in_full` there are no `positions`
    and no `orders`.
    """

    def __init__(self, cost: TermModel, point: Floats, in_full: bool, known: "Known | None" = None) -> None:
        self._cost, self._point, self._in_full = cost, point, in_full
        shop, self._grouped = cost.shop, _grouped_parts(cost)
        self._periods = periods = np.zeros(shop.demand.shape, PERIOD)
        self._so_far = np.pad(np.cumsum(shop.sure_demand, axis=1), ((0, 0), (1, 0)))
        numbers, self._orders = self._orders_by_part()
        is_own = (cost.groups.is_noisy | shop.safety_cost.any(axis=1)) & ~shop.is_lost
        is_own[list(self._orders)] = ~shop.is_lost[list(self._orders)]
        self._errors, is_new = np.zeros((len(shop.parts), 3)), np.ones(len(shop.parts), bool)
        if known is not None and not known.figures.coarse:
            old, is_new = known.figures, ~known.is_same
            periods[known.is_same], self._errors[known.is_same] = (
                old._periods[known.is_same],
                old._errors[known.is_same],
            )
            self._orders |= {part: rows for part, rows in old._orders.items() if known.is_same[part]}
        self.coarse: bool = self._work_out_plain(np.flatnonzero(~is_own & ~shop.is_lost & is_new))
        self.work = 0.0
        if (is_own & is_new).any():
            self._work_out(np.flatnonzero(is_own & is_new))
        team.each(self._work_out_lost, [lost for lost in cost.lost_parts if is_new[lost.part]])
        errors = self._errors.sum(axis=0).tolist()
        self.lost_error, self.padding, self.work = errors[0], errors[1], self.work + errors[2]
        """How much too high the cost of parts with lost sales may be, and what is added to keep it from being low."""
        found = (periods[name].copy() for name in FOUND)
        self.shortage_chance, self.backlog, self.stock, self.under_safety, self.late = found
        self.positions: list[Floats] = list(np.moveaxis(periods["positions"], 2, 0).copy()) * in_full
        rows = {o: row for part in numbers for o, row in zip(numbers[part], self._orders[part].tolist(), strict=True)}
        ids = (order.id for order in shop.problem.orders if in_full)
        self.orders = [
            OrderOutlook(name, *(rows[o][2], rows[o][3] or None) if o in rows else (0.0, None))
            for o, name in enumerate(ids)
        ]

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

    def _orders_by_part(self) -> tuple[dict[int, list[int]], dict[int, Records]]:
        """Their numbers, and their records. Within a period they are served as they are listed."""
        shop, served = self._cost.shop, self._so_far.copy()
        place, numbers, rows = {name: i for i, name in enumerate(shop.parts)}, defaultdict(list), defaultdict(list)
        for o, order in enumerate(shop.problem.orders if self._in_full else ()):
            if (part := place.get(order.part)) is not None:
                served[part, due := cast(int, order.period) - 1] += order.quantity
                numbers[part].append(o)
                rows[part].append((due, served[part, due], 0.0, 0))
        return numbers, {part: np.array(each, ORDER) for part, each in rows.items()}

    def _work_out_plain(self, parts: Ints) -> bool:
        """Those of a group share one distribution. Returns whether any lattice was coarse."""
        cost, groups, count = self._cost, self._cost.groups, self._cost.shop.periods
        found, quantiles = (
            np.zeros(self._periods.shape, FIGURES),
            np.zeros((cost.term_count, len(LEVELS) * self._in_full)),
        )

        def fill(some: Sequence[int]) -> bool:
            terms = (np.array(some)[:, None] * count + np.arange(count)).ravel()
            return fill_figures(cost.bare, terms, self._point, self._grouped, cost.scratch, found, quantiles)

        coarse = team.each(fill, team.batches(np.unique(groups.of_part[parts]).tolist(), BATCH_PLAIN_TERMS / count))
        scale, self._periods["shortage_chance"][parts] = groups.scale[parts, None], found["shortage_chance"][parts]
        for name in ("stock", "backlog", "late"):
            self._periods[name][parts] = found[name][parts] * scale
        if self._in_full:
            levels = quantiles.reshape(-1, count, len(LEVELS))[groups.of_part[parts]]
            self._periods["positions"][parts] = (levels - groups.kinks[parts, :, None]) * scale[:, None]
        return any(coarse)

    def _work_out(self, own: Ints) -> None:
        """Each of these parts from its own distribution."""
        cost, shop, groups, periods = self._cost, self._cost.shop, self._cost.groups, self._periods
        periods["net"], periods["before"] = shop.net_sure_demand, shop.net_of_stock(self._so_far[:, :-1], slice(None))
        periods["safety"], periods["in_hand"] = (
            shop.safety_stock,
            shop.initial_stock[:, None] + np.cumsum(shop.receipts, axis=1),
        )
        parts, nothing = np.zeros(len(shop.parts), PART), tables_of(None, shop.periods, True)
        parts["scale"], parts["chance"], parts["group"] = groups.scale, groups.chance, groups.of_part
        parts["horizon"], parts["is_noisy"], parts["in_full"] = shop.horizon, groups.is_noisy, self._in_full
        parts["is_recovered"][list(shop.recovered)] = True
        if self._in_full:
            steps = (common_step([1.0, *(amount for _, amount in shop.flows[part])]) for part in own.tolist())
            parts["unit"][own] = [each.step if each.whole else 0.0 for each in steps]

        def fill(some: Sequence[int]) -> None:
            given, spaces = (cost.bare, cost.usable, self._point, self._grouped), Spaces(cost.scratch, cost.piece_room)
            for i in some:
                demand, returns = (
                    tables_of(each[i], shop.periods, i in shop.recovered) if i in each else nothing
                    for each in (shop.laws, shop.returns)
                )
                fill_part(*given, parts[i:], (demand, returns), periods[i], self._orders.get(i, NO_ORDERS), spaces)

        team.each(fill, team.batches(own.tolist(), BATCH_TERMS / shop.periods))
        for part in np.flatnonzero(parts["stopped_at"]).tolist():
            where = f"{quoted(shop.parts[part])} are under way in {shop.period(parts['stopped_at'][part] - 1)}"
            raise refusal("plan", f"too many pieces of {where} to cost their recovery exactly. Count in larger units")
        self.coarse, self.work = self.coarse or bool(parts["is_coarse"].any()), float(parts["work"].sum())
        # Only a normal law can take demand back, and so leave less owed than before.
        rising = [i for i in own.tolist() if i not in shop.laws or not shop.laws[i].is_normal]
        periods["late"][rising] = periods["late"][rising].clip(0)

    def _work_out_lost(self, lost: LostPart) -> None:
        shop, part, passed = self._cost.shop, lost.part, lost.forward(self._point, self._cost.piece_room.room)
        orders, near = self._orders.get(part, NO_ORDERS), 1e-6 * passed.step
        for t, (before, end) in enumerate(lost.positions(passed)):
            values, stock, found = end.values, end.values.clip(0), self._periods[part, t]
            found["stock"], found["backlog"] = end.odds @ stock, end.odds @ (stock - values)
            found["shortage_chance"] = min(end.odds[values < -near].sum(), 1)
            found["under_safety"] = end.odds @ np.maximum(shop.safety_stock[part, t] - stock, 0)
            found["late"] = max(found["backlog"] - before.odds @ np.maximum(-before.values, 0), 0)
            found["positions"] = stock[np.searchsorted(np.cumsum(end.odds[:-1]), np.array(LEVELS) - 1e-12)]
            for o in np.flatnonzero(orders["due"] == t).tolist():
                chance = min(before.odds[before.values >= orders["need"][o] - self._so_far[part, t] - near].sum(), 1)
                orders["chance"][o], orders["sure_by"][o] = (
                    chance,
                    (t + 1) * (chance >= SURE - 1e-12 and t < shop.horizon),
                )
        self._errors[part] = lost.error(passed), passed.padding, passed.work


class Known(NamedTuple):
    """Earlier figures in full, and by part whether nothing that they depend on has changed."""

    figures: Figures
    is_same: Flags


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
