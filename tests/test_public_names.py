import inspect
import re

import pytest

import unbuild

NAMES = [
    "solve",
    "evaluate",
    "batch",
    "sweep",
    "Sweep",
    "SweepStep",
    "compare",
    "Comparison",
    "study",
    "Progress",
    "write",
    "write_milp",
]


@pytest.mark.parametrize("name", NAMES)
def test_every_argument_and_field_is_documented(name):
    item = getattr(unbuild, name)
    assert set(inspect.signature(item).parameters) <= set(re.findall(r"^    (\w+): ", inspect.getdoc(item), re.M))


def test_every_public_name_can_be_imported():
    assert [getattr(unbuild, name).__name__ for name in unbuild.__all__] == unbuild.__all__
    assert set(unbuild.__all__) <= set(dir(unbuild))
