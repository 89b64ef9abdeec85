"""The JSON Schema of a problem, made from the table of fields."""

from typing import Any

from unbuild.problem import fields, limits
from unbuild.problem.fields import Field

_NAME = {"type": "string", "pattern": r"\S", "maxLength": limits.NAME_LENGTH}
_LEAD_TIME = {"$ref": "#/$defs/lead_time"}


def _number(field: Field) -> dict[str, Any]:
    return {"type": "integer" if field.whole else "number", "minimum": field.least, "maximum": field.most}


def _list(item: dict[str, Any], most: int = limits.PERIODS, least: int = 1) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": least, "maxItems": most}


def _field(field: Field) -> dict[str, Any]:
    kinds: dict[str, list[Any]] = {
        "name": [_NAME],
        "number": [_number(field), *[_list(_number(field))] * field.by_period],
        "lead_time": [_LEAD_TIME],
        "yields": [{"type": "object", "minProperties": 1, "additionalProperties": _number(fields.YIELD)}],
        "part_lead_times": [{"type": "object", "additionalProperties": _LEAD_TIME}],
        "fixed_lots": [_list({"anyOf": [_number(field), {"type": "null"}]})],
    }
    forms = kinds[field.kind] + [{"type": "null"}] * (not field.required)
    return {"description": field.meaning, **(forms[0] if len(forms) == 1 else {"anyOf": forms})}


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
    count = {"type": "integer", "minimum": 1, "maximum": limits.PERIODS}
    labels = _list({"anyOf": [_NAME, {"type": "integer"}]}) | {"uniqueItems": True}
    top = _object(fields.LINE)
    top["required"] = ["format", "periods", "products", "parts"]
    top["properties"] = {
        "$schema": {"type": "string"},
        "format": {"const": fields.FORMAT},
        "periods": {
            "description": "The number of periods, or their names or start dates.",
            "anyOf": [count, labels],
        },
        **top["properties"],
        "products": _list(_object(fields.PRODUCT), limits.PRODUCTS),
        "parts": _list(_object(fields.PART), limits.PARTS),
        "open_orders": _list(_object(fields.OPEN_ORDER), limits.OPEN_ORDERS, 0) | {"type": ["array", "null"]},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"unbuild problem, format {fields.FORMAT}",
        "description": "unbuild also checks what a schema cannot: lengths of lists, names, sums and cycles.",
        **top,
        "$defs": {"lead_time": {"anyOf": [distribution, _list(distribution)]}},
    }
