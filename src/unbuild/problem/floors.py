"""The least that a shortage can cost."""

from collections.abc import Mapping
from typing import Any

import numpy as np

ABOVE_SCRAP = 1.001


def least_price(part: Mapping[str, Any]) -> Any:
    """From a part's fields: one number, or one for each period.

    A part with a target may give none. The model needs a backlog to cost no less than a lack of safety stock, and
    more than selling a part that is not there would bring.
    """
    given, safety, scrap = (part.get(name) for name in ("backlog_cost", "safety_cost", "scrap_value"))
    for price in (given, part.get("lost_sale_cost")):
        if price is not None:
            return price
    return float(max(0, np.max(safety or 0), ABOVE_SCRAP * np.max(scrap or 0)))
