"""What follows from declaring a field."""

import dataclasses
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import unbuild
from tests.support.cases import ROOT
from tests.support.every_field import SHAPES, every_field, through
from unbuild.files.tables import layouts
from unbuild.problem.fields import about, documented, fields_of
from unbuild.problem.model import FIELDS


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "p"])
def test_every_field_survives_every_format(name, shape, tmp_path):
    given, found = through(tmp_path / name, shape)
    assert found == given


def test_every_field_survives_replace_and_pickle():
    problem = unbuild.Problem.from_dict(every_field("varying"))
    assert dataclasses.replace(problem) == pickle.loads(pickle.dumps(problem)) == problem


def test_every_field_is_in_the_docs():
    text = (ROOT / "docs/file-format.md").read_text()
    names = [field.name for top in FIELDS for field in (top, *top.members)]
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize(("shape", "lacking"), [("varying", "by_period"), ("one value", "columns")])
@pytest.mark.parametrize("name", ["p.xlsx", "p"])
def test_a_value_that_no_table_holds_is_refused(name, shape, lacking, tmp_path, monkeypatch):
    monkeypatch.setitem(layouts.LISTS, "parts", dataclasses.replace(layouts.LISTS["parts"], **{lacking: ()}))
    with pytest.raises(unbuild.InputError, match=r"parts\.holding_cost: has no place in any table"):
        unbuild.write(unbuild.Problem.from_dict(every_field(shape)), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_field_without_a_declaration_is_an_error():
    with pytest.raises(TypeError, match="size must be declared"):
        fields_of(dataclasses.make_dataclass("Crate", [("size", int, 0)]))


def test_the_docstring_follows_from_the_declaration():
    size = dataclasses.field(default=3, metadata=about("Room inside.", "parts", by_period=True, symbol="V"))
    crate = documented(dataclasses.make_dataclass("Crate", [("size", int, size)], namespace={"__doc__": "A box."}))
    assert crate.__doc__.endswith("size (V): Room inside. Unit: parts. One value, or one for each period. Default: 3.")


ADDITIONS = {
    "    initial_stock: float": """
    gifts: ByPeriod = field(default=0, metadata=about("Gifts.", "parts", by_period=True))
    most_gifts: ByPeriod | None = field(default=None, metadata=about("A limit.", "parts", by_period=True))
""",
    "@documented\n@dataclass(frozen=True)\nclass OpenOrder": """
@dataclass(frozen=True, kw_only=True)
class Crane:
    name: str = field(metadata=about("Its name.", kind="name", is_key=True))
    lifts: str = field(metadata=about("What it lifts.", kind="name", refers_to="parts"))
    capacity: ByPeriod = field(metadata=about("Time available.", "time", by_period=True))
    reach: float = field(default=1, metadata=about("Its reach.", "metres"))
""",
    "    warnings: tuple": """
    cranes: Sequence[Crane] = field(default=(), metadata=about_list(Crane, "Cranes.", 10))
    gates: int = field(default=1, metadata=about("Gates.", whole=True))
""",
}
ROUND_TRIPS = """
from pathlib import Path
from tests.support.every_field import SHAPES, through
for shape in SHAPES:
    for kind in (".json", ".xlsx", ""):
        given, found = through(Path(shape + kind), shape)
        print(found == given and "cranes" in found and "gifts" in found["parts"][0])
"""


def test_new_fields_and_lists_need_only_their_declarations(tmp_path):
    package = shutil.copytree(
        Path(unbuild.__file__).parent, tmp_path / "unbuild", ignore=shutil.ignore_patterns("__pycache__")
    )
    source = (package / "problem/model.py").read_text(encoding="utf-8")
    for following, added in ADDITIONS.items():
        source = source.replace(following, added + following)
    (package / "problem/model.py").write_text(source, encoding="utf-8")
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))}
    done = subprocess.run(
        [sys.executable, "-c", ROUND_TRIPS], cwd=tmp_path, env=os.environ | paths, capture_output=True, text=True
    )
    assert done.stdout.split() == ["True"] * 9, done.stderr
