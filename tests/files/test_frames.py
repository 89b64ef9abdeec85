import io
import subprocess
import sys
from dataclasses import replace
from datetime import date

import pandas as pd
import polars as pl
import pytest

import unbuild
from tests.support.exports import SHOP, WEEKLY, write

OPTIONS = unbuild.TableOptions(**WEEKLY)
TABLES = SHOP | {"parts": "part,holding_cost,backlog_cost,buy_cost\nshaft,2,30,\ngear,1,20,9.5\n"}
READERS = {
    "pandas": lambda text: pd.read_csv(io.StringIO(text), parse_dates=["date"] if ",date," in text else False),
    "polars": lambda text: pl.read_csv(io.StringIO(text), try_parse_dates=True),
}


@pytest.mark.parametrize("library", READERS)
def test_frames_are_read_as_their_files_are_and_by_the_same_mapping(library, tmp_path, cli):
    path, frames = write(tmp_path / "shop", **TABLES), {name: READERS[library](text) for name, text in TABLES.items()}
    assert unbuild.read(frames, OPTIONS) == unbuild.read(path, OPTIONS)
    cli("map", path, "--start", "2027-03-01", "--period", "week")
    assert unbuild.read(frames, unbuild.TableOptions(mapping=path / "unbuild-mapping.toml")) == unbuild.read(path)
    with pytest.raises(unbuild.InputError, match=r"parts: cell B2 .*must be a number"):
        unbuild.read(frames | {"parts": READERS[library](TABLES["parts"].replace("2,30", "two,30"))}, OPTIONS)


def test_an_index_and_a_pivot_table_are_read():
    frames = {name: READERS["pandas"](text) for name, text in TABLES.items()}
    pivot = frames["demand"].pivot_table(index="part", columns="date", values=["quantity"])
    assert unbuild.read(
        frames | {"demand": pivot, "parts": frames["parts"].set_index("part")}, OPTIONS
    ) == unbuild.read(frames, OPTIONS)


@pytest.mark.parametrize("library", READERS)
def test_a_result_as_tidy_frames(library):
    result = unbuild.solve(unbuild.example("yard"), gap=0.05)
    found = unbuild.frames(result, library)
    assert found["costs"]["expected_cost"].sum() == pytest.approx(result.expected_cost)
    assert len(found["parts"]) == len(result.parts) * len(result.periods) and len(found["orders"]) == len(result.orders)
    assert found["plan"]["period"][0] == date.fromisoformat(result.periods[0])
    assert len(unbuild.frames(unbuild.explain(result), library)["rows"]) > 1


def test_a_series_goes_wherever_a_dict_or_a_list_does(paper):
    (product,), first = paper.products, paper.parts[0]
    product = replace(product, yields=pd.Series(dict(product.yields)), lead_time=pd.Series(dict(product.lead_time)))
    parts = [
        replace(first, demand=pd.Series(first.demand)),
        replace(paper.parts[1], demand=pl.Series(paper.parts[1].demand)),
    ]
    assert replace(paper, products=[product], parts=[*parts, *paper.parts[2:]]) == paper
    result = unbuild.solve(paper)
    for plan in (pd.Series(result.plan["product"]), pd.DataFrame(result.plan), pl.DataFrame(result.plan)):
        assert unbuild.evaluate(paper, plan).expected_cost == result.expected_cost
    assert unbuild.roll(result, stock=pd.Series({first.name: 4})) == unbuild.roll(result, stock={first.name: 4})
    with pytest.raises(unbuild.InputError, match="more than once"):
        unbuild.roll(result, stock=pd.Series([1, 2], [first.name] * 2))


def test_a_notebook_shows_the_plan_and_neither_library_is_loaded(paper):
    assert "4,752.44" in unbuild.solve(paper)._repr_html_()
    code = "import sys, unbuild; unbuild.read, unbuild.frames; assert not {'pandas', 'polars'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
