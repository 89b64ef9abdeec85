from dataclasses import replace

import pytest

import unbuild
from unbuild.report import tables
from unbuild.report.plan_grid import PlanGrid


@pytest.mark.parametrize(
    ("line", "lot", "measures"),
    [
        ({}, 1, ["Load", "Capacity", "Overtime"]),
        ({"overtime_cost": None}, 1, ["Load", "Capacity"]),
        ({"overtime_cost": None}, 99, ["Load", "Capacity", "Overtime"]),
        ({"capacity": None}, 1, ["Load"]),
        ({"capacity": None}, 0, []),
    ],
)
def test_only_measures_that_say_something_are_shown(paper, line, lot, measures):
    (used,) = tables.loads(unbuild.evaluate(replace(paper, **line), [lot] * 7))
    assert list(used.measures) == measures


def test_the_most_overtime_counts_only_where_overtime_is_allowed(paper):
    limited = replace(paper, max_overtime=[5, 0, 0, 0, 0, 0, 1])
    assert tables.work_centres(limited)[0].with_most_overtime == [85, 80, 80, 80, 80, 80, 81]
    assert tables.work_centres(replace(limited, overtime_cost=None))[0].with_most_overtime is None


def test_an_overloaded_period_is_marked(paper):
    grid = PlanGrid(unbuild.evaluate(replace(paper, overtime_cost=None), [0, 99, 1, 0, 0, 0, 0]))
    assert [cell.style for cell in grid.below["Load"]][:3] == ["", "broken", ""]
