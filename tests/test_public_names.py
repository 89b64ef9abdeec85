"""The public interface can be imported, and `help()` explains its every field and argument."""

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


def test_every_public_name_can_be_imported():
    assert [getattr(unbuild, name).__name__ for name in unbuild.__all__] == unbuild.__all__
    assert set(unbuild.__all__) <= set(dir(unbuild))
