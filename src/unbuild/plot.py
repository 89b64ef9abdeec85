"""The report's plots. Each draws on a Matplotlib `ax`, or on a new pyplot figure, and returns the axes."""

from unbuild.report.charts.results import costs, lead_time, load, position, risk
from unbuild.report.charts.what_if import comparison, sweep_cost, sweep_service

__all__ = ["comparison", "costs", "lead_time", "load", "position", "risk", "sweep_cost", "sweep_service"]
