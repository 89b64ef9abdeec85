"""An edit works out only what it touches, and a large plan is drawn in another process."""

import pytest

import unbuild
from benchmarks.invented import counter, rebuilder
from unbuild.api import shop_of
from unbuild.problem.plans import full_plan
from unbuild.web import drawing, edits, forms, views
from unbuild.web.costing import costed


@pytest.mark.parametrize("make", [rebuilder, counter])
def test_edit_after_edit_gives_what_evaluate_gives(make):
    data = make(3, 9, 6, 1).to_dict()
    data["orders"] = [{"id": f"order {i}", "part": f"part {i}", "period": 5, "quantity": 9} for i in range(9)]
    problem, last, changed = unbuild.Problem.from_dict(data), None, {}
    rows = views.rows(unbuild.solve(problem, gap=0.9))
    for n in range(12):
        rows[n % len(rows)][n % 3] += 7 * (n % 2)
        changed |= {} if n % 2 else {f"part-{n % 9}-{n % 4}": 30 + n}
        shop = shop_of(edits.edited(problem, changed))
        plan = full_plan(shop, forms.plan(shop.problem, {"lots": rows}))
        last = costed(shop, plan, last)
        assert last.found.to_dict() == unbuild.evaluate(shop.problem, plan).to_dict()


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
