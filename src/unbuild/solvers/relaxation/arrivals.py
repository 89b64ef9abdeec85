"""Which groups of parts have arrival inequalities."""

import numpy as np

from unbuild.costing.jit import records_of
from unbuild.costing.model import CostModel
from unbuild.solvers.relaxation.arrival_kernels import PERIOD, Group
from unbuild.solvers.relaxation.master import Master


def arrival_groups(cost: CostModel, master: Master) -> list[Group]:
    """What the inequalities need: a cost column for each term, and a position that only arrivals and demand move.

    So nothing may take the parts away, net demand may not fall, and no open orders may be pooled into the curve.
    Uncertain demand and recovery count at their means, and safety stock not at all. The true cost is no lower.
    """
    if master.chunk > 1 or not master.has_setup.any():
        return []
    shop, groups, found = cost.priced, cost.groups, []
    pooled = {term // shop.periods for term in cost.pools}
    for g, feed in enumerate(groups.feeds):
        members = groups.members(g)
        kinks, scale = groups.kinks[members], groups.worth[members, None]
        only_arrives = min((weight for _, weight in feed.weights), default=0) > 0
        if only_arrives and g not in pooled and (np.diff(kinks) >= 0).all():
            holding, so_far = shop.holding_cost[members] * scale, np.maximum(kinks, 0)
            weight = holding + shop.backlog_cost[members] * scale
            parts = records_of(
                kink=kinks,
                so_far=so_far,
                demand=np.diff(so_far, prepend=0),
                holding=holding,
                weight=weight,
                share=weight.min(axis=1, keepdims=True),
            )
            found.append(Group(g * shop.periods, parts, np.zeros(shop.periods, PERIOD), np.zeros(len(members), bool)))
    return found
