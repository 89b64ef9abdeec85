"""Checks how processes link parts, and that each part says what happens when it is short."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from unbuild.problem.faults import quoted
from unbuild.problem.processes import inputs_of, is_sub_assembly
from unbuild.problem.values import Checker

Record = dict[str, Any]
WHEN_SHORT = ("no_backlog", "lost_sale_cost", "backlog_cost")


def check_processes(check: Checker, products: list[Record], parts: dict[str, int] | None) -> None:
    for p, product in enumerate(products):
        for field in ("yields", "inputs"):
            for name in product.get(field) or ():
                if parts and name not in parts:
                    check.unknown(("products", p, field), "part", name, parts)
        yields = product.get("yields") or {}
        for name in product.get("part_lead_times", ()):
            if yields and name not in yields:
                check.unknown(("products", p, "part_lead_times"), "part of this product", name, map(str, yields))
    _check_cycles(check, products, parts or {})


def _check_cycles(check: Checker, products: list[Record], parts: dict[str, int]) -> None:
    """The graph has a number for each product and a name for each part."""
    graph = TopologicalSorter[int | str]()
    for p, product in enumerate(products):
        graph.add(p, *inputs_of(product, parts))
        for name in (name for name, amount in (product.get("yields") or {}).items() if amount):
            graph.add(name, p)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = error.args[1][1:]
        first = cycle.index(min(node for node in cycle if isinstance(node, int)))
        cycle = cycle[first:] + cycle[:first]
        names = [quoted(products[p].get("name")) for p in cycle[::2]]
        if all(is_sub_assembly(products[p], parts) for p in cycle[::2]):
            cause = f"sub-assemblies form a cycle: {' yields '.join([*names, names[0]])}"
            cause += '. If it takes no part of its own name, give it "inputs": {}' * (len(names) == 1)
        else:
            steps = zip(names, [cycle[-1], *cycle[1::2]], cycle[1::2], strict=False)
            cause = "processes form a cycle: " + ", ".join(
                f"{name} turns {quoted(taken)} into {quoted(made)}" for name, taken, made in steps
            )
        check.fault(("products", cycle[0], "yields"), cause)


def check_shortages(check: Checker, problem: Record, given: Any) -> None:
    """`given` has the parts as they came, of which some may be no records at all."""
    taken = {name for product in problem["products"] or () for name in inputs_of(product, ())}
    for i, part in enumerate(problem["parts"] or []):
        said = [name for name in WHEN_SHORT if part.get(name, False) is not False]
        if "lost_sale_cost" in said and len(said) > 1:
            other = next(name for name in said if name != "lost_sale_cost")
            check.fault(("parts", i, "lost_sale_cost"), f"takes the place of {other}, so give one or the other")
        if not said and isinstance(given[i], Mapping):
            if part.get("name") in taken:
                cause = "is required for an input, unless it has no_backlog or a lost_sale_cost"
                check.fault(("parts", i, "backlog_cost"), cause)
            elif "service_target" not in {*part, *problem}:
                cause = "is required, unless there is a service_target, a lost_sale_cost or no_backlog"
                check.fault(("parts", i, "backlog_cost"), cause)
        if part.get("no_backlog") and "uncertain_demand" in part:
            cause = (
                "cannot go with no_backlog, which must hold in every outcome; give a backlog_cost or a lost_sale_cost"
            )
            check.fault(("parts", i, "uncertain_demand"), cause)
        if said == ["no_backlog"] and "safety_cost" not in part and np.any(part.get("safety_stock") or 0):
            check.fault(("parts", i, "safety_cost"), "is required for a safety_stock, as there is no backlog_cost")
