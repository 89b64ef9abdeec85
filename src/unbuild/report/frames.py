"""Results as tidy frames of pandas or Polars, whichever the caller has."""

from dataclasses import asdict
from importlib import import_module
from importlib.util import find_spec
from typing import Any, cast

from unbuild.problem import decision_rows
from unbuild.problem.calendar import dates_of
from unbuild.problem.doubts import Doubts
from unbuild.problem.faults import one_of, quoted, refusal
from unbuild.problem.results import Evaluation

LIBRARIES = ("pandas", "polars")
DOUBT_COLUMNS = ("chance_without_overdue", "core_risk", "input_risk")
ORDER_COLUMNS = ("id", "part", "due", "quantity", "on_time_chance", "sure_by", *DOUBT_COLUMNS)
Records = list[dict[str, Any]]


def frames(item: Any, library: str | None = None) -> dict[str, Any]:
    """By name, tidy frames: a row for each observation, and a column for each variable.

    A result gives "plan", "parts", "load", "orders" and "costs". Anything else that has `rows`, such as a sweep or an
    explanation, gives those as "rows". Periods that are dates become dates.

    Args:
        item: What `solve`, `evaluate`, `sweep` or the like gave.
        library: "pandas" or "polars". None takes the first of them that is installed.
    """
    installed = [
        name for name in (LIBRARIES if library is None else [one_of(library, LIBRARIES, "library")]) if find_spec(name)
    ]
    if not installed:
        raise refusal("library", f"is not installed; run pip install {library or LIBRARIES[0]}")
    if not isinstance(item, Evaluation) and not callable(getattr(item, "rows", None)):
        raise refusal("item", f"must be what solve, sweep or the like gave, but is {quoted(item)}")
    tables, module = (
        _tables(item) if isinstance(item, Evaluation) else {"rows": item.rows()},
        import_module(installed[0]),
    )
    settings = {"infer_schema_length": None} if installed[0] == "polars" else {}
    empty: dict[str, Any] = {"orders": {key: [] for key in ORDER_COLUMNS}}
    return {name: module.DataFrame(records or empty.get(name), **settings) for name, records in tables.items()}


def _tables(result: Evaluation) -> dict[str, Records]:
    own, labels = len(result.periods) - result.look_ahead, dates_of(result.periods) or result.periods
    periods: Records = [{"period": label, "look_ahead": t >= own} for t, label in enumerate(labels)]
    centres = {None: (result.load, result.overtime)} | {
        name: (c.load, c.overtime) for name, c in result.work_centres.items()
    }
    figures = {
        name: {k: x.tolist() for k, x in vars(part).items() if k != "look_ahead"}
        | {"lost": result.lost.get(name, [0.0] * len(labels))}
        for name, part in result.parts.items()
    }
    doubts = Doubts(result)
    return {
        "plan": [
            {"name": row.name, "action": row.action, **period, "quantity": amount}
            for row in decision_rows.decisions(result)
            for period, amount in zip(periods, row.amounts, strict=True)
        ],
        "parts": [
            {"part": name, **period} | {key: values[t] for key, values in each.items()}
            for name, each in figures.items()
            for t, period in enumerate(periods)
        ],
        "load": [
            {"work_centre": name, **period, "load": float(load[t]), "overtime": float(overtime[t])}
            for name, (load, overtime) in centres.items()
            for t, period in enumerate(periods)
        ],
        "orders": [
            {
                "id": order.id,
                "part": order.part,
                "due": labels[cast(int, order.period) - 1],
                "quantity": float(order.quantity),
            }
            | {"on_time_chance": one.on_time_chance, "sure_by": one.sure_by and labels[one.sure_by - 1]}
            | {"chance_without_overdue": one.chance_without_overdue, **doubts.risks(order)}
            for order, one in zip(result.problem.orders, result.orders, strict=False)
        ],
        "costs": [{"kind": kind, "expected_cost": float(cost)} for kind, cost in asdict(result.costs).items()],
    }
