import csv
from dataclasses import replace

import pytest

import unbuild
from tests.support.cases import ROOT
from tests.support.exports import SHOP, WEEKLY, write

TABLES = {
    "parts": "part,holding_cost,backlog_cost,buy_cost,buy_lead_time,scrap_value\n"
    "shaft,2,30,,,\ngear,1,20,3,2,0.1\n=00123,1,9,,,\n",
    "suppliers": "part,supplier,price,lead_time\n=00123,Acme,2.5,1\n",
}
PLAN = {"plan": {"gearbox": [12, 0, 0, 0], "=00123 from Acme": [7, 0, 0, 0]}, "purchases": {"gear": [5, 0, 0, 0]}}


@pytest.fixture
def shop(tmp_path):
    path = write(tmp_path / "shop", **TABLES)
    unbuild.write(unbuild.evaluate(unbuild.read(path, unbuild.TableOptions(**WEEKLY)), PLAN), tmp_path / "r.json")
    return path


@pytest.mark.parametrize("system", ["plain", "odoo", "erpnext"])
def test_next_weeks_export_of_the_orders_reads_back_as_the_same_lots(cli, shop, tmp_path, system):
    done = cli("release", "r.json", "--for", system, "-o", "out")
    assert done.status == 0 and ('needs a supplier for "gear"' in done.err) == (system != "plain")
    assert "'=00123" in (tmp_path / "out/purchase_orders.csv").read_text()
    tables = {"open_orders": "work_orders", "receipts": "purchase_orders"}
    options = unbuild.TableOptions(start="2027-03-08", period="week", tables=tables, strict=True)
    later = unbuild.read([shop, tmp_path / "out"], options)
    assert later.open_orders == (unbuild.OpenOrder("gearbox", quantity=12, started=0),)
    assert [part.receipts for part in later.parts[1:]] == [(0, 5, 0), (7, 0, 0)]


@pytest.mark.parametrize("system", ["plain", "odoo", "erpnext"])
def test_an_order_whose_lead_time_varies_reads_back_as_roll_keeps_it(cli, tmp_path, system):
    tables = {
        "suppliers": "part,supplier,price,lead_time,least_order\ngear,Acme,3,1,\ngear,Acme,2,,50\n",
        "lead_times": SHOP["lead_times"] + '"gear from Acme, 50+",1,0.6\n"gear from Acme, 50+",3,0.4\n',
    }
    shop = write(tmp_path / "shop", **tables)
    problem = unbuild.read(shop, unbuild.TableOptions(**WEEKLY))
    plan = {"gearbox": [0] * 4, "gear from Acme": [0] * 4, "gear from Acme, 50+": [60, 0, 0, 0]}
    unbuild.write(unbuild.evaluate(problem, plan), tmp_path / "r.json")
    assert cli("release", "r.json", "--for", system, "-o", "out").status == 0
    options = unbuild.TableOptions(**WEEKLY, tables={"receipts": "purchase_orders"}, strict=True)
    later = unbuild.read([shop, tmp_path / "out"], replace(options, start="2027-03-08"))
    rolled = unbuild.roll(unbuild.read_result(tmp_path / "r.json"))
    assert (
        later.open_orders == rolled.open_orders == (unbuild.OpenOrder("gear from Acme, 50+", quantity=60, started=0),)
    )
    same_week = unbuild.read([shop, tmp_path / "out"], options)
    assert same_week.products[2].already_started == 60
    assert not any(later.parts[1].receipts) and not any(same_week.parts[1].receipts)


def test_what_is_released_already_is_left_out(cli, shop, tmp_path):
    first = cli("release", "r.json", "--json", "--for", "erpnext", "--fill", "bom=BOM-{item}-001", "-o", "out").json()
    assert next(csv.DictReader((tmp_path / "out/work_orders.csv").open()))["bom_no"] == "BOM-gearbox-001"
    assert cli("release", "r.json", "--json").json()["work_orders"] == first["work_orders"]
    again = cli("release", "r.json", "--json", "--released", "out/purchase_orders.csv").json()
    assert (again["work_orders"], again["purchase_orders"]) == (first["work_orders"], [])
    assert "is there already" in cli("release", "r.json", "-o", "out").err
    (shop / "open_orders.csv").write_bytes((tmp_path / "out/work_orders.csv").read_bytes())
    same_week = unbuild.read(shop, unbuild.TableOptions(**WEEKLY))
    assert not unbuild.release(unbuild.evaluate(same_week, PLAN)).work_orders
    more = replace(
        same_week, products=[replace(same_week.products[0], fixed_lots=[15, 0, 0, 0]), same_week.products[1]]
    )
    (order,) = unbuild.release(unbuild.solve(more)).work_orders
    assert order.quantity == 3 and order.reference != first["work_orders"][0]["reference"]


def test_a_result_of_the_first_release_has_no_dates(cli):
    old = str(next(path for path in (ROOT / "tests/data/format-1").glob("*.json") if '"plan"' in path.read_text()))
    assert cli("explain", old).status == cli("release", old, "-o", "out").status == 0
    unbuild.write(unbuild.solve(unbuild.example("paper")), "r.json")
    assert cli("release", "r.json", "--json").json()["work_orders"][0]["start"] == "1"
    assert "--for: needs periods with dates" in cli("release", "r.json", "--for", "odoo").err
