"""A problem's JSON, where the labels of its periods are numbers.

A table names a period by its label. JSON takes text for a label, but a number for its place in the list. The two differ
once a problem has been rolled, so files are written with the label, and a number gets a warning.
"""

from collections.abc import Mapping
from typing import Any, cast

from unbuild.problem.faults import quoted, some
from unbuild.problem.model import Problem
from unbuild.problem.notices import Notice


def _is_confusing(problem: Problem) -> bool:
    return any(label.isdecimal() and label != str(t) for t, label in enumerate(problem.labels, 1))


def as_saved(problem: Problem) -> dict[str, Any]:
    data, labels = problem.to_dict(), problem.labels
    for order in data.get("orders", ()) if _is_confusing(problem) else ():
        order["period"] = labels[order["period"] - 1]
    return data


def doubts_of(problem: Problem, data: Mapping[str, Any]) -> list[Notice]:
    """`data` is what the problem was made from."""
    labels = problem.labels
    pairs = zip(problem.orders, data.get("orders") or (), strict=True) if _is_confusing(problem) else ()
    each = [
        f"{quoted(order.id)} has {order.period}, which is the period {quoted(labels[cast(int, order.period) - 1])}"
        for order, given in pairs
        if not isinstance(given["period"], str) and labels[cast(int, order.period) - 1] != str(order.period)
    ]
    text = "A period without quotes is a place in the list of periods, and not a label as in a table"
    return [
        Notice(
            "suspect_input",
            f'{text}: {some(each, 3, "; ")}. Write the label that you mean in quotes, such as "{labels[-1]}".',
        )
    ] * bool(each)
