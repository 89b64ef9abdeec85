"""Classic lot sizing with setup times, beside the textbook MILP on HiGHS."""

import time
from argparse import Namespace
from statistics import geometric_mean, median

import numpy as np

import unbuild
from benchmarks.common import Rows, Solved, apart, met, peak_megabytes, percent, solved_here
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.shop import Shop
from unbuild.solvers.lp.matrix import Matrix

SIZES = ((6, 15), (12, 15), (24, 15), (6, 30), (12, 30), (24, 30))
SEEDS = 5
LIMIT = 30.0


def generate(items: int, periods: int, seed: int) -> unbuild.Problem:
    """One line that cannot set up for every item in every period, and backlog as a last resort."""
    rng = np.random.default_rng([seed, items, periods])
    demand = rng.integers(0, 181, (items, periods))
    # A quiet start lets stock build up, so that most problems need no backlog.
    demand[:, :4][rng.random((items, 4)) < 0.25] = 0
    setup_times, setup_costs = 10 * rng.integers(1, 6, items), 100 * rng.integers(2, 11, items)
    usual = demand.sum() / periods + 0.8 * setup_times.sum()
    products = [
        unbuild.Product(
            f"core {i}", yields={f"part {i}": 1}, lead_time={0: 1}, time_per_unit=1, setup_time=taken, setup_cost=cost
        )
        for i, (taken, cost) in enumerate(zip(setup_times.tolist(), setup_costs.tolist(), strict=True))
    ]
    parts = [
        unbuild.Part(f"part {i}", demand=row, holding_cost=int(rng.integers(1, 6)), backlog_cost=10_000)
        for i, row in enumerate(demand.tolist())
    ]
    capacity = int(max(usual, (demand[:, 0] + setup_times).sum()))
    return unbuild.Problem(periods=periods, products=products, parts=parts, capacity=capacity)


def _is_plain(shop: Shop) -> bool:
    """Whether the textbook's model fits: product i yields one of part i at once, under no rule but capacity."""
    table, streams = shop.decisions, shop.streams
    return (
        len(streams) == len(table) == len(shop.parts)
        and all(s.yields == {s.decision: 1} and not s.arrival.longest and not s.orders for s in streams)
        and (table.smallest == 1).all()
        and not np.isfinite([table.max_lot, table.supplied, table.fixed]).any()
    )


def _textbook(problem: unbuild.Problem, limit: float) -> Solved:
    """Inventory balance and big-M setups, with default options. Its lots need not be whole, which only helps it."""
    shop, m = Shop(problem), Matrix()
    centres, most = shop.centres, lot_ranges(shop).upper
    lots = m.add_columns("lot", shop.decisions.unit_cost)
    setups = m.add_columns("setup", shop.decisions.setup_cost, 0, 1, whole=True)
    stock, backlog = m.add_columns("stock", shop.holding_cost), m.add_columns("backlog", shop.backlog_cost)
    demand = np.diff(shop.net_cumulative_demand, prepend=0)
    balance, switch = m.add_rows("balance", demand, demand), m.add_rows("switch", -np.inf, 0 * most)
    m.put(balance, [lots, stock, backlog], np.array([1, -1, 1])[:, None, None])
    m.put(balance[:, 1:], [stock[:, :-1], backlog[:, :-1]], np.array([1, -1])[:, None, None])
    m.put(switch, [lots, setups], [np.ones(most.shape), -most])
    capacity = m.add_rows("capacity", -np.inf, centres.capacity)
    m.put(capacity[:, None], lots, centres.time_per_unit[:, :, None])
    m.put(capacity[:, None], setups, centres.setup_time[:, :, None])
    m.put(capacity, m.add_columns("overtime", centres.overtime_cost, 0, centres.max_overtime), -1)
    highs = m.highs()
    highs.setOptionValue("time_limit", limit)
    began = time.monotonic()
    highs.run()
    seconds, info = time.monotonic() - began, highs.getInfo()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return Solved(seconds, info.objective_function_value, info.mip_dual_bound, info.mip_gap, status, peak_megabytes())


def _ours(problem: unbuild.Problem, limit: float) -> Solved:
    unbuild.solve(generate(4, 8, 0))
    return solved_here(problem, time_limit=limit)


def _row(name: str, problems: list[unbuild.Problem], limit: float) -> dict[str, str]:
    pairs = [(apart(_ours, problem, limit), apart(_textbook, problem, limit)) for problem in problems]
    extra = max(ours.cost / peer.cost - 1 for ours, peer in pairs)
    # A pair that neither proves says nothing about speed. Where one is stopped, its time counts as the limit.
    ratios = [peer.seconds / ours.seconds for ours, peer in pairs if "optimal" in (ours.status, peer.status)]
    row = {"Problem": name}
    for who, results in zip(("exact", "MILP"), zip(*pairs, strict=True), strict=True):
        seconds = [result.seconds for result in results]
        row[f"{who}: proven"] = f"{sum(result.status == 'optimal' for result in results)} of {len(results)}"
        row[f"{who}: median, worst s"] = f"{median(seconds):.2f}, {max(seconds):.2f}"
        row[f"{who}: worst gap"] = percent(max(result.gap for result in results))
    return row | {
        "Times faster": f"{geometric_mean(ratios):.1f}" if ratios else "",
        "Worst extra cost": percent(extra, 4),
        "MB": f"{max(ours.megabytes for ours, _ in pairs):.0f}",
        "Target": met(extra < 1e-7 and geometric_mean(ratios) >= 2) if ratios or extra >= 1e-7 else "not shown",
    }


def classic(args: Namespace) -> Rows:
    """Items × periods, five seeds, 30 s each. Target: never dearer than the textbook MILP, and twice as fast."""
    limit = min(args.cap, LIMIT)
    for path in args.also:
        problem = unbuild.read(path)
        if _is_plain(Shop(problem)):
            yield _row(path.stem, [problem], limit)
    for size in SIZES:
        yield _row("{} × {}".format(*size), [generate(*size, args.seed + n) for n in range(SEEDS)], limit)
