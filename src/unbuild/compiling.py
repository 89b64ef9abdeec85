"""Compiles the kernels ahead of their use, on other cores. Each piece calls some of them on a tiny problem.

Whatever is not ready when a solve needs it, the solve compiles for itself. So a piece that fails only costs time.
"""

import atexit
import gc
import logging
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from unbuild.costing.evaluation import evaluation
from unbuild.costing.jit import cache_folder
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.model import Part, Problem, Product
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.branch_and_cut.box_kernels import settle
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.classic.method import Search
from unbuild.solvers.genetic.fitness import stock_costs
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.lagrangian.shared import Tangents
from unbuild.solvers.lp.program import Program
from unbuild.solvers.relaxation.cutting_planes import Relaxation
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.relaxation.newton import Newton
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task
from unbuild.solvers.trading.nets import Nets
from unbuild.solvers.tuning import TUNED
from unbuild.team import cores, threads
from unbuild.workers.jobs import in_order
from unbuild.workers.processes import Processes

MOST_PROCESSES = 3
"""A solve starts no more than so many, whatever the cores."""
_NORMAL = {"law": "normal", "mean": 2, "sd": 0.5}
_POISSON = {"law": "poisson", "mean": 2}
_YARD: list[dict[str, Any]] = [
    {"buy_cost": 5, "max_buy": 2, "uncertain_demand": _NORMAL},
    {"uncertain_demand": _POISSON},
    {"safety_stock": 1},
]


def _tiny(is_yard: bool = False, short: dict[str, Any] | None = None) -> tuple[Task, Floats]:
    more = dict(zip("abc", _YARD if is_yard else [{}], strict=False))
    parts = [
        Part(name, demand=2, holding_cost=1, **(short or {"backlog_cost": 9}), **fields)
        for name, fields in more.items()
    ]
    recovery = {"a": 0.5, "b": 0.5} if is_yard else {}
    product = Product("core", yields=dict.fromkeys(more, 1), lead_time={0: 1}, setup_cost=3, recovery=recovery)
    task = Task(Shop(Problem(periods=3, products=[product], parts=parts)), Run(), 0.0, 0)
    return task, np.ones(task.shop.shape)


def _master() -> tuple[CostModel, Master]:
    task, lots = _tiny()
    return task.cost, Master(task.cost, task.ranges, lots, 1e3, lambda: None)


def _local_search() -> None:
    task, lots = _tiny()
    task.local.improve(task.local.repaired(lots), 1.0)


def _simplex() -> None:
    Program(np.ones(1), np.ones(1), np.ones(1), 1.0, lambda: None, is_dense=True).solve(1.0)


def _cuts() -> None:
    cost, master = _master()
    relaxation = Relaxation(cost, master, lambda: None)
    relaxation.cut_at(master.point)
    relaxation.cut_arrivals(0.0)
    settle(master, master.box)


def _newton() -> None:
    cost, master = _master()
    Newton(cost, master, lambda: None).start(np.ones(cost.shop.shape), 1e3)


def _figures(is_yard: bool) -> None:
    task, lots = _tiny(is_yard)
    evaluation(task.cost.sharpen(), lots)


def _lost_sales() -> None:
    task, lots = _tiny(short={"lost_sale_cost": 9})
    task.cost.part_costs[0].cuts(task.cost, task.shop.layout.point(lots))


def _sweeps() -> None:
    task, lots = _tiny(is_yard=True)
    next(Sweeps(task.cost, task.ranges, lambda: None).run(lots, 1.0, 1, 1.0, task.rng))


def _planes() -> None:
    task, lots = _tiny(is_yard=True)
    found = decomposition(task.cost, task.ranges, lots, lambda: None)
    found.pool.step(found.prices, np.zeros((1, 1)))


def _tangents() -> None:
    task, lots = _tiny(is_yard=True)
    point = task.shop.layout.point(lots)
    Tangents(task.cost, Nets(task.cost, task.ranges, [0])).plane(point, point)


def _uneven_parts() -> None:
    problem = _tiny(is_yard=True)[0].shop.problem
    other = replace(problem.products[0], name="other", recovery={"a": 0.9})
    shop = Shop(replace(problem, products=[*problem.products, other]))
    cost = CostModel(shop)
    cost.part_costs[0].costs(cost, shop.layout.point(np.ones(shop.shape)))


def _classic() -> None:
    task, lots = _tiny()
    search = Search(task, Incumbent(task.cost, lots))
    search.root.tighten()
    search.explorers[0].explore([], 0.0, np.inf, 0)


def _samples() -> None:
    task, lots = _tiny()
    cost = task.cost.sampled(2, task.rng)
    cost.total(lots)
    for each in (cost, task.cost):
        stock_costs(each, task.local.points(lots, False))


PIECES: dict[str, Callable[[], None]] = {
    "classic": _classic,
    "sweeps": _sweeps,
    "simplex": _simplex,
    "local_search": _local_search,
    "planes": _planes,
    "newton": _newton,
    "cuts": _cuts,
    "figures": partial(_figures, False),
    "yard_figures": partial(_figures, True),
    "lost_sales": _lost_sales,
    "tangents": _tangents,
    "uneven_parts": _uneven_parts,
    "samples": _samples,
}
"""The slowest come first."""


def compile_here(names: Iterable[str] = PIECES) -> None:
    for name in names:
        PIECES[name]()


def compile_everything() -> Iterator[None]:
    """Uses all the cores, and yields as each piece is ready. Pieces that are in the cache are only checked."""
    processes = Processes(min(cores(), len(PIECES)))
    try:
        yield from in_order((partial(_compile_apart, [name]) for name in PIECES), processes)
    finally:
        processes.shutdown(cancel_futures=True)


def _compile_apart(names: Iterable[str], skips_claimed: bool = False) -> None:
    """The process does nothing else, and would spend a tenth of its time collecting garbage."""
    gc.disable()
    logging.getLogger("unbuild").setLevel(logging.ERROR)
    compile_here(name for name in names if _claim(name) or not skips_claimed)


def share_compiling(shop: Shop) -> None:
    """Has other processes compile what a solve of this shop needs last, unless some solve has seen to it."""
    folder, is_yard = cache_folder(), bool(shop.recovered or shop.laws or shop.problem.orders)
    spread = max((int((s.arrival.latest - s.arrival.earliest).max()) for s in shop.streams), default=0)
    is_large = (
        len(shop.products) * shop.periods > TUNED.lagrangian.large_line and len(shop.decisions) > 1 and spread > 0
    )
    names = [*["local_search"] * is_large, *["planes"] * (is_large and len(shop.products) > 1), "simplex", "cuts"]
    names += ["lost_sales"] * bool(shop.is_lost.any())
    names += ["figures", *["yard_figures"] * is_yard]
    if folder is None or not (names := [name for name in names if not (folder / name).exists()]):
        return
    for _ in range(min(threads() - 1, MOST_PROCESSES, len(names))):
        with suppress(OSError):
            quiet, command = subprocess.DEVNULL, [sys.executable, "-P", "-m", __name__, *names]
            helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            atexit.register(helper.wait)
            atexit.register(helper.kill)


def _claim(name: str) -> bool:
    """Marks the piece as seen to, and returns whether this process is the first to do so."""
    folder = cache_folder()
    assert folder is not None
    with suppress(OSError):
        (folder / name).touch(exist_ok=False)
        return True
    return False


if __name__ == "__main__":
    _compile_apart(sys.argv[1:], skips_claimed=True)
