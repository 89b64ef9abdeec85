"""The JSON Schema of a problem, made from its declared fields."""

from typing import Any

from unbuild.problem import fields, limits
from unbuild.problem.fields import Field
from unbuild.problem.laws import LATER, PARAMETERS
from unbuild.problem.model import FIELDS

_NAME = {"type": "string", "pattern": r"\S", "maxLength": limits.NAME_LENGTH}
_LEAD_TIME = {"$ref": "#/$defs/lead_time"}
_CHANCES = {"$ref": "#/$defs/chances"}


def _number(field: Field) -> dict[str, Any]:
    return {"type": "integer" if field.whole else "number", "minimum": field.least, "maximum": field.most}


def _list(item: dict[str, Any], most: int = limits.PERIODS, least: int = 1) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": least, "maxItems": most}


def _forms(field: Field) -> list[dict[str, Any]]:
    """The shapes that a value may take."""
    match field.kind:
        case "name":
            return [_NAME]
        case "flag":
            return [{"type": "boolean"}]
        case "number" | "past_period" | "later_period":
            return [_number(field), _list(_number(field))] if field.by_period else [_number(field)]
        case "periods":
            return [_number(field), _list({"anyOf": [_NAME, {"type": "integer"}]}) | {"uniqueItems": True}]
        case "records":
            return [_list(_object(field.members), int(field.most), 1 if field.required else 0)]
        case "lead_time":
            return [_LEAD_TIME]
        case "yields":
            return [{"type": "object", "minProperties": 1, "additionalProperties": _number(fields.YIELD)}]
        case "inputs":
            return [{"type": "object", "additionalProperties": _number(fields.INPUT)}]
        case "choice":
            return [{"enum": list(field.choices)}]
        case "flags":
            return [_list({"type": "boolean"})]
        case "part_lead_times":
            return [{"type": "object", "additionalProperties": _LEAD_TIME}]
        case "fixed_lots":
            return [_list({"anyOf": [_number(field), {"type": "null"}]})]
        case "period":
            return [_number(field), _NAME]
        case "look_ahead":
            return [_number(field), {"const": fields.AUTO}]
        case "recovery":
            return [{"type": "object", "additionalProperties": _number(fields.RECOVERY)}]
        case "uses":
            return [{"type": "object", "additionalProperties": _object(fields.USE)}]
        case "law":
            return [_law(name) for name in PARAMETERS if not (field.whole and name == "normal")]


def _law(name: str) -> dict[str, Any]:
    forms = {key: _CHANCES if key == "chances" else {"anyOf": _forms(fields.LAW_PARAMETER)} for key in PARAMETERS[name]}
    properties = {"law": {"const": name}, **forms}
    closed = {"type": "object", "additionalProperties": False}
    lists = dict.fromkeys(forms, _list(_number(fields.LAW_PARAMETER)))
    later = {} if name == "table" else {LATER: closed | {"properties": lists, "required": list(lists)}}
    return closed | {"properties": properties | later, "required": list(properties)}


def _field(field: Field) -> dict[str, Any]:
    forms = _forms(field) if field.required else [*_forms(field), {"type": "null"}]
    found = {"description": field.meaning, **(forms[0] if len(forms) == 1 else {"anyOf": forms})}
    if isinstance(field.default, int | float):
        found["default"] = field.default
    return found


def _object(known: tuple[Field, ...]) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": {field.name: _field(field) for field in known},
        "required": [field.name for field in known if field.required],
        "additionalProperties": False,
    }


def problem_schema() -> dict[str, Any]:
    distribution = {
        "type": "object",
        "minProperties": 1,
        "propertyNames": {"pattern": "^[0-9]+$"},
        "additionalProperties": _number(fields.PROBABILITY),
    }
    top = _object(FIELDS)
    top["required"] = ["format", *top["required"]]
    top["properties"] = {"$schema": {"type": "string"}, "format": {"const": fields.FORMAT}, **top["properties"]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"unbuild problem, format {fields.FORMAT}",
        "description": "unbuild also checks what a schema cannot: lengths of lists, names, sums and cycles.",
        **top,
        "$defs": {"lead_time": _CHANCES, "chances": {"anyOf": [distribution, _list(distribution)]}},
    }
