"""Reports stay truthful where a cost is below zero."""

import io
from dataclasses import replace

import openpyxl
import pytest
from matplotlib.figure import Figure
from rich.console import Console

import unbuild
from tests.support.cases import ROOT
from unbuild import plot
from unbuild.report import tables, wording
from unbuild.report.terminal import show_result
from unbuild.report.what_if import bars, comparison_summary, sweep_summary


def costing(unit, bound=None):
    """A result that costs 100 in setups, and `unit` beside it."""
    saved = unbuild.read_result(ROOT / "tests/data/format-1/result.json")
    total = 100 + unit
    bound = total if bound is None else bound
    gap = (total - bound) / abs(total) if total else float(bound < 0)
    return replace(saved, costs=unbuild.Costs(100, unit, 0, 0, 0), expected_cost=total, lower_bound=bound, gap=gap)


def compared():
    others = dict.fromkeys(("lot_for_lot", "safety_lead_time"), costing(-200))
    return unbuild.Comparison(
        best=costing(-300), **others, safety_periods=0, mean_lead_time=costing(0), own=None, warnings=[]
    )


@pytest.mark.parametrize("unit", [-50, -100, -300])
def test_no_shares_are_shown_beside_an_income(unit, tmp_path):
    result, text = costing(unit), io.StringIO()
    show_result(Console(file=text, width=160), result)
    assert "%" not in text.getvalue().split("Kind")[1].split("Expected cost")[0]
    unbuild.write(result, tmp_path / "r.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)["costs"].values)[-1] == (
        "Total",
        100 + unit,
    )


def test_shares_of_plain_costs_sum_to_one():
    assert [row.share for row in tables.costs(costing(300))[0][:3]] == [0.25, 0.75, 0]


def test_a_plus_always_means_dearer():
    assert [row[2] for row in comparison_summary(compared()).rows] == ["-", "+50.0 %", "+50.0 %", "+150.0 %"]


def test_bars_run_from_zero():
    assert bars([-200, -100, 100], "#", ".") == ["########|....", "....####|....", "........|####"]
    assert bars([0, 50, 100], "#", ".") == ["............", "######......", "############"]
    assert bars([-100, -50], "#", ".") == ["############|", "......######|"]


@pytest.mark.parametrize(
    ("unit", "bound", "words"),
    [
        (-300, -220.001, "Proven within 11 % of the best: no plan costs less than -220.01."),
        (-100, -5, "Proven only this far: no plan costs less than -5.00."),
        (-90, -5, "Proven only this far: no plan costs less than -5.00."),
        (-300, -200, "Proven optimal: no plan has a lower expected cost."),
    ],
)
def test_the_verdict(unit, bound, words):
    assert wording.verdict(costing(unit, bound)) == words


def test_a_sample_bound_keeps_its_sign():
    assert "less than -250.00" in wording.estimates(replace(costing(-300), details={"sample_bound": -250}))[0]


def test_charts_show_what_is_below_zero():
    costs, plans, steps = Figure().subplots(3)
    swept = unbuild.Sweep("demand", [unbuild.SweepStep(1, costing(-300)), unbuild.SweepStep(2, costing(-500))])
    assert plot.costs(costing(-300), costs).get_xlim()[0] <= -300
    low, high = plot.comparison(compared(), plans).get_xlim()
    assert low <= -300 and high >= 100
    assert {bar.get_x() for bar in plans.patches if bar.get_width()} == {0}
    assert plot.sweep_cost(swept, steps).get_ylim()[0] <= -400
    assert sweep_summary(swept).rows[1][2] == "-100.0 %"
