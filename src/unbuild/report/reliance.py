"""What a figure on service takes for granted, in words that stand beside it."""

from unbuild.problem.doubts import NOTICEABLE, any_of
from unbuild.problem.faults import quoted, some
from unbuild.problem.results import SURE, Evaluation
from unbuild.report.wording import percent

HEADINGS = {
    "without_overdue": "Chance without overdue",
    "on_time_without_overdue": "On time without overdue",
    "core_risk": "Risk of too few cores",
    "input_risk": "Risk of missing inputs",
}


def supply_risks(result: Evaluation) -> dict[str, float]:
    """By product, the chance that it runs out before the look-ahead; the greatest first."""
    risks = {name: chances[-1 - result.look_ahead] for name, chances in result.supply_risk.items()}
    return {name: risks[name] for name in sorted(risks, key=risks.__getitem__, reverse=True) if risks[name] > 0}


def on_service(result: Evaluation) -> list[str]:
    """Sentences on the share of demand that is on time."""
    found, risks, without = [], supply_risks(result), result.on_time_without_overdue
    if (chance := any_of(list(risks.values()))) >= NOTICEABLE:
        each = [quoted(name) + f" {percent(risk)}" * (len(risks) > 1) for name, risk in risks.items()]
        found.append(
            f"Service and cost count on cores that may not come in: the chance that some lot finds too few is "
            f"{percent(chance)} ({some(each)})."
        )
    own = len(result.periods) - result.look_ahead
    lots = (
        (chance, name, t)
        for name, row in result.input_chances.items()
        for t, chance in enumerate(row[:own])
        if chance is not None
    )
    if doubtful := [f"{quoted(name)} in {result.periods[t]} {percent(p)}" for p, name, t in sorted(lots) if p < SURE]:
        found.append(f"Service counts on lots that are under 90 % sure to have their inputs in time: {some(doubtful)}.")
    if without is not None and percent(without) != percent(result.on_time):
        found.append(
            f"Service counts on overdue deliveries arriving in the first period; "
            f"without them, {percent(without)} is on time."
        )
    return found
