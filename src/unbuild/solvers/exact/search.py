"""The order of work in a proof: cuts at the root, a dive for plans, probing, then the tree."""

import math
from collections.abc import Callable

from unbuild.problem.results import NO_GAP
from unbuild.problem.shop import Floats
from unbuild.solvers.exact.boxes import narrow
import os
from unbuild.solvers.exact.branching import Branching, InOrder
from unbuild.solvers.exact.suffixes import bound_suffixes
from unbuild.solvers.exact.master import Master
from unbuild.solvers.exact.probing import probe
from unbuild.solvers.exact.relaxation import Relaxation
from unbuild.solvers.exact.tree import Tree
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch

OUTRIGHT_WORK = 6e7


class Search:
    """Proves `best` to within `gap` of its cost, or `margin`, whichever is more. It may improve it too."""

    def __init__(
        self, best: Incumbent, local: LocalSearch, check: Callable[[], None], gap: float, margin: float = 0.0
    ) -> None:
        self.best, self.local, self.gap, self.margin = best, local, gap, margin
        self.master = Master(best.cost, local.line, best.lots, best.value, check)
        self.relaxation = Relaxation(best.cost, self.master, check)
        self.tree = Tree(self.relaxation, Branching(self.master), self.cutoff, self._offer)
        self._offered: set[bytes] = set()
        self._outright = not margin

    def cutoff(self) -> float:
        """Boxes with a bound of this or more are dropped. A problem that takes no time is solved outright."""
        self._outright = self._outright and self.relaxation.work < OUTRIGHT_WORK
        share = max(0.999 * self.gap * (not self._outright), NO_GAP / 2)
        return self.best.value - max(share * abs(self.best.value), self.margin)

    def _offer(self, wish: Floats) -> None:
        lots = self.local.repaired(wish)
        if len(self._offered) > 1000:
            self._offered.clear()
        if lots.tobytes() not in self._offered:
            self._offered.add(lots.tobytes())
            self.best.offer(lots)

    def _prove(self, bound: float) -> bool:
        cutoff = self.cutoff()
        self.best.prove(min(bound, cutoff))
        return bound >= cutoff

    def root(self) -> bool:
        """Bounds the root box and narrows it. True if that ends the proof."""
        relaxation, master = self.relaxation, self.master
        bound = -math.inf
        while True:
            before, bound = bound, relaxation.bound(master.box, self.cutoff(), 0.02, most=5)
            self.best.prove(min(bound, self.cutoff()))
            if bound >= self.cutoff() or not master.program.solved:
                return self._prove(bound)
            room = self.cutoff() - bound
            converged = relaxation.estimate - bound <= 0.02 * room
            cuts = relaxation.cut_arrivals(1e-3 * room / master.shop.periods)
            if (converged and not cuts) or bound - before < 1e-3 * room:
                break
        self._offer(master.point[: master.count])
        return self._prove(bound if narrow(master, master.box, max(self.cutoff() - bound, 0)) else math.inf)

    def start(self) -> bool:
        for factor in (0.7, 1.4, 1.0):
            self.relaxation.check()
            self.relaxation.cut_at(self.best.cost.point(self.best.lots * factor))
        return self.root()

    def finish(self) -> None:
        master, tree = self.master, self.tree
        tree.plant(self.best.bound)
        if self._grow(int(master.has_setup.sum()), dive=True):
            return
        while master.has_setup.any():
            room = self.cutoff() - self.best.bound
            if self.root():
                return
            if not probe(self.relaxation, master.point[: master.count].copy(), self.cutoff()):
                self._prove(math.inf)
                return
            if self.root():
                return
            if self.cutoff() - self.best.bound > 0.75 * room:
                break
        if os.environ.get("SU","1")=="1":
            self.relaxation.bound(master.box, self.cutoff(), 0.002)
            bound_suffixes(self.relaxation, self.best.lots)
            if self.root():
                return
            if os.environ.get("DEBUG"): print("gap",1-self.best.bound/self.best.value, self.relaxation.rounds)
            tree.branching = InOrder(master)
        tree.plant(self.best.bound)
        while not self._grow(100):
            pass

    def _grow(self, nodes: int, dive: bool = False) -> bool:
        try:
            self.tree.grow(nodes, dive)
        finally:
            done = self._prove(self.tree.bound)
        return done
