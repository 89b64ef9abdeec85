"""The process that `process.solve_apart` starts.

It reads one job on standard input, and writes each message of its solve on standard output, all pickled.
"""

import os
import pickle
import signal
import sys
import threading

from unbuild.solvers.milp.messages import Message, Solution
from unbuild.solvers.milp.process import Job
from unbuild.solvers.milp.solving import solve_matrix


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    # These often go to a whole process group. The parent decides what they mean, and kills this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job: Job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    matrix, pick = job.build()

    def send(message: Message) -> None:
        if isinstance(message, Solution):
            message = Solution(pick(message.values))
        out.write(pickle.dumps(message))
        out.flush()

    solve_matrix(matrix, job.known_cost, job.gap, job.seed, send)
    os._exit(0)


if __name__ == "__main__":
    main()
