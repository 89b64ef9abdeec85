"""The exact method: which stages a problem gets, and in what order. See docs/development.md."""

import logging
import math

from unbuild.problem.arrays import Floats
from unbuild.solvers.fields import YARD
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.stages.branch_and_cut import FirstNodes, FixAndOptimise, Probing, Root, Tree
from unbuild.solvers.stages.branch_and_price import BranchAndPrice
from unbuild.solvers.stages.dynamic_programming import DynamicProgramming
from unbuild.solvers.stages.lagrangian_bound import LagrangianBound, Mixing, RoughBound
from unbuild.solvers.stages.plans import Descent, MixedStart, ReverseMrp, Sweeping
from unbuild.solvers.stages.runner import run_stages
from unbuild.solvers.stages.stage import Stage
from unbuild.solvers.stages.ties import without_ties
from unbuild.solvers.task import Outcome, Task


def portfolio(task: Task) -> list[Stage]:
    """The stages of a proof. They depend on the problem, the gap and the tuning, and on nothing else."""
    shop, tuning = task.shop, task.tuning
    has_trades, count, is_small = (
        bool(shop.trades),
        tuning.sweeps.count,
        bool(task.is_free.sum() <= tuning.lagrangian.large_line),
    )
    is_loop, from_nothing = bool(task.fields - YARD), has_trades and not shop.has_processes
    if len(shop.decisions) == 1:
        stages = [Descent(), DynamicProgramming(), Root(), Probing(), FirstNodes(), BranchAndPrice()]
    elif _is_large_loop(task) if is_loop else (has_trades or shop.sub_assemblies) and _is_large_line(task):
        from_mix = MixedStart(count + 3, tuning.sweeps.mix_heat)
        stages = [Sweeping(count, from_nothing=from_nothing), Mixing(), from_mix, RoughBound()]
        stages += [Mixing(is_rough=False), from_mix] * shop.has_processes
        stages += [LagrangianBound(after_rough=True), Root(), Probing()]
    elif is_loop:
        sweeps = Sweeping(count * (1 + has_trades), from_nothing=from_nothing, starts_helper=True)
        stages = [*[sweeps] * (not is_small), Descent(), Root(), Probing(), FirstNodes()]
    elif _is_large_line(task):
        stages = [BranchAndPrice(), Sweeping(count, starts_helper=True), LagrangianBound(), Root(), Probing()]
    elif has_trades and not is_small:
        sweeps, bound = Sweeping(2 * count, from_nothing=True), LagrangianBound(after_root=True)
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
    stages: list[Stage] = [Sweeping(1, sweeps.warm_heat)] if is_near else [ReverseMrp(), Sweeping(sweeps.quick_count)]
    if task.shop.sub_assemblies and not is_near and not task.cost.is_large:
        stages += [Descent(), Sweeping(sweeps.quick_count, deterred=False)]
    return _suited(task, [*stages, *[Descent()] * (not task.cost.is_large or len(task.shop.products) == 1)])


def _suited(task: Task, stages: list[Stage]) -> list[Stage]:
    return [one for one in stages if task.tuning.uses(one.name) and task.fields <= one.fields and one.suits(task)]


def _is_large_loop(task: Task) -> bool:
    return bool(task.is_free[: len(task.shop.products)].sum() > task.tuning.lagrangian.large_loop)


def _is_large_line(task: Task) -> bool:
    """Whether there are too many setups for the tree alone. Setups that cost less than the gap do not count."""
    shop, products = task.shop, len(task.shop.products)
    if products == 1 or task.is_free[:products].sum() <= task.tuning.lagrangian.large_line:
        return False
    if task.cost.entry_count > task.tuning.root.most_entries or (task.cost.is_large and shop.trades):
        return True
    lots = lot_for_lot(shop, safety=1).clip(task.ranges.lower, task.ranges.upper)
    setups = shop.decisions.setup_cost + shop.centres.setup_time.T @ shop.centres.overtime_cost
    return bool(setups[lots > 0].sum() > task.gap * abs(task.cost.convex_total(lots)))


def solve_exactly(task: Task, first: Floats) -> Outcome:
    best = Incumbent(task.cost, first, task.show)
    with task.run.until_stopped():
        task.cost.sketch(task.run.raise_if_stopped if task.cost.is_large else lambda: None)
        best.prove(task.floor)
    if best.bound == -math.inf:
        return Outcome(best.lots)
    records = run_stages(task, best, portfolio(task))
    return Outcome(without_ties(task, best), best.bound - task.cost.curve_error, stages=records)


def quick_plan(task: Task, first: Floats, is_near: bool) -> Floats:
    best = Incumbent(task.cost, first)
    run_stages(task, best, quick_portfolio(task, is_near), logging.DEBUG)
    return best.lots
