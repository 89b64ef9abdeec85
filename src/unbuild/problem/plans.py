"""Plans: from product name to one whole lot a period."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted
from unbuild.problem.fields import LOT
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop
from unbuild.problem.values import Checker, plain

Plan: TypeAlias = Mapping[str, Sequence[int] | NDArray[Any]] | Sequence[int] | NDArray[Any]


def lots_of(shop: Shop, plan: Any) -> Floats:
    """A checked plan as an array. With one product, its list of lots will do."""
    check = Checker(shop.periods)
    if isinstance(plan, Evaluation):
        plan = plan.plan
    if len(shop.products) == 1 and isinstance(plain(plan), list):
        plan = {shop.products[0]: plan}
    if check.mapping(plan, ("plan",), "from product name to a list of lots") is None:
        check.finish()
    for name in plan:
        if name not in shop.products:
            check.unknown(("plan",), "product", name, shop.products)
    rows = []
    for name in shop.products:
        if name in plan:
            rows.append(check.series(plan[name], ("plan", name), LOT))
        else:
            check.fault(("plan",), f"has no lots for {quoted(name)}; give zeros to start none")
    check.finish()
    return np.array(rows, dtype=float)


def plan_of(shop: Shop, lots: Floats) -> dict[str, list[int]]:
    return dict(zip(shop.products, lots.astype(np.int64).tolist(), strict=True))
