"""What each stage and shortcut of the exact method is worth: the same solves, with that one piece turned off."""

import math
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import unbuild
from benchmarks.classic import generate as classic
from benchmarks.common import Rows, apart
from benchmarks.invented import remanufacturer, shop, with_returns
from unbuild.compiling import compile_here
from unbuild.solvers.methods import Exact
from unbuild.solvers.tuning import Tuning

SEEDS = 3
TIMES, POINTS = 1.5, 1.0
"""A piece pays if it makes some kind of problem so many times quicker, or its gap so many points smaller."""
TOO_QUICK = 0.05
"""Nobody waits for less than so many seconds, so a shorter time counts as this one."""


class Kind(NamedTuple):
    make: Callable[[int], unbuild.Problem]
    """From a seed. A fixed problem is solved with each seed."""
    gap: float
    seconds: float
    pieces: str
    """Those that matter most on it. `--pieces` names others, which are then tried on every kind."""


def _certain(problem: unbuild.Problem) -> unbuild.Problem:
    return replace(problem, products=[replace(product, lead_time={1: 1}) for product in problem.products])


KINDS = {
    "paper 40 × 30": Kind(lambda seed: unbuild.generate(40, 30, seed=seed), 1e-4, 3, "root newton"),
    "shop 1 × 20 × 36": Kind(lambda seed: shop(1, 20, 36, seed), 1e-4, 3, "probing"),
    "shop 1 × 40 × 104": Kind(lambda seed: shop(1, 40, 104, seed), 1e-3, 4, "dynamic_programming"),
    "engines example": Kind(lambda _: unbuild.example("engines"), 1e-4, 8, "twins dense_simplex"),
    "shop 3 × 20 × 13, certain": Kind(lambda seed: _certain(shop(3, 20, 13, seed)), 1e-3, 3, "arrival_cuts"),
    "shop 10 × 100 × 26": Kind(lambda seed: shop(10, 100, 26, seed), 0.02, 10, "lagrangian_bound ranks helper"),
    "classic 12 × 15": Kind(lambda seed: classic(12, 15, seed), 1e-4, 3, "branch_and_price"),
    "classic 30 × 30": Kind(lambda seed: classic(30, 30, seed), 2e-3, 3, "neighbourhoods"),
    "returns, 52 periods": Kind(lambda seed: with_returns(52, seed), 1e-4, 4, "fix_and_optimise"),
    "yard example": Kind(lambda _: unbuild.example("yard"), 1e-4, 4, "dense_simplex part_cuts"),
    "yard 10 × 100 × 26": Kind(lambda seed: remanufacturer(10, 100, 26, seed), 0.03, 12, "pauses mixed_start"),
}


def _solved(name: str, first_seed: int, asked: list[str]) -> dict[str, list[tuple[float, float]]]:
    """By the piece that is off, the seconds and the gap for each seed. All are solved side by side in one process."""
    compile_here()
    kind, found = KINDS[name], dict[str, list[tuple[float, float]]]()
    for seed in range(first_seed, first_seed + SEEDS):
        problem = kind.make(seed)
        for piece in ("", *asked):
            method = Exact(Tuning(off=frozenset(piece.split())))
            result = unbuild.solve(problem, method=method, gap=kind.gap, time_limit=kind.seconds, seed=seed)
            gap = math.inf if result.gap is None else result.gap
            found.setdefault(piece, []).append((max(result.seconds, TOO_QUICK), max(gap, kind.gap)))
    return found


def ablation(args: Namespace) -> Rows:
    """Each piece off in turn: the time without it over that with it, and the points of gap that are lost."""
    for name, kind in KINDS.items():
        asked = args.pieces or kind.pieces.split()
        found = apart(_solved, name, args.seed, asked)
        for piece in asked:
            pairs = list(zip(found[piece], found[""], strict=True))
            times, points = [a[0] / b[0] for a, b in pairs], [100 * (a[1] - b[1]) for a, b in pairs]
            yield {
                "Problem": name,
                "With all, s": f"{median(seconds for seconds, _ in found['']):.2f}",
                "Off": piece,
                "Times slower": f"{median(times):.1f} ({max(times):.1f})",
                "Points of gap": f"{median(points):z.2f} ({max(points):z.2f})",
                "Pays": "yes" if median(times) >= TIMES or median(points) >= POINTS else "no",
            }
