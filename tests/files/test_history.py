import numpy as np
import pytest

import unbuild
from tests.support.tables import folder
from unbuild.estimation.survival import kaplan_meier

HISTORY = """Product,Quantity To Produce,Start,End,State
core,5,2026-12-01,2026-12-04,Done
core,5,2026-12-01,2026-12-10,Done
core,5,2026-12-01,2026-12-16,Done
core,7,2027-01-28,2027-01-30,In Progress
core,5,2026-12-01,2026-12-02,Cancelled
core,5,2026-12-01,Date Not Captured,Done
core,5,2026-12-09,2026-12-02,Done
other,5,2026-12-01,2026-12-02,Done
"""


def test_unfinished_orders_do_not_shorten_the_estimate():
    rng = np.random.default_rng(0)
    true, age = rng.uniform(0, 4, 20_000), rng.uniform(0, 6, 20_000)
    assert kaplan_meier(np.minimum(true, age), true <= age) == pytest.approx(dict.fromkeys(range(4), 0.25), abs=0.015)


def test_a_history_gives_lead_times_and_open_orders(tmp_path):
    problem = unbuild.read(folder(tmp_path / "p", lead_times=None, history=HISTORY))
    assert problem.products[0].lead_time == {0: 0.25, 1: 0.25, 2: 0.5}
    assert problem.open_orders == (unbuild.OpenOrder("core", quantity=7, started=-1),)
    warnings = " ".join(problem.warnings)
    for words in ("Left out 4", "1 (cancelled)", "1 (no end date)", "1 (ends before it starts)", "Few finished"):
        assert words in warnings


def test_open_orders_are_never_counted_twice(tmp_path):
    orders = "product,quantity,started\ncore,7,2027-01-28\n"
    assert (
        len(unbuild.read(folder(tmp_path / "p", lead_times=None, history=HISTORY, open_orders=orders)).open_orders) == 1
    )


def test_the_command_shows_rows_used_and_left_out(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(HISTORY)
    done = cli("lead-times", "orders.csv", "--as-of", "2027-02-08", "-o", "lead_times.csv")
    assert "0: 25 %, 1: 25 %, 2: 50 %" in done.out
    assert "ends before it starts" in done.out
    assert (tmp_path / "lead_times.csv").read_text().splitlines()[1] == "core,0,0.25"
    assert cli("lead-times", "orders.csv", "--period", "day", "--json").json()["products"]["other"]["lead_time"] == {
        "1": 1
    }
