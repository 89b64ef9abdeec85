"""What a problem's values by period most likely are in the periods after its last."""

from collections import Counter
from typing import Any

from unbuild.problem.later import Course, standing_receipts, usual_of_law
from unbuild.problem.model import Problem
from unbuild.problem.series import Series, cycle_of, ends_high, has_an_end, in_cycle

_ROUNDED_FROM = 5


def has_end_penalty(series: Series) -> bool:
    return series.field in ("backlog_cost", "safety_cost") and ends_high(series.values)


def without_end_penalty(series: Series) -> list[Any]:
    return [*series.values[:-1], series.values[-2]] if has_end_penalty(series) else series.values


def as_typed(course: Course) -> float:
    """The usual quantity, as a planner would type it."""
    mean = course.usual
    if course.stated is not None or len(set(course.own)) == 1:
        return mean
    if mean >= _ROUNDED_FROM and all(value == int(value) for value in course.own):
        return round(mean)
    return round(mean, 2) if mean >= 0.1 else float(f"{mean:.2g}")


def onward(problem: Problem, series: Series, count: int) -> list[Any]:
    """A pattern goes on, a law takes its mean, and any other value is the usual one."""
    values = without_end_penalty(series)
    if series.later:
        return series.stated_after(count)
    if series.field == "fixed_lots":
        return [None] * count
    if series.field == "receipts":
        return [standing_receipts(next(part for part in problem.parts if part.name == series.owner))] * count
    if length := cycle_of(values):
        return in_cycle(values, length, count)
    if series.field == "closed":
        return [False] * count
    if series.field == "max_lot" and any(one.name == series.owner and has_an_end(one) for one in problem.products):
        return values[-1:] * count
    if series.field.startswith("uncertain_"):
        return [usual_of_law(problem, series)] * count
    counts = Counter(map(repr, values))
    # Of two that are as common, a closed period is the exception.
    return [max(reversed(values), key=lambda value: (counts[repr(value)], value != 0))] * count


def open_orders(product: str, quantity: int, started: int, parts: list[str], of: int) -> list[dict[str, Any]]:
    """For a lot that has still to deliver these `parts`, `of` so many."""
    order = {"product": product, "quantity": quantity, "started": started}
    return [order] if len(parts) == of else [order | {"only_part": part} for part in parts]
