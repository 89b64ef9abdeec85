"""A yard small enough to cost by hand, with two work centres, no line, and names that look like markup."""

import unbuild

WEEKS = ["2027-01-04", "2027-01-11", "2027-01-18"]
WASH, ORDER = "<b>$wash^$</b>", "=<i>$A^$</i>"
PLAN = {"plan": {"pump": [6, 0, 0]}, "purchases": {"housing": [0, 2, 0]}, "scrapped": {"seal": [0, 6, 6]}}
"""Housings come in week 1 or 2, and 8 of the 9 that are wanted by week 3. Seals come at once."""
COSTS = {"setup": 10, "unit": 0, "overtime": 6, "holding": 3, "backlog": 50, "purchase": 14, "scrap": -96, "safety": 2}
TOTAL = -11


def small_yard():
    pump = unbuild.Product(
        "pump",
        yields={"housing": 1, "seal": 2},
        lead_time={0: 1},
        part_lead_times={"housing": {0: 0.5, 1: 0.5}},
        setup_cost=10,
        initial_supply=6,
        uses={WASH: {"time_per_unit": 2}, "bench": {"time_per_unit": 1}},
    )
    housing = unbuild.Part("housing", holding_cost=[2, 0, 0], backlog_cost=20, buy_cost=7, max_buy=2)
    seal = unbuild.Part(
        "seal", holding_cost=0, backlog_cost=30, scrap_value=8, max_scrap=6, safety_stock=[0, 0, 2], safety_cost=1
    )
    return unbuild.Problem(
        periods=WEEKS,
        products=[pump],
        parts=[housing, seal],
        work_centres=[
            unbuild.WorkCentre(WASH, capacity=10, overtime_cost=3, max_overtime=2),
            unbuild.WorkCentre("bench", capacity=8),
        ],
        orders=[
            unbuild.Order("safe", part="housing", period=2, quantity=5),
            unbuild.Order(ORDER, part="housing", period=1, quantity=3),
            unbuild.Order("lost", part="housing", period=3, quantity=1),
        ],
    )
