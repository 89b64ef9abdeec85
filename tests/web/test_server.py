import io
import json
import socket
import zipfile
from functools import partial
from urllib.parse import quote, urlsplit

import pytest

import unbuild
from tests.support.cases import CASES, PAPER, ROOT
from tests.support.exports import SHOP
from tests.support.page import Client, send


@pytest.fixture
def ask(address):
    return partial(send, address)


@pytest.fixture
def desk(address):
    (client := Client(address)).do("example", example="paper")
    client.do("solve")
    client.finished()
    return client


def test_a_zip_file_is_read_and_reconciled(desk):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in (SHOP | {"demand": "part,period,quantity,status\ngear,1,5,<b>\ngear,2,7,open\n"}).items():
            archive.writestr(f"{name}.csv", text)
    assert "--status" in desk.open("p.zip", data.getvalue())["errors"][0]
    html = desk.do("options", options={"flags": "--status <b>=done"})["parts"]["problem"]["html"]
    assert "<td>1 (done)</td><td>2</td><td>1</td><td>12</td><td>7</td>" in html["accounts"]


def test_the_template_has_room_for_the_optional_tables(ask):
    book = zipfile.ZipFile(io.BytesIO(ask("/template.xlsx", method="GET")[1]))
    assert b'name="teardowns"' in book.read("xl/workbook.xml")


def test_it_listens_on_loopback(address):
    assert urlsplit(address).hostname == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [{"Host": host} for host in ("shop.example", "localhost.example", "localhost@shop.example", "192.0.2.1", "")]
    + [{"Origin": origin} for origin in ("http://shop.example", "null", "http://127.0.0.1:1")],
)
def test_other_sites_are_refused(ask, headers):
    assert ask("/_/desks", {}, **headers)[0] == 403


def test_its_own_names_are_accepted(ask):
    assert ask("/_/desks", {}, Host="localhost:9", Origin="http://localhost:9")[0] == 200


def test_a_large_upload_is_refused_before_it_is_sent(ask, desk):
    assert ask(f"{desk.path}/files", None, **{"Content-Length": "20000001"})[0] == 413


def test_no_path_in_a_request_is_read(ask, desk):
    assert desk.open(quote(str(PAPER)), b"")["errors"]
    assert desk.ask("example", example="../examples/paper")[0] == 422
    assert ask("/page.js/../routes.py", method="GET")[0] == ask("/_/desks/..", {})[0] == 404


BAD = [
    *({"do": "edit", "cells": cells} for cells in ([], {"lot-0-7": "1"}, {"lot-0-0": 1}, {"part-9-0": "1"}, {"": ""})),
    *(
        {"do": "edit", "cells": {cell: text}}
        for cell, text in (("lot-0-0", "-1"), ("cost-0-0", "-1"), ("part-0-0", "x"))
    ),
    {"do": "pin"},
    {"do": "settings", "gap": "x"},
    {"do": "show", "name": []},
    {"do": "order", "part": "none", "quantity": 1, "due": "1"},
    {"do": "roll", "periods": 99},
    {"do": ["undo"]},
    {"has": 3},
]


def test_bad_requests_get_a_reason_and_change_nothing(ask, desk):
    before = desk.download()
    for body in (b"", b"[]", b"[" * 5000, *(one | {"revision": desk.revision} for one in BAD)):
        status, answer = ask(desk.path, body)
        assert status == 422 and answer["errors"], body
    assert ask(f"{desk.path}/download/exe", {})[0] == 422 and desk.download() == before


def test_a_tab_that_is_behind_changes_nothing(desk):
    behind = desk.revision
    desk.do("edit", cells={"lot-0-0": "1"})
    assert desk.ask("roll", revision=behind)[0] == 409 and desk.download()["periods"][0] == "1"


@pytest.mark.parametrize(("name", "target"), [("paper", "99"), ("yard", None), ("rebuilder", None)])
def test_a_solve_gives_what_the_library_gives(desk, name, target):
    desk.do("example", example="engines")
    desk.do("example", example=name)
    desk.do("edit", cells={"shop-0-0": target} if target else {})
    desk.do("settings", gap=5, time_limit=60)
    desk.do("solve")
    assert not desk.finished()["errors"]
    found = desk.download()
    expected = unbuild.solve(unbuild.Problem.from_dict(found["problem"]), gap=0.05).to_dict()
    assert found.keys() == expected.keys()
    for key in found.keys() - {"seconds", "details"}:
        assert found[key] == expected[key], key


def test_a_pin_that_breaks_a_rule_is_named(desk):
    desk.do("example", example="engines")
    desk.open("plan.json", {"plan": {one.name: [0] * 13 for one in unbuild.example("engines").products}})
    desk.do("edit", cells={"lot-0-5": "9999"})
    desk.do("solve")
    (error, *_) = desk.finished()["errors"]
    assert "period 6" in error and "pinned" in error


def test_lots_that_break_a_rule_are_a_hint_without_a_warning(desk):
    desk.do("edit", cells={"product-0-7": "20"})
    desk.do("solve")
    assert "starting plan" not in json.dumps(desk.finished()) and not desk.download()["violations"]


def test_solves_are_capped_and_the_page_answers_beside_them(ask, address, desk):
    running = [Client(address) for _ in range(2)]
    for other in running:
        other.open("a.json", (CASES / "line-10x100x26.json").read_bytes())
        other.do("solve")
    try:
        assert (desk.ask("solve")[0], running[0].ask("undo")[0]) == (429, 409)
        assert "4,752.44" in desk.do()["parts"]["figures"]["html"]["headline"]
    finally:
        for other in running:
            ask(f"{other.path}/stop")
    assert all("plan" in other.finished()["flags"] for other in running)


def test_a_port_in_use_is_an_input_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--port", taken.getsockname()[1])
    assert done.status == 2 and "already in use" in done.err


def test_a_pin_whose_row_is_gone_does_not_count(desk):
    desk.do("edit", cells={"cost-0-5": "500"})
    desk.do("edit", cells={"lot-1-0": "9"})
    assert desk.do("edit", cells={"cost-0-5": ""})["texts"]["solve"] == "Solve again"


@pytest.mark.parametrize("rolls", [False, True])
def test_next_weeks_exports_keep_the_mapping_and_last_weeks_plan(address, rolls):
    def chosen(*folders):
        files = {path.name: path.read_bytes() for folder in folders for path in folder.iterdir()}
        sizes = ",".join(str(len(content)) for content in files.values())
        return desk.open("/".join(files), b"".join(files.values()), f"&sizes={sizes}")

    desk = Client(address)
    chosen(ROOT / "tests/data/format-1-loop/exports")
    desk.do("options", options={"start": "2027-03-01"})
    desk.do("settings", gap=5)
    desk.do("solve")
    desk.finished()
    solved = desk.download()
    if rolls:
        desk.do("roll")
    assert not chosen(ROOT / "src/unbuild/examples/starters/week-2")["errors"]
    assert desk.download()["periods"][0] == "2027-03-08"
    desk.do("show", name="Plan of 2027-03-01")
    assert desk.download() == solved
