"""Builds and solves the MILP in a process of its own, since HiGHS does not always stop when it is told to.

It reads one job on standard input, and writes each better plan and bound on standard output, all pickled.
"""

import os
import pickle
import signal
import sys
import threading
from typing import Any

import numpy as np

from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.shop import Shop
from unbuild.solvers.milp.model import scenario_model


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    problem, sample, gap, seed = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    sent = -np.inf

    def send(kind: str, value: Any) -> None:
        out.write(pickle.dumps((kind, value)))
        out.flush()

    def send_bound(bound: float) -> None:
        nonlocal sent
        if sent < bound < np.inf:
            sent = bound
            send("bound", bound)

    shop = Shop(problem)
    model = scenario_model(shop, lot_ranges(shop), sample)
    send("size", (model.matrix.rows, model.matrix.columns))
    highs = model.matrix.highs()
    for name, value in {"mip_rel_gap": 0.99 * gap, "mip_abs_gap": 0.0, "random_seed": seed % 2**31}.items():
        highs.setOptionValue(name, value)
    highs.cbMipImprovingSolution.subscribe(lambda e: send("plan", model.lots_in(np.array(e.data_out.mip_solution))))
    highs.cbMipInterrupt.subscribe(lambda e: send_bound(e.data_out.mip_dual_bound))
    highs.run()
    if highs.getSolution().value_valid:
        send("plan", model.lots_in(np.array(highs.getSolution().col_value)))
        send_bound(highs.getInfo().mip_dual_bound)
    send("end", highs.modelStatusToString(highs.getModelStatus()))
    os._exit(0)


if __name__ == "__main__":
    main()
