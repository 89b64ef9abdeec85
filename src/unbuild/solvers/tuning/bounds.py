"""The numbers of the stages that prove bounds by planning one product at a time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ClassicTuning:
    """Branch-and-price, for classic lot sizing."""

    few_lots: int = 12
    """A problem with no more free lots than this is not worth compiling the search for."""
    first_round: float = 2e5
    """Each thread does this much work before the two first meet."""
    longest_round: float = 2e7
    """Rounds grow up to this much work."""
    round_dives: int = 3
    """They may grow further, to the work of so many dives."""
    reach: float = 0.3
    """A dive goes on until it has closed this share of the gap, since a node that is left open starts again cold."""
    near_share: float = 0.15
    """Neighbourhoods that no longer give better plans get this share of the work on the tree."""
    spare_gap: float = 1e-4
    """Nodes are kept as if the gap were this much smaller, since the best plan is often among them."""
    work_after_proof: tuple[float, float] = (3e7, 5e8)
    """Once the gap is proven, those nodes get half as much work again, within these limits."""
    reliable: int = 2
    """A setup is tried both ways so often before its pseudo-costs are trusted."""
    first_size: float = 40.0
    """A neighbourhood frees so many setups at first."""
    growth: float = 1.15
    """It grows by this factor after a search that got to its end, and shrinks by it otherwise."""
    failures: int = 10
    """After so many neighbourhoods without a better plan, one setup is forced to change."""
    climb: float = 0.3
    """The walk may then go above the best plan by this share of that plan's distance from the root's bound."""


@dataclass(frozen=True)
class ChainTuning:
    """Dynamic programming over one product, as a stage of its own and within sweeps and the Lagrangian bound."""

    least_periods: int = 40
    """It proves a single product from so many periods on. The tree is quicker for fewer."""
    search_arcs: float = 3e5
    """A search for a plan looks at so many arcs for each period on one grid."""
    first_arcs: float = 1e5
    """A bound looks at so many at first, and at four times as many with each step of effort."""
    most_effort: int = 4
    """That is the last step of effort."""
    cells_a_lot: float = 3.0
    """The first grid of a search has about so many cells in a typical lot."""
    slack: float = 0.05
    """A search keeps the plans within this share of a setup cost of the best."""
    reach: tuple[float, float, float] = (0.5, 2.0, 6.0)
    """A search moves a total past its neighbours by so many typical lots: at least, at first, and at most."""
    lot_reach: float = 1.5
    """It may also make a lot larger by so many typical lots."""
    small_refund: float = 1e-3
    """A surcharge that could lower the bound by over this share of the cost is tried only every other time."""
    coarse_lots: float = 2.0
    """A step of so many typical lots is too coarse to follow a curve's bends."""


@dataclass(frozen=True)
class MixTuning:
    """The steps that move the mix of the Lagrangian bound. Half or twice the `reach` does about as well."""

    reach: float = 0.6
    """The penalty on a step is fitted to a mix that is about so many typical lots from the best."""
    momentum: float = 0.85
    """A step goes on by this share of the last. Without that, one product is slow to take over from another."""
    lot_share: float = 0.15
    """In the distance between two plans, lots and setups count by this share beside totals."""
    moves: int = 40
    """A step shifts weight between so many pairs of plans, and of rays."""


@dataclass(frozen=True)
class LagrangianTuning:
    """The Lagrangian bound."""

    large_line: int = 60
    """With more free lots than this, over several products, it comes before the tree."""
    large_loop: int = 200
    """The same for the products' lots of a problem with inputs, returns or lost sales."""
    loose_root: float = 0.025
    """With purchases or scrap, it also follows a large root program that leaves this gap."""
    turn_growth: int = 4
    """Each turn of better prices has so many times the rounds of the last."""
    trading_rounds: int = 8
    """With purchases or scrap a round takes far longer, so turns only double, from so many rounds on."""
    early_rounds: int = 16
    """Before so many rounds, bounds get only as much work again as has been done, or twice that if they may end the
    proof."""
    mix_rounds: int = 6
    """The mix that sweeps start from is found in so many rounds."""
    rough_rounds: int = 11
    """A rough bound is taken after so many in all."""
    later_rounds: int = 20
    """The first turn after it has so many, and so has a mix with ranks."""
    ray_margin: float = 0.02
    """With ranks, purchases or scrap, a bound is slow unless each ray is this share of its cost from paying."""
    hopeful: float = 0.8
    """A turn ends early once its prices may prove this share of the gap that is asked for."""
    settled_rounds: int = 60
    """Prices count as settled after so many rounds."""
    stalled: float = 0.02
    """Settled prices are given up once a turn closes less than this share of the gap."""
    longest_turn: int = 16
    """They are given up anyway after this multiple of `settled_rounds`, as only the tree can finish."""
    least_spare: float = 0.02
    """Where prices cannot prove the gap that is asked for, their bound may leave this share more than it must."""
    bounds_at_once: int = 12
    """A third of the products are bounded side by side, but no more than so many."""
    steps: int = 12
    """A round has so many steps of the mix."""
    time_price_step: float = 0.6
    """Over a round, the price of time moves this share of the way to its price at the mix's load."""
    stock_stiffness: float = 0.1
    """Where sure stock lacks one mean lot, its price for that lot rises by this share of a product's cost in a
    period."""
    recent: int = 5
    """The prices of the bound are a mean over about one in so many of the rounds, the latest."""
    caution: float = 0.3
    """Early prices keep clear of paying for a ray by this share, as one that does costs the bound dearly."""
    trading_caution: float = 0.04
    """With purchases or scrap, all prices keep clear of that by this share."""
    flat: float = 0.02
    """A product gets more caution where its bound ends further than this share of its part of the cost from its
    plan."""
    most_ranked_lots: int = 3_000
    """Past so many lots, shared parts are priced by a tangent, and not by ranks."""
    grain: float = 0.4
    """Purchases and scrap are settled in steps of about this share of a period's demand."""
    block_kicks: int = 10
    """A product that no chain fits is planned by local search with so many kicks."""
    block_nodes: int = 30
    """Its bound is from a tree of so many nodes, and of three times as many with each step of effort."""
