import re
from html.parser import HTMLParser

import pytest
from matplotlib.figure import Figure

import unbuild
from tests.support import names
from unbuild import plot


class Parsed(HTMLParser):
    def __init__(self, item, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        unbuild.write(item, path / "report.html")
        self.feed((path / "report.html").read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_needs_no_other_file_and_leads_with_the_plan(paper, tmp_path):
    page = Parsed(unbuild.solve(paper), tmp_path)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    order = ["4,752.44", "Proven", "What to start", "Load against", "Stock and", "Chance of a", "by kind", "Lead times"]
    assert re.search(".*".join(order), page.text, re.DOTALL)


def test_names_stay_text(tmp_path):
    page = Parsed(unbuild.compare(names.awkward()), tmp_path)
    assert not page.tags & {"b", "i", "img", "script"}
    assert all(name in page.text for name in (names.PRODUCT, *names.PARTS, "a&amp;b"))


def test_many_parts_show_the_riskiest(tmp_path):
    result = unbuild.evaluate(unbuild.generate(300, 30), [20] * 30)
    worst = min(result.parts, key=lambda name: result.parts[name].on_time)
    assert f"{worst}: " in Parsed(result, tmp_path).text
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_a_problem_with_nothing_to_do_still_has_a_report(tmp_path):
    product = unbuild.Product("a", yields={"b": 1}, lead_time={0: 1})
    problem = unbuild.Problem(periods=1, products=[product], parts=[unbuild.Part("b", holding_cost=0, backlog_cost=0)])
    assert "0.00" in Parsed(unbuild.compare(problem), tmp_path).text


def test_plots_draw_the_result_on_the_given_axes(paper):
    result, swept = unbuild.solve(paper), unbuild.sweep(paper, "capacity", [1, 2])
    axes = iter(Figure().subplots(8))
    assert sum(bar.get_height() for bar in plot.load(result, next(axes)).patches if hasattr(bar, "xy")) == 500
    assert sum(bar.get_width() for bar in plot.costs(result, next(axes)).patches) == pytest.approx(4752.43725)
    assert sum(bar.get_height() for bar in plot.lead_time(paper, "product", next(axes)).patches) == pytest.approx(1)
    assert plot.sweep_cost(swept, next(axes)).lines[-1].get_ydata()[0] == pytest.approx(4752.43725)
    for draw, *args in (
        (plot.risk, result),
        (plot.position, result, paper.parts[0].name),
        (plot.sweep_service, swept),
        (plot.comparison, unbuild.compare(paper)),
    ):
        ax = next(axes)
        assert draw(*args, ax=ax) is ax and ax.has_data()
