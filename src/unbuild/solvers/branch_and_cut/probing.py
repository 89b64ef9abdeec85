"""Shrinks the root box by trial, which tightens the link between each lot and its setup."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.branch_and_cut.box_kernels import settle
from unbuild.solvers.relaxation.cutting_planes import Relaxation


def probe(relaxation: Relaxation, lots: Floats, cutoff: float) -> bool:
    """Forces each lot above, then below, its size in `lots`. False if no plan under the cutoff is left."""
    master, program = relaxation.master, relaxation.program
    box = master.box
    for j in np.flatnonzero(master.has_setup & (box[0, : master.count] == 0) & (box[1, : master.count] > 0)):
        if lots[j] >= master.smallest[j]:
            trial = box.copy()
            trial[1, j] = 0
            if relaxation.bound(trial, cutoff, master.tuning.probing.patience, 6) >= cutoff:
                box[0, j] = master.smallest[j]
                continue
        before = box[1, j]
        size = min(lots[j] + 0.5 * max(lots[j], program.scale[j]), (lots[j] + 2 * before) / 3)
        for _ in range(3):
            trial = box.copy()
            trial[0, j] = min(max(np.ceil(size / master.step[j]) * master.step[j], master.smallest[j]), box[1, j])
            size = trial[0, j]
            bound, slope = relaxation.bound(trial, cutoff, master.tuning.probing.patience, 6, box), program.reduced[j]
            # The bound is convex in the size forced, so its tangent holds on both sides of the trial.
            if slope > 0:
                box[1, j] = max(min(box[1, j], size + (cutoff - bound) / slope), 0)
            if bound >= cutoff:
                box[1, j] = min(box[1, j], size - master.step[j])
            if not settle(master, box):
                return False
            if box[1, j] <= 1.3 * size:
                break
            size = min(2 * size, (size + box[1, j]) / 2)
        if 0 < box[1, j] < before:
            master.link(np.array([j]))
    return True


def probe_totals(relaxation: Relaxation, products: list[int], point: Floats, cutoff: float) -> bool:
    """Forces totals under their size in the `point`, since noise cuts gain by the fewest pieces that a plan can have.

    False if no plan under the cutoff is left.
    """
    master, program, shop = relaxation.master, relaxation.program, relaxation.master.shop
    box, totals = master.box, master.layout.columns(master.layout.totals)
    for j in totals[products, :: -(-shop.periods // master.tuning.probing.most_totals)].ravel().tolist():
        drop = min(program.scale[j] / 2, (point[j] - box[0, j]) / 2)
        while (size := np.floor((point[j] - drop) / master.step[j]) * master.step[j]) >= box[0, j] and drop >= 0.5:
            trial = box.copy()
            trial[1, j] = min(size, box[1, j])
            bound, slope = relaxation.bound(trial, cutoff, master.tuning.probing.patience, 6, box), program.reduced[j]
            if slope < 0:
                box[0, j] = max(box[0, j], trial[1, j] + (cutoff - bound) / slope)
            if bound >= cutoff:
                box[0, j] = max(box[0, j], trial[1, j] + master.step[j])
            if not settle(master, box):
                return False
            drop *= 2
    return True
