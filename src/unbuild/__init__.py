"""Plans disassembly under random lead times, at the least expected cost, and proves it.

    problem = unbuild.read("shop.xlsx")  # or unbuild.example(), or unbuild.Problem(...)
    result = unbuild.solve(problem)  # result.plan, result.expected_cost, result.gap, result.status
    unbuild.write(result, "plan.xlsx")

`help(unbuild.Problem)` lists what a problem holds, and `help(unbuild.Result)` what a solve gives.

The names in `__all__` and in `unbuild.plot` are the public interface. Every other module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from unbuild.version import VERSION

__version__ = VERSION
__all__ = [
    "Backtest",
    "CentreLoad",
    "Change",
    "Comparison",
    "Costs",
    "Difference",
    "Estimate",
    "Evaluation",
    "Explanation",
    "Fault",
    "Forecast",
    "Ga",
    "History",
    "Hybrid",
    "InputError",
    "LaterDemand",
    "LaterReceipt",
    "LeadTimeEstimate",
    "LimitValue",
    "Margin",
    "Milp",
    "OpenOrder",
    "Order",
    "OrderOutlook",
    "OrderRisk",
    "Outlook",
    "Part",
    "PartForecast",
    "PartOutlook",
    "Problem",
    "Product",
    "Progress",
    "Promise",
    "Reason",
    "Release",
    "ReleasedOrder",
    "Result",
    "Saa",
    "SimulatedYears",
    "Simulation",
    "Sweep",
    "SweepStep",
    "TableOptions",
    "TargetOutlook",
    "Violation",
    "WorkCentre",
    "Worth",
    "batch",
    "compare",
    "diff",
    "estimate_lead_times",
    "evaluate",
    "example",
    "explain",
    "forecast",
    "frames",
    "generate",
    "outlook",
    "promise",
    "read",
    "read_plan",
    "read_result",
    "release",
    "roll",
    "simulate",
    "solve",
    "study",
    "sweep",
    "worth",
    "write",
    "write_milp",
]

# Each name is imported when it is first used, so that the command can catch Ctrl-C before NumPy loads.
_HOMES = {
    "unbuild.analysis.comparison": ("Comparison", "compare"),
    "unbuild.analysis.generator": ("generate",),
    "unbuild.analysis.sweeps": ("Sweep", "SweepStep", "sweep"),
    "unbuild.answers.explaining": ("explain",),
    "unbuild.answers.limit_values": ("LimitValue", "Worth", "worth"),
    "unbuild.answers.outlooks": ("Outlook", "outlook"),
    "unbuild.answers.reasons": ("Explanation", "OrderRisk", "Reason"),
    "unbuild.answers.releases": ("Release", "ReleasedOrder", "release"),
    "unbuild.report.frames": ("frames",),
    "unbuild.api": ("evaluate", "solve"),
    "unbuild.batches.running": ("batch",),
    "unbuild.examples": ("example",),
    "unbuild.files.forecasting": ("forecast",),
    "unbuild.files.options": ("TableOptions",),
    "unbuild.files.reading": ("estimate_lead_times", "read", "read_plan", "read_result"),
    "unbuild.files.tables.history": ("History", "LeadTimeEstimate"),
    "unbuild.paper.study": ("study",),
    "unbuild.problem.faults": ("Fault", "InputError"),
    "unbuild.problem.forecasts": ("Backtest", "Forecast", "PartForecast"),
    "unbuild.problem.margins": ("Margin",),
    "unbuild.problem.model": (
        "LaterDemand",
        "LaterReceipt",
        "OpenOrder",
        "Order",
        "Part",
        "Problem",
        "Product",
        "WorkCentre",
    ),
    "unbuild.problem.results": (
        "CentreLoad",
        "Costs",
        "Evaluation",
        "OrderOutlook",
        "PartOutlook",
        "Result",
        "Simulation",
        "TargetOutlook",
    ),
    "unbuild.problem.rules": ("Violation",),
    "unbuild.solvers.methods": ("Ga", "Hybrid", "Milp", "Saa"),
    "unbuild.run": ("Progress",),
    "unbuild.weekly.changes": ("Change", "Difference", "diff"),
    "unbuild.weekly.promises": ("Promise", "promise"),
    "unbuild.weekly.rolling": ("roll",),
    "unbuild.weekly.simulation.years": ("Estimate", "SimulatedYears", "simulate"),
    "unbuild.writing": ("write", "write_milp"),
}

if _TYPE_CHECKING:
    from unbuild import plot as plot
    from unbuild.analysis.comparison import Comparison, compare
    from unbuild.analysis.generator import generate
    from unbuild.analysis.sweeps import Sweep, SweepStep, sweep
    from unbuild.answers.explaining import explain
    from unbuild.answers.limit_values import LimitValue, Worth, worth
    from unbuild.answers.outlooks import Outlook, outlook
    from unbuild.answers.reasons import Explanation, OrderRisk, Reason
    from unbuild.answers.releases import Release, ReleasedOrder, release
    from unbuild.api import evaluate, solve
    from unbuild.batches.running import batch
    from unbuild.examples import example
    from unbuild.files.forecasting import forecast
    from unbuild.files.options import TableOptions
    from unbuild.files.reading import estimate_lead_times, read, read_plan, read_result
    from unbuild.files.tables.history import History, LeadTimeEstimate
    from unbuild.paper.study import study
    from unbuild.problem.faults import Fault, InputError
    from unbuild.problem.forecasts import Backtest, Forecast, PartForecast
    from unbuild.problem.margins import Margin
    from unbuild.problem.model import LaterDemand, LaterReceipt, OpenOrder, Order, Part, Problem, Product, WorkCentre
    from unbuild.problem.results import (
        CentreLoad,
        Costs,
        Evaluation,
        OrderOutlook,
        PartOutlook,
        Result,
        Simulation,
        TargetOutlook,
    )
    from unbuild.problem.rules import Violation
    from unbuild.report.frames import frames
    from unbuild.run import Progress
    from unbuild.solvers.methods import Ga, Hybrid, Milp, Saa
    from unbuild.weekly.changes import Change, Difference, diff
    from unbuild.weekly.promises import Promise, promise
    from unbuild.weekly.rolling import roll
    from unbuild.weekly.simulation.years import Estimate, SimulatedYears, simulate
    from unbuild.writing import write, write_milp
else:

    def __getattr__(name: str) -> object:
        if name == "plot":
            return _import_module("unbuild.plot")
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(module), name)
                return globals()[name]
        raise AttributeError(f"module 'unbuild' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
