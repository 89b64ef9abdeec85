"""The numbers that steer the exact method, in one class for each stage, and the switches that turn pieces off.

None of them can make a bound or a cost wrong. They were chosen by trial on invented problems, with seeds other than
those of the benchmarks. Work is counted in units of roughly a nanosecond, so a seed fixes the outcome at any speed.
"""

from dataclasses import dataclass, field

from unbuild.solvers.tuning.bounds import ChainTuning, ClassicTuning, LagrangianTuning, MixTuning
from unbuild.solvers.tuning.plans import HelperTuning, LocalTuning, SweepTuning, WindowTuning
from unbuild.solvers.tuning.trees import NewtonTuning, ProbingTuning, RootTuning, TreeTuning

STAGES = (
    *(
        "reverse_mrp",
        "branch_and_price",
        "sweeps",
        "local_search",
        "dynamic_programming",
        "mixing",
        "rough_bound",
        "mixed_start",
        "lagrangian_bound",
    ),
    *("root", "probing", "first_nodes", "fix_and_optimise", "tree"),
)
SHORTCUTS = (
    *("helper", "dense_simplex", "newton", "arrival_cuts", "part_cuts", "twins"),
    *("ranks", "pauses", "neighbourhoods"),
)


@dataclass(frozen=True)
class Tuning:
    off: frozenset[str] = frozenset()
    """These `STAGES` and `SHORTCUTS` are not used."""
    local: LocalTuning = field(default_factory=LocalTuning)
    sweeps: SweepTuning = field(default_factory=SweepTuning)
    helper: HelperTuning = field(default_factory=HelperTuning)
    classic: ClassicTuning = field(default_factory=ClassicTuning)
    chain: ChainTuning = field(default_factory=ChainTuning)
    lagrangian: LagrangianTuning = field(default_factory=LagrangianTuning)
    mix: MixTuning = field(default_factory=MixTuning)
    root: RootTuning = field(default_factory=RootTuning)
    newton: NewtonTuning = field(default_factory=NewtonTuning)
    probing: ProbingTuning = field(default_factory=ProbingTuning)
    windows: WindowTuning = field(default_factory=WindowTuning)
    tree: TreeTuning = field(default_factory=TreeTuning)

    def __post_init__(self) -> None:
        if unknown := self.off - {*STAGES, *SHORTCUTS}:
            raise ValueError(f"no such stage or shortcut: {', '.join(sorted(unknown))}")

    def uses(self, name: str) -> bool:
        assert name in STAGES or name in SHORTCUTS
        return name not in self.off


TUNED = Tuning()
