"""The order of work in a proof: cuts at the root, a dive for plans, probing, then the tree."""

import math
from collections.abc import Callable

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.branch_and_cut.box_kernels import narrow
from unbuild.solvers.branch_and_cut.branching import Branching
from unbuild.solvers.branch_and_cut.probing import probe, probe_totals
from unbuild.solvers.branch_and_cut.tree import Tree
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.relaxation.cutting_planes import Relaxation
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.relaxation.newton import Newton, suits
from unbuild.solvers.tuning import TUNED, Tuning


class BranchAndCut:
    """Proves `best` to within `gap` of its cost, or `margin`, whichever is more. It may improve it too."""

    def __init__(
        self,
        best: Incumbent,
        local: LocalSearch,
        raise_if_stopped: Callable[[], None],
        gap: float,
        margin: float = 0.0,
        tuning: Tuning = TUNED,
    ) -> None:
        self.best, self.local, self.gap, self.margin, self.tuning = best, local, gap, margin, tuning
        self.master = Master(best.cost, local.ranges, best.lots, best.value, raise_if_stopped, tuning)
        self.relaxation = Relaxation(best.cost, self.master, raise_if_stopped)
        self.tree = Tree(self.relaxation, Branching(self.master), self.cutoff, self._offer, best.examine)
        self._offered: set[bytes] = set()
        self._outright = not margin

    def cutoff(self) -> float:
        """Boxes with a bound of this or more are dropped, so it never rises. A quick problem is solved outright."""
        self._outright = self._outright and self.relaxation.work < self.tuning.root.outright_work
        return self.best.cutoff(0.0 if self._outright else self.gap, self.margin)

    def _offer(self, wish: Floats) -> None:
        lots = self.local.repaired(wish)
        if len(self._offered) > 1000:
            self._offered.clear()
        if lots.tobytes() not in self._offered:
            self._offered.add(lots.tobytes())
            self.best.offer(lots)

    def prove(self, bound: float) -> bool:
        """Takes in a bound on all plans under the cutoff. True if that ends the proof."""
        cutoff = self.cutoff()
        self.best.prove(min(bound, cutoff))
        return self.best.bound >= cutoff

    def root(self) -> bool:
        """Bounds the root box and narrows it. True if that ends the proof."""
        relaxation, master = self.relaxation, self.master
        bound = -math.inf
        while True:
            before, bound = bound, relaxation.bound(master.box, self.cutoff(), 0.02, most=5)
            self.best.prove(min(bound, self.cutoff()))
            if bound >= self.cutoff() or not master.program.solved:
                return self.prove(bound)
            room = self.cutoff() - bound
            converged = relaxation.estimate - bound <= 0.02 * room
            cuts = not relaxation.smoothed and relaxation.cut_arrivals(1e-3 * room / master.shop.periods)
            if (converged and not cuts) or bound - before < 1e-3 * room:
                break
        self._offer(master.lots)
        return self.prove(bound if narrow(master, master.box, max(self.cutoff() - bound, 0)) else math.inf)

    def start(self) -> bool:
        """Bounds the root, by Newton's method if that settles there. True if that ends the proof."""
        if self.tuning.uses("newton") and suits(self.best.cost, self.master):
            newton = Newton(self.best.cost, self.master, self.relaxation.raise_if_stopped)
            if newton.start(self.best.lots, self.best.value):
                self.relaxation.newton = newton
                return self.root() or self._dive()
        for factor in (0.7, 1.4, 1.0):
            self.relaxation.raise_if_stopped()
            self.relaxation.cut_at(self.master.layout.point(self.best.lots * factor))
        return self.root()

    def _dive(self) -> bool:
        self.tree.plant(self.best.bound)
        return self.grow(int(self.master.has_setup.sum()), dive=True)

    def search_near(self, is_free: Flags, nodes: int) -> bool:
        """Looks for better plans with the best plan's setups, but for the free ones. True if it saw them all."""
        master, lots = self.master, self.best.lots.ravel()
        box, is_kept = master.box.copy(), master.has_setup & ~is_free.ravel()
        lower, upper = box[:, : master.count]
        lower[is_kept] = np.maximum(lower, np.minimum(master.smallest * (lots > 0), upper))[is_kept]
        upper[is_kept] = np.where(lots > 0, upper, lower)[is_kept]
        tree = Tree(self.relaxation, self.tree.branching, self.cutoff, self._offer, self.best.examine)
        tree.plant(-math.inf, box)
        return tree.grow(nodes)

    def prepare(self) -> bool:
        """Looks for plans in a dive, and probes while that pays. True if that ends the proof."""
        if self._dive() or self._probe():
            return True
        self.tree.plant(self.best.bound)
        return False

    def _probe(self) -> bool:
        master = self.master
        while master.has_setup.any() or self.relaxation.part_cuts:
            room = self.cutoff() - self.best.bound
            if self.root():
                return True
            point = master.point.copy()
            noise = self.relaxation.part_cuts
            if noise and not probe_totals(self.relaxation, noise.noisy_products, point, self.cutoff()):
                return self.prove(math.inf)
            if not probe(self.relaxation, point[master.layout.lots], self.cutoff()):
                return self.prove(math.inf)
            if self.root():
                return True
            if self.cutoff() - self.best.bound > (1 - self.tuning.probing.least_gain) * room:
                break
        return False

    def finish(self) -> None:
        done = self.prepare()
        while not done:
            done = self.grow(100)

    def grow(self, nodes: int, dive: bool = False) -> bool:
        """Visits so many nodes. True if that ends the proof."""
        if not self.tree.is_planted:
            self.tree.plant(self.best.bound)
        for done in range(0, nodes, 50):
            try:
                exhausted = self.tree.grow(min(50, nodes - done), dive)
            finally:
                proven = self.prove(self.tree.bound)
            if proven or exhausted:
                return True
        return False
