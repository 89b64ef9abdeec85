"""Halves the wait of the first solve: a second process compiles the kernels that are needed last."""

import atexit
import subprocess
import sys
from contextlib import suppress

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.jit import cache_folder
from unbuild.costing.model import CostModel
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.model import Part, Problem, Product
from unbuild.problem.shop import Shop
from unbuild.solvers.exact.box_kernels import settle
from unbuild.solvers.exact.master import Master
from unbuild.solvers.exact.relaxation import Relaxation
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.lp.program import Program
from unbuild.solvers.prices.ranks import BANDS
from unbuild.solvers.prices.shared import SharedParts
from unbuild.solvers.workers import cores


def share_compiling(shop: Shop) -> None:
    """Starts the second process, unless some solve of this kind has. If it fails, this one compiles everything."""
    is_unsure = any((stream.arrival.earliest < stream.arrival.latest).any() for stream in shop.streams)
    folder, kind = cache_folder(), "several" if len(shop.decisions) > 1 and is_unsure else "one"
    if folder is not None and cores() > 1:
        with suppress(OSError):
            (folder / kind).touch(exist_ok=False)
            quiet, command = subprocess.DEVNULL, [sys.executable, "-P", "-m", __name__, kind]
            helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            atexit.register(helper.wait)
            atexit.register(helper.kill)


def compile_for_several() -> None:
    products = [Product(name, yields={"part": 1}, lead_time={0: 1}) for name in "ab"]
    shop = Shop(Problem(periods=1, products=products, parts=[Part("part", demand=1, holding_cost=1, backlog_cost=1)]))
    cost, lots = CostModel(shop), np.ones(shop.shape)
    LocalSearch(cost, lot_ranges(shop), lambda: None).improve(lots, 1.0)
    SharedParts(cost, lot_ranges(shop), np.ones(2, bool), lots).by_rank(np.ones((*shop.shape, len(BANDS))))
    Figures(cost, shop.layout.point(lots), in_full=True)


def compile_late_kernels() -> None:
    """Calls each on a tiny problem. Those that the first process compiles meanwhile are left out."""
    product = Product("product", yields={"part": 1}, lead_time={0: 1}, setup_cost=1)
    shop = Shop(Problem(periods=1, products=[product], parts=[Part("part", demand=1, holding_cost=1, backlog_cost=1)]))
    cost, lots = CostModel(shop), np.ones(shop.shape)
    Program(np.ones(1), np.ones(1), np.ones(1), 1.0, lambda: None).solve(1.0)
    master = Master(cost, lot_ranges(shop), lots, 1.0, lambda: None)
    relaxation = Relaxation(cost, master, lambda: None)
    relaxation.cut_at(shop.layout.point(lots))
    relaxation.cut_arrivals(0.0)
    settle(master, master.box)
    Figures(cost, shop.layout.point(lots), in_full=True)


if __name__ == "__main__":
    if sys.argv[1] == "several":
        compile_for_several()
    compile_late_kernels()
