"""Costs a given plan."""

import math
from statistics import NormalDist

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.inputs import input_chances, input_warnings
from unbuild.costing.model import CostModel
from unbuild.costing.outlook import outlook
from unbuild.costing.reliance import supply_risk, without_overdue
from unbuild.costing.revenue import takings
from unbuild.costing.scenarios import simulated_costs
from unbuild.costing.warnings import plan_warnings
from unbuild.problem.arrays import Floats
from unbuild.problem.plans import plan_of
from unbuild.problem.results import CentreLoad, Costs, Evaluation, PartOutlook, Simulation, TargetOutlook
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.problem.targets import targets_of
from unbuild.problem.trades import KINDS
from unbuild.problem.warnings import problem_warnings


def evaluation(
    cost: CostModel, lots: Floats, simulation: Simulation | None = None, figures: Figures | None = None
) -> Evaluation:
    """`figures` are the plan's, in full, if they are at hand."""
    shop = cost.shop
    ahead = outlook(cost, lots, figures)
    figures = ahead.figures
    holding, _, safety = figures.costs
    lost, owed = (figures.backlog * is_so[:, None] for is_so in (shop.is_lost, ~shop.is_lost))
    backlog, lost_sales = (float((shop.backlog_cost * short).sum()) for short in (owed, lost))
    setup, _, overtime = shop.sure_costs(lots).tolist()
    paid = (shop.decisions.unit_cost * lots).sum(axis=1)
    traded = [math.fsum(paid[d] for d, trade in shop.trades.items() if trade.kind == kind) for kind in KINDS]
    plan, load, beyond = plan_of(shop, lots), shop.centres.load(lots).tolist(), shop.centres.overtime(lots).tolist()
    kinds = (
        setup,
        float(paid[: len(shop.products)].sum()),
        overtime,
        holding,
        backlog,
        *traded,
        safety,
        lost_sales + figures.padding,
    )
    columns: tuple[Floats, ...] = (shop.demand, ahead.arrivals, figures.stock, owed, figures.late)
    columns += (figures.shortage_chance, *figures.positions)
    on_time, orders = without_overdue(shop, lots, figures)
    added = shop.periods - shop.horizon
    parts = {name: PartOutlook(*rows, look_ahead=added) for name, *rows in zip(shop.parts, *columns, strict=True)}  # type: ignore[misc]
    chances = input_chances(cost, lots, figures)
    revenue, profit = takings(shop, figures, math.fsum(kinds))
    return Evaluation(
        plan=dict(plan),
        purchases=plan.purchases,
        scrapped=plan.scrapped,
        expected_cost=math.fsum(kinds),
        costs=Costs(*kinds),
        cost_error=ahead.cost_error,
        violations=violations(shop, lots),
        warnings=[
            *problem_warnings(shop),
            *plan_warnings(shop, lots, ahead),
            *input_warnings(shop, lots, figures, chances),
        ],
        simulation=simulation,
        orders=orders,
        periods=list(shop.labels),
        problem=shop.problem,
        load=load[0],
        overtime=beyond[0],
        work_centres={name: CentreLoad(load[c], beyond[c]) for c, name in enumerate(shop.centres.names) if name},
        parts=parts,
        look_ahead=added,
        backlog_prices=dict(shop.backlog_prices),
        targets={name: TargetOutlook(share, parts[name].on_time) for name, share in targets_of(shop.problem).items()},
        supply_risk=supply_risk(shop, lots),
        on_time_without_overdue=on_time,
        lost={shop.parts[i]: lost[i].tolist() for i in cost.groups.lost},
        input_chances={shop.products[d]: row for d, row in chances.items()},
        revenue=revenue,
        profit=profit,
    )


def simulation(shop: Shop, lots: Floats, scenarios: int, seed: int) -> Simulation:
    costs = np.concatenate(list(simulated_costs(shop, lots, scenarios, np.random.default_rng(seed))))
    mean = float(costs.mean())
    margin = NormalDist().inv_cdf(0.975) * float(costs.std(ddof=1)) / math.sqrt(scenarios)
    median, p95 = np.quantile(costs, [0.5, 0.95], method="inverted_cdf").tolist()
    return Simulation(scenarios, seed, mean, mean - margin, mean + margin, median, p95)
