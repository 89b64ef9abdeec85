"""A problem that sets every declared field, so that a new field is tested without a new test."""

import jsonschema

import unbuild
from unbuild.files.schema import problem_schema
from unbuild.problem.fields import LAW_PARAMETER
from unbuild.problem.model import FIELDS, LISTS

PERIODS = 4
SHAPES = ("one value", "varying", "level list")
EXCLUDED = ("no_backlog", "lost_sale_cost"), ("no_backlog", "backlog_cost"), ("lost_sale_cost", "uncertain_demand")
"""By part, the fields that cannot go with its others."""


def _name(listed, n):
    return f"{LISTS[listed].noun} {n}"


def _numbers(field, n):
    """Two different values within the field's limits, neither of them its default."""
    usual = (n + 2, n + 5, -n - 2, -n - 5) if field.whole else (n + 2.5, n + 5.25, 0.25, 0.5, -2.5, -5.25)
    return [value for value in usual if field.least <= value <= field.most and value != field.default][:2]


def _by_period(field, shape, usual, other):
    if not field.by_period or shape == "one value":
        return usual
    return [usual, other, usual, usual] if shape == "varying" else [usual] * PERIODS


def _value(field, shape, listed="", n=0):
    match field.kind:
        case "look_ahead":
            return 2 if shape == "varying" else "auto"
        case "number" | "past_period" | "later_period":
            return _by_period(field, shape, *_numbers(field, n))
        case "name":
            return _name(field.refers_to or listed, n)
        case "flag":
            return not field.default
        case "periods":
            return PERIODS
        case "records":
            return [
                {one.name: _value(one, shape, field.name, i) for one in field.members if one.name not in lacking}
                for i, lacking in enumerate(EXCLUDED if field.name == "parts" else [(), ()])
            ]
        case "inputs":
            return {_name("parts", 2): 1.5}
        case "choice":
            return field.choices[1 + n]
        case "flags":
            return [False, False, shape == "varying", False]
        case "lead_time":
            return _by_period(field, shape, {"0": 0.25, "1": 0.75}, {"2": 1})
        case "yields":
            return {_name("parts", 0): 2, _name("parts", 1): 1}
        case "part_lead_times":
            return {_name("parts", 1): {"3": 1}}
        case "fixed_lots":
            return [None, _numbers(field, n)[0], 0, None]
        case "period":
            return PERIODS - n
        case "recovery":
            return {_name("parts", 0): 0.85}
        case "uses":
            return {_name("work_centres", n): {"time_per_unit": 1.5, "setup_time": 4}}
        case "law":
            mean, sd = (_by_period(LAW_PARAMETER, shape, *values) for values in ((2.5, 4), (3, 2.25)))
            return {"law": "negative_binomial", "mean": mean, "sd": sd}
    raise NotImplementedError(f"{field.name} is of the kind {field.kind}, which needs a sample value here")


def every_field(shape):
    return {"format": 1} | {field.name: _value(field, shape) for field in FIELDS}


def through(target, shape):
    """The data, and the same after it was written to `target` and read again."""
    data = every_field(shape)
    jsonschema.validate(data, problem_schema())
    unbuild.write(unbuild.Problem.from_dict(data), target)
    again = unbuild.read(target)
    assert again.warnings == ()
    return data, again.to_dict()
