"""A product is any process: it takes its inputs when a lot starts, and gives its yields a lead time later."""

from collections.abc import Container, Mapping
from typing import Any

TAKE_APART, MAKE, BUY, USE_AS = "take apart", "make", "buy", "use as"
VERBS = {TAKE_APART: "take apart", MAKE: "build", BUY: "buy", USE_AS: "use"}


def is_sub_assembly(product: Mapping[str, Any], parts: Container[str]) -> bool:
    """From a product's fields: whether it takes apart the part of its own name, under the rule on sub-assemblies."""
    return product.get("inputs") is None and product.get("name") in parts


def inputs_of(product: Mapping[str, Any], parts: Container[str]) -> dict[str, float]:
    """From a product's fields: by part, what one unit takes."""
    if is_sub_assembly(product, parts):
        return {product["name"]: 1}
    return {name: amount for name, amount in (product.get("inputs") or {}).items() if amount}
