"""The example problems that come with unbuild."""

from importlib.resources import files

from unbuild.files import json_text
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.model import Problem

EXAMPLES = {"paper": "the worked example of Slama et al. (2021)"}


def example_bytes(name: str) -> bytes:
    if name not in EXAMPLES:
        raise refusal("example", f"must be {' or '.join(map(quoted, EXAMPLES))}, but is {quoted(name)}")
    return files(__name__).joinpath(f"{name}.json").read_bytes()


def example(name: str = "paper") -> Problem:
    """A problem that comes with unbuild: "paper" or "engines"."""
    return Problem.from_dict(json_text.parse(example_bytes(name)))
