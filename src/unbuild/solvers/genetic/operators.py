"""Crossover and mutation, on rows of genes. A gene is a lot; each product's periods follow the last one's."""

import numpy as np

from unbuild.problem.arrays import Floats


def crossover(parents: Floats, chance: float, periods: int, rng: np.random.Generator) -> Floats:
    """Random pairs swap everything from one period on. With an odd number, one parent is left as it is."""
    children = parents[rng.permutation(len(parents))]
    pairs = len(parents) // 2
    cuts = np.where(rng.random(pairs) < chance, rng.integers(1, max(periods, 2), pairs), periods)
    tail = np.arange(parents.shape[1]) % periods >= cuts[:, None]
    first, second = children[:pairs], children[pairs : 2 * pairs]
    first[tail], second[tail] = second[tail], first[tail]
    return children


def swap_genes(children: Floats, chance: float, periods: int, rng: np.random.Generator) -> None:
    """The paper's 2-opt: two lots of one product change places."""
    rows = np.flatnonzero(rng.random(len(children)) < chance)
    a = rng.integers(children.shape[1], size=len(rows))
    b = a - a % periods + (a + rng.integers(1, max(periods, 2), len(rows))) % periods
    children[rows, a], children[rows, b] = children[rows, b], children[rows, a]


def resize_lots(children: Floats, chance: float, periods: int, rng: np.random.Generator) -> None:
    """Moves some or all of a lot to a period nearby, or grows or shrinks it."""
    rows = np.flatnonzero(rng.random(len(children)) < chance)
    a = (rng.random((len(rows), children.shape[1])) + (children[rows] > 0)).argmax(axis=1)
    b = a - a % periods + np.clip(a % periods + rng.choice([-2, -1, -1, 1, 1, 2], len(rows)), 0, periods - 1)
    moved = np.ceil(np.maximum(children[rows, a], 1) * np.minimum(rng.exponential(0.4, len(rows)), 1))
    taken, given = np.array([[1, 1], [1, 1], [1, 0], [0, 1]])[rng.integers(4, size=len(rows))].T
    children[rows, a] = np.maximum(children[rows, a] - taken * moved, 0)
    children[rows, b] += given * moved
