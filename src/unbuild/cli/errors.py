"""Turns the errors that a command expects into messages and exit statuses."""

from argparse import Namespace

from unbuild import team
from unbuild.api import checked_threads
from unbuild.cli.outputs import note
from unbuild.cli.settings import in_users_terms
from unbuild.cli.statuses import BAD_INPUT, NOT_SAVED
from unbuild.problem.faults import InputError, counted
from unbuild.workers.jobs import WorkersLost


def run_reporting_errors(args: Namespace) -> int:
    try:
        with in_users_terms(args), team.using(checked_threads(getattr(args, "threads", None))):
            return int(args.run(args))
    except InputError as error:
        if len(error.faults) > 1:
            note(f"{counted(len(error.faults), 'fault')} found:", "bold")
        for line in str(error).splitlines():
            note(f"Error: {line}", "red")
        return BAD_INPUT
    except MemoryError:
        note("Error: this problem needs more memory than the machine has.", "red")
        return BAD_INPUT
    except WorkersLost as error:
        note(f"Error: {error}.", "red")
        return NOT_SAVED
