"""Reads problems, plans and results from files."""

from pathlib import Path

from unbuild.files import json_text, saved
from unbuild.files.disk import AnyPath, naming, read_bytes
from unbuild.problem.model import Problem
from unbuild.problem.plans import lots_of, plan_of
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop


def read(path: AnyPath) -> Problem:
    """The problem in a JSON file, or in a saved result. Raises `InputError` with every fault."""
    with naming(path):
        data = json_text.parse(read_bytes(Path(path)))
        if isinstance(data, dict) and "plan" in data and "problem" in data:
            data = data["problem"]
        return Problem.from_dict(data)


def read_plan(path: AnyPath, problem: Problem) -> dict[str, list[int]]:
    """A plan for the problem, from a saved result or any JSON object with a `plan` key."""
    shop = Shop(problem)
    with naming(path):
        return plan_of(shop, lots_of(shop, saved.plan_in(json_text.parse(read_bytes(Path(path))))))


def read_result(path: AnyPath) -> Evaluation:
    """What `solve` (a `Result`) or `evaluate` gave, from the JSON file that it was saved in."""
    with naming(path):
        return saved.result_in(json_text.parse(read_bytes(Path(path))))
