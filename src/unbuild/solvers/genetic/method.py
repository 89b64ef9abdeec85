"""The `ga` and `hybrid` methods. Every plan is repaired to obey the rules before it is costed."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from unbuild import team
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.notices import Notice
from unbuild.problem.shop import Shop
from unbuild.run import Stopped
from unbuild.solvers.genetic import operators
from unbuild.solvers.genetic.first_population import first_population
from unbuild.solvers.genetic.fitness import Fitness
from unbuild.solvers.methods import Ga, Hybrid
from unbuild.solvers.rules_of_thumb import rules_of_thumb
from unbuild.solvers.task import Outcome, Task

MOST_GENES = 50_000_000
SEARCH_EVERY = 10
SEARCH_WORK = 3e6
"""For each lot, in each round of local search."""


class Population:
    """Rows of genes and their costs, the cheapest first."""

    def __init__(self, task: Task, fitness: Fitness, size: int) -> None:
        self.task, self.fitness, self.size = task, fitness, size
        self.genes, self.costs = np.zeros((0, task.ranges.lower.size)), np.zeros(0)

    def admit(self, wishes: Floats) -> None:
        """The best of the old and the new survive. A copy of a plan that is there already is not new."""
        points = self.task.local.points(np.ascontiguousarray(wishes.reshape(len(wishes), -1)), False)
        genes = points[:, : self.genes.shape[1]]
        known = {row.tobytes() for row in self.genes}
        new = list({key: i for i, row in enumerate(genes) if (key := row.tobytes()) not in known}.values())
        costs = np.append(self.costs, self.fitness(points[new]))
        best = np.argsort(costs, kind="stable")[: self.size]
        self.genes, self.costs = np.concatenate([self.genes, genes[new]])[best], costs[best]

    def lots(self, rank: int = 0) -> Floats:
        lots: Floats = self.genes[rank].reshape(self.task.shop.shape)
        return lots


def refuse_what_cannot_be_bred(shop: Shop, settings: Ga | Hybrid) -> None:
    for p in shop.sub_assemblies:
        if (shop.decisions.fixed[p] > 0).any():
            cause = f"{settings.name} cannot honour fixed_lots of the sub-assembly {quoted(shop.products[p])}"
            raise refusal("method", f"{cause}; use exact, milp or saa")
    if settings.population * shop.decisions.fixed.size > MOST_GENES:
        raise refusal("population", f"times {shop.decisions.fixed.size:,} lots is past the limit of {MOST_GENES:,}")


def solve_genetic(task: Task, settings: Ga | Hybrid, first: Floats) -> Outcome:
    cost = task.cost.sampled(settings.samples, task.rng) if isinstance(settings, Ga) else task.local.cost
    history: list[float] = []
    with ThreadPoolExecutor(team.threads()) as threads:
        population = Population(task, Fitness(cost, threads, task.run.raise_if_stopped), settings.population)
        with suppress(Stopped):
            _evolve(task, settings, cost, population, first, history)
    if not len(population.costs):
        lots = rules_of_thumb(task, task.cost, first).lots
        warning = "The first population was not finished, so this is the starting plan or a rule of thumb."
        return Outcome(lots, None, {"estimate": None, "cost_by_generation": []}, [Notice("stopped_early", warning)])
    return Outcome(population.lots(), None, {"estimate": float(population.costs[0]), "cost_by_generation": history})


def _evolve(
    task: Task, settings: Ga | Hybrid, cost: CostModel, population: Population, first: Floats, history: list[float]
) -> None:
    rng, periods, hybrid = task.rng, task.shop.periods, isinstance(settings, Hybrid)
    literal = isinstance(settings, Ga) and settings.literal_start
    wishes = first_population(task.shop, settings.population, rng, cost.sample if literal else None)
    if hybrid:
        wishes[0] = rules_of_thumb(task, task.cost, first).lots
    elif (first != task.ranges.lower).any():
        wishes[0] = first
    population.admit(wishes)
    for generation in range(settings.generations + 1):
        task.run.raise_if_stopped()
        if generation:
            parents = population.genes[: max(2, round(settings.breeding * settings.population))]
            matings = range(-(-settings.population // len(parents)))
            broods = [operators.crossover(parents, settings.crossover, periods, rng) for _ in matings]
            children = np.concatenate(broods)[: settings.population]
            operators.swap_genes(children, settings.mutation / (5 if hybrid else 1), periods, rng)
            if hybrid:
                operators.resize_lots(children, settings.mutation, periods, rng)
            population.admit(children)
        if hybrid and (generation % SEARCH_EVERY == 0 or generation == settings.generations):
            start = population.lots()
            population.admit(task.local.improve(start, SEARCH_WORK * start.size, rng, start.size)[None])
        if not history or population.costs[0] < history[-1]:
            task.run.cost = task.cost.total(population.lots())
        history.append(float(population.costs[0]))
