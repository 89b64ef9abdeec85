"""The numbers of the stages of branch-and-cut."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RootTuning:
    """The linear relaxation, which `root` sets up and every later stage of branch-and-cut uses."""

    most_dense_columns: int = 900
    """The dense simplex solves programs of up to so many columns, and HiGHS larger ones."""
    most_cost_columns: int = 10_000
    """With more terms than this, several terms share a cost column."""
    first_cells: float = 8192.0
    """Cuts are taken on a lattice of so many cells, until a finer one is needed."""
    outright_work: float = 6e7
    """A problem that takes less work than this is proven outright, whatever gap was asked for."""
    most_entries: int = 300_000
    """Where the terms have more entries, the program is too slow to come first, even if setups cost nothing."""


@dataclass(frozen=True)
class NewtonTuning:
    """Newton's method, which bounds a box of one product with widely spread lead times."""

    least_spread: int = 3
    """The longest and shortest lead time must differ by so many periods for the cost to be smooth."""
    most_lots: int = 400
    """It is not used for more lots, since its Hessian is dense."""
    most_steps: int = 25
    """A bound takes so many steps at most."""
    root_tries: int = 5
    """It is given up if the root has not settled after so many bounds."""
    most_lattices: int = 12
    """The lattice that smooths the cost is halved so many times at most."""
    least_loss: float = 2e-5
    """Smoothing lowers a bound. No lattice is refined once it loses under this share of the cost."""
    most_loss: float = 0.05
    """No lattice is used that loses over this share of what is unproven at the root."""
    patience: float = 0.3
    """The tree's patience is multiplied by this, since a step costs far less than a round of cuts."""


@dataclass(frozen=True)
class ProbingTuning:
    """Probing, which narrows the root box by trial."""

    patience: float = 0.25
    """A trial ends once more cuts could close under this share of the way to the cutoff."""
    least_gain: float = 0.25
    """Probing is repeated while it closes this share of the gap."""
    most_totals: int = 10
    """So many totals of each product are probed. Those between them follow from the limits on lots."""


@dataclass(frozen=True)
class TreeTuning:
    """The tree of branch-and-cut."""

    first_nodes: int = 50
    """So many nodes are visited before a second thread, or branch-and-price, is worth starting."""
    nodes_a_turn: int = 50
    """The plans of the second thread are taken in after every so many nodes."""
    patience: float = 0.3
    """Cutting ends at a node once it could close under this share of the way to the cutoff."""
    later: float = 0.85
    """With several decisions, a split on a setup counts this much less for each period that it is later."""
    noise_first: float = 0.7
    """Where cuts lose this share of what is unproven to their noise, pieces are split on before setups."""
    noise_next: float = 0.3
    """Where they lose this share, pieces are split on before lots that are not whole."""
    most_bytes: float = 3e8
    """The search goes depth first once the open boxes take this much memory."""
    work_before_helper: float = 5e8
    """In a small problem, nothing looks for plans until the tree has taken this much work."""
    helper_work: float = 1.5e7
    """After this work for each lot, the second thread turns from plans to the tree."""
    twin_work: float = 1e8
    """The two threads then meet after this much work each."""
