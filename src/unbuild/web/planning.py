"""Solves the draft on the desk."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from unbuild.api import solve_with
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError
from unbuild.problem.plans import lots_of
from unbuild.report.wording import progress_text
from unbuild.solvers.steadiness import PINS
from unbuild.web import forms, saving
from unbuild.web.desks import Desk
from unbuild.web.jobs import Job

SAVE_EVERY = 3
"""Seconds between two savings of a running solve's best plan."""


def steadiness(desk: Desk) -> dict[str, Any]:
    """The settings that need a plan to hold on to."""
    settings = {} if desk.draft.lots is None else desk.saved.settings
    return {"freeze": settings.get("freeze") or 0, "min_saving": settings.get("min_saving")}


def solve(desk: Desk, _data: dict[str, Any]) -> None:
    draft, limits, steady = desk.draft, forms.limits(desk.saved.settings), steadiness(desk)
    layout, due = desk.costing.layout(draft), 0.0
    plan, pins, old = layout.plan(draft), layout.pins(draft), layout.array(draft.lots or {})

    def keep(lots: Floats) -> None:
        """The search that costs a freeze has plans that do not keep to it."""
        nonlocal due
        if time.monotonic() >= due and np.array_equal(lots[:, : steady["freeze"]], old[:, : steady["freeze"]]):
            desk.change(unfinished=draft.starting_from(layout.by_name(lots), draft.prices))
            due = time.monotonic() + SAVE_EVERY

    def work(job: Job) -> None:
        try:
            result = solve_with(
                layout.shop.problem,
                "exact",
                limits,
                plan,
                lambda now: job.tell(progress_text(now)),
                pins=pins,
                keep=keep if desk.shelf.folder else None,
                # The plan on the page is only ever a hint, whatever rules it breaks.
                is_hint=True,
                **steady,
            )
        except InputError as error:
            faults = (replace(one, place=PINS) if pins and one.place == "fixed_lots" else one for one in error.faults)
            raise InputError(faults) from None
        lots = layout.by_name(lots_of(layout.shop, result))
        desk.step("the solve", draft.starting_from(lots, result.backlog_prices, saving.proof_of(result)))

    desk.start(work)
