"""Why an order is at risk, and the cheapest single lot or purchase that would make it sure."""

import math
from typing import cast

import numpy as np

from unbuild.answers.explaining import limit_of, money, period_named
from unbuild.answers.reasons import OrderRisk
from unbuild.answers.trials import Trial, Trials
from unbuild.problem import decision_rows
from unbuild.problem.notices import Notice
from unbuild.problem.results import SURE, Evaluation

MOST_ORDERS, MOST_SOURCES, MOST_DOUBLINGS = 20, 3, 12
IN_TIME = 0.97
"""A remedy starts in the last period from which it arrives by the due one with this chance."""


def order_risks(trials: Trials, result: Evaluation, warnings: list[str]) -> list[OrderRisk]:
    risky = sorted((one.on_time_chance, o) for o, one in enumerate(trials.figures.orders) if one.on_time_chance < SURE)
    if len(risky) > MOST_ORDERS:
        warnings.append(
            Notice("left_out", f"Only the {MOST_ORDERS} riskiest of {len(risky):,} orders at risk are explained.")
        )
    return [_risk(trials, result, o) for _, o in risky[:MOST_ORDERS]]


def _risk(trials: Trials, result: Evaluation, o: int) -> OrderRisk:
    shop, order, chance = trials.shop, result.problem.orders[o], trials.figures.orders[o].on_time_chance
    part, due = shop.parts.index(order.part), cast(int, order.period) - 1
    found, starts = [], _starts(trials, part, due)
    for _, d, t, each in [one for one in starts if not one[0]][:MOST_SOURCES]:
        if (size := _enough(trials, o, part, d, t, order.quantity / each)) and (
            trial := trials.tried(d, {t: size}, True)
        ):
            found.append((trial, d, t, size))
    short = float(trials.figures.backlog[part, due])
    why = f"{order.part} is expected to be {short:,.1f} short by then" if chance < 0.5 else "the plan leaves it to luck"
    remedy = None
    if found:
        trial, d, t, size = min(found, key=lambda one: (one[0].broken is not None, one[0].extra))
        row, label = decision_rows.decisions(result)[d], shop.labels[t]
        sure = trial.figures.orders[o].on_time_chance
        why += f"; to {row.action} {size:,} more {row.subject} in {period_named(label)} "
        why += f"would make it {math.floor(100 * sure + 1e-9)} % sure{_price(trial)}"
        remedy = {"name": row.name, "action": row.action, "quantity": size, "period": label, "extra_cost": trial.extra}
        remedy |= {"on_time_chance": sure, "breaks": trial.broken and trial.broken.message}
    elif starts:
        why += "; nothing that starts now is sure enough to arrive in time"
    else:
        why = f"no lot or purchase of {order.part} can arrive by then, and what is on hand or under way may not do"
    text = f"{why[0].upper() if why.startswith(('the ', 'no ')) else why[0]}{why[1:]}."
    return OrderRisk(id=order.id, part=order.part, due=shop.labels[due], on_time_chance=chance, why=text, remedy=remedy)


def _price(trial: Trial) -> str:
    if trial.broken:
        return f", but is ruled out by {limit_of(trial)}"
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
