"""The words and figures that the terminal, the workbook and the page all show."""

import math
from collections.abc import Callable

from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.lead_times import distributions
from unbuild.problem.margins import Margin
from unbuild.problem.model import Problem
from unbuild.problem.notices import questions_in
from unbuild.problem.results import NO_GAP, Evaluation, Result, Simulation, missed_targets
from unbuild.run import Progress

AHEAD_REMARK = "Look-ahead: periods added at mean demand, which count in the cost but not in the service."
AT_PRICES = "Backlog is costed at the prices that were found for the service targets."
NOT_SETTLED = "not settled"
LITTLE, NEXT_TO_NOTHING = 0.2, 0.5
"""What is proven, where the cost is so far above its bound as a share of all the money that the plan moves."""


def money(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def amount(value: float) -> str:
    """A quantity, with decimals only where it has them."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def figure(value: float) -> str:
    """In a table of lots, where zeros would hide the rest."""
    return amount(value) if value else "-"


def percent(share: float) -> str:
    """A chance or a service level, which never rounds to 0 % or 100 % unless it is that."""
    if 1e-12 < share < 0.0005:
        return "<0.1 %"
    return ">99.9 %" if 0.9995 <= share < 1 - 1e-12 else f"{100 * share:z.1f} %"


def share_text(share: float | None) -> str:
    return "-" if share is None else percent(share)


def share_of(amount: float, base: float) -> str:
    """A change of this amount, against the size of the base."""
    return f"{100 * amount / abs(base):+z,.1f} %".replace("+0.0 %", "0.0 %") if base else money(amount)


def range_text(margin: Margin, text: Callable[[float], str]) -> str:
    if margin.low is None or margin.high is None:
        return "no proof"
    return "exact" if text(margin.low) == text(margin.high) else f"{text(margin.low)} to {text(margin.high)}"


def margin_cells(margin: Margin | None, text: Callable[[float], str]) -> tuple[str, str]:
    """A difference and its range. One that is not settled gets no figure, which would be quoted without its range."""
    if margin is None:
        return "-", "-"
    return text(margin.value) if margin.settled else NOT_SETTLED, range_text(margin, text)


def cents(value: float) -> str:
    """For a difference of costs, in which less than this is rounding error."""
    return f"{value:z,.2f}"


def gap_percent(gap: float | None) -> str:
    """A gap to two significant digits, rounded up so that it never claims too much."""
    if gap is None:
        return "no proof"
    if gap <= NO_GAP:
        return "0 %"
    digits = 1 - math.floor(math.log10(100 * gap))
    shown = math.ceil(100 * gap * 10**digits - 1e-9) / 10**digits
    return f"{shown:.{max(digits, 1)}f}".rstrip("0").rstrip(".") + " %"


def verdict(result: Evaluation) -> str:
    """In plain words, what is proven about a plan, and whether its files were read in full."""
    count = questions_in(result.warnings)
    return _proof(result) + f" But {counted(count, 'open question')} about the files could change the plan." * bool(
        count
    )


def _proof(result: Evaluation) -> str:
    if not isinstance(result, Result):
        broken, missed = len(result.violations), len(missed_targets(result))
        faults = [f"breaks {counted(broken, 'rule')}"] * bool(broken)
        faults += [f"misses {counted(missed, 'service target')}"] * bool(missed)
        return f"This plan {' and '.join(faults) or 'obeys every rule'}."
    stopped = {"time_limit": "The time limit ended the search. ", "interrupted": "The search was stopped. "}
    opening = stopped.get(result.status, "")
    if result.gap is None or result.lower_bound is None:
        return f"{opening}This cost is exact, but the {result.method} method does not prove that no plan is cheaper."
    rivals = _rivals(result)
    if result.gap <= NO_GAP:
        best = "the best of its kind" if result.frozen or result.pinned else "optimal"
        return f"{opening}Proven {best}: {rivals} has a lower expected cost."
    floor = money(math.floor(result.lower_bound * 100) / 100)
    # Where income cancels costs, a gap in per cent of the rest says nothing of how close the plan is.
    open_share = (result.expected_cost - result.lower_bound) / (sum(map(abs, vars(result.costs).values())) or math.inf)
    if open_share > LITTLE:
        how_much = "Next to nothing" if open_share > NEXT_TO_NOTHING else "Little"
        return (
            f"{opening}{how_much} is proven: only that {rivals} costs less than {floor}. A much cheaper plan may exist."
        )
    if result.gap > LITTLE or result.lower_bound < 0 <= result.expected_cost:
        return f"{opening}Proven only this far: {rivals} costs less than {floor}."
    return f"{opening}Proven within {gap_percent(result.gap)} of the best: {rivals} costs less than {floor}."


def _rivals(result: Result) -> str:
    """The plans that a proof covers."""
    pins = sum(len(periods) for rows in result.pinned.values() for periods in rows.values())
    each = [f"the first {counted(result.frozen, 'period').removeprefix('1 ')}"] * bool(result.frozen)
    each += [f"the {counted(pins, 'pinned lot').removeprefix('1 ')}"] * bool(pins)
    kept = f" that keeps {' and '.join(each)}" * bool(each)
    return "at these backlog prices, " * bool(result.backlog_prices) + f"no plan{kept}"


def has_chances(problem: Problem) -> bool:
    lead_times = (one for p in problem.products for one in (p.lead_time, *p.part_lead_times.values()))
    return has_other_chances(problem) or any(len(law) > 1 for one in lead_times for law in distributions(one))


def conditions(result: Evaluation) -> list[str]:
    """What the cost stands on, and what steadiness has cost."""
    found = []
    if result.revenue is not None and result.profit is not None:
        lost = ", which does not count lost sales twice" * bool(result.lost)
        found.append(f"Expected revenue is {money(result.revenue)}, and profit {money(result.profit)}{lost}.")
    if len(result.periods) > 1 and has_chances(result.problem):
        found.append("These figures are for a plan that is never changed; the outlook has those of planning again.")
    if result.backlog_prices:
        found.append(AT_PRICES)
    if missed := missed_targets(result):
        found.append(f"It misses the service target for {some(list(map(quoted, missed)))}.")
    if isinstance(result, Result) and result.freeze_cost is not None:
        found.append(_freezing(counted(result.frozen, "period"), result.freeze_cost, result.freeze_margin))
    if isinstance(result, Result) and result.saving_forgone is not None:
        found.append(_keeping(result, result.saving_forgone))
    return found


def _freezing(periods: str, cost: float, margin: Margin | None) -> str:
    """A result that an earlier release saved has no margin."""
    span = "exact" if margin is None else range_text(margin, cents)
    if margin is not None and not margin.settled:
        return f"What freezing {periods} costs is {NOT_SETTLED}: " + (
            "there is no proof." if span == "no proof" else f"from {span}."
        )
    return (
        f"Freezing {periods} costs {money(cost) if round(cost, 2) else 'nothing'}"
        + f" ({span} by the proofs)" * (span != "exact")
        + "."
    )


def _keeping(result: Result, saving: float) -> str:
    if result.lower_bound is not None and cents(most := result.expected_cost - result.lower_bound) == cents(saving):
        return f"The starting plan is kept, as a change would save only {money(saving)}."
    limit = (
        "nothing proves that no other saves more"
        if result.lower_bound is None
        else f"none saves more than {cents(most)}"
    )
    return f"The starting plan is kept, as the best change found saves only {money(saving)}; {limit}."


def has_other_chances(problem: Problem) -> bool:
    """Whether "lead times" falls short as a name for all that is left to chance."""
    products, parts = problem.products, problem.parts
    return any(p.recovery or p.uncertain_supply for p in products) or any(
        p.uncertain_demand or p.uncertain_receipts for p in parts
    )


def settings(result: Result) -> str:
    return f"Method {result.method}, seed {result.seed}, {result.seconds:.2f} s."


def simulated(run: Simulation) -> str:
    return (
        f"In {run.scenarios:,} simulated scenarios the mean is {money(run.mean)} (95 % interval "
        f"{money(run.mean_low)} to {money(run.mean_high)}), the median {money(run.median)}, "
        f"and the 95th percentile {money(run.p95)}."
    )


def progress_text(progress: Progress) -> str:
    pieces = [f"{progress.seconds:.0f} s"]
    if progress.cost is not None:
        pieces.append(f"best cost {money(progress.cost)}")
    if progress.lower_bound is not None and progress.gap is not None:
        pieces += [f"bound {money(progress.lower_bound)}", f"gap {gap_percent(progress.gap)}"]
    return ", ".join(pieces)


def estimates(result: Result) -> list[str]:
    """What a method that samples made of its own plan."""
    details, found = result.details, []
    if details.get("estimate") is not None and (result.method in ("saa", "ga") or "sample_bound" in details):
        found.append(f"The method's own estimate, from its sample, is {money(details['estimate'])}.")
    if details.get("sample_bound") is not None:
        found.append(f"On that sample alone, no plan costs less than {money(details['sample_bound'])}.")
    if interval := details.get("gap_interval"):
        found.append(f"With 95 % confidence, the plan costs at most {money(interval['high'])} more than the best.")
    return found
