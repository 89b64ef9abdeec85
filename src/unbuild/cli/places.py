"""The arguments that say where solves run."""

import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from unbuild import team
from unbuild.cli import extras
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.solvers.methods import checked, whole
from unbuild.workers.processes import Processes

MOST_WORKERS = 512
CONNECT_SECONDS = 10
MANY_PARTS = 20


def add_places(parser: ArgumentParser, what: str = "solves") -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--workers", type=int, metavar="N", help=f"run the {what} in N local processes")
    group.add_argument("--cluster", metavar="ADDRESS", help=f"run the {what} on this Dask scheduler")


@contextmanager
def executor_of(args: Namespace) -> Iterator[Executor | None]:
    if args.cluster is not None:
        if getattr(args, "threads", None) is not None:
            raise refusal("threads", "does not reach the workers of a cluster, which use all their cores")
        with _dask(args.cluster) as executor:
            yield executor
    elif args.workers is not None:
        processes = Processes(checked(vars(args), whole("workers", 1, MOST_WORKERS))["workers"])
        try:
            yield processes
        finally:
            processes.shutdown(cancel_futures=True)
    else:
        yield None


@contextmanager
def shared_out(args: Namespace, problem: Problem) -> Iterator[Executor | None]:
    """For many runs that each use one thread. Unless told otherwise, a large problem gets a process for each."""
    is_shared = (args.workers, args.cluster) == (None, None) and len(problem.parts) >= MANY_PARTS and team.threads() > 1
    args.workers = team.threads() if is_shared else args.workers
    with team.using(1 if is_shared else None), executor_of(args) as executor:
        yield executor


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise extras.missing("cluster", "cluster", "distributed") from None
    # Dask logs a traceback for each call to a cluster that has gone away. The commands say what that cost.
    # The client's logger has a level of its own.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise refusal("cluster", f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
