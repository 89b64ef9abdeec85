"""The numbers of the stages that only look for plans."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LocalTuning:
    """Local search."""

    descent_work: float = 3e5
    """A descent may take this work for each lot."""
    most_work: float = 3e9
    """It takes no more work than this in all."""


@dataclass(frozen=True)
class SweepTuning:
    """Sweeps, which plan each product again in turn by dynamic programming."""

    count: int = 7
    """So many sweeps come before a proof. With purchases or scrap and no mixed start, it is twice as many."""
    quick_count: int = 4
    """So many make a quick plan, which needs no proof."""
    warm_heat: float = 0.15
    """One sweep at this heat adapts the plan of a problem that is much the same."""
    mix_heat: float = 0.7
    """Sweeps from the Lagrangian mix of plans start at this heat."""
    products_a_turn: int = 12
    """One in so many products may be planned at the same time, each blind to the others' change of load."""
    least_noise: float = 0.2
    """Setup costs get random noise of this share of them at first. A few products take more."""
    cooling: float = 15
    """The noise is so many times less in the last sweep."""
    price_step: float = 0.6
    """After a sweep, the price of time moves this share of the way to its price at the new load."""
    least_worth: float = 0.01
    """Where setups are cheap, all time is taken to be worth this share of the cost."""


@dataclass(frozen=True)
class WindowTuning:
    """Fix-and-optimise, which chooses the setups of a window of periods anew."""

    setups: tuple[int, ...] = (10, 20, 30, 40)
    """A window frees about so many setups, and the next number once a pass over the horizon gains too little."""
    least_gain: float = 5e-4
    """That is less than this share of the cost."""
    nodes: int = 20
    """The tree for a window has at most so many nodes for each of those setups."""


@dataclass(frozen=True)
class HelperTuning:
    """The second thread, which looks for plans during a long proof."""

    first_sweeps: int = 16
    """Its first run has so many sweeps, and each later one twice as many."""
    sweeps_a_decision: int = 8
    """No run has more sweeps than this for each decision."""
    most_sweeps: int = 100
    """No run has more sweeps than this in all."""
    heats: tuple[float, ...] = (1.0, 0.6, 1.0, 0.35)
    """The longest runs take these heats in turn. Less heat keeps more of the best plan."""
    kicks: int = 40
    """Local search follows each run, until so many kicks in a row find nothing."""
    pace: float = 0.5
    """The proof takes in the plans that were found within this share of its own work, so it seldom waits."""
    slow_pace: float = 0.1
    """That share for a large yard, whose plans are far nearer the optimum than its bounds."""
