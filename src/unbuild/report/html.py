"""Reports as self-contained HTML, from views that the local page shares."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.axes import Axes

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.answers.limit_values import Worth
from unbuild.answers.outlooks import Outlook
from unbuild.answers.reasons import Explanation
from unbuild.problem import decision_rows
from unbuild.problem.faults import counted, printable
from unbuild.problem.forecasts import Forecast
from unbuild.problem.notices import LEVELS, level_of
from unbuild.problem.results import Evaluation, Result
from unbuild.report import desk, forecasts, palette, reconciliation, reliance, tables, wording
from unbuild.report.answers import summaries_of, whys
from unbuild.report.charts import results as plots
from unbuild.report.charts import risks
from unbuild.report.charts.flows import Flows, flows
from unbuild.report.charts.pictures import forecast_plots, inline, picture, what_if_picture
from unbuild.report.plan_grid import PlanGrid, risk_style
from unbuild.report.what_if import comparison_summary, sweep_summary

MOST_BANDS = 12
MOST_LOADS = 12
MOST_LEAD_TIMES = 12
MOST_FORECASTS = 200
COLUMNS = 3


def _as_text(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def templates() -> Environment:
    found = Environment(
        loader=PackageLoader("unbuild.report"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(
        reconciliation=reconciliation,
        desk=desk,
        forecasts=forecasts,
        reliance=reliance,
        words=wording,
        tables=tables,
        palette=palette,
        counted=counted,
        each=map,
        risk_style=risk_style,
        grid_of=PlanGrid,
    )
    found.tests["solved"] = lambda result: isinstance(result, Result)
    found.tests |= {level: lambda warning, level=level: level_of(warning) == level for level in set(LEVELS.values())}
    return found


def view(name: str, *args: Any, file: str = "views.html") -> str:
    """One macro."""
    return str(getattr(templates().get_template(file).module, name)(*args))


def _rows_of(each: list[Callable[[Axes], object]], height: float, columns: int = COLUMNS) -> list[Markup]:
    """A picture for each row, so that a printed page can break between them."""
    return [Markup(inline(picture(each[n : n + columns], height, columns))) for n in range(0, len(each), columns)]


def charts(result: Evaluation, check: Callable[[], None] = lambda: None) -> dict[str, Any]:
    """The pictures that change with the plan. `check` may raise between them."""

    def one(plot: Callable[[Axes], object], height: float) -> Markup:
        check()
        return Markup(inline(picture([plot], height)))

    parts = [row.part for row in tables.service(result)]
    loads, banded = tables.loads(result), set(parts[:MOST_BANDS])
    busiest = loads if len(loads) <= MOST_LOADS else sorted(loads, key=lambda used: -used.peak)[:MOST_LOADS]
    traded = any(any(row.amounts) for row in decision_rows.trades(result))
    found = Flows(result)
    return {
        "flows": one(partial(flows, found), found.height) if found.links else None,
        "flows_left_out": found.left_out,
        "loads": [
            (used.centre.heading("Load against capacity"), one(partial(plots.centre_load, used, result), 2.5))
            for used in busiest
        ],
        "loads_left_out": len(loads) - len(busiest),
        "trades": one(partial(plots.purchases_and_scrap, result), 2.2) if traded else None,
        "has_safety_stock": any(np.any(part.safety_stock) for part in result.problem.parts if part.name in banded),
        "risk": one(partial(risks.risk, result), 1.0 + 0.22 * min(len(parts), risks.MOST_NAMED)),
        "costs": one(partial(plots.costs, result), 0.7 + 0.2 * len(tables.costs(result)[0])),
        "bands": _rows_of([partial(plots.position, result, part) for part in parts[:MOST_BANDS]], 1.9),
        "most_bands": MOST_BANDS,
    }


def lead_time_charts(result: Evaluation) -> dict[str, Any]:
    problem = result.problem
    which = [(product.name, None) for product in problem.products]
    own = [(product.name, part) for product in problem.products for part in product.part_lead_times]
    shown = [*which, *own][:MOST_LEAD_TIMES]
    rows = _rows_of([partial(plots.lead_time, problem, name, part=part) for name, part in shown], 1.8)
    return {"rows": rows, "left_out": len(which) + len(own) - len(shown)}


def forecast_view(found: Forecast | None, names: Sequence[str] = ()) -> Markup:
    if found is None:
        return Markup()
    lines, pictures = forecasts.lines(found, names), _rows_of(forecast_plots(found, names), 2.0, 2)
    rows = list(map(forecasts.row, lines[:MOST_FORECASTS]))
    return Markup(view("forecast", found, rows, len(lines) - len(rows), pictures))


def forecast_document(found: Forecast, names: Sequence[str]) -> str:
    given = {"result": None, "summary": None, "warnings": found.warnings, "forecast": forecast_view(found, names)}
    return templates().get_template("report.html").render(given)


def in_a_notebook(result: Evaluation) -> str:
    return view("notebook", result)


def document(item: Evaluation | Comparison | Sweep | Explanation | Worth | Outlook) -> str:
    """An answer stands at the top of its plan's report."""
    answers, warnings = [], item.warnings
    if isinstance(item, Explanation | Worth | Outlook):
        answers, item = summaries_of(item), item.plan
    result = item if isinstance(item, Evaluation) else item.best if isinstance(item, Comparison) else None
    given: dict[str, Any] = {"result": result, "summary": None, "warnings": warnings, "answers": answers}
    given["forecast"] = forecast_view(result.problem.provenance.forecast if result else None)
    results = [step.result for step in item.steps] if isinstance(item, Sweep) else [result]
    given["other_chances"] = any(wording.has_other_chances(one.problem) for one in results if one)
    if not isinstance(item, Evaluation):
        given["summary"] = comparison_summary(item) if isinstance(item, Comparison) else sweep_summary(item)
        given["picture"] = Markup(inline(what_if_picture(item)))
    if result is not None:
        given |= {"charts": charts(result), "lead_times": lead_time_charts(result), "whys": whys(result)}
    return templates().get_template("report.html").render(given)
