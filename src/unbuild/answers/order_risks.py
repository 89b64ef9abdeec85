"""Why an order is at risk, and the cheapest single lot or purchase that would make it sure."""

import math
from functools import partial
from typing import cast

import numpy as np

from unbuild.answers.explaining import money, period_named
from unbuild.answers.reasons import OrderRisk
from unbuild.answers.trials import Trial, Trials
from unbuild.problem import decision_rows
from unbuild.problem.doubts import Doubts, Lack
from unbuild.problem.faults import listed
from unbuild.problem.notices import Notice
from unbuild.problem.results import SURE, Evaluation

MOST_ORDERS, MOST_SOURCES, MOST_DOUBLINGS = 20, 3, 12
IN_TIME = 0.97
"""A remedy starts in the last period from which it arrives by the due one with this chance."""


def order_risks(trials: Trials, result: Evaluation, warnings: list[str]) -> list[OrderRisk]:
    doubts, risky = Doubts(result), []
    for o, (order, one) in enumerate(zip(result.problem.orders, trials.figures.orders, strict=False)):
        provisos = _provisos(result, o, doubts.lack(order))
        if (least := min([one.on_time_chance, *provisos.values()])) < SURE:
            risky.append((least, o, list(provisos)))
    risky.sort()
    if len(risky) > MOST_ORDERS:
        warnings.append(
            Notice("left_out", f"Only the {MOST_ORDERS} riskiest of {len(risky):,} orders at risk are explained.")
        )
    return [_risk(trials, result, o, provisos) for _, o, provisos in risky[:MOST_ORDERS]]


def _provisos(result: Evaluation, o: int, lack: Lack | None) -> dict[str, float]:
    """What an order's chance takes for granted that could well fail, in words, and the chance that is left."""
    found, one = {}, result.orders[o] if result.orders else None
    if one and (left := one.chance_without_overdue) is not None and left < min(SURE, one.on_time_chance):
        found[f"It counts on overdue deliveries, and is {math.floor(100 * left + 1e-9)} % sure without them."] = left
    if lack and 1 - lack.chance < SURE:
        lot = f"{lack.product} in {period_named(result.periods[lack.t])}"
        found[f"It counts on {lot}, which may lack its inputs ({lack.chance:.0%} chance)."] = 1 - lack.chance
    return found


def _risk(trials: Trials, result: Evaluation, o: int, provisos: list[str]) -> OrderRisk:
    shop, order, chance = trials.shop, result.problem.orders[o], trials.figures.orders[o].on_time_chance
    part, due = shop.parts.index(order.part), cast(int, order.period) - 1
    record = partial(OrderRisk, id=order.id, part=order.part, due=shop.labels[due], on_time_chance=chance)
    if chance >= SURE:
        return record(why=" ".join(provisos))
    found, starts = [], _starts(trials, part, due)
    for _, d, t, each in [one for one in starts if not one[0]][:MOST_SOURCES]:
        if (size := _enough(trials, o, part, d, t, order.quantity / each)) and (
            trial := trials.tried(d, {t: size}, True)
        ):
            found.append((trial, d, t, size, _lacking(trials, trial, d, t)))
    short = float(trials.figures.backlog[part, due])
    why = f"{order.part} is expected to be {short:,.1f} short by then" if chance < 0.5 else "the plan leaves it to luck"
    remedy = None
    if found:
        trial, d, t, size, lacks = min(found, key=lambda one: (one[0].broken is not None, bool(one[4]), one[0].extra))
        row, label = decision_rows.decisions(result)[d], shop.labels[t]
        sure = trial.figures.orders[o].on_time_chance
        why += f"; to {row.action} {size:,} more {row.subject} in {period_named(label)} "
        why += f"would make it {math.floor(100 * sure + 1e-9)} % sure{_price(trial)}"
        why += f"; but more {listed(lacks)} would have to be found for it" * bool(lacks)
        remedy = {"name": row.name, "action": row.action, "quantity": size, "period": label, "extra_cost": trial.extra}
        remedy |= {"on_time_chance": sure, "breaks": trial.broken and trial.broken.message, "lacks": lacks}
    elif starts:
        why += "; nothing that starts now is sure enough to arrive in time"
    else:
        why = f"no lot or purchase of {order.part} can arrive by then, and what is on hand or under way may not do"
    text = f"{why[0].upper() if why.startswith(('the ', 'no ')) else why[0]}{why[1:]}."
    return record(why=" ".join([text, *provisos]), remedy=remedy)


def _lacking(trials: Trials, trial: Trial, d: int, t: int) -> list[str]:
    """The inputs that the lot could well have to borrow."""
    shop, chances = trials.shop, trial.figures.shortage_chance
    return [shop.parts[i] for i in shop.inputs.get(d, ()) if not shop.is_lost[i] and chances[i, t] > 1 - SURE]


def _price(trial: Trial) -> str:
    if trial.broken:
        return f", but is ruled out by {trial.limits}"
    return f", and {'cost' if trial.extra >= 0 else 'save'} {money(trial.extra)}"


def _starts(trials: Trials, part: int, due: int) -> list[tuple[bool, int, int, float]]:
    """For each source that can be in time: whether that is unsure, its decision, its period and its usable yield.

    The cheapest for a piece come first.
    """
    shop, found = trials.shop, []
    for k, amount in shop.sources[part]:
        stream, each = shop.streams[k], amount * shop.recovery(k, part)
        chances = [sum(p for lead, p in stream.arrival.outcomes(t) if t + lead <= due) for t in range(due + 1)]
        if each and max(chances) > 0:
            t = max((t for t, p in enumerate(chances) if p >= IN_TIME), default=int(np.argmax(chances)))
            found.append(
                (chances[t] < SURE, shop.decisions.unit_cost[stream.decision, t] / each, stream.decision, t, each)
            )
    return [(is_unsure, d, t, each) for is_unsure, _, d, t, each in sorted(found)]


def _enough(trials: Trials, o: int, part: int, d: int, t: int, guess: float) -> int | None:
    """The fewest more that make the order sure, to within a twentieth. More never lowers its chance."""
    table = trials.shop.decisions
    multiple = int(table.multiple[d])

    def is_enough(steps: int) -> bool:
        figures = trials.figures_of(trials.changed(d, {t: steps * multiple}), [part], with_orders=True)
        return figures is not None and figures.orders[o].on_time_chance >= SURE

    low = 0 if trials.lots[d, t] else int(table.smallest[d]) // multiple - 1
    high = max(math.ceil(guess / multiple), low + 1)
    for _ in range(MOST_DOUBLINGS):
        if is_enough(high):
            break
        low, high = high, 2 * high
    else:
        return None
    while high - low > max(1, high // 20):
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high * multiple
