"""The example problems that come with unbuild."""

from importlib.resources import files

from unbuild.files import json_text
from unbuild.problem.faults import one_of
from unbuild.problem.model import Problem

EXAMPLES = {
    "paper": "the worked example of Slama et al. (2021)",
    "engines": "an engine remanufacturer, with invented data",
    "yard": "a gearbox yard with uncertain recovery, demand and cores, with invented data",
    "rebuilder": "a starter rebuilder with cores, routes, suppliers and lost sales, with invented data",
}


EXPORTS = "starters"
"""A folder with an invented rebuilder's own tables, and two weeks of its ERP's exports."""


def example_files() -> dict[str, bytes]:
    """By their paths within a folder of examples."""
    tables = {
        f"{EXPORTS}/{folder.name}/{file.name}": file.read_bytes()
        for folder in files(__name__).joinpath(EXPORTS).iterdir()
        for file in folder.iterdir()
    }
    return {f"{name}.json": example_bytes(name) for name in EXAMPLES} | tables


def example_bytes(name: str) -> bytes:
    return files(__name__).joinpath(f"{one_of(name, EXAMPLES, 'example')}.json").read_bytes()


def example(name: str = "paper") -> Problem:
    """A problem that comes with unbuild.

    Args:
        name: "paper", "engines", "yard" or "rebuilder".
    """
    return Problem.from_dict(json_text.parse(example_bytes(name)))
