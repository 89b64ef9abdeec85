"""`help()` explains every field and argument of the public interface."""

import inspect
import re

import pytest

import unbuild
from unbuild import plot

PUBLIC = {name: getattr(unbuild, name) for name in unbuild.__all__}
PUBLIC |= {f"plot.{name}": getattr(plot, name) for name in plot.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_field_and_argument_is_explained(name):
    """An entry starts its line, as `name:` or `name (symbol):`, or else the name stands in backticks."""
    item = PUBLIC[name]
    text = item.__doc__ or ""
    missing = [
        argument
        for argument in inspect.signature(item).parameters
        if not re.search(rf"`{argument}`|^\s+(\w+, )*{argument}(, \w+)*( \(.*?\))?:", text, re.MULTILINE)
    ]
    assert missing == []
