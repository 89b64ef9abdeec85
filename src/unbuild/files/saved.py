"""Reads saved results, and plans, from JSON data."""

import dataclasses
from typing import Any

import numpy as np

from unbuild.problem.checks import refuse_newer_format
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.results import Costs, Evaluation, PartOutlook, Result, Simulation
from unbuild.problem.rules import Violation


def plan_in(data: Any) -> Any:
    """The plan of a saved result, or of any object with a `plan` key. It is checked against its problem later."""
    if not isinstance(data, dict) or "plan" not in data:
        raise refusal("plan", 'is required: give a saved result, or {"plan": {"product name": [one lot a period]}}')
    refuse_newer_format(data)
    if "plan" in getattr(data, "repeated", ()):
        raise refusal("plan", "is given more than once")
    return data["plan"]


def result_in(data: Any) -> Evaluation:
    plan_in(data)
    kind = Result if "status" in data else Evaluation
    try:
        given = {field.name: data[field.name] for field in dataclasses.fields(kind)}
        given["costs"] = Costs(**data["costs"])
        given["violations"] = [Violation(**item) for item in data["violations"]]
        given["simulation"] = data["simulation"] and Simulation(**data["simulation"])
        given["parts"] = {
            name: PartOutlook(**{key: np.array(row, dtype=float) for key, row in rows.items()})
            for name, rows in data["parts"].items()
        }
    except KeyError as error:
        raise refusal(str(error.args[0]), "is missing, so this is not a whole saved result") from None
    except (TypeError, ValueError, AttributeError):
        raise refusal("", "is not a result as unbuild saves them") from None
    given["problem"] = Problem.from_dict(data["problem"])
    return kind(**given)
