"""The report's plots. Each draws on a Matplotlib `ax`, or on a new pyplot figure, and returns the axes.

Most take a result. `position` takes a part's name too, and `lead_time` a problem and a product's name. `comparison`
takes what `compare` gave, and `sweep_cost` and `sweep_service` what `sweep` gave. `forecast` takes what
`unbuild.forecast` gave, and a part's name.
"""

from unbuild.report.charts.forecasts import forecast
from unbuild.report.charts.results import costs, lead_time, load, position, purchases_and_scrap
from unbuild.report.charts.risks import orders, risk
from unbuild.report.charts.what_if import comparison, sweep_cost, sweep_service

__all__ = [
    "comparison",
    "costs",
    "forecast",
    "lead_time",
    "load",
    "orders",
    "position",
    "purchases_and_scrap",
    "risk",
    "sweep_cost",
    "sweep_service",
]
