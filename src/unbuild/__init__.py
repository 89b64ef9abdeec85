"""Plans disassembly under random lead times, at the least expected cost, and proves it.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from unbuild.analysis.generator import generate
from unbuild.api import evaluate, solve
from unbuild.examples import example
from unbuild.files.options import TableOptions
from unbuild.files.reading import estimate_lead_times, read, read_plan, read_result
from unbuild.files.tables.history import History, LeadTimeEstimate
from unbuild.paper.study import study
from unbuild.problem.faults import Fault, InputError
from unbuild.problem.model import OpenOrder, Part, Problem, Product
from unbuild.problem.results import Costs, Evaluation, PartOutlook, Result, Simulation
from unbuild.problem.rules import Violation
from unbuild.solvers.methods import Ga, Hybrid, Milp, Saa
from unbuild.solvers.run import Progress
from unbuild.writing import write, write_milp

__version__ = "0.1.0"
__all__ = [
    "Costs",
    "Evaluation",
    "Fault",
    "Ga",
    "History",
    "Hybrid",
    "InputError",
    "LeadTimeEstimate",
    "Milp",
    "OpenOrder",
    "Part",
    "PartOutlook",
    "Problem",
    "Product",
    "Progress",
    "Result",
    "Saa",
    "Simulation",
    "TableOptions",
    "Violation",
    "estimate_lead_times",
    "evaluate",
    "example",
    "generate",
    "read",
    "read_plan",
    "read_result",
    "solve",
    "study",
    "write",
    "write_milp",
]
