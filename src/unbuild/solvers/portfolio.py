"""The exact method: which stages a problem gets, and in what order. See docs/development.md."""

import logging

from unbuild.problem.arrays import Floats
from unbuild.solvers.fields import YARD
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.stages.branch_and_cut import FirstNodes, FixAndOptimise, Probing, Root, Tree
from unbuild.solvers.stages.branch_and_price import BranchAndPrice
from unbuild.solvers.stages.dynamic_programming import DynamicProgramming
from unbuild.solvers.stages.lagrangian_bound import LagrangianBound, RoughBound
from unbuild.solvers.stages.plans import Descent, MixedStart, ReverseMrp, Sweeping
from unbuild.solvers.stages.runner import run_stages
from unbuild.solvers.stages.stage import Stage
from unbuild.solvers.stages.ties import without_ties
from unbuild.solvers.task import Outcome, Task


def portfolio(task: Task) -> list[Stage]:
    """The stages of a proof. They depend on the problem, the gap and the tuning, and on nothing else."""
    has_trades, tuning = bool(task.shop.trades), task.tuning
    count, is_small = (
        tuning.sweeps.count * (2 if has_trades else 1),
        bool(task.is_free.sum() <= tuning.lagrangian.large_line),
    )
    mixed = [RoughBound(), MixedStart(tuning.sweeps.count + 3, tuning.sweeps.mix_heat)]
    if len(task.shop.decisions) == 1:
        stages = [Descent(), DynamicProgramming(), Root(), Probing(), FirstNodes(), BranchAndPrice()]
    elif task.fields - YARD:
        is_large = task.is_free[: len(task.shop.products)].sum() > tuning.lagrangian.large_loop
        sweeps = Sweeping(count, from_nothing=has_trades and not task.shop.has_processes, starts_helper=not is_large)
        first = [sweeps, *mixed, Descent(), LagrangianBound()] if is_large else [*[sweeps] * (not is_small), Descent()]
        stages = [*first, Root(), Probing(), FirstNodes()]
    elif _is_large_line(task):
        sweeps = Sweeping(count, from_nothing=has_trades, starts_helper=not has_trades)
        stages = [BranchAndPrice(), sweeps, *mixed * has_trades, LagrangianBound(), Root(), Probing()]
    elif has_trades and not is_small:
        sweeps, bound = Sweeping(count, from_nothing=True), LagrangianBound(after_root=True)
        stages = [sweeps, Descent(), Root(), bound, Probing(), FirstNodes()]
    else:
        stages = [BranchAndPrice(), Descent(), Root(), Probing(), FirstNodes()]
    return _suited(
        task,
        [
            ReverseMrp(),
            *stages,
            FixAndOptimise(),
            Tree(is_small and len(task.shop.decisions) > 1),
            Descent(after_tree=True),
        ],
    )


def quick_portfolio(task: Task, is_near: bool) -> list[Stage]:
    """The stages of a good plan with no proof. The first plan `is_near` if it was good for a problem much like this."""
    sweeps = task.tuning.sweeps
    stages = [Sweeping(1, sweeps.warm_heat)] if is_near else [ReverseMrp(), Sweeping(sweeps.quick_count)]
    return _suited(task, [*stages, Descent()])


def _suited(task: Task, stages: list[Stage]) -> list[Stage]:
    return [one for one in stages if task.tuning.uses(one.name) and task.fields <= one.fields and one.suits(task)]


def _is_large_line(task: Task) -> bool:
    """Whether there are too many setups for the tree alone. Setups that cost less than the gap do not count."""
    shop, products = task.shop, len(task.shop.products)
    if products == 1 or task.is_free[:products].sum() <= task.tuning.lagrangian.large_line:
        return False
    if task.cost.entry_count > task.tuning.root.most_entries:
        return True
    lots = lot_for_lot(shop, safety=1).clip(task.ranges.lower, task.ranges.upper)
    setups = shop.decisions.setup_cost + shop.centres.setup_time.T @ shop.centres.overtime_cost
    return bool(setups[lots > 0].sum() > task.gap * abs(task.cost.convex_total(lots)))


def solve_exactly(task: Task, first: Floats) -> Outcome:
    best = Incumbent(task.cost, first, task.show)
    best.prove(task.floor)
    records = run_stages(task, best, portfolio(task))
    return Outcome(without_ties(task, best), best.bound - task.cost.curve_error, stages=records)


def quick_plan(task: Task, first: Floats, is_near: bool) -> Floats:
    best = Incumbent(task.cost, first)
    run_stages(task, best, quick_portfolio(task, is_near), logging.DEBUG)
    return best.lots
