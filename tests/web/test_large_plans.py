"""An edit works out only what it touches, and a large plan is drawn in another process."""

from dataclasses import replace

import pytest

import unbuild
from benchmarks.invented import counter, rebuilder
from unbuild.problem.plans import lots_of
from unbuild.web import drawing, saving
from unbuild.web.costing import Costing
from unbuild.web.shelf import Shelf
from unbuild.web.state import Draft

CELLS = ["part-{}-3", "cost-{}-0", "order-{}-0", "product-1-1", "yield-{}-0", "centre-0-0", "cost-{}-5", "cost-{}-6"]


@pytest.mark.parametrize("make", [rebuilder, counter])
def test_edit_after_edit_gives_what_evaluate_gives(make):
    data = make(3, 9, 6, 1).to_dict()
    data["orders"] = [{"id": f"order {i}", "part": f"part {i}", "period": 5, "quantity": 9} for i in range(9)]
    problem, costing = unbuild.Problem.from_dict(data), Costing(shelf := Shelf(None))
    draft = Draft("shop", shelf.add("problem", saving.problem_content(problem)))
    layout = costing.layout(draft)
    lots, edits = layout.by_name(lots_of(layout.shop, unbuild.solve(problem, gap=0.9))), {}
    for n in range(3 * len(CELLS)):
        cell = layout.cell(n % len(layout.rows), n % 3)
        lots = lots | {cell: lots.get(cell, 0) + 7 * (n % 3 == 1)}
        if n % 3 != 1:
            edits = costing.opened(draft.problem).typed(edits, {CELLS[n % len(CELLS)].format(n % 5): str(2 + n % 3)})
        now = replace(draft, lots=lots, edits=edits)
        expected = unbuild.evaluate(costing.problem(now), costing.layout(now).plan(now))
        assert costing.shown(now).to_dict() == expected.to_dict()


def test_charts_and_downloads_are_the_same_from_the_other_process(monkeypatch):
    result, drawn, found = unbuild.solve(unbuild.example("yard"), gap=0.1), drawing.Drawing(), []
    try:
        for most in (drawing.MOST_HERE, 0):
            monkeypatch.setattr(drawing, "MOST_HERE", most)
            charts = drawn.charts(result, True, lambda: None)
            found.append((charts.keys(), charts["part-grids"], drawn.content(result, ".json")))
    finally:
        drawn.close()
    assert found[0] == found[1]
